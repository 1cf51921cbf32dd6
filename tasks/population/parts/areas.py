"""A parent's own figure against the sum of its areas."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ....schemas.settings.population import PopulationSettings
from ...common.frames import is_among, looked_up, stacked
from ..hierarchy import Hierarchy, Summed, as_families, as_parents
from ..rows import AREA, AREA_YEAR, FAMILY, FAMILY_YEAR
from .verdicts import PARTS_LATER, Sources, disagreeing, verdict


@dataclass(frozen=True)
class AreaParts:
    """`named` has the areas that each source (`sequence`) names, also where later ones have replaced its rows."""

    hierarchy: Hierarchy
    named: pd.DataFrame
    settings: PopulationSettings

    def settled(
        self, rows: pd.DataFrame, by: Sequence[str], due: pd.DataFrame | None = None, is_census: bool = False
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The rows, with its areas' sum as the `value` of a parent that `is_superseded`; and the disagreements.

        Rows have their `sources`. `due` and `is_census` tell which areas are due, as in `Hierarchy.summed`.
        """
        key, family = [*AREA_YEAR, *by], [*FAMILY_YEAR, *by]
        rows = rows.assign(is_superseded=False)
        levels = self.hierarchy.placed(rows.dropna(subset="value")).groupby("country")["area_level"]
        is_nested = rows["country"].map(levels.nunique()) > 1
        if not is_nested.any():
            return rows, pd.DataFrame()
        found, named, summed = [], self.named, None
        origins = rows.loc[is_nested & rows["value"].notna(), [*key, "sources"]]
        for level in range(int(levels.max().max()), 0, -1):
            summed = summed or self.hierarchy.summed(rows.loc[is_nested, [*key, "value"]], by, is_census, due)
            members = summed.rows[summed.rows["is_member"]]
            if len(partial := summed.partial(by)):
                members = stacked([members, self.hierarchy.placed(partial)])
            members = members[members["area_level"] == level]
            if members.empty:
                continue
            members = members.assign(sources=looked_up(members, origins, key, "sources"))
            members = members.dropna(subset="sources")
            sums = members.groupby(family, as_index=False).agg(sources=("sources", _together))
            compared = self._compared(summed, members, sums, origins, named, list(by))
            found.append(compared)
            later = compared[compared["cause"] == PARTS_LATER].rename(columns={"parts_sources": "sources"})
            if len(later):
                is_later = is_among(rows, later, key)
                rows = rows.assign(
                    value=rows["value"].mask(is_later, looked_up(rows, later, key, "parts")),
                    sources=rows["sources"].mask(is_later, looked_up(rows, later, key, "sources")),
                    is_superseded=rows["is_superseded"] | is_later,
                )
                summed = None
            origins = stacked([later[[*key, "sources"]], origins, as_parents(sums)]).drop_duplicates(key)
            # A source that names a region's districts has named the region.
            above = as_parents(named.merge(members[[*AREA, "parent_area_id"]].drop_duplicates(), on=AREA))
            named = stacked([named, above]).drop_duplicates()
        return rows, stacked([pd.DataFrame(), *found])

    def _compared(
        self,
        summed: Summed,
        members: pd.DataFrame,
        sums: pd.DataFrame,
        origins: pd.DataFrame,
        named: pd.DataFrame,
        by: list[str],
    ) -> pd.DataFrame:
        family = [*FAMILY_YEAR, *by]
        rows = summed.families.dropna(subset="parent_value").merge(sums, on=family)
        rows = rows.assign(parts=rows["came"], total=rows["parent_value"], parts_sources=rows["sources"])
        rows["total_sources"] = looked_up(rows, as_families(origins), family, "sources")
        rows["sequence"] = [sources[-1] for sources in rows["total_sources"]]
        members = members.merge(rows[[*family, "sequence"]], on=family)
        is_new = ~is_among(members, named, [*AREA, "sequence"])
        rows["is_listed"] = ~is_among(rows, members[is_new], family)
        rows["is_whole"] = self._is_whole(rows) & ~is_among(rows, members[~members["is_placed"]], family)
        sides = zip(rows["total_sources"], rows["parts_sources"], rows["is_whole"], strict=True)
        rows = rows.assign(cause=[verdict(*each) for each in sides], cut="areas")
        wanted = ["total", "parts", "count", "total_sources", "parts_sources", "is_whole", "cause", "cut"]
        return disagreeing(as_parents(rows[[*family, *wanted]]), self.settings)

    def _is_whole(self, families: pd.DataFrame) -> pd.Series:
        """That no area is known to be lacking does not show that none is: the less is known, the nearer the sum.

        The areas of a parent are known from a hierarchy, or from another figure of it that they add up to.
        """
        settings, areas = self.settings, self.hierarchy.areas
        is_complete = families["is_complete"] & families["lacking"].isna()
        parts, total = families["parts"], families["total"]
        adding_up = families[is_complete & (total > 0) & ((parts - total).abs() <= families["count"] / 2)]
        is_known = is_among(families, areas[areas["is_declared"]], FAMILY)
        is_known |= is_among(families, adding_up, [*FAMILY, "count"])
        least = pd.Series(1 - settings.whole_tolerance_pct / 100, index=families.index)
        least = least.mask(families["is_listed"], settings.min_declared_share)
        least = least.mask(is_known, settings.min_whole_share)
        # Several files may hold one area under two names, or regions beside their own districts.
        may_overlap = ~is_known & ~families["is_listed"] & (families["parts_sources"].map(len) > 1)
        is_near = parts * (1 - settings.whole_tolerance_pct / 100) <= total
        return is_complete & (parts >= least * total) & (~may_overlap | is_near)


def _together(sources: pd.Series) -> Sources:
    return tuple(sorted({sequence for each in sources for sequence in each}))


def sources_of(rows: pd.DataFrame, figure: str) -> pd.Series:
    """The source that gave a figure, which is not its row's where a later one left that cell blank."""
    sequences = rows.get(f"{figure}_sequence", rows.get("sequence", pd.Series(0, index=rows.index)))
    return pd.Series([(int(each),) for each in sequences.fillna(0)], index=rows.index, dtype=object)
