"""Fits the intervals of denominators, and tests them on countries that they were not fitted to.

    python benchmarks/denominator_intervals.py [DATA]    # DATA defaults to ../shared

Areas: a project is given each set of `data/censuses`, and its preferred births are judged by a later count.
Nations: WPP 2019, WPP 2022 and the programmes' targets are judged by WPP 2024's births up to 2023.
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from healthcov.flows.project import Project
from healthcov.schemas.declaration import Table
from healthcov.schemas.settings.population import IntervalSettings, PopulationSettings
from healthcov.schemas.tables.core import AREAS
from healthcov.schemas.tables.population_inputs import CENSUS, PROGRAMME, WPP
from healthcov.tasks.common.frames import looked_up, national
from healthcov.tasks.population.census import persons
from healthcov.tasks.population.improve.intervals import nation_sd, share_variances
from healthcov.tasks.population.improve.shares import BEST_AGES
from healthcov.tasks.population.improve.targets import estimate_targets
from healthcov.tasks.population.inputs import PopulationInputs
from healthcov.tasks.refresh.step_inputs import step_inputs

Tables = dict[str, pd.DataFrame]
Model = Callable[[pd.DataFrame, IntervalSettings], pd.Series]

DEFAULTS = IntervalSettings()
# Of a set's later counts, the one nearest to births judges it.
MEASURES = ["under1", "births", "under5"]
ALL, ONE, TOTALS, PROJECTION = "all its censuses", "one census", "one census, no ages", "with its projection"
PREFERRED = """
    select area_id, year, value, ci_low, ci_high from best_targets where target = 'births' and area_level > 0"""
AREA_PARAMETERS = ["child_share_sd", "population_share_sd", "share_sd_per_year", "trend_error_ratio"]
SIZES = [0, 300, 1000, 3000, 10_000, 30_000, np.inf]
LAST_ESTIMATED_YEAR = 2023
# Countries with lower birth rates mostly register their births, and so need none of these methods.
LEAST_CBR = 20


def tables_of(project: Project, *tables: Table) -> Tables:
    with step_inputs(project.folder, tables) as inputs:
        return {table.name: inputs.frame(table) for table in tables}


def national_tables(data: Path) -> Tables:
    with tempfile.TemporaryDirectory() as folder:
        project = Project.create(folder, use_prefect=False)
        names = ["wpp2019-annual-relaid.csv", "wpp2022-indicators-relaid.csv", "wpp2024-births-relaid.csv"]
        project.ingest([*(data / "wpp" / name for name in names), data / "epi/jrf-national-relaid.csv"])
        return tables_of(project, PROGRAMME, WPP)


def births_from(tables: Tables, year: int) -> pd.DataFrame:
    rows = estimate_targets(PopulationInputs(tables, PopulationSettings(), year)).rows
    return rows[rows["target"] == "births"]


def degrees_of_evidence(folder: Path, shared: Path) -> dict[str, Tables]:
    """The files of a set, and the same with less or more."""
    known = pd.read_csv(folder / "known.csv", dtype={"age_group": str})
    given = {ALL: {"census": known}}
    if (folder / "earlier.csv").exists():
        earlier = pd.read_csv(folder / "earlier.csv", dtype={"age_group": str})
        given = {ALL: {"census": known, "census-earlier": earlier}, ONE: {"census": known}}
    if "age_group" in known:
        totals = persons(known.assign(sex=known.get("sex", "all")), key=["country", "area", "year"])
        given[TOTALS] = {"census": totals.rename(columns={"value": "population"})}
    if folder.name == "MWI":
        # The projection of births from the census of 2008, as the guide prints it.
        table = pd.read_csv(shared / "expected/who-guide/table-16-2-surviving-infants.csv")
        table = table[table["area"] != "Malawi"].replace({"Zomba Rural": "Zomba"})
        births = table[["area", "year", "births"]].assign(country="MWI", source="projection", base_year=2008)
        given[PROJECTION] = {"census": known, "births": births}
    return given


def estimated_areas(files: Tables, shared: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The preferred births that a project publishes, and the working behind the census's best shares."""
    country = files["census"]["country"].iloc[0]
    wpp = pd.read_csv(shared / "data/wpp/wpp2019-annual-relaid.csv")
    with tempfile.TemporaryDirectory() as folder:
        project = Project.create(folder, use_prefect=False)
        for name, rows in {**files, "wpp2019": wpp[wpp["ISO3_code"] == country]}.items():
            rows.to_csv(Path(folder) / f"{name}.csv", index=False)
        project.ingest(sorted(Path(folder).glob("*.csv")))
        project.refresh()
        published, tables = project.query(PREFERRED), tables_of(project, AREAS, CENSUS, WPP)
    rows = births_from(tables, LAST_ESTIMATED_YEAR)
    nation = national(rows[rows["is_preferred"]])
    rows = rows[(rows["area_level"] > 0) & (rows["is_preferred"] | (rows["basis"] == BEST_AGES))]
    rows = rows.sort_values("is_preferred").drop_duplicates(["area_id", "year"])
    rows["national_variance"] = looked_up(rows, nation, ["year"], "own")
    names = tables["areas"][["country", "area_id", "area"]]
    return published.merge(names), rows.merge(names)


