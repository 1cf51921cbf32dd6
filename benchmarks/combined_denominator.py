"""Each denominator against Kenya's 2019 census, which the project is not given, and the demo's truth.

    python benchmarks/combined_denominator.py [SHARED_FOLDER]

An error is that of an area's share of the nation's surviving infants, against its share of the census's
children under one. The national total plays no part.
"""

import argparse
import tempfile
from pathlib import Path

import pandas as pd

from healthcov.flows.project import Project
from healthcov.tasks.areas.names import loose_name_key
from healthcov.tasks.demo import write_demo
from healthcov.tasks.demo.truth import make_truth

ESTIMATES = """
    select area, year, method, value, ci_low, ci_high from target_population
    where country = ? and target = 'surviving_infants' and area_level = 2"""
MEASURING = """
    select area, year, 'combined without ' || indicator as method, surviving_infants as value,
        value * exp(-1.96 * log_sd) as ci_low, value * exp(1.96 * log_sd) as ci_high
    from combined_without where country = ? and area_level = 2"""


def errors(project: Project, country: str, truth: pd.DataFrame) -> pd.DataFrame:
    """`truth` has area, year and infants. Intervals are judged after the same scaling as the shares."""
    rows = pd.concat([project.query(query, [country]) for query in (ESTIMATES, MEASURING)])
    rows = rows.assign(area=rows["area"].map(loose_name_key)).merge(
        truth.assign(area=truth["area"].map(loose_name_key))
    )
    totals = rows.groupby(["method", "year"])[["value", "infants"]].transform("sum")
    true_value = rows["infants"] * totals["value"] / totals["infants"]
    rows["error"] = 100 * (rows["value"] / true_value - 1).abs()
    rows["holds"] = 100 * true_value.between(rows["ci_low"], rows["ci_high"])
    rows["width"] = 100 * (rows["ci_high"] - rows["ci_low"]) / 2 / rows["value"]
    summary = rows.groupby("method").agg(
        n=("error", "size"),
        median=("error", "median"),
        mean=("error", "mean"),
        worst=("error", "max"),
        over_10=("error", lambda error: (error > 10).sum()),
        interval_holds=("holds", "mean"),
        half_width=("width", "median"),
    )
    return summary.sort_values("median").round(1)


def kenya(data: Path, root: Path) -> None:
    censuses = pd.read_csv(
        data / "epi" / "kenya-census-2009-2019-county-age-sex-relaid.csv", dtype={"age_group": str}
    )
    infants = censuses.query("census_year == 2019 and age_group == '0'").rename(
        columns={"county": "area", "census_year": "year"}
    )
    truth = infants.groupby(["area", "year"], as_index=False).agg(infants=("population", "sum"))
    project = Project.create(root, use_prefect=False)
    censuses.query("census_year == 2009").to_csv(root / "census-2009.csv", index=False)
    countdown = data / "hmis" / "countdown"
    project.ingest([countdown / "kenya.xlsx", data / "wpp" / "wpp2022-indicators-relaid.csv"])
    for title, more in {
        "the workbook and WPP": None,
        "those and the 2009 census": root / "census-2009.csv",
        "those and the surveys' figures by county": countdown / "survey-estimates.csv",
    }.items():
        if more:
            project.ingest(more, country="KEN" if more.parent == root else None)
        project.refresh("KEN")
        print(f"\nKenya's counties, from {title} (per cent)\n{errors(project, 'KEN', truth).to_string()}")


def demo(root: Path) -> None:
    project = Project.create(root, use_prefect=False)
    files = [f for f in write_demo(root) if not (f.kind or "").startswith(("fp_", "emu"))]
    project.take_in([(f.path, f.reading) for f in files], refresh=True)
    truth = (
        make_truth().table().query("2021 <= year <= 2027").rename(columns={"surviving_infants": "infants"})
    )
    found = errors(project, "XEX", truth[["area", "year", "infants"]])
    print(f"\nThe synthetic demo's districts, 2021 to 2027 (per cent)\n{found.to_string()}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", nargs="?", type=Path, default=Path("../shared"))
    with tempfile.TemporaryDirectory() as folder:
        kenya(parser.parse_args().shared / "data", Path(folder) / "kenya")
        demo(Path(folder) / "demo")


if __name__ == "__main__":
    main()
