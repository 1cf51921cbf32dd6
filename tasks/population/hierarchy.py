"""Which areas make up a parent in a year, and whether a source covers them all (chapter 6).

A family is the areas directly under one parent.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa

from ...schemas.frames import frame_from_arrow
from ..areas.sums import sum_over_areas
from ..common.frames import is_among, looked_up, positions, stacked
from ..common.wording.sentences import sentence
from .rows import AREA, AREA_YEAR, FAMILY, FAMILY_YEAR


@dataclass(frozen=True)
class Summed:
    """One source's figures, with the parents that it leaves out filled in.

    rows      its own rows, and those with `is_sum`. `is_member` marks the ones in their family's total.
    families  for each family and year: the `total` and `count` of its members, the areas `lacking` at any depth
              (as a phrase), and the source's own `parent_value`. `came` is the sum of all that the source has
              below the parent, also under areas that lack some of theirs: it is the figure that goes with
              `lacking`. A family `is_complete` if none is lacking, or unmatched names in it stand for those.
              `whole` is what the parent is known to have, where that is not the total: its own figure, or the
              sum of all the rows below it, if unmatched names make up for every area that is lacking.
    """

    rows: pd.DataFrame
    families: pd.DataFrame

    def partial(self, by: Sequence[str] = ()) -> pd.DataFrame:
        """The areas that have no row, though some of the areas below them have."""
        key = [*AREA_YEAR, *by]
        parents = as_parents(self.families)[key]
        return parents[~is_among(parents, self.rows, key)]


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
        if not (known["area_level"] > 0).any():
            facts = {
                "total": 0.0,
                "came": 0.0,
                "count": 0,
                "lacking": "",
                "parent_value": 0.0,
                "whole": 0.0,
                "is_complete": True,
            }
            return Summed(known, known[family].iloc[:0].assign(**facts))
        due = self._due(given[[*AREA_YEAR, *by]], named, is_census)
        sums = self._sums(known, by, due)
        # An unmatched name may be the area that a family lacks, and so be in its parent's own figure.
        holders = sums[(sums["area_id"] != sums["country"]) & sums["lacking"].notna()].dropna(
            subset="parent_value"
        )
        is_counted_twice = ~known["is_placed"] & is_among(known, holders, when)
        if is_counted_twice.any():
            known = known.assign(is_member=known["is_member"] & ~is_counted_twice)
            sums = self._sums(known[~is_counted_twice], by, due)
        everything = sums["came"].where(sums["gaps"] <= 0)
        sums["is_complete"] = everything == sums["total"]
        sums["whole"] = sums["parent_value"].fillna(everything.mask(sums["is_complete"]))
        parents = sums[[*AREA_YEAR, *by]].assign(value=everything.mask(sums["parent_value"].notna()))
        parents = self.placed(parents.dropna(subset="value"))
        return Summed(
            stacked([known, parents.assign(is_sum=True, is_member=parents["area_level"] > 0)]),
            as_families(sums).drop(columns="gaps").reset_index(drop=True),
        )

    def _due(self, given: pd.DataFrame, named: pd.DataFrame | None, is_census: bool) -> pd.DataFrame:
        """An area is due if it is declared or `named` in that year, or is in the last census or on the roll.

        The roll is what a source has in any year. A census has none, and the last one does not bind it, since
        two censuses may divide a country differently (15.7).
        """
        is_due = self.areas["is_declared"] | (self.areas["is_in_last_census"] & (not is_census))
        roll = given.iloc[:0] if is_census else given.drop(columns="year")
        due = stacked([given if named is None else named[AREA_YEAR], self.areas.loc[is_due, AREA], roll])
        return due.dropna(axis="columns", how="all").drop_duplicates()

    def _sums(self, known: pd.DataFrame, by: Sequence[str], due: pd.DataFrame) -> pd.DataFrame:
        key = [*AREA_YEAR, *by]
        sql = self._connection
        for name, rows in (("known", known[[*key, "value"]]), ("due", due)):
            sql.register(name, pa.Table.from_pandas(rows, preserve_index=False))
        sums = sum_over_areas(sql, "sums", "from known", by, due="from due", with_unplaced=True)
        sums = sums.filter("parts_value is not null").select(
            f"{', '.join(key)}, coalesce(whole_parts_value, 0) as total, whole_parts as count, "
            "parts_lacking as lacking, own_value as parent_value, parts_value as came, gaps"
        )
        found = frame_from_arrow(sums.order(", ".join(key)).to_arrow_table()).astype(known[key].dtypes)
        return found.assign(lacking=found["lacking"].map(_named).astype("str"))

    @cached_property
    def _connection(self) -> duckdb.DuckDBPyConnection:
        sql = duckdb.connect(config={"threads": 1})
        sql.register("areas", pa.Table.from_pandas(self.areas, preserve_index=False))
        return sql


def _named(names: Sequence[str]) -> str | None:
    return sentence("guide_shares.areas", names=sorted(names)) if len(names) else None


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