def judged_by(rows: pd.DataFrame, truth: pd.DataFrame) -> pd.DataFrame:
    """`error` is that of the share: the truth is scaled to our total, since censuses miss infants."""
    measure = next(name for name in MEASURES if name in set(truth["measure"]))
    truth = truth[truth["measure"] == measure].rename(columns={"value": "truth"})
    rows = rows.merge(truth, on=["area", "year"])
    if len(rows) != len(truth):
        raise SystemExit(f"Only {len(rows)} of {len(truth)} later counts have an estimate.")
    totals = rows.groupby("year")[["value", "truth"]].transform("sum")
    error = np.log(rows["value"] / (rows["truth"] * totals["value"] / totals["truth"]))
    half = np.log(rows["ci_high"] / rows["ci_low"]) / 2
    is_level_held = rows["truth"].between(rows["ci_low"], rows["ci_high"]).astype(float)
    return rows.assign(
        error=error,
        half=half,
        is_held=(rows["value"] / np.exp(error)).between(rows["ci_low"], rows["ci_high"]),
        is_level_held=is_level_held.where(rows["measure"] != "under5"),
    )


def area_errors(shared: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    published, working = [], []
    for path in sorted((shared / "data/censuses").glob("*/truth.csv")):
        for evidence, files in degrees_of_evidence(path.parent, shared).items():
            for found, rows in zip((published, working), estimated_areas(files, shared), strict=True):
                found.append(
                    judged_by(rows, pd.read_csv(path)).assign(set=path.parent.name, evidence=evidence)
                )
    fitted = pd.concat(working, ignore_index=True)
    return pd.concat(published, ignore_index=True), fitted[fitted["evidence"] != PROJECTION]


def national_errors(tables: Tables) -> Tables:
    """What was known before each older revision was replaced, for the countries that report to WHO."""
    programme, wpp = tables["programme"], tables["wpp"]
    wpp = wpp[wpp["country"].isin(programme["country"])]
    births = wpp[wpp["series"] == "births"].set_index(["revision", "country", "year"])["value"].sort_index()

    rates = wpp.query("series == 'cbr' and revision == 2019 and year == 2014")
    fitted = rates.loc[rates["value"] > LEAST_CBR, "country"]

    def judged(rows: pd.DataFrame) -> pd.DataFrame:
        rows = rows[rows["year"].between(2010, LAST_ESTIMATED_YEAR)]
        rows = rows.join(births[2024].rename("truth"), on=["country", "year"])
        error = np.log(rows["value"] / rows["truth"])
        return rows.assign(error=error, is_fitted=rows["country"].isin(fitted)).dropna(subset="error")

    known = [
        births_from(
            {"wpp": wpp[wpp["revision"] <= year], "programme": programme[programme["year"] < year]}, 2023
        )
        for year in (2019, 2022)
    ]
    reported = births_from({"programme": programme}, 2023)
    # A base that is right in 2014, carried on by WPP 2019's growth.
    grown = births[2019].reset_index().query("year > 2014")
    at_base = (births[2024] / births[2019]).xs(2014, level="year")
    grown = grown.assign(value=grown["value"] * grown["country"].map(at_base), age=grown["year"] - 2014)
    return {
        "wpp": judged(pd.concat(known, ignore_index=True).query("method == 'wpp'")),
        "reported": judged(reported.query("method == 'reported'")),
        "growth": judged(grown),
    }


def area_model(rows: pd.DataFrame, settings: IntervalSettings) -> pd.Series:
    return (rows["national_variance"] + sum(share_variances(rows, settings))) ** 0.5


def wpp_model(rows: pd.DataFrame, settings: IntervalSettings) -> pd.Series:
    years = (rows["year"] - rows["revision"] + settings.wpp_data_lag_years).clip(lower=0)
    return nation_sd(
        settings.wpp_sd, settings.wpp_sd_per_year * years, rows["disagreement"].fillna(0), settings
    )


NATIONAL_MODELS: dict[str, tuple[Model, list[str]]] = {
    "wpp": (wpp_model, ["wpp_sd", "wpp_sd_per_year", "national_disagreement_weight"]),
    "reported": (lambda rows, s: pd.Series(s.reported_sd, rows.index), ["reported_sd"]),
    "growth": (lambda rows, s: s.growth_sd_per_year * rows["age"], ["growth_sd_per_year"]),
}


def fit(rows: pd.DataFrame, model: Model, names: list[str], start: IntervalSettings) -> IntervalSettings:
    """Least interval score: the width, and 40 times any miss. It is least for a true 95% interval."""

    def with_values(values: np.ndarray) -> IntervalSettings:
        return start.model_copy(update=dict(zip(names, np.abs(values), strict=True)))

    def score(values: np.ndarray) -> float:
        half = start.z * model(rows, with_values(values))
        scores = 2 * half + 40 * (rows["error"].abs() - half).clip(lower=0)
        return float(np.average(scores, weights=rows.get("weight")))

    first = [getattr(start, name) for name in names]
    return with_values(minimize(score, first, method="Nelder-Mead").x)


def fit_areas(rows: pd.DataFrame) -> IntervalSettings:
    """Each country weighs the same, however many areas and sets it has."""
    weight = 1 / rows.groupby("country")["error"].transform("size")
    return fit(rows.assign(weight=weight), area_model, AREA_PARAMETERS, DEFAULTS)


def summary(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    rows = rows.assign(off=100 * np.abs(np.expm1(rows["error"])), width=np.exp(rows["half"]))
    return rows.groupby(by, observed=True).agg(
        figures=("off", "size"),
        median_error=("off", "median"),
        error_90th=("off", lambda off: off.quantile(0.9)),
        held=("is_held", "mean"),
        width=("width", "mean"),
        level_held=("is_level_held", "mean"),
    )


def show_sets(rows: pd.DataFrame) -> None:
    sets, years = summary(rows, ["set"]), summary(rows, ["set", "year"])
    print(sets.round(3).to_string())
    print(
        f"  Mean of the sets: {sets['held'].mean():.1%} held at x/÷ {sets['width'].mean():.2f}. All areas "
        f"pooled: {rows['is_held'].mean():.1%}. Worst set and year: {years['held'].min():.1%}."
    )


def show_areas(published: pd.DataFrame, working: pd.DataFrame) -> None:
    print("Areas' preferred births, with the published interval (default settings; not held out)")
    show_sets(published[published["evidence"] == ALL])
    print("With other evidence")
    print(summary(published[published["evidence"] != ALL], ["evidence", "set"]).round(3).to_string())
    print("By the area's births")
    print(
        summary(published.assign(births=pd.cut(published["value"], SIZES)), ["births"]).round(3).to_string()
    )
    print("Fitted to the other countries")
    half = DEFAULTS.z * pd.concat(
        area_model(rows, fit_areas(working[working["country"] != country]))
        for country, rows in working.groupby("country")
    ).reindex(working.index)
    show_sets(
        working.assign(half=half, is_held=working["error"].abs() <= half, is_level_held=np.nan)[
            working["evidence"] == ALL
        ]
    )
    show_values(fit_areas(working), AREA_PARAMETERS)
    print("The same fit without the nation's error, which a test of shares does not exercise")
    show_values(fit_areas(working.assign(national_variance=0.0)), AREA_PARAMETERS)


def show(label: str, errors: pd.Series, half: pd.Series) -> None:
    held = errors.abs() <= half
    print(
        f"  {label:<52}{held.sum():>5} of {len(held):<5}{held.mean():6.1%}   x/÷ {np.exp(half.median()):.2f}"
    )


def show_values(settings: IntervalSettings, names: list[str]) -> None:
    print("  fitted to all: " + ", ".join(f"{name} = {getattr(settings, name):.3f}" for name in names))


def main(shared: Path) -> None:
    show_areas(*area_errors(shared))
    print("Nations' births, fitted to the other half of the countries")
    for name, every in national_errors(national_tables(shared / "data")).items():
        rows, others = every[every["is_fitted"]], every[~every["is_fitted"]]
        model, names = NATIONAL_MODELS[name]
        is_odd = rows.groupby("country").ngroup() % 2 == 1
        halves = (model(rows[side], fit(rows[~side], model, names, DEFAULTS)) for side in (is_odd, ~is_odd))
        half = DEFAULTS.z * pd.concat(halves).reindex(rows.index)
        show(f"{name}, {rows['country'].nunique()} countries", rows["error"], half)
        settings = fit(rows, model, names, DEFAULTS)
        label = f"{name}, {others['country'].nunique()} countries with a CBR of {LEAST_CBR} or less"
        show(label, others["error"], settings.z * model(others, settings))
        show_values(settings, names)


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "../shared"))
