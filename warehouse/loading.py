"""Loading sources into the warehouse, each whole or not at all."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import duckdb

from ..schemas.sql import create_table, literal, quoted
from ..schemas.tables import tables_in
from .connection import transaction
from .files import digest_of


@dataclass(frozen=True)
class StagedRecords:
    part: str
    country: str
    file: Path


@dataclass(frozen=True)
class Staged:
    """A source, read and validated, as Parquet files. `reading_key` stands for all that shaped the reading."""

    source_id: str
    reading_key: str
    tables: Mapping[str, Path]
    records: tuple[StagedRecords, ...]
    countries: tuple[str, ...]
    row_count: int
    notes: tuple[str, ...]


def records_table(source_id: str, part: str) -> str:
    return f"records_{source_id}_{part}"


def align_input_tables(warehouse: duckdb.DuckDBPyConnection) -> None:
    """Make the input tables as they are declared. If one has changed, every source is loaded again."""
    stored = dict(warehouse.execute("select table_name, layout from input_layouts").fetchall())
    layouts = {table: digest_of(create_table(table)) for table in tables_in("input")}
    changed = [table for table, layout in layouts.items() if stored.get(table.name) != layout]
    if not changed:
        return
    statements = ["delete from loads", "delete from input_layouts"]
    for table in changed:
        statements += [f"drop table if exists {quoted(table.name)}", *create_table(table)]
    rows = ", ".join(f"({literal(table.name)}, {literal(layout)})" for table, layout in layouts.items())
    with transaction(warehouse):
        warehouse.execute(";".join([*statements, f"insert into input_layouts values {rows}"]))


def loaded_keys(warehouse: duckdb.DuckDBPyConnection) -> dict[str, str]:
    return dict(warehouse.execute("select source_id, reading_key from loads").fetchall())


def load_source(warehouse: duckdb.DuckDBPyConnection, staged: Staged) -> None:
    """Replace whatever the warehouse holds of a source."""
    source_id = literal(staged.source_id)
    with transaction(warehouse):
        _unload(warehouse, staged.source_id)
        for name, file in staged.tables.items():
            rows = f"read_parquet({literal(file)})"
            warehouse.execute(
                f"""
                insert into {quoted(name)} by name
                select * exclude (source_column), {source_id} as source_id from {rows};
                insert into load_contents select distinct {source_id}, {literal(name)}, country, null from {rows}
                """
            )
        for records in staged.records:
            name = records_table(staged.source_id, records.part)
            warehouse.execute(
                f"""
                create table {quoted(name)} as select * from read_parquet({literal(records.file)});
                insert into load_contents
                values ({source_id}, {literal(name)}, {literal(records.country)}, {literal(records.part)})
                """
            )
        warehouse.execute(
            "insert into loads values (?, ?, ?, ?)",
            [staged.source_id, staged.reading_key, staged.row_count, list(staged.notes)],
        )


def _unload(warehouse: duckdb.DuckDBPyConnection, source_id: str) -> None:
    contents = warehouse.execute(
        "select distinct table_name, part from load_contents where source_id = ?", [source_id]
    ).fetchall()
    declared = {table.name for table in tables_in("input")}
    for name, part in contents:
        if part is not None:
            warehouse.execute(f"drop table if exists {quoted(name)}")
        elif name in declared:
            warehouse.execute(f"delete from {quoted(name)} where source_id = ?", [source_id])
    for name in ("loads", "load_contents"):
        warehouse.execute(f"delete from {name} where source_id = ?", [source_id])
