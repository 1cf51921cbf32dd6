"""Running methods that are written as SQL files."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa

from ...schemas.frames import frame_from_arrow
from ...schemas.sql import quoted

Connection = duckdb.DuckDBPyConnection

_ARROW_TYPES = {"text": pa.string(), "integer": pa.int32(), "number": pa.float64(), "boolean": pa.bool_()}


def query(beside: str, name: str) -> str:
    """The text of the SQL file `name` in the folder of the module whose path is `beside`."""
    return Path(beside).with_name(f"{name}.sql").read_text(encoding="utf-8")


def create_lookup(sql: Connection, name: str, columns: Mapping[str, str], rows: Sequence[tuple]) -> None:
    """A small temporary table. `columns` maps each name to its type, which holds without rows too."""
    arrays = [
        pa.array([row[at] for row in rows], _ARROW_TYPES[kind]) for at, kind in enumerate(columns.values())
    ]
    keep(sql, name, pa.table(arrays, names=list(columns)))


def keep(sql: Connection, name: str, rows: pa.Table | pd.DataFrame) -> None:
    """Copies rows into a temporary table, whose size the planner then knows."""
    if isinstance(rows, pd.DataFrame):
        rows = pa.Table.from_pandas(rows, preserve_index=False)
    sql.register("kept_rows", rows)
    sql.execute(f"create or replace temp table {quoted(name)} as from kept_rows")
    sql.unregister("kept_rows")


def fetch(sql: Connection, text: str) -> pd.DataFrame:
    return frame_from_arrow(sql.sql(text).to_arrow_table())
