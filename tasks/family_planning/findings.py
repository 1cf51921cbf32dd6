"""Rows of `checks`, from rows of data."""

from typing import Any

import pandas as pd

from ...schemas.tables.core import CHECKS
from ..common.frames import worded


def findings(rows: pd.DataFrame, check_name: str, status: Any, message: str, **columns: Any) -> pd.DataFrame:
    """One finding a row. `message` is a format over the rows' columns; `columns` go to `checks`."""
    place = rows[[name for name in ("country", "area_id", "year") if name in rows]]
    found = place.assign(check_name=check_name, status=status, message=worded(rows, message), **columns)
    return found.reindex(columns=CHECKS.names)


def in_words(values: pd.Series) -> str:
    return ", ".join(map(str, sorted(set(values))))
