"""Declared tables as pandas frames."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
import pyarrow as pa

from .declaration import Table

PANDAS_TYPES: dict[str, Any] = {
    "text": "str",
    "integer": "Int64",
    "number": "float64",
    "boolean": "boolean",
    "timestamp": "datetime64[us]",
}


def empty_frame(table: Table) -> pd.DataFrame:
    return pd.DataFrame({column.name: pd.Series(dtype=PANDAS_TYPES[column.type]) for column in table.columns})


def frame_of(table: Table, rows: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """Rows given as dictionaries, such as findings. A column that a row leaves out is null."""
    return pd.DataFrame(list(rows), columns=table.names)


def frame_from_arrow(rows: pa.Table) -> pd.DataFrame:
    """Numbers as numpy columns, text as `str`, and truth values as `bool`, or `boolean` where some are null."""
    frame = rows.to_pandas()
    for name, column in zip(rows.column_names, rows.columns, strict=True):
        if pa.types.is_boolean(column.type) and column.null_count:
            frame[name] = frame[name].astype("boolean")
    return frame
