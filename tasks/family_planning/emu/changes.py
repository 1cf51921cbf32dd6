"""Yearly changes of an EMU, kept apart from changes in who reported."""

import numpy as np
import pandas as pd

from ....schemas.settings.family_planning import EmuSettings
from ...common.frames import looked_up
from ...common.wording.sentences import said_where, sentences
from ..findings import distinct
from .counts import COUNT, SERIES, SERIES_YEAR


def year_before(emu: pd.DataFrame, column: str) -> pd.Series:
    return looked_up(emu, emu.assign(year=emu["year"] + 1), [*SERIES_YEAR, "women"], column)


def with_changes(emu: pd.DataFrame, column: str = "emu") -> pd.DataFrame:
    """A year has a change only if the calendar year before it has an EMU."""
    change = emu[column] - year_before(emu, column)
    return emu.assign(change=change, change_se=emu["change_se"].where(change.notna()))


def with_like_changes(emu: pd.DataFrame, users: pd.DataFrame, settings: EmuSettings) -> pd.DataFrame:
    """With the `change` of the `completed` EMU, its `reporting_se`, and the sentences that tell of it, as `doubts`.

    What cannot be completed is left in the change and added to its error, at its full size: a change in the rate
    of facilities' reports, and a method that only one of the two years has.
    """
    emu = with_changes(emu, "completed")
    emu["as_reported"] = emu["emu"] - year_before(emu, "emu")
    emu["rate_before"] = year_before(emu, "facility_rate")
    noticeable = settings.change_tolerance * emu["completed"]
    moved = (emu["change"] - emu["as_reported"]).abs().round(9)
    is_elsewhere = _seem_counted_elsewhere(emu, noticeable)
    of_rate = (emu["completed"] * (1 - emu["rate_before"] / emu["facility_rate"])).abs()
    of_rate = of_rate.where(np.isfinite(of_rate), 0)
    lone = _lone_methods(users)
    emu["methods"] = looked_up(emu, lone, SERIES_YEAR, "methods")
    of_methods = looked_up(emu, lone, SERIES_YEAR, "new_users").astype(float).fillna(0) / emu["population"]
    of_completion = moved * np.where(is_elsewhere, 1, settings.completion_error)
    error = settings.reporting_error * np.sqrt(of_completion**2 + of_rate**2 + of_methods**2)
    told = {
        "emu_change.completed": moved > 0,
        "emu_change.elsewhere": is_elsewhere,
        "emu_change.rate": of_rate > noticeable,
        "emu_change.methods": of_methods > noticeable,
        "emu_change.weight": error > noticeable,
    }
    emu = emu.assign(reporting_se=error, is_doubtful=(moved > noticeable) | (error > noticeable), doubts="")
    for code, is_told in told.items():
        emu["doubts"] += said_where(emu, is_told & emu["change"].notna(), code)
    return emu


def stopped_methods(emu: pd.DataFrame, users: pd.DataFrame, settings: EmuSettings) -> pd.Series:
    """A sentence for each year that has no count at all of methods which mattered when they last had one."""
    rows = users.groupby(COUNT, as_index=False)[["reported", "new_users"]].sum(min_count=1)
    last = (
        rows["new_users"]
        .where(rows["reported"].notna())
        .groupby([rows[name] for name in [*SERIES, "method"]])
        .ffill()
    )
    matters = last > settings.change_tolerance * looked_up(rows, emu, SERIES_YEAR, "users")
    stopped = (
        rows[rows["reported"].isna() & matters]
        .groupby(SERIES_YEAR, as_index=False)
        .agg(methods=("method", distinct))
    )
    stopped["said"] = sentences(stopped, "emu_missing_counts.methods")
    return looked_up(emu, stopped, SERIES_YEAR, "said").fillna("")


def _seem_counted_elsewhere(emu: pd.DataFrame, noticeable: pd.Series) -> pd.Series:
    """Areas that split or merge on a date that was not given seem lacking, while the total runs on smoothly."""
    is_steady = (emu["share_present"] - year_before(emu, "share_present")).abs() * emu[
        "completed"
    ] <= noticeable
    series = [emu[name] for name in SERIES]
    changes = emu["change"].groupby(series)
    # A lone change is no measure of what is usual.
    of_all = changes.transform("median").where(changes.transform("count") > 1, 0)
    usual = emu["change"].where(is_steady).groupby(series).transform("median").fillna(of_all)
    return ~is_steady & ((emu["change"] - usual).abs() - (emu["as_reported"] - usual).abs() > noticeable)


def _lone_methods(users: pd.DataFrame) -> pd.DataFrame:
    """By year, the methods that have a count in just one of it and the year before, and the users that it gives."""
    rows = users.dropna(subset="reported").groupby(COUNT, as_index=False)["new_users"].sum()
    both = rows.merge(rows.assign(year=rows["year"] + 1), on=COUNT, how="outer", suffixes=("", "_before"))
    lone = both[both["new_users"].isna() | both["new_users_before"].isna()]
    lone = lone.assign(new_users=lone["new_users"].fillna(lone["new_users_before"]))
    return (
        lone[lone["new_users"] > 0]
        .groupby(SERIES_YEAR, as_index=False)
        .agg(new_users=("new_users", "sum"), methods=("method", distinct))
    )
