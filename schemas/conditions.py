"""SQL conditions in the settings, such as ``mga = 1 and factype = 2``.

DuckDB's own parser reads the text, and only a plain expression over one record's columns is accepted:
no second statement, subquery, aggregate or function outside a short list. It is then evaluated in a
database that cannot reach files. Column names, and comparisons of text, ignore case.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator

from .errors import Misfit
from .sql import quoted

if TYPE_CHECKING:
    import duckdb
    import numpy as np
    import pandas as pd
    from numpy.typing import NDArray

# fmt: off
ALLOWED_NODES = frozenset({
    "BETWEEN", "CASE", "CAST", "COLUMN_REF", "COMPARISON", "CONJUNCTION", "CONSTANT", "FUNCTION", "OPERATOR",
    "TYPE",
})
ALLOWED_OPERATORS = frozenset({"+", "-", "*", "/", "//", "%", "||", "~~", "!~~", "~~*", "!~~*"})  # ~~ is LIKE
ALLOWED_FUNCTIONS = frozenset({
    "abs", "ceil", "concat", "concat_ws", "contains", "ends_with", "floor", "greatest", "least", "left",
    "length", "lower", "ltrim", "nullif", "replace", "right", "round", "rtrim", "starts_with", "substr",
    "substring", "trim", "upper",
})
# fmt: on
CLAUSES = ("modifiers", "where_clause", "group_expressions", "group_sets", "having", "qualify", "sample")


class ConditionError(Misfit):
    """A condition that is not a plain expression, or does not fit the records it is applied to."""


@cache
def columns_used(expression: str) -> frozenset[str]:
    """The columns that an expression names, in lower case. Raises ConditionError unless it is safe."""
    tree = _parse(expression, expression)
    _parse(_enclosed(expression), expression)  # "a = 1;" parses alone, but not inside a query
    columns = set()
    for node in _nodes(tree):
        _refuse_unsafe(node, expression)
        if node["class"] == "COLUMN_REF":
            columns.add(node["column_names"][0].lower())
    return frozenset(columns)


def columns_of(expressions: Iterable[str | None]) -> frozenset[str]:
    """The columns that any of the expressions names."""
    return frozenset(column for text in expressions if text for column in columns_used(text))


def _checked(expression: str) -> str:
    columns_used(expression)
    return expression


Condition = Annotated[str, AfterValidator(_checked)]
"""The type of a setting that is true or false of each record."""

Expression = Annotated[str, AfterValidator(_checked)]
"""The type of a setting that gives each record a value: a column's name, or a formula of columns."""


def evaluate(conditions: Mapping[str, str], records: pd.DataFrame) -> pd.DataFrame:
    """One true-or-false column for each named condition, in one scan. A null counts as false."""
    import pandas as pd

    values, types = _select(list(conditions.values()), records)
    for condition, sql_type in zip(conditions.values(), types, strict=True):
        if sql_type not in ("BOOLEAN", '"NULL"'):
            raise ConditionError(f'"{condition}" is not true or false: compare it with a value, as in x = 1')
    truths = {
        name: column.to_numpy(dtype=bool, na_value=False)
        for name, column in zip(conditions, values, strict=True)
    }
    return pd.DataFrame(truths, index=records.index)


def holds(condition: str, records: pd.DataFrame) -> NDArray[np.bool_]:
    """Whether the condition is true of each record. A null counts as false."""
    return evaluate({"holds": condition}, records)["holds"].to_numpy()


def calculate(expression: str, records: pd.DataFrame) -> pd.Series:
    """The expression's value for each record."""
    (values,), _ = _select([expression], records)
    return values.set_axis(records.index)


