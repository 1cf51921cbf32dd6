"""Writing a release's database, its Parquet and CSV copies, and datapackage.json."""

from collections.abc import Iterable
from pathlib import Path

import duckdb

from ..schemas.datapackage import datapackage
from ..schemas.declaration import Table
from ..schemas.sql import FORMULA_STARTS, create_table, literal, quoted, stored_columns
from ..schemas.tables import VIEWS
from .connection import connect, one_value
from .files import write_json
from .releases import DATABASE_NAME


def create_release_database(folder: Path, spill_folder: Path) -> duckdb.DuckDBPyConnection:
    """In DuckDB 1.0's storage format, which users' older clients can open."""
    return connect(folder / DATABASE_NAME, spill_folder, storage_compatibility_version="v1.0.0")


def write_table(release: duckdb.DuckDBPyConnection, table: Table, rows: str) -> int:
    """Fill a published table from a query, naming its areas. Returns the number of rows."""
    if len(stored_columns(table)) > len(table.columns):
        rows = f"""
            select * from ({rows})
            left join (select country, area_id, area, area_level from areas) using (country, area_id)"""
    release.execute(";".join(create_table(table)))
    order = ", ".join(map(quoted, table.key_names))
    return one_value(
        release, f"insert into {quoted(table.name)} by name select * from ({rows}) order by {order}"
    )


def write_views(release: duckdb.DuckDBPyConnection) -> None:
    for view in VIEWS:
        release.execute(f"create view {quoted(view.name)} as {view.query}")
        release.execute(f"comment on view {quoted(view.name)} is {literal(view.description)}")


def write_copies(folder: Path, name: str, tables: Iterable[Table], spill_folder: Path) -> None:
    """From the finished database in `folder`, which others may read meanwhile."""
    tables = list(tables)
    for subfolder in ("parquet", "csv"):
        (folder / subfolder).mkdir()
    with connect(None, spill_folder) as release:
        release.execute(f"attach {literal(folder / DATABASE_NAME)} as finished (read_only); use finished")
        for table in tables:
            _copy(release, table, folder)
    write_json(folder / "datapackage.json", datapackage(name, tables))


def _copy(release: duckdb.DuckDBPyConnection, table: Table, folder: Path) -> None:
    parquet, csv = folder / "parquet" / f"{table.name}.parquet", folder / "csv" / f"{table.name}.csv"
    cells = ", ".join(
        _kept_as_text(quoted(column.name)) if column.type == "text" else quoted(column.name)
        for column in stored_columns(table)
    )
    release.execute(f"copy {quoted(table.name)} to {literal(parquet)} (format parquet)")
    release.execute(f"copy (select {cells} from {quoted(table.name)}) to {literal(csv)} (format csv, header)")


def _kept_as_text(name: str) -> str:
    starts = ", ".join(str(ord(character)) for character in FORMULA_STARTS)
    return f"case when ascii({name}) in ({starts}) then '''' || {name} else {name} end as {name}"
