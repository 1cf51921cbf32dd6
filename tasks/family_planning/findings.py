"""Rows of `checks`, from rows of data."""

from typing import Any

import pandas as pd

from ...schemas.tables.core import CHECKS
from ..common.wording.sentences import sentences


def findings(rows: pd.DataFrame, code: str, status: str, **columns: Any) -> pd.DataFrame:
    """One finding a row, whose columns hold the figures of the sentence `code`. `columns` go to `checks`."""
    place = rows[[name for name in ("country", "area_id", "year") if name in rows]]
    columns = {"check_name": code.split(".")[0], "message": sentences(rows, code)} | columns
    # A column of a larger frame would give its own rows to a frame that has none.
    own = {
        name: each.loc[rows.index] if isinstance(each, pd.Series) else each for name, each in columns.items()
    }
    found = place.assign(status=status, **own)
    return found.reindex(columns=CHECKS.names)


def about_series(rows: pd.DataFrame, code: str, status: str, **columns: Any) -> pd.DataFrame:
    return findings(rows, code, status, subject=rows["data_type"], **columns)


def distinct(values: pd.Series) -> list:
    return sorted(set(values))


def united(lists: pd.Series) -> list:
    return sorted({name for names in lists.dropna() for name in names})
