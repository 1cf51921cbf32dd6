"""Reading a release for the report. Every result carries the SQL that a reader can run to get it again."""

import textwrap
from collections import defaultdict, namedtuple
from collections.abc import Callable, Hashable, Iterable
from typing import Any

import duckdb

from ...schemas.sql import literal


class Rows(list[Any]):
    """Named tuples, and their query."""

    def __init__(self, rows: Iterable[Any], sql: str) -> None:
        super().__init__(rows)
        self.sql = sql


class ReleaseReader:
    """A query for one country is run once for all of them, so 195 pages cost few more queries than one."""

    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection
        self._batches: dict[tuple[str, ...], tuple[str, str, dict[str, list[Any]]]] = {}

    def query(self, sql: str) -> Rows:
        sql = textwrap.dedent(sql).strip()
        result = self.connection.execute(sql)
        row_type = namedtuple("Row", [column[0] for column in result.description])
        return Rows(map(row_type._make, result.fetchall()), sql)

    def select(self, country: str, columns: str, table: str, where: str, *clauses: str) -> Rows:
        """A window among the columns or clauses must be partitioned by country, and grouping be `by all`."""
        key = (columns, table, where, *clauses)
        if key not in self._batches:
            self._batches[key] = self._batch(columns, table, where, clauses)
        head, tail, rows = self._batches[key]
        return Rows(rows.get(country, ()), f"{head}{literal(country)}{tail}")

    def _batch(
        self, columns: str, table: str, where: str, clauses: tuple[str, ...]
    ) -> tuple[str, str, dict[str, list[Any]]]:
        rest = "".join(f"\n{clause}" for clause in clauses)
        result = self.connection.execute(f"select country, {columns} from {table} where {where}{rest}")
        row_type = namedtuple("Row", [column[0] for column in result.description[1:]])
        rows: dict[str, list[Any]] = defaultdict(list)
        for row in result.fetchall():
            rows[row[0]].append(row_type._make(row[1:]))
        head = f"select {columns}\nfrom {table}\nwhere country = "
        return head, f"\n  and {where}{rest}", rows


def matching(**values: object) -> str:
    """A condition that holds where each column has its value."""
    return " and ".join(f"{column} = {literal(value)}" for column, value in values.items())


def grouped(rows: Iterable[Any], key: Callable[[Any], Hashable]) -> dict[Any, list[Any]]:
    """Groups in the order of their first rows."""
    groups: dict[Any, list[Any]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def sql_of(*results: Rows) -> str:
    return ";\n\n".join(result.sql for result in results)
