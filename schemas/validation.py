"""Validation of input rows by pandera, from the declarations."""

from functools import cache

import numpy as np
import pandas as pd
import pandera.pandas as pandera
from pandera.errors import SchemaErrors

from .declaration import Column, Table

FAILURE_COLUMNS = ["position", "column", "problem", "remedy"]


@cache
def pandera_schema(table: Table) -> pandera.DataFrameSchema:
    """The table's rules. Types are not coerced here: pandera would turn 1.5 into 1, so readers parse first."""
    return pandera.DataFrameSchema(
        {
            column.name: pandera.Column(
                checks=_checks(column),
                nullable=not (column.required or column in table.key),
                description=column.description,
            )
            for column in table.columns
        },
        name=table.name,
    )


def find_failures(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """Every cell that breaks a rule: its position in `frame`, its column, the problem and the remedy."""
    try:
        pandera_schema(table).validate(frame.reset_index(drop=True), lazy=True, inplace=True)
    except SchemaErrors as errors:
        cases = errors.failure_cases
        if cases["index"].isna().any():
            raise TypeError(f"a reader gave {table.name} columns of the wrong type: {errors}") from errors
        cases = cases.drop_duplicates(["index", "column"])
        rows = zip(cases["index"], cases["column"], cases["check"], cases["failure_case"], strict=True)
        failures = [(int(at), name, *_describe(check, value)) for at, name, check, value in rows]
        return pd.DataFrame(failures, columns=FAILURE_COLUMNS)
    return pd.DataFrame(columns=FAILURE_COLUMNS)


def _checks(column: Column) -> list[pandera.Check]:
    checks = []
    if column.type in ("number", "integer"):
        checks.append(pandera.Check(lambda values: np.isfinite(values.astype(float)), error="is not finite"))
    if column.type == "integer":
        checks.append(pandera.Check(lambda values: values % 1 == 0, error="is not a whole number"))
    if column.minimum is not None:
        problem = "is negative" if column.minimum == 0 else f"is under {column.minimum:g}"
        checks.append(pandera.Check.ge(column.minimum, error=problem))
    if column.maximum is not None:
        checks.append(pandera.Check.le(column.maximum, error=f"is over {column.maximum:g}"))
    if column.allowed:
        checks.append(pandera.Check.isin(column.allowed, error=f"is not one of {', '.join(column.allowed)}"))
    return checks


def _describe(check: str, value: object) -> tuple[str, str]:
    if check == "not_nullable":
        return "is empty", "Fill it in, or remove the row"
    shown = f"{value:.15g}" if isinstance(value, float) else repr(value)
    return f"{shown} {check}", "Correct the value"
