"""A summed target beside the year before's, whose areas may have been others."""

import pandas as pd

from ...common.frames import is_among, looked_up, stacked
from ..hierarchy import Hierarchy, Summed, as_parents
from ..rows import AREA, AREA_YEAR

_KEY = [*AREA_YEAR, "target"]


def changed_areas(targets: Summed, hierarchy: Hierarchy) -> pd.DataFrame:
    """For each parent and year, the `name` of each area that only it or the year before has, and no dates explain.

    A region that lacks a district has no sum, so the district is named for the region's parent too.
    An area `is_newcomer` if nothing shows that it was there before: it may be another's second name.
    """
    partial = targets.partial(["target"])
    now = hierarchy.placed(stacked([targets.rows.loc[targets.rows["is_member"], _KEY], partial]))
    now = now[now["area_level"] > 0]
    before = now.assign(year=now["year"] + 1)
    new, gone = now[~is_among(now, before, _KEY)], before[~is_among(before, now, _KEY)]
    new = new[hierarchy.placed(new.assign(year=new["year"] - 1))["exists"].to_numpy()]
    gone = gone[hierarchy.placed(gone)["exists"].to_numpy()]

    series, areas = [*AREA, "target"], hierarchy.areas
    first_year = looked_up(new, now.groupby(series, as_index=False)[["year"]].min(), series, "year")
    is_known = is_among(new, areas[areas["is_declared"] | areas["is_in_last_census"]], AREA)
    changed = stacked(
        [new.assign(is_newcomer=(first_year == new["year"]) & ~is_known), gone.assign(is_newcomer=False)]
    )
    columns = [*_KEY, "name", "is_newcomer"]
    levels = [as_parents(changed.assign(name=hierarchy.names(changed)))[columns]]
    unsummed = stacked([partial, partial.assign(year=partial["year"] + 1)])
    unsummed = unsummed[(unsummed["area_id"] != unsummed["country"]) & ~is_among(unsummed, changed, _KEY)]
    while len(lifted := levels[-1][is_among(levels[-1], unsummed, _KEY)]):
        levels.append(as_parents(hierarchy.placed(lifted))[columns])
    return stacked(levels)


def earlier_totals(targets: Summed, hierarchy: Hierarchy) -> pd.DataFrame:
    """The total `before` of each parent's areas in the year before, unless it is known to be part of the parent."""
    totals = as_parents(targets.families)
    totals = totals.assign(year=totals["year"] + 1, before=totals["came"])
    is_whole = totals["is_complete"].astype(bool)
    if not is_whole.all():
        changed = changed_areas(targets, hierarchy)
        is_newcomer = changed["is_newcomer"].astype(bool)
        is_whole |= is_among(totals, changed[is_newcomer], _KEY) & ~is_among(
            totals, changed[~is_newcomer], _KEY
        )
    return totals.loc[is_whole, [*_KEY, "before"]]
