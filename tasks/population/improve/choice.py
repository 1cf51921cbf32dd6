"""One preferred row among the methods of an area and year."""

import pandas as pd

from ...common.frames import first_of_each
from ..rows import AREA_YEAR

OVERRIDDEN = -1.0

# What an estimate may carry besides its area and year. `from_year` is that of the figure it was carried from.
_TEXT = ["method", "reason", "fault", "basis", "parent_area_id", "parent_method"]
_NUMBERS = [
    "value",
    "rank",
    "census_year",
    "from_year",
    "completeness",
    "revision",
    "share",
    "parent_value",
    "drift",
    "oldest_age",
]
_FLAGS = ["is_preferred", "is_overridden", "is_in_parent"]


def as_estimates(rows: pd.DataFrame) -> pd.DataFrame:
    """Whichever methods made the rows, with all the columns that later stages read."""
    rows = rows.reindex(columns=list(dict.fromkeys([*rows.columns, *_TEXT, *_NUMBERS, *_FLAGS])))
    types = {**dict.fromkeys(_TEXT, "str"), **dict.fromkeys(_NUMBERS, float), "year": "int64"}
    return rows.astype(types).assign(**{name: rows[name].eq(True) for name in _FLAGS})


def with_choice(rows: pd.DataFrame, override: str | None) -> pd.DataFrame:
    """`choice` is the checklist's `rank`, lowest first, unless the settings name the row's method."""
    rows = as_estimates(rows).reset_index(drop=True)
    rows = rows.assign(choice=rows["rank"].mask(rows["method"] == override, OVERRIDDEN))
    rows = rows.assign(is_preferred=rows.index.isin(first_of_each(rows, AREA_YEAR, "choice").index))
    chosen = rows[rows["choice"] == OVERRIDDEN]
    if len(chosen):
        guide = chosen[AREA_YEAR].merge(first_of_each(rows, AREA_YEAR, "rank"), on=AREA_YEAR)["method"]
        rows.loc[chosen.index, "reason"] += (
            " Preferred by the settings; the guide's choice is " + guide.set_axis(chosen.index) + "."
        )
    return rows


def with_passed_over(rows: pd.DataFrame, steps: pd.Series) -> pd.DataFrame:
    ending = (" Passed over: " + steps[steps != ""] + ".").reindex(rows.index).fillna("")
    return rows.assign(reason=rows["reason"] + ending)
