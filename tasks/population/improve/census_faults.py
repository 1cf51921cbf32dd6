"""Findings about a census that gives an area no population."""

import pandas as pd

from ...common.frames import is_among
from ...common.wording.sentences import sentence
from ..ages import first_age_lacking
from ..census import tables_alike
from ..findings import reported
from ..inputs import PopulationInputs
from ..rows import AREA_YEAR


def unusable_censuses(inputs: PopulationInputs) -> pd.DataFrame:
    """One finding for each census and reason, with the areas that it holds for."""
    census = inputs.census[~is_among(inputs.census, inputs.census_totals.rows, AREA_YEAR)]
    if census.empty:
        return pd.DataFrame()
    counted = census.dropna(subset="population")
    blank = census.loc[~is_among(census, counted, AREA_YEAR), AREA_YEAR].drop_duplicates()
    faults = [blank.assign(cause="blank", why=sentence("census_unusable.blank"))]
    for counts, cells in tables_alike(counted, AREA_YEAR, ["sex", "age_group"]):
        cause, why = _fault(list(cells))
        faults.append(counts.index.to_frame(index=False).assign(cause=cause, why=why))
    rows = pd.concat(faults, ignore_index=True)
    rows = rows.assign(name=inputs.hierarchy.names(rows))
    rows = rows.groupby(["country", "year", "cause", "why"], as_index=False).agg(
        names=("name", sorted), value=("name", "size")
    )
    rows["said"] = [
        sentence("census_unusable.no_total", year=row.year, names=row.names) + str(row.why)
        for row in rows.itertuples()
    ]
    rows = rows.groupby(["country", "year", "cause"], as_index=False).agg(
        said=("said", "".join), value=("value", "sum")
    )
    rows = rows.assign(area_id=rows["country"], subject="population:" + rows["cause"])
    return reported(rows, "census_unusable", "missing", rows["said"])


def _fault(cells: list[tuple[str, str]]) -> tuple[str, str]:
    def lacking(wanted: str) -> float:
        groups = [group for sex, group in cells if sex == wanted]
        return float("inf") if "all" in groups else first_age_lacking(groups)

    ages = {sex: lacking(sex) for sex in ("all", "female", "male")}
    sexes = {sex for sex, _ in cells} - {"all"}
    if len(sexes) == 1 and max(ages.values()) == float("inf"):
        return "one_sex", sentence("census_unusable.one_sex", sex=sexes.pop())
    age = max(ages["all"], min((ages[sex] for sex in sexes), default=0))
    return "age_gap", sentence("census_unusable.age_gap", age=age)
