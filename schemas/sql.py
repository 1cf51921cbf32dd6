"""SQL made from the declarations."""

from collections.abc import Iterable

from .columns import AREA, AREA_ID, AREA_LEVEL, PROVENANCE
from .declaration import Column, Table

SQL_TYPES = {
    "text": "varchar",
    "integer": "bigint",
    "number": "double",
    "boolean": "boolean",
    "timestamp": "timestamp",
}

# A spreadsheet runs a CSV cell that starts so as a formula. An apostrophe before it keeps it text.
FORMULA_STARTS = "=+-@\t\r"


def quoted(name: str) -> str:
    """A table or column name, safe whatever it holds."""
    return '"' + name.replace('"', '""') + '"'


def literal(value: object) -> str:
    """A constant, for the places where DuckDB takes no parameter."""
    if value is None:
        return "null"
    if isinstance(value, bool | int | float):
        return str(value)
    return "'" + str(value).replace("'", "''") + "'"


def literals(values: Iterable[object]) -> str:
    """The inside of an `in (...)`. With no values it matches nothing."""
    return ", ".join(map(literal, values)) or "null"


def stored_columns(table: Table) -> tuple[Column, ...]:
    """The columns in the warehouse or a release: an input gains its provenance, a result its area's name."""
    if table.layer == "input":
        return table.columns + PROVENANCE
    if table.layer == "published" and AREA_ID.name in table.names and AREA.name not in table.names:
        after = table.names.index(AREA_ID.name) + 1
        return (*table.columns[:after], AREA, AREA_LEVEL, *table.columns[after:])
    return table.columns


def create_table(table: Table) -> list[str]:
    """Statements that make the table, with its comments.

    There is no primary key: DuckDB 1.0 cannot open a release that has one. Keys are checked before writing.
    """
    columns = stored_columns(table)
    definitions = ", ".join(
        f"{quoted(column.name)} {SQL_TYPES[column.type]}"
        + (" not null" if table.layer == "published" and (column.required or column in table.key) else "")
        for column in columns
    )
    name = quoted(table.name)
    return [
        f"create table {name} ({definitions})",
        f"comment on table {name} is {literal(table.description)}",
        *(f"comment on column {name}.{quoted(c.name)} is {literal(c.description)}" for c in columns),
    ]


def no_rows(columns: Iterable[Column]) -> str:
    """A query with these columns and no rows."""
    nulls = ", ".join(f"null::{SQL_TYPES[column.type]} as {quoted(column.name)}" for column in columns)
    return f"select {nulls} where false"
