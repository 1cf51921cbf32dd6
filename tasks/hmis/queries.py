"""Running methods that are written as SQL files."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa

from ...schemas.frames import frame_from_arrow
from ...schemas.settings.section import Section
from ...schemas.sql import literal, literals, quoted
from ..areas.sums import MONTH_BITS_MACRO
from ..common.wording.sentences import SENTENCE_MACRO

Connection = duckdb.DuckDBPyConnection

_ARROW_TYPES = {"text": pa.string(), "integer": pa.int32(), "number": pa.float64(), "boolean": pa.bool_()}


def query(beside: str, name: str) -> str:
    """The text of the SQL file `name` in the folder of the module whose path is `beside`."""
    return Path(beside).with_name(f"{name}.sql").read_text(encoding="utf-8")


def prepare(sql: Connection, settings: Section) -> None:
    """Gives a connection the macros, and each plain setting as `getvariable('name')`."""
    assignments = [
        f"set variable {quoted(name)} = {constant};"
        for name, value in settings
        if (constant := _constant(value))
    ]
    sql.execute("".join(assignments) + query(__file__, "macros") + SENTENCE_MACRO + MONTH_BITS_MACRO)


def _constant(value: object) -> str | None:
    if isinstance(value, list):
        return f"[{literals(value) if value else ''}]::varchar[]"
    if isinstance(value, float):
        return f"'{value!r}'::double"
    return literal(value) if value is None or isinstance(value, int | str) else None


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
