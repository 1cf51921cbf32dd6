"""The rows that differ between two releases."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import duckdb

from ..schemas.declaration import Table
from ..schemas.sql import literal, no_rows, quoted, stored_columns
from ..schemas.tables import tables_in
from ..schemas.tables.core import CHANGES, CHECKS, NOTHING_VANISHED, SELF_CHECK

# Sums of floats differ in their last digits from run to run.
TOLERANCE = 1e-9
# A changed row is shown by the first of its columns that differs, and these come first.
MAIN_COLUMNS = ("estimate", "value", "adjusted", "emu")


@dataclass(frozen=True)
class TableDifference:
    table: str
    added: int
    removed: int
    changed: int
    countries: tuple[str, ...]

    def __str__(self) -> str:
        return f"{self.table}: {self.added:,} added, {self.removed:,} removed, {self.changed:,} changed"


def compare_releases(sql: duckdb.DuckDBPyConnection, first: Path, second: Path) -> list[TableDifference]:
    """Leaves every differing row in the table `differences`.

    What is itself a comparison with the release before is left out: `changes`, and one rule of the self-check.
    """
    sql.execute(
        """
        create or replace table differences (
            table_name varchar, change varchar, country varchar, area_level integer, key varchar,
            column_name varchar, before varchar, after varchar, change_pct double, size double)"""
    )
    for table in tables_in("published"):
        files = [folder / "parquet" / f"{table.name}.parquet" for folder in (first, second)]
        if table is not CHANGES and any(file.exists() for file in files):
            sql.execute(f"insert into differences {_differing_rows(sql, table, *files)}")
    counts = sql.execute(
        """
        select table_name, count_if(change = 'added'), count_if(change = 'removed'), count_if(change = 'changed'),
            list(distinct country order by country) filter (country is not null)
        from differences group by table_name
        order by table_name in ('checks', 'sources'), max(size) desc nulls last, table_name"""
    ).fetchall()
    return [
        TableDifference(name, new, gone, moved, tuple(where or ()))
        for name, new, gone, moved, where in counts
    ]


def largest_first(
    sql: duckdb.DuckDBPyConnection, table: str | None, limit: int | None
) -> Iterator[tuple[object, ...]]:
    """Rows of `differences`, by relative change; the nation's before its areas' where that is equal."""
    result = sql.execute(
        """
        select table_name, change, country, key, column_name, before, after, change_pct from differences
        where $table is null or table_name = $table
        order by table_name = 'checks', round(size, 9) desc nulls last, area_level, table_name, key limit $limit""",
        {"table": table, "limit": limit},
    )
    while rows := result.fetchmany(10_000):
        yield from rows


def _differing_rows(sql: duckdb.DuckDBPyConnection, table: Table, old_file: Path, new_file: Path) -> str:
    old, new = (
        f"select * from read_parquet({literal(file)})" if file.exists() else no_rows(stored_columns(table))
        for file in (old_file, new_file)
    )
    if table is CHECKS:
        is_own = (
            f"not (check_name = {literal(SELF_CHECK)} and starts_with(subject, {literal(NOTHING_VANISHED)}))"
        )
        old, new = (f"select * from ({rows}) where {is_own}" for rows in (old, new))
    # A later version may have added columns.
    shared = set(sql.sql(old).columns) & set(sql.sql(new).columns)
    key = [name for name in table.key_names if name in shared]
    values = [column for column in stored_columns(table) if column.name in shared and column not in table.key]
    values.sort(
        key=lambda column: (column.name not in MAIN_COLUMNS, column.type not in ("number", "integer"))
    )
    cases = []
    for column in values:
        a, b = f"old.{quoted(column.name)}", f"new.{quoted(column.name)}"
        differs, change_pct, size = f"{a} is distinct from {b}", "null", "null"
        if column.type in ("number", "integer"):
            larger = f"greatest(abs({a}), abs({b}))"
            differs = f"coalesce(abs({b} - {a}) > {TOLERANCE} * greatest({larger}, 1), {differs})"
            change_pct, size = f"100 * ({b} - {a}) / nullif(abs({a}), 0)", f"abs({b} - {a}) / {larger}"
        cases.append(
            f"""when {differs} then struct_pack(name := {literal(column.name)}, before := {a}::varchar,
                after := {b}::varchar, change_pct := ({change_pct})::double, size := ({size})::double)"""
        )
    named = ", ".join(f"{literal(name + '=')} || {quoted(name)}" for name in key if name != "country")
    return f"""
        select {literal(table.name)}, change, country, level, key, cell.* from (
            select case when old.is_there is null then 'added' when new.is_there is null then 'removed'
                    else 'changed' end as change,
                {"country" if "country" in key else "null"} as country,
                {"coalesce(old.area_level, new.area_level)" if "area_level" in shared else "0"} as level,
                concat_ws(' ', {named}) as key, case {" ".join(cases)} end as cell
            from (select *, true as is_there from ({old})) as old
            full join (select *, true as is_there from ({new})) as new using ({", ".join(map(quoted, key))})
        ) where change != 'changed' or cell is not null"""
