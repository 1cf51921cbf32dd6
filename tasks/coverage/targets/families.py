"""The areas under one parent in one year, and how they follow each other from year to year."""

import numpy as np
import pandas as pd

from ...common.frames import positions
from .evidence import SERVICES

ALL_EVIDENCE = "none"
KEY = ["country", "area_id", "year", "left_out"]


def in_families(evidence: pd.DataFrame) -> pd.DataFrame:
    """The rows with all their evidence and, in years of routine data, once more without each service.

    left_out       names that service
    family         a number for each family, year and variant
    parent_row     the index of the parent's row, or -1
    row_before     the index of the area's row of the year before, or -1; also where borders have changed
    """
    routine = evidence[evidence["is_routine_year"]]
    variants = [routine.assign(**{service: np.nan}, left_out=service) for service in SERVICES]
    rows = pd.concat([evidence.assign(left_out=ALL_EVIDENCE), *variants], ignore_index=True)
    rows = rows.assign(
        leaves_one_out=rows["left_out"] != ALL_EVIDENCE,
        has_routine=rows["routine_year"].notna(),
        service_year=rows["service_year"].where(rows[SERVICES].notna().any(axis="columns")),
    )
    parents = positions(rows[KEY].assign(area_id=rows["parent_area_id"]), rows, KEY)
    rows = rows.assign(family=_families(rows), parent_row=np.where(rows["is_member"], parents, -1))
    return rows.assign(row_before=_rows_before(rows))


def _families(rows: pd.DataFrame) -> pd.Series:
    """An area that belongs in no sum is a family of its own.

    Where no area has both the guide's figures and routine data, the two are different ways of dividing the
    same ground, such as a census's provinces beside the HMIS's districts, and so two families.
    """
    keys = [rows["country"], rows["year"], rows["left_out"], rows["is_member"]]
    siblings = rows.groupby(
        [*keys, rows["parent_area_id"].where(rows["is_member"], rows["area_id"])]
    ).ngroup()
    has_guide = rows["has_figure"]
    overlaps = (has_guide & rows["has_routine"]).groupby(siblings).transform("any")
    return 2 * siblings + (has_guide & ~overlaps & ~rows["is_territory"])


def _rows_before(rows: pd.DataFrame) -> pd.Series:
    """Where a family gains or loses a territory, any of its areas may be other ground under the same name."""
    before = pd.Series(positions(rows[KEY].assign(year=rows["year"] - 1), rows, KEY), index=rows.index)
    is_ground = rows["is_territory"] | rows["has_figure"]
    count = is_ground.groupby(rows["family"]).transform("sum")
    is_regrouped = is_ground & (count.reindex(before).to_numpy() != count)
    return before.mask(
        is_regrouped.groupby(rows["family"]).transform("any") & is_ground | rows["is_redrawn"], -1
    )
