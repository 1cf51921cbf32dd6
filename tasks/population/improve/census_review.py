"""Findings about the censuses that births are shared out by."""

import numpy as np
import pandas as pd

from ...common.frames import is_among, looked_up, national, positive, stacked
from ..findings import cause_of, exceeds, judged, reported
from ..hierarchy import as_parents
from ..inputs import PopulationInputs
from ..rows import AREA, AREA_YEAR, FAMILY
from .census_changes import census_changes, census_pairs
from .shares import counted_shares


def compare_censuses(inputs: PopulationInputs) -> pd.DataFrame:
    """Sections 15.6 and 15.7: each census against the one before."""
    if inputs.census_totals.families.empty:
        return pd.DataFrame()
    counted = counted_shares(inputs.census_totals, 1 - inputs.settings.whole_tolerance_pct / 100, inputs)
    pairs = census_pairs(counted, "previous")
    rows = counted.merge(census_changes(counted, pairs, inputs), on=AREA_YEAR)
    limit = inputs.settings.basis_difference_pct
    rows = rows.assign(
        subject="population",
        value=rows["share"],
        reference=rows["share"] * rows["ratio"],
        statistic=100 * (1 / positive(rows["ratio"]) - 1),
    )
    drift = judged(
        rows,
        "share_drift",
        exceeds(rows["statistic"].abs(), limit),
        "share_drift.moved",
        limit,
    )
    later = counted.merge(pairs, on=[*FAMILY, "year"])
    earlier = counted.rename(columns={"year": "other_year"}).merge(pairs, on=[*FAMILY, "other_year"])
    alone = stacked([later, earlier]).drop_duplicates(AREA_YEAR, keep=False)
    alone = alone[~is_among(alone, inputs.boundary_changes, AREA)]
    alone = alone.assign(name=inputs.hierarchy.names(alone)).groupby(
        [*FAMILY, "year", "other_year"], as_index=False
    )
    undeclared = reported(
        as_parents(alone.agg(names=("name", sorted), value=("name", "size"))).assign(subject="census"),
        "boundary_change",
        "flag",
        "boundary_change.undeclared",
    )
    return stacked([drift, undeclared])


def census_against_wpp(inputs: PopulationInputs) -> pd.DataFrame:
    """Section 3.1 for the census itself. It also shows up a file that holds only some of the areas."""
    rows = national(inputs.census_totals.rows)
    reference = positive(looked_up(rows, inputs.wpp_population, ["country", "year"], "value"))
    limit = inputs.settings.source_difference_pct
    rows = rows.assign(
        subject="population", reference=reference, statistic=100 * (rows["value"] / reference - 1)
    )
    is_part = is_among(rows, inputs.short_censuses, AREA_YEAR)
    rows = rows.assign(
        cause=cause_of(rows, "differs", part_of_nation=is_part),
        coverage_impact_pct=np.where(is_part, 100.0, np.nan),
    )
    messages = {
        "differs": ("census_total.gap", "census_total.differs"),
        "part_of_nation": ("census_total.gap", "census_total.part_of_nation"),
    }
    return judged(rows, "census_total", exceeds(rows["statistic"].abs(), limit), messages, limit)
