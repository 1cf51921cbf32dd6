"""Finding the one published row that a user means, from a table's name and a few of its values."""

from collections.abc import Mapping

import duckdb

from ...schemas.declaration import Table
from ...schemas.errors import HealthcovError, nearest_name
from ...schemas.sql import quoted
from ...schemas.tables import TABLES, VIEWS, tables_in
from .explain import Row, as_rows

VALUES_SHOWN = 12

# What is meant where the user does not say, in this order.
USUAL_ROWS = {
    "area_level": "area_level = 0",
    "subgroup": "subgroup = 'all'",
    "facility_type": "facility_type = 'all'",
    "is_annual": "is_annual",
    "is_preferred": "is_preferred",
}


def find_row(release: duckdb.DuckDBPyConnection, name: str, where: Mapping[str, str]) -> tuple[Table, Row]:
    table = _table_named(name)
    rows = release.table(name)
    for column, value in where.items():
        if column not in rows.columns:
            raise HealthcovError(
                f"{name} has no column {column!r}. Its key is: {', '.join(table.key_names)}."
            )
        text = duckdb.FunctionExpression("lower", duckdb.SQLExpression(f"{quoted(column)}::varchar"))
        narrowed = rows.filter(text == duckdb.FunctionExpression("lower", duckdb.ConstantExpression(value)))
        if not _count(narrowed):
            known = _values(rows, column)
            hint = (
                f"Did you mean {nearest_name(value, known)!r}?"
                if len(known) > VALUES_SHOWN
                else f"It has: {', '.join(known) or 'no rows'}."
            )
            raise HealthcovError(f"No such row of {name} has {column}={value}. {hint}")
        rows = narrowed
    for column, usual in USUAL_ROWS.items():
        if column in rows.columns and _count(rows) > 1 and _count(rows.filter(usual)):
            rows = rows.filter(usual)
    if (count := _count(rows)) != 1:
        open_keys = {column: known for column in table.key_names if len(known := _values(rows, column)) > 1}
        lines = [
            f"  {column}= {', '.join(known[:VALUES_SHOWN])}{', ...' if known[VALUES_SHOWN:] else ''}"
            for column, known in open_keys.items()
        ]
        raise HealthcovError(
            "\n".join([f"{count:,} rows of {name} match." + " Say which, by adding:" * bool(lines), *lines])
        )
    return table, as_rows(rows)[0]


def _table_named(name: str) -> Table:
    tables = {table.name: table for table in tables_in("published") if "country" in table.names}
    for view in VIEWS:
        tables[view.name] = next(TABLES[word] for word in view.query.split() if word in TABLES)
    if name not in tables:
        raise HealthcovError(
            f"There is no table {name!r} to explain. Did you mean {nearest_name(name, tables)!r}?"
        )
    return tables[name]


def _count(rows: duckdb.DuckDBPyRelation) -> int:
    return rows.aggregate("count(*)").fetchall()[0][0]


def _values(rows: duckdb.DuckDBPyRelation, column: str) -> list[str]:
    distinct = rows.project(quoted(column)).distinct().order("1").fetchall()
    return [str(value) for (value,) in distinct if value is not None]
