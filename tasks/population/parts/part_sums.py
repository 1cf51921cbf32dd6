"""Counts of some ages or one sex, for a parent whose population shows that its areas are only part of it."""

import pandas as pd

from ....schemas.settings.population import PopulationSettings
from ...common.frames import is_among, looked_up
from ...common.wording.sentences import sentence
from ..hierarchy import Hierarchy, Summed, as_families, as_parents
from ..rows import AREA_YEAR, FAMILY, FAMILY_YEAR


def partly_counted(totals: Summed, hierarchy: Hierarchy, settings: PopulationSettings) -> pd.DataFrame:
    """The parents that have more persons than their areas."""
    families, areas = totals.families, hierarchy.areas
    least = pd.Series(1 - settings.whole_tolerance_pct / 100, index=families.index)
    least = least.mask(is_among(families, areas[areas["is_declared"]], FAMILY), settings.min_declared_share)
    return as_parents(families[families["came"] < least * families["parent_value"]])[AREA_YEAR]


def without_part_sums(summed: Summed, parents: pd.DataFrame, by: list[str]) -> Summed:
    """Withholds the sums for these parents, and every sum that they are in."""
    rows, families = summed.rows, summed.families
    key, family = [*AREA_YEAR, *by], [*FAMILY_YEAR, *by]
    is_part = is_newest = rows["is_sum"] & is_among(rows, parents, AREA_YEAR)
    if not is_part.any():
        return summed
    while is_newest.any():
        is_newest = rows["is_sum"] & is_among(rows, as_parents(rows[is_newest]), key)
        is_part = is_part | is_newest
    lost = rows[is_part].groupby(family, as_index=False).agg(total=("value", "sum"), count=("value", "size"))
    is_short = is_among(families, as_families(rows[is_part]), family) | is_among(families, lost, family)
    families = families.assign(
        **{
            name: families[name] - looked_up(families, lost, family, name).fillna(0)
            for name in ("total", "count")
        },
        is_complete=families["is_complete"] & ~is_short,
        whole=families["whole"].mask(is_short, families["parent_value"]),
        lacking=families["lacking"].mask(is_short, sentence("guide_shares.other_areas")),
    )
    return Summed(rows[~is_part], families[families["count"] > 0])
