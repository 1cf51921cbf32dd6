"""A release's datapackage.json (Frictionless Data Package), from the declarations."""

from collections.abc import Iterable
from typing import Any

from .declaration import Column, Table
from .sql import stored_columns

FIELD_TYPES = {
    "text": "string",
    "integer": "integer",
    "number": "number",
    "boolean": "boolean",
    "timestamp": "datetime",
}


def datapackage(release_name: str, tables: Iterable[Table]) -> dict[str, Any]:
    return {
        "profile": "tabular-data-package",
        "name": f"healthcov-{release_name}",
        "version": release_name,
        "description": "In the CSV files, text that starts with =, +, - or @ has an apostrophe before it, so "
        "that a spreadsheet does not run it. The Parquet files hold it unchanged.",
        "resources": [_resource(table) for table in tables],
    }


def _resource(table: Table) -> dict[str, Any]:
    return {
        "profile": "tabular-data-resource",
        "name": table.name,
        "description": table.description,
        "path": f"csv/{table.name}.csv",
        "format": "csv",
        "encoding": "utf-8",
        "schema": {
            "fields": [_field(column, column in table.key) for column in stored_columns(table)],
            "primaryKey": table.key_names,
        },
    }


def _field(column: Column, is_key: bool) -> dict[str, Any]:
    cast = int if column.type == "integer" else float
    constraints = {
        "required": column.required or is_key or None,
        "minimum": None if column.minimum is None else cast(column.minimum),
        "maximum": None if column.maximum is None else cast(column.maximum),
        "enum": list(column.allowed) or None,
    }
    return {
        "name": column.name,
        "type": FIELD_TYPES[column.type],
        **({"format": "%Y-%m-%d %H:%M:%S"} if column.type == "timestamp" else {}),
        "description": column.description,
        "constraints": {name: value for name, value in constraints.items() if value is not None},
    }
