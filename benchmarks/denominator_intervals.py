"""Fits the intervals of denominators, and tests them on countries that they were not fitted to.

    python benchmarks/denominator_intervals.py [DATA]    # DATA defaults to ../shared

Areas: each basis shares out a nation, and is judged by the areas' shares of under-ones in a census.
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
from healthcov.schemas.settings.population import IntervalSettings, PopulationSettings
from healthcov.schemas.tables.core import AREAS
from healthcov.schemas.tables.population_inputs import BIRTHS, CENSUS, PROGRAMME, WPP
from healthcov.tasks.population.census import persons
from healthcov.tasks.population.improve.intervals import nation_sd, share_variances
from healthcov.tasks.population.improve.targets import estimate_targets
from healthcov.tasks.population.inputs import PopulationInputs
from healthcov.tasks.refresh.step_inputs import step_inputs

Tables = dict[str, pd.DataFrame]
Model = Callable[[pd.DataFrame, IntervalSettings], pd.Series]

DEFAULTS = IntervalSettings()
# The country, the census that is known, the one that judges, and what else is known.
AREA_CASES = [
    ("KEN", 2009, 2019, "with ages"),
    ("KEN", 2009, 2019, "totals only"),
    ("MWI", 2008, 2018, "totals only"),
    ("MWI", 2008, 2018, "with its projection"),
    ("KEN", 2009, 2009, "with ages"),
    ("KEN", 2019, 2019, "with ages"),
    ("MWI", 2018, 2018, "with ages"),
]
AREA_PARAMETERS = ["population_share_sd", "share_sd_per_year", "area_disagreement_weight"]
LAST_ESTIMATED_YEAR = 2023
# Countries with lower birth rates mostly register their births, and so need none of these methods.
LEAST_CBR = 20


def read_tables(shared: Path) -> Tables:
    data = shared / "data"
    with tempfile.TemporaryDirectory() as folder:
        project = Project.create(folder, use_prefect=False)
        names = ["wpp2019-annual-relaid.csv", "wpp2022-indicators-relaid.csv", "wpp2024-births-relaid.csv"]
        project.ingest([*(data / "wpp" / name for name in names), data / "epi/jrf-national-relaid.csv"])
        project.ingest([data / "epi/kenya-census-2009-2019-county-age-sex-relaid.csv"], country="KEN")
        project.ingest([data / "epi/malawi-census-2018-series-a.xlsx"], country="MWI")
        # The projection of births from Malawi's census of 2008, as the guide prints it.
        table = pd.read_csv(shared / "expected/who-guide/table-16-2-surviving-infants.csv")
        table = table[table["area"] != "Malawi"].replace({"Zomba Rural": "Zomba"})
        births = table[["area", "year", "births"]].assign(source="projection", base_year=2008)
        births.to_csv(Path(folder) / "births.csv", index=False)
        project.ingest([Path(folder) / "births.csv"], country="MWI")
        tables = (AREAS, BIRTHS, CENSUS, PROGRAMME, WPP)
        with step_inputs(project.folder, tables) as inputs:
            return {table.name: inputs.frame(table) for table in tables}


def births_from(tables: Tables, year: int) -> pd.DataFrame:
    rows = estimate_targets(PopulationInputs(tables, PopulationSettings(), year)).rows
    return rows[rows["target"] == "births"]


def area_errors(tables: Tables) -> pd.DataFrame:
    """The lowest areas of each census, taken as directly under their nation."""
    census, areas, wpp = tables["census"], tables["areas"], tables["wpp"]
    census = census[~census["area_id"].isin(areas["parent_area_id"])]
    found = []
    for country, known, judge, detail in AREA_CASES:
        own = census[census["country"] == country]
        base = own[own["year"] == known]
        totals = persons(base).rename(columns={"value": "population"})
        given = {"census": base if detail == "with ages" else totals}
        if detail == "with its projection":
            given["births"] = tables["births"]
        rows = births_from(given | {"wpp": wpp[wpp["country"] == country]}, judge)
        rows = rows[rows["year"] == judge]
        nation = rows.loc[(rows["area_level"] == 0) & rows["is_preferred"], "value"].item()
        infants = persons(own[own["year"] == judge], 0, 0).set_index("area_id")["value"]
        rows = rows[(rows["area_level"] == 1) & rows["share"].notna()]
        truth = nation * rows["area_id"].map(infants / infants.sum())
        case = f"{country} {known} to {judge}, {detail}"
        found.append(rows.assign(case=case, truth=truth, error=np.log(rows["value"] / truth)))
    return pd.concat(found, ignore_index=True)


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
    parts = share_variances(rows["basis"] == "population", rows["age"], rows["disagreement"], settings)
    return (parts[0] + parts[1]) ** 0.5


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
        return float((2 * half + 40 * (rows["error"].abs() - half).clip(lower=0)).mean())

    first = [0.5 if name.endswith("weight") else 0.01 if name.endswith("year") else 0.1 for name in names]
    return with_values(minimize(score, first, method="Nelder-Mead").x)


def fit_areas(rows: pd.DataFrame) -> IntervalSettings:
    start = DEFAULTS.model_copy(update={"usual_area_disagreement": rows["disagreement"].mean()})
    return fit(rows, area_model, AREA_PARAMETERS, start)


def show(label: str, errors: pd.Series, half: pd.Series) -> None:
    held = errors.abs() <= half
    print(
        f"  {label:<52}{held.sum():>5} of {len(held):<5}{held.mean():6.1%}   x/÷ {np.exp(half.median()):.2f}"
    )


def show_values(settings: IntervalSettings, names: list[str]) -> None:
    print("  fitted to all: " + ", ".join(f"{name} = {getattr(settings, name):.3f}" for name in names))


def main(shared: Path) -> None:
    tables = read_tables(shared)
    areas = area_errors(tables)
    preferred = areas[areas["is_preferred"]]
    print("Areas' shares, fitted to the other country (held, and the median width)")
    for country, rows in preferred.groupby("country"):
        settings = fit_areas(areas[areas["country"] != country])
        for case, alike in rows.groupby("case"):
            show(str(case), alike["error"], settings.z * area_model(alike, settings))
    show_values(fit_areas(areas), [*AREA_PARAMETERS, "usual_area_disagreement"])
    print("Areas' births, with the published interval (default settings; not held out)")
    for case, alike in preferred.groupby("case"):
        show(str(case), alike["error"], np.log(alike["ci_high"] / alike["value"]))
    show("all", preferred["error"], np.log(preferred["ci_high"] / preferred["value"]))

    print("Nations' births, fitted to the other half of the countries")
    for name, every in national_errors(tables).items():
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