def _select(expressions: list[str], records: pd.DataFrame) -> tuple[list[pd.Series], list[str]]:
    import duckdb

    if not expressions:
        return [], []
    needed = _find_columns(expressions, records)
    # A wholly blank column has no type of its own, and so compares with numbers and text alike.
    filled = [name for name in needed if records[name].first_valid_index() is not None]
    blanks = "".join(f", null as {quoted(name)}" for name in needed if name not in filled)
    table = records[filled] if filled else records.iloc[:, :0].assign(no_column=0)
    selection = ", ".join(f"{_enclosed(text)} as value_{i}" for i, text in enumerate(expressions))
    try:
        with _sandbox().cursor() as cursor:
            cursor.register("records", table)
            result = cursor.sql(f"select {selection} from (select *{blanks} from records)")
            types = [str(sql_type) for sql_type in result.types]
            frame = result.df()
    except duckdb.Error as error:
        if len(expressions) > 1:
            for text in expressions:  # to name the one at fault
                _select([text], records)
        reason = str(error).splitlines()[0]
        raise ConditionError(f'"{expressions[0]}" does not fit the file\'s values: {reason}') from None
    return [column for _, column in frame.items()], types


def _find_columns(expressions: list[str], records: pd.DataFrame) -> list[str]:
    spelling = {str(name).lower(): name for name in records.columns}
    for text in expressions:
        for column in sorted(columns_used(text) - spelling.keys()):
            nearest = get_close_matches(column, spelling, n=1)
            hint = f" (the nearest is {nearest[0]})" if nearest else ""
            raise ConditionError(f'"{text}" uses the column {column}, which the file does not have{hint}')
    return [spelling[column] for column in sorted(columns_of(expressions))]


def _enclosed(expression: str) -> str:
    return f"({expression}\n)"  # the line break ends a trailing comment


@cache
def _sandbox() -> duckdb.DuckDBPyConnection:
    import duckdb

    return duckdb.connect(
        config={
            "enable_external_access": False,
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "threads": 1,
            "default_collation": "nocase",
            "lock_configuration": True,
        }
    )


def _parse(sql: str, expression: str) -> dict[str, Any]:
    with _sandbox().cursor() as cursor:
        ((answer,),) = cursor.execute("select json_serialize_sql(?)", [f"select {sql}"]).fetchall()
    parsed = json.loads(answer)
    if parsed["error"]:
        raise ConditionError(f'"{expression}" is not a SQL expression: {parsed["error_message"]}')
    queries = [statement["node"] for statement in parsed["statements"]]
    if len(queries) != 1 or not _is_bare_expression(queries[0]):
        raise ConditionError(f'"{expression}" must be one expression, such as mga = 1 and factype = 2')
    return queries[0]["select_list"][0]


def _is_bare_expression(query: dict[str, Any]) -> bool:
    return (
        query["type"] == "SELECT_NODE"
        and query["from_table"]["type"] == "EMPTY"
        and len(query["select_list"]) == 1
        and not query["select_list"][0].get("alias")
        and not any(query.get(clause) for clause in CLAUSES)
    )


def _nodes(tree: Any) -> Iterator[dict[str, Any]]:
    if isinstance(tree, dict):
        if "class" in tree:
            yield tree
        tree = list(tree.values())
    if isinstance(tree, list):
        for branch in tree:
            yield from _nodes(branch)


def _refuse_unsafe(node: dict[str, Any], expression: str) -> None:
    if node["class"] not in ALLOWED_NODES:
        raise ConditionError(
            f'"{expression}" holds a {node["class"].lower()}: use only the columns of the file, values, '
            "comparisons, and, or, not"
        )
    if node["class"] == "COLUMN_REF" and len(node["column_names"]) > 1:
        raise ConditionError(f'"{expression}" names a table: put a column with a dot in double quotes')
    if node["class"] == "FUNCTION":
        name = node["function_name"].lower()
        if name not in ALLOWED_FUNCTIONS | ALLOWED_OPERATORS:
            allowed = ", ".join(sorted(ALLOWED_FUNCTIONS | {"coalesce"}))
            raise ConditionError(f'"{expression}" calls {name}. The functions allowed are {allowed}')
