"""Which areas make up a parent in a year, and whether a source covers them all (chapter 6).

A family is the areas directly under one parent.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..common.frames import is_among, listed, looked_up, positions, stacked
from .rows import AREA, AREA_YEAR, FAMILY, FAMILY_YEAR


@dataclass(frozen=True)
class Summed:
    """One source's figures, with the parents that it leaves out filled in.

    rows      its own rows, and those with `is_sum`. `is_member` marks the ones in their family's total.
    families  for each family and year: `total`, `count`, the names `lacking`, and the source's own
              `parent_value`. It `is_complete` if none is lacking, or unmatched names in it stand for those.
              `whole` is what the parent is known to have, where that is not the total: its own figure, or the
              sum of all the rows below it, if unmatched names make up for every area that is lacking.
    """

    rows: pd.DataFrame
    families: pd.DataFrame


@dataclass(frozen=True)
class Hierarchy:
    """The published table of areas, with `is_declared` (a file describes it) and `is_in_last_census`."""

    areas: pd.DataFrame

    @property
    def depth(self) -> int:
        return int(self.areas["area_level"].max()) if len(self.areas) else 0

    def placed(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Rows with their area's parent and level, `is_placed`, and whether it `exists` in the row's year."""
        at = positions(rows, self.areas, AREA)
        first, last = (self.areas[name].to_numpy()[at] for name in ("valid_from", "valid_to"))
        years = rows["year"].to_numpy()
        facts = {
            name: self.areas[name].array.take(at) for name in ("parent_area_id", "area_level", "is_placed")
        }
        return rows.assign(**facts, exists=~(years < first) & ~(years > last)).reset_index(drop=True)

    def names(self, rows: pd.DataFrame) -> pd.Series:
        return looked_up(rows, self.areas, AREA, "area")

    def without_strays(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Leaves out unmatched names whose file has been superseded by one that spells them rightly."""
        if "source_id" not in rows or self.areas["is_placed"].all():
            return rows
        is_placed = is_among(rows, self.areas[self.areas["is_placed"]], AREA)
        matched = rows[is_placed & (rows["area_id"] != rows["country"])]
        is_alone = ~is_among(rows, matched, ["country", "year", "source_id"])
        return rows[is_placed | ~(is_alone & is_among(rows, matched, ["country", "year"]))]

    def summed(
        self,
        rows: pd.DataFrame,
        by: Sequence[str] = (),
        is_census: bool = False,
        named: pd.DataFrame | None = None,
    ) -> Summed:
        """Adds up `value` from the lowest level. A null value is an area that is lacking.

        So is an area that the source has `named` in that year, for some other figure.
        """
        when, family = ["country", "year", *by], [*FAMILY_YEAR, *by]
        given = self.placed(rows).assign(is_sum=False)
        given = given.assign(is_member=given["exists"] & given["value"].notna() & (given["area_level"] > 0))
        known = given.dropna(subset="value")
        no_family = known[family].iloc[:0]
        families = [
            no_family.assign(total=0.0, count=0, lacking="", parent_value=0.0, whole=0.0, is_complete=True)
        ]
        deepest = int(known["area_level"].max()) if len(known) else 0
        if not deepest:
            return Summed(known, families[0])
        named = self._with_parents(given[[*AREA_YEAR, *by]] if named is None else named[AREA_YEAR])
        # Parents that could not be summed: what their areas have, and the number of `gaps` among those.
        short = known.iloc[:0].assign(below=0.0, gaps=0)
        for level in range(deepest, 0, -1):
            if level == 1 and not known["is_placed"].all():
                # An unmatched name may be the area that a family lacks, and so be in its parent's own figure.
                below = stacked(families).dropna(subset=["lacking", "parent_value"])
                is_counted_twice = ~known["is_placed"] & is_among(known, below, when)
                known = known.assign(is_member=known["is_member"] & ~is_counted_twice)
            members = known[known["is_member"] & (known["area_level"] == level)]
            parts = stacked([members.assign(below=0.0, gaps=-(~members["is_placed"]).astype("int64")), short])
            sums = parts.groupby(family, as_index=False).agg(
                total=("value", "sum"), count=("value", "count"), below=("below", "sum"), gaps=("gaps", "sum")
            )
            roll = None if is_census else stacked([given[given["area_level"] == level], parts])
            absent = self._absent(sums[family], members, named, roll)
            sums["lacking"] = pd.Series(None, index=sums.index, dtype="str")
            if len(absent):
                absent = absent.assign(
                    name=self.names(absent), gap=~is_among(absent, short, [*AREA_YEAR, *by])
                )
                lacks = absent.groupby(family, as_index=False).agg(
                    names=("name", listed), gaps=("gap", "sum")
                )
                sums["lacking"] = looked_up(sums, lacks, family, "names").astype("str")
                sums["gaps"] += looked_up(sums, lacks, family, "gaps").fillna(0)
            sums["parent_value"] = looked_up(as_parents(sums), known, [*AREA_YEAR, *by], "value")
            sums["is_complete"] = (sums["gaps"] <= 0) & ~is_among(sums, short, family)
            everything = (sums["total"] + sums["below"]).where(sums["gaps"] <= 0)
            sums["whole"] = sums["parent_value"].fillna(everything.mask(sums["is_complete"]))
            families.append(sums[sums["count"] > 0].drop(columns=["below", "gaps"]))

            parents = as_parents(sums.assign(value=everything, below=sums["total"] + sums["below"]))
            parents = self.placed(
                parents.loc[sums["parent_value"].isna(), [*AREA_YEAR, *by, "value", "below", "gaps"]]
            )
            parents = parents.assign(is_sum=True, is_member=parents["exists"] & (level > 1))
            short = parents[parents["value"].isna() & parents["is_member"]]
            known = stacked([known, parents.dropna(subset="value").drop(columns=["below", "gaps"])])
        return Summed(known, stacked(families))

    def _with_parents(self, named: pd.DataFrame) -> pd.DataFrame:
        """The named areas and all those above them, short of the nation."""
        key = list(named.columns)
        levels = [self.placed(named[named["area_id"] != named["country"]].drop_duplicates())]
        while len(lower := levels[-1][levels[-1]["area_level"] > 1]):
            levels.append(self.placed(as_parents(lower[lower["exists"]])[key].drop_duplicates()))
        rows = stacked(levels)
        return rows.loc[rows["is_placed"], [*key, "parent_area_id"]].drop_duplicates()

    def _absent(
        self, families: pd.DataFrame, members: pd.DataFrame, named: pd.DataFrame, roll: pd.DataFrame | None
    ) -> pd.DataFrame:
        """An area is due if it is declared or `named` in that year, or is in the last census or on the `roll`.

        The roll is what a source has in any year. A census has none, and the last one does not bind it, since
        two censuses may divide a country differently (15.7).
        """
        by = [name for name in families.columns if name not in FAMILY_YEAR]
        is_due = self.areas["is_declared"] | (self.areas["is_in_last_census"] & (roll is not None))
        due = [
            families.merge(self.areas.loc[is_due, [*FAMILY, "area_id"]], on=FAMILY),
            families.merge(named, on=[name for name in families.columns if name in named]),
        ]
        if roll is not None:
            ever = roll.loc[roll["is_placed"], [*FAMILY, *by, "area_id"]].drop_duplicates()
            due.append(families.merge(ever, on=[*FAMILY, *by]))
        areas = stacked(due).drop_duplicates([*AREA_YEAR, *by])
        areas = self.placed(areas[~is_among(areas, members, [*AREA_YEAR, *by])])
        return areas[areas["exists"]]


def as_parents(families: pd.DataFrame) -> pd.DataFrame:
    """Rows about families, as rows about their parents."""
    return families.drop(columns="area_id", errors="ignore").rename(columns={"parent_area_id": "area_id"})


def as_families(parents: pd.DataFrame) -> pd.DataFrame:
    """Rows about areas, keyed so that they join to the areas under them."""
    return parents.drop(columns="parent_area_id", errors="ignore").rename(
        columns={"area_id": "parent_area_id"}
    )


def build_hierarchy(areas: pd.DataFrame, census: pd.DataFrame) -> Hierarchy:
    """Areas that are neither declared nor in a census, such as a survey's regions, are due in no source."""
    census = census[census["area_id"] != census["country"]]
    last_census = census[census["year"] == census.groupby("country")["year"].transform("max")]
    areas = areas.astype({"valid_from": float, "valid_to": float, "parent_area_id": "str", "is_placed": bool})
    counts = areas["is_placed"] & (areas["area_level"] > 0)
    areas = areas.assign(
        is_declared=counts & areas["is_defined"].eq(True),
        is_in_last_census=counts & is_among(areas, last_census, AREA),
    )
    return Hierarchy(_outlived_by_parts(areas))


def _outlived_by_parts(areas: pd.DataFrame) -> pd.DataFrame:
    """An area that was split into the areas now listed under it lives on as their sum."""
    for level in sorted(set(areas["area_level"]) - {0, 1}, reverse=True):
        parts = areas[(areas["area_level"] == level) & areas["valid_from"].notna()]
        begun = as_parents(parts.groupby(FAMILY, as_index=False).agg(valid_from=("valid_from", "max")))
        was_split = looked_up(areas, begun, AREA, "valid_from") >= areas["valid_to"]
        areas = areas.assign(valid_to=np.where(was_split, np.nan, areas["valid_to"]))
    return areas
