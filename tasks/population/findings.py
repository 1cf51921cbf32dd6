"""Rows of `checks`."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...schemas.tables.core import CHECKS
from ..common.frames import positive, stacked
from ..common.wording.sentences import sentences
from . import formulas

# The code of a sentence, or those of several, whose figures are a row's columns.
Codes = str | tuple[str, ...]
# The same for every row, or for each `cause`; or each row's own sentences.
Message = Codes | Mapping[str, Codes] | pd.Series


def exceeds(statistic: pd.Series, limit: float | pd.Series) -> pd.Series:
    """Strictly above, and not by an error of floating point alone."""
    return (statistic - limit).round(9) > 0


def coverage_impact(coverage: pd.Series | float, target: pd.Series, other_target: pd.Series) -> pd.Series:
    """Points of coverage at stake between two targets (table 1.1).

    Coverage and the result stop at 100, so that one slip of the keyboard does not dwarf every other finding.
    """
    shift = formulas.coverage_shift(np.minimum(coverage, 100), target, positive(other_target))
    return shift.abs().clip(upper=100)


def judged(
    rows: pd.DataFrame,
    check_name: str,
    is_flagged: pd.Series,
    flag: Message,
    threshold: float | pd.Series = np.nan,
    missing: Message | None = None,
    passed: Message | None = None,
) -> pd.DataFrame:
    """Findings from rows that hold their `statistic`, which is null where an input is missing.

    Without a `missing` message, rows that could not be checked are left out.
    """
    if rows.empty:
        return pd.DataFrame()
    is_missing = rows["statistic"].isna()
    is_flagged = is_flagged & ~is_missing
    rows = rows.assign(threshold=threshold)
    parts = [
        reported(rows[is_flagged], check_name, "flag", flag),
        reported(rows[~is_flagged & ~is_missing], check_name, "pass", passed),
    ]
    if missing is not None:
        parts.append(reported(rows[is_missing], check_name, "missing", missing))
    return stacked(parts)


def reported(rows: pd.DataFrame, check_name: str, status: str, message: Message | None) -> pd.DataFrame:
    """Findings that share a status. Only a flag keeps its cause and its impact."""
    if rows.empty:
        return pd.DataFrame()
    wanted = set(CHECKS.names) - (set() if status == "flag" else {"cause", "coverage_impact_pct"})
    found = rows[[name for name in rows.columns if name in wanted]]
    defaults = {"subject": "all", "period": found["year"].astype("str")}
    return found.assign(
        check_name=check_name,
        status=status,
        message=_said(rows, message),
        **{name: value for name, value in defaults.items() if name not in found},
    )


def _said(rows: pd.DataFrame, message: Message | None) -> pd.Series:
    if message is None:
        return pd.Series(None, index=rows.index, dtype="str")
    if isinstance(message, pd.Series):
        return message
    if isinstance(message, Mapping):
        return pd.concat([_said(alike, message[str(cause)]) for cause, alike in rows.groupby("cause")])
    first, *others = (message,) if isinstance(message, str) else message
    return sum((sentences(rows, code) for code in others), sentences(rows, first))


def years_label(first: pd.Series, last: pd.Series) -> pd.Series:
    """The `period` of a finding about several years: 2000-2009."""
    first, last = first.astype("int64").astype("str"), last.astype("int64").astype("str")
    return (first + "-" + last).where(first != last, last)


def by_span(rows: pd.DataFrame, key: list[str]) -> pd.DataFrame:
    """The last of each key's years, standing for all of them, which `period` names."""
    rows = rows.sort_values("year", kind="stable")
    first = rows.groupby(key)["year"].transform("min")
    return rows.assign(period=years_label(first, rows["year"])).drop_duplicates(key, keep="last")


def cause_of(rows: pd.DataFrame, otherwise: str, **tests: pd.Series) -> pd.Series:
    """The name of the first test that each row meets."""
    causes = np.select([test.to_numpy(dtype=bool) for test in tests.values()], list(tests), otherwise)
    return pd.Series(causes, index=rows.index, dtype="str")
