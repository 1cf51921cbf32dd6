"""The preferred target, with and without routine data, against later counts that the project is not given.

    python benchmarks/combined_denominator.py [SHARED_FOLDER]

An error is that of an area's share of the nation's births, against its share of the later count of births or of
children under one. So the nation's total plays no part, and `share_holds` judges the interval without the nation's
error, which `holds` and `width` include.
"""

import argparse
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from healthcov.flows.project import Project
from healthcov.schemas.tables.core import AREAS
from healthcov.schemas.tables.coverage import TARGET_POPULATION
from healthcov.tasks.areas.names import loose_name_key
from healthcov.tasks.refresh.step_inputs import step_inputs

# The folder of `censuses`, its country, its WPP file, and its routine data where the folder has none.
SETS = [
    ("KEN", "KEN", "wpp2022-indicators-relaid.csv", "hmis/countdown/kenya.xlsx"),
    ("MWI", "MWI", "wpp2019-annual-relaid.csv", None),
    ("BRA", "BRA", "wpp2019-annual-relaid.csv", None),
    ("BRA-states", "BRA", "wpp2019-annual-relaid.csv", None),
]
BIRTHS = """
    select area_id, area, area_level, year, method, value, ci_low, ci_high, is_preferred
    from target_population join (select country, area_id, area, area_level from areas) using (country, area_id)
    where target = 'births'"""


def births_from(files: Sequence[Path], country: str) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as root:
        project = Project.create(root, use_prefect=False)
        project.ingest(files)
        with step_inputs(project.folder, (AREAS, TARGET_POPULATION), [country]) as inputs:
            return inputs.sql.sql(BIRTHS).df()


def judged(rows: pd.DataFrame, truth: pd.DataFrame) -> pd.DataFrame:
    """The lowest areas' rows, with the `error` of each and whether its interval holds."""
    nation = rows.query("area_level == 0 and is_preferred").set_index("year")
    rows = rows[rows["area_level"] == rows["area_level"].max()]
    # Two sources may spell an area differently, but a city and its district differ by no more than that.
    key = str if set(truth["area"]) <= set(rows["area"]) else loose_name_key
    rows = rows.assign(area=rows["area"].map(key)).merge(truth.assign(area=truth["area"].map(key)))
    totals = rows.groupby(["method", "year"])[["value", "count"]].transform("sum")
    true_value = rows["count"] * totals["value"] / totals["count"]
    nearer_limit = rows["ci_high"].where(true_value > rows["value"], rows["ci_low"])
    of_nation = rows["year"].map(np.log(nation["ci_high"] / nation["value"]))
    room = np.log(nearer_limit / rows["value"]) ** 2 - of_nation**2
    return rows.assign(
        error=100 * (rows["value"] / true_value - 1).abs(),
        holds=100 * true_value.between(rows["ci_low"], rows["ci_high"]),
        share_holds=100 * (np.log(true_value / rows["value"]) ** 2 <= room),
        width=(rows["ci_high"] / rows["ci_low"]) ** 0.5,
    )


def summary(rows: pd.DataFrame, by: list[str]) -> str:
    table = rows.groupby(by).agg(
        n=("error", "size"),
        median=("error", "median"),
        p90=("error", lambda error: error.quantile(0.9)),
        worst=("error", "max"),
        holds=("holds", "mean"),
        share_holds=("share_holds", "mean"),
        width=("width", "mean"),
    )
    return table.round(dict.fromkeys(table.columns, 1) | {"width": 2}).to_string()


def one_set(data: Path, name: str, country: str, wpp: str, routine: str | None) -> pd.DataFrame:
    folder = data / "censuses" / name
    truth = pd.read_csv(folder / "truth.csv").query("measure in ('births', 'under1')")
    truth = truth[["area", "year"]].assign(count=truth["value"])
    census = [data / "wpp" / wpp, folder / "known.csv"]
    services = data / routine if routine else folder / "services.csv"
    both = judged(births_from([*census, services], country), truth).assign(inputs="census and routine data")
    alone = judged(births_from(census, country), truth).assign(inputs="census")
    rows = pd.concat([alone, both])
    return rows[rows["year"].isin(both.query("method == 'combined'")["year"])].assign(set=name)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", nargs="?", type=Path, default=Path("../shared"))
    data = parser.parse_args().shared / "data"
    rows = pd.concat([one_set(data, *one) for one in SETS], ignore_index=True)
    preferred = rows[rows["is_preferred"]]
    print(f"The preferred target (per cent)\n{summary(preferred, ['set', 'year', 'inputs'])}")
    print(f"\nAll sets together\n{summary(preferred, ['inputs'])}")
    kenya = rows.query("set == 'KEN' and inputs != 'census'")
    print(f"\nKenya's counties, by method\n{summary(kenya, ['method'])}")


if __name__ == "__main__":
    main()
