"""One preferred row among the methods of an area and year."""

from enum import IntEnum, auto

import pandas as pd

from ...common.frames import first_of_each
from ...common.wording.sentences import sentences
from ..reasons import wrapped
from ..rows import AREA_YEAR


class Standing(IntEnum):
    """What kind of figure a row is, in the order of choice. Within one, the checklist's `step` decides."""

    WHOLE = auto()  # the nation's figure, or a share in a set that makes up the whole parent
    PARTIAL = auto()  # a share in a set that leaves part of the parent out
    BARE = auto()  # an area's own figure, which is no share of its parent's
    UNFIT = auto()  # a figure with a `fault`
    SUPERSEDED = auto()  # an area's projection that a better one replaces
    ON_REQUEST = auto()  # an adjustment that the settings must ask for


PRECEDENCE = ["standing", "step"]

# What an estimate may carry besides its area and year. `from_year` is that of the figure it was carried from,
# and `added_sd` an error that its own inputs add to its method's.
_TEXT = ["method", "reason", "fault", "basis", "parent_area_id", "parent_method", "guides_method"]
_NUMBERS = [
    "value",
    *PRECEDENCE,
    "census_year",
    "from_year",
    "completeness",
    "revision",
    "share",
    "parent_value",
    "drift",
    "oldest_age",
    "added_sd",
]
_FLAGS = ["is_preferred", "is_overridden", "is_in_parent"]


def as_estimates(rows: pd.DataFrame) -> pd.DataFrame:
    """Whichever methods made the rows, with all the columns that later stages read."""
    rows = rows.reindex(columns=list(dict.fromkeys([*rows.columns, *_TEXT, *_NUMBERS, *_FLAGS])))
    types = {**dict.fromkeys(_TEXT, "str"), **dict.fromkeys(_NUMBERS, float), "year": "int64"}
    return rows.astype(types).assign(**{name: rows[name].eq(True) for name in _FLAGS})


def comes_after(rows: pd.DataFrame, step: int) -> pd.Series:
    """Whether a whole figure of this step would have been chosen before each row."""
    return (rows["standing"] != Standing.WHOLE) | (rows["step"] > step)


def with_choice(rows: pd.DataFrame, override: str | None) -> pd.DataFrame:
    """The first row by `PRECEDENCE` is preferred, unless the settings name another's method."""
    rows = as_estimates(rows).reset_index(drop=True)
    is_overridden = rows["method"] == override
    best = first_of_each(rows.assign(is_unasked=~is_overridden), AREA_YEAR, ["is_unasked", *PRECEDENCE])
    rows = rows.assign(is_preferred=rows.index.isin(best.index), is_overridden=is_overridden)
    chosen = rows[is_overridden]
    if len(chosen):
        guide = chosen[AREA_YEAR].merge(first_of_each(rows, AREA_YEAR, PRECEDENCE), on=AREA_YEAR)["method"]
        rows.loc[chosen.index, "guides_method"] = guide.set_axis(chosen.index)
        rows.loc[chosen.index, "reason"] += sentences(rows.loc[chosen.index], "guide_choice.by_settings")
    return rows


def with_passed_over(rows: pd.DataFrame, steps: pd.Series) -> pd.DataFrame:
    ending = wrapped(steps[steps != ""], "guide_choice.passed_over", "steps").reindex(rows.index).fillna("")
    return rows.assign(reason=rows["reason"] + ending)
