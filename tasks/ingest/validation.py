"""One input table of one source while it is read: validated batch by batch, then checked for repeated keys."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ...schemas.declaration import Column, Table
from ...schemas.errors import Fault
from ...schemas.frames import PANDAS_TYPES
from ...schemas.sql import literal, quoted
from ...schemas.tables.core import AREA_MENTIONS
from ...schemas.validation import find_failures
from ...warehouse.connection import one_value
from ..readers.contract import Batch

ARROW_TYPES = {
    "text": pa.string(),
    "integer": pa.int64(),
    "number": pa.float64(),
    "boolean": pa.bool_(),
    "timestamp": pa.timestamp("us"),
}
ORIGIN = {"source_sheet": pa.string(), "source_row": pa.int64(), "source_column": pa.string()}

# Enough to mend a file by; millions would only fill the memory.
MOST_FAULTS = 5_000


class StagedTable:
    def __init__(self, table: Table, folder: Path) -> None:
        self.table = table
        self.file = folder / f"{table.name}.parquet"
        self.row_count = 0
        self.countries: set[str] = set()
        self._schema = pa.schema({c.name: ARROW_TYPES[c.type] for c in table.columns} | ORIGIN)
        self._headers: dict[str | None, Mapping[str, str]] = {}
        self._writer: pq.ParquetWriter | None = None

    def append(self, batch: Batch) -> list[Fault]:
        """Keep the batch's sound rows, so that their keys can still be checked, and return the others' faults."""
        frame = self._completed(batch)
        failures = find_failures(self.table, frame)
        faults = [
            self._fault(frame.iloc[position], column, batch, problem, remedy)
            for position, column, problem, remedy in failures.head(MOST_FAULTS).itertuples(index=False)
        ]
        frame = frame.drop(index=failures["position"].unique()) if len(failures) else frame
        self._headers[batch.sheet] = batch.headers
        self._writer = self._writer or pq.ParquetWriter(self.file, self._schema)
        arrays = [_as_arrow(frame[field.name], field.type) for field in self._schema]
        self._writer.write_table(pa.table(arrays, schema=self._schema))
        self.row_count += len(frame)
        self.countries.update(frame["country"].unique())
        return faults

    def close(self) -> None:
        if self._writer:
            self._writer.close()

    def settle_duplicates(self, scratch: duckdb.DuckDBPyConnection, notes: list[str]) -> list[Fault]:
        """Rows that share a key are faults where they disagree, and are merged where they agree."""
        rows = f"read_parquet({literal(self.file)})"
        key = ", ".join(map(self._compared, self.table.key))
        if not self.row_count or not one_value(
            scratch, f"select count(*) > count(distinct hash({key})) from {rows} as given"
        ):
            return []
        if faults := [
            fault for column in self.table.values for fault in self._disagreements(scratch, key, column)
        ]:
            return faults
        first = [
            f"arg_min_null({quoted(name)}, source_row) as {quoted(name)}"
            for name in [*self.table.key_names, *ORIGIN]
        ]
        values = [f"min({quoted(column.name)}) as {quoted(column.name)}" for column in self.table.values]
        merged = self.file.with_suffix(".merged")
        query = f"select {', '.join(first + values)} from {rows} as given group by {key}"
        count = one_value(scratch, f"copy ({query}) to {literal(merged)} (format parquet)")
        merged.replace(self.file)
        if count < self.row_count and not self.table.keeps_every_row:
            notes.append(
                f"Repeated rows that agree were counted once: {self.row_count - count:,} of {self.table.name}."
            )
        self.row_count = count
        return []

    def _compared(self, column: Column) -> str:
        """Areas that differ only in case are one area."""
        name = f"given.{quoted(column.name)}"
        is_area = self.table.names_areas and column.name in ("area", "parent")
        return f"lower({name})" if is_area else name

    def _disagreements(self, scratch: duckdb.DuckDBPyConnection, key: str, column: Column) -> list[Fault]:
        value = quoted(column.name)
        described = ", ".join(f"nullif({quoted(name)}::varchar, '')" for name in self.table.key_names)
        rows = scratch.execute(
            f"""
            select source_sheet, source_row, source_column, {value}, concat_ws(', ', {described}),
                first(source_sheet) over same_key, first(source_row) over same_key, first({value}) over same_key
            from read_parquet({literal(self.file)}) as given
            where {value} is not null
            window same_key as (partition by {key} order by source_sheet, source_row, source_column)
            qualify {value} != first({value}) over same_key
            order by source_sheet, source_row limit {MOST_FAULTS}"""
        ).fetchall()
        return [
            Fault(
                f"duplicate of row {first_row}{'' if first_sheet == sheet else f' of sheet {first_sheet!r}'} "
                f"({name}), but with {_shown(here)} where that has {_shown(there)}",
                "Remove or correct one of the two",
                sheet,
                row,
                header or self._headers.get(sheet, {}).get(column.name, column.name),
            )
            for sheet, row, header, here, name, first_sheet, first_row, there in rows
        ]

    def _completed(self, batch: Batch) -> pd.DataFrame:
        frame = batch.frame.reset_index(drop=True)
        for column in self.table.columns:
            if column.name not in frame:
                frame[column.name] = _constant(column.default, PANDAS_TYPES[column.type], frame)
            elif column.default is not None and frame[column.name].hasnans:
                frame[column.name] = (
                    frame[column.name].astype(PANDAS_TYPES[column.type]).fillna(column.default)
                )
        for name, value in (("source_sheet", batch.sheet), ("source_column", None)):
            if name not in frame:
                frame[name] = _constant(value, "str", frame)
        return frame

    def _fault(self, row: pd.Series, column: str, batch: Batch, problem: str, remedy: str) -> Fault:
        is_value = column not in self.table.key_names
        own_header = row["source_column"] if is_value and pd.notna(row["source_column"]) else None
        sheet = row["source_sheet"] if pd.notna(row["source_sheet"]) else None
        number = int(row["source_row"]) if pd.notna(row["source_row"]) else None
        return Fault(problem, remedy, sheet, number, own_header or batch.headers.get(column, column))


def write_area_mentions(
    scratch: duckdb.DuckDBPyConnection, tables: Sequence[StagedTable], folder: Path
) -> dict[str, Path]:
    """Listing the spellings now spares every refresh a pass over all the rows."""
    queries = [
        f"""
        select country, area, parent, {literal(staged.table.name)} as input_table, count(*) as row_count,
            min(source_sheet) as source_sheet, min(source_row) as source_row, null::varchar as source_column
        from read_parquet({literal(staged.file)}) group by all"""
        for staged in tables
        if staged.table.names_areas
    ]
    if not queries:
        return {}
    file = folder / f"{AREA_MENTIONS.name}.parquet"
    scratch.execute(f"copy ({' union all '.join(queries)}) to {literal(file)} (format parquet)")
    return {AREA_MENTIONS.name: file}


def _constant(value: Any, dtype: Any, like: pd.DataFrame) -> pd.Series:
    return pd.Series(value, index=like.index, dtype=dtype)


def _as_arrow(values: pd.Series, arrow_type: pa.DataType) -> pa.Array:
    if values.isna().all():
        return pa.nulls(len(values), arrow_type)
    return pa.array(values, from_pandas=True).cast(arrow_type)


def _shown(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else repr(value)[:60]
