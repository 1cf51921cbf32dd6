"""`coverage_estimates` against surveys that it has not seen, beside the simple rules.

    python benchmarks/coverage_estimates.py [SHARED_FOLDER]

Errors are in percentage points. An interval is that for a new survey's result.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from healthcov.flows.project import Project
from healthcov.schemas.settings import Settings
from healthcov.schemas.tables.coverage_estimates import COVERAGE_ESTIMATES
from healthcov.tasks.areas.names import loose_name_key
from healthcov.tasks.coverage import task as coverage_steps
from healthcov.tasks.coverage.estimates import validation
from healthcov.tasks.coverage.estimates.evidence import Tables, each_country
from healthcov.tasks.coverage.estimates.step import MODEL_INPUTS, tables_of
from healthcov.tasks.refresh.step_inputs import step_inputs
from healthcov.tasks.refresh.steps import all_steps

CASE = ["country", "area_id", "survey", "indicator"]


def model_inputs(root: Path, files: list[Path]) -> Tables:
    project = Project.create(root, use_prefect=False)
    project.ingest(files)
    with step_inputs(project.folder, MODEL_INPUTS) as inputs:
        return tables_of(inputs)


def having(predictions: pd.DataFrame, *rules: str) -> pd.DataFrame:
    """The cases that all these rules can predict."""
    found = predictions["model"].isin(rules).groupby([predictions[name] for name in CASE]).transform("sum")
    return predictions[found == len(rules)]


def national_predictions(tables: Tables, settings: Settings) -> pd.DataFrame:
    """Every survey from those before it."""
    rows = []
    for country in each_country(tables, 0, settings.coverage):
        for survey in np.unique(country.surveys.survey[country.surveys.area == 0]):
            rows += validation.leave_out(country, survey, "nation", settings.coverage)
    return pd.DataFrame(rows, columns=validation.PREDICTION_COLUMNS)


def national_surveys(tables: Tables, settings: Settings) -> pd.DataFrame:
    return having(national_predictions(tables, settings), "last_survey_and_routine_change")


def first_surveys(tables: Tables, settings: Settings) -> pd.DataFrame:
    rows = having(national_predictions(tables, settings), "administrative")
    return rows[
        rows["year"] == rows["country"].map(tables.surveys.groupby("country")["reference_year"].min())
    ]


def regions(tables: Tables, settings: Settings) -> pd.DataFrame:
    rows = pd.concat(
        rows for rows in validation.last_surveys_left_out(tables, settings).values() if len(rows)
    )
    return having(rows[rows["test"] == "areas"], "last_survey_and_national_change")


def show(title: str, predictions: pd.DataFrame) -> None:
    print(f"\n{title}, {predictions['country'].nunique()} countries")
    print(validation.summarise_errors(predictions).drop(columns="test").round(2).to_string(index=False))
    own = predictions[predictions["model"] == validation.MODEL]
    error = 100 * (own["observed"] - own["estimate"]).abs()
    is_inside = 100 * own["observed"].between(own["ci_low"], own["ci_high"])
    by_country = pd.DataFrame({"mae": error, "inside": is_inside}).groupby(own["country"]).mean().round(1)
    print("The worst countries:", by_country.nlargest(3, "mae").to_dict("index"))


def kenya(data: Path, root: Path) -> None:
    """The counties in 2021, the year of the cohort, against their results in the DHS of 2022."""
    published = pd.read_csv(data / "survey-results" / "regions-relaid.csv").query("country == 'KEN'")
    is_hidden = (published["year"] == 2022) & published["area"].notna()
    fastr = pd.read_csv(data / "hmis" / "countdown" / "survey-estimates.csv")
    project = Project.create(root, use_prefect=False)
    project.ingest(
        [data / "hmis" / "countdown" / "kenya.xlsx", data / "wpp" / "wpp2022-indicators-relaid.csv"]
    )
    project.ingest(sorted((data / "epi").glob("kenya-c*")), country="KEN")
    survey = published[is_hidden].assign(area=published["area"][is_hidden].map(loose_name_key))
    is_national = published["area"].isna(), fastr["admin_area_2"] == "NATIONAL"
    stages = {
        "with national surveys alone": is_national,
        "with the areas' surveys up to 2014 too": (~is_hidden, fastr["year"] < 2022),
        "with the counties' DHS of 2022 too": (is_hidden, fastr["year"] >= 2022),
    }
    for stage, (title, (results, figures)) in enumerate(stages.items()):
        files = [root / f"results-{stage}.csv", root / f"fastr-{stage}.csv"]
        published[results].to_csv(files[0], index=False)
        fastr[figures].to_csv(files[1], index=False)
        project.ingest(files)
        project.refresh(countries=["KEN"])
        rows = project.query("from coverage_estimates where year = 2021 and area_level = 2")
        rows = rows.assign(area=rows["area"].map(loose_name_key)).merge(
            survey[["area", "indicator", "estimate"]].rename(columns={"estimate": "survey"})
        )
        print(f"\nKenya's counties in 2021, {title}")
        for indicator, own in rows.groupby("indicator"):
            print(
                f"{indicator}: {len(own)} counties, correlation {own['estimate'].corr(own['survey']):.2f}, "
                f"error {100 * (own['estimate'] - own['survey']).abs().mean():.1f}, "
                f"inside {100 * own['survey'].between(own['ci_low'], own['ci_high']).mean():.0f}%, "
                f"median width {100 * (own['ci_high'] - own['ci_low']).median():.1f}"
            )
        dtp3 = rows[rows["indicator"] == "dtp3"].assign(rank=lambda own: own["estimate"].rank())
        miss = 100 * (dtp3["estimate"] - dtp3["survey"]).abs()
        print(
            f"dtp3: median {dtp3['estimate'].median():.1%}, missed by {miss.median():.1f}, at worst {miss.max():.0f}"
        )
        lowest = dtp3[(dtp3["rank"] <= 4) | (dtp3["survey"].rank() <= 4)].sort_values("rank")
        print(
            lowest[["rank", "area", "survey", "estimate", "ci_low", "ci_high"]]
            .round(2)
            .to_string(index=False)
        )


def speed(title: str, project: Project, countries: list[str]) -> None:
    """Whole refreshes with and without the estimates, so that publishing and drawing them count too."""
    every = list(coverage_steps.STEPS)
    fewer = [step for step in every if COVERAGE_ESTIMATES not in (*step.writes, *step.reads)]
    seconds: dict[int, list[float]] = {len(every): [], len(fewer): []}
    for chosen in [fewer, every] * 3:
        coverage_steps.STEPS[:] = chosen
        all_steps.cache_clear()
        started = time.perf_counter()
        project.refresh(countries, force=True)
        seconds[len(chosen)].append(time.perf_counter() - started)
    with_them, without = (min(seconds[len(chosen)]) for chosen in (every, fewer))
    print(
        f"{title}: {without:.1f} s without the estimates, {with_them:.1f} s with, x{with_them / without:.2f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", nargs="?", type=Path, default=Path(__file__).parents[2] / "shared")
    data = parser.parse_args().shared / "data"
    routine = [data / "epi" / "jrf-national-relaid.csv", data / "wpp" / "wpp2022-indicators-relaid.csv"]
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1, "blas"):
        root, results = Path(scratch), data / "survey-results"
        tables = model_inputs(root / "nations", [results / "vaccination-surveys-relaid.csv", *routine])
        show("Each national survey from those before it", national_surveys(tables, Settings()))
        show("Each first survey, from counts alone", first_surveys(tables, Settings()))
        tables = model_inputs(root / "regions", [results / "regions-relaid.csv"])
        show("Regions in their last survey, told the nation's result", regions(tables, Settings()))
        kenya(data, root / "kenya")
        print()
        speed("Kenya", Project(root / "kenya", use_prefect=False), ["KEN"])
        speed("Every country", Project(root / "nations", use_prefect=False), [])


if __name__ == "__main__":
    main()
