"""Findings about the censuses that births are shared out by."""

import numpy as np
import pandas as pd

from ...common.frames import is_among, listed, looked_up, national, positive, stacked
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
        "The share of the parent's population changed by {statistic:+.0f}% between the censuses of "
        "{other_year} and {year}. If boundaries moved, give `population.boundary_changes`; if a count is in "
        "doubt, set `population.share_drift = false`, so that the change is not carried on.",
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
        as_parents(alone.agg(names=("name", listed), value=("name", "size"))).assign(subject="census"),
        "boundary_change",
        "flag",
        "Only one of the censuses of {other_year} and {year} has {names}. If areas were split or merged, "
        "give `population.boundary_changes`; if one was renamed, give an alias; if one was left out, add "
        "it. Until then no trend is carried on from a change of share that these areas could explain.",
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
    is_part = rows["is_sum"] & (rows["value"] < inputs.settings.min_whole_share * reference)
    rows = rows.assign(
        cause=cause_of(rows, "differs", part_of_nation=is_part),
        coverage_impact_pct=np.where(is_part, 100.0, np.nan),
    )
    counted = "The census counts {value:,.0f} persons, {statistic:+.0f}% from WPP's {reference:,.0f}. "
    messages = {
        "differs": counted + "Ask the statistical office whether it has adjusted the count.",
        "part_of_nation": counted
        + "Its areas have been given all of the nation's births. If they are only some "
        "of its areas, those figures are far too high: add the nation's own row (an empty `area`) to the "
        "census.",
    }
    return judged(rows, "census_total", exceeds(rows["statistic"].abs(), limit), messages, limit)
