"""Following a published number back through its formulas to rows of users' files."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import duckdb

from ...schemas.declaration import Table
from ...schemas.sql import literal, quoted
from ...schemas.tables.core import AREAS
from ...warehouse.connection import one_value
from ..common.explanation import Evidence, Explainer, Lookup
from ..refresh.computation import Computation
from ..refresh.step_jobs import rows_of
from ..refresh.steps import of_each_subject, steps_before

Row = dict[str, Any]

DEEPEST = 6
ROWS_SHOWN = 6
ROWS_FOLLOWED = 2
MOST_RANGES = 12


@dataclass
class Origin:
    """Rows of one sheet of one source, as ranges: "4-9, 12"."""

    source_id: str
    file_name: str
    sheet: str | None
    rows: str


@dataclass
class Found:
    """What one piece of evidence came to. `rows` are the first few of `count`, and `traces` follow some of them."""

    table: str
    count: int
    rows: list[Row]
    origins: list[Origin] = field(default_factory=list)
    traces: list["Trace"] = field(default_factory=list)


@dataclass
class Trace:
    table: str
    row: Row
    formula: str
    inputs: list[Found] = field(default_factory=list)


class Tracer:
    """Published rows are read from the release itself; the others as its steps were given them."""

    def __init__(self, release: duckdb.DuckDBPyConnection, computation: Computation, country: str) -> None:
        self._release, self._computation, self._country = release, computation, country
        self._names = {source.source_id: source.file_name for source in computation.workspace.sources}
        self._followed: set[tuple[object, ...]] = set()

    def trace(self, table: Table, row: Row, depth: int = 0) -> Trace:
        self._followed.add(_identity(table, row))
        explanation = next(filter(None, (explain(row) for explain in explainers_of(table.name))), None)
        if explanation is None:
            return Trace(table.name, row, row.get("message") or row.get("reason") or table.description)
        found = [self._find(evidence, depth) for evidence in explanation.evidence]
        return Trace(table.name, row, explanation.formula, [one for one in found if one.count])

    def _find(self, evidence: Evidence, depth: int) -> Found:
        table = evidence.table
        connection, rows = self._rows(table)
        conditions, values = conditions_for({"country": self._country, **self._widened(evidence)})
        matching = f"(select * from ({rows}) where {conditions})"
        count = one_value(connection, f"select count(*) from {matching}", values)
        first = as_rows(
            connection.execute(f"select * from {matching} order by all limit {ROWS_SHOWN}", values)
        )
        found = Found(table.name, count, first)
        if table.layer == "input":
            query = f"""
                select source_id, source_sheet, list(distinct source_row order by source_row)
                from {matching} group by all order by all"""
            for source_id, sheet, numbers in connection.execute(query, values).fetchall():
                found.origins += self._origins(source_id, sheet, numbers, evidence.with_records)
        elif depth < DEEPEST:
            fresh = [row for row in first[:ROWS_FOLLOWED] if _identity(table, row) not in self._followed]
            found.traces = [self.trace(table, row, depth + 1) for row in fresh if explainers_of(table.name)]
        return found

    def _rows(self, table: Table) -> tuple[duckdb.DuckDBPyConnection, str]:
        if table.layer == "published":
            return self._release, f"select * from {quoted(table.name)}"
        computation = self._computation
        done = {report.step_name for report in computation.reports}
        for step in steps_before([table]):
            if step.name not in done:
                computation.run(step)
        countries = (self._country,)
        return computation.workspace.warehouse, rows_of(
            table, computation.slices_of(table, countries), countries
        )

    def _looked_up(self, value: Any) -> Any:
        if not isinstance(value, Lookup):
            return value
        connection, rows = self._rows(value.table)
        conditions, values = conditions_for({"country": self._country, **value.where})
        query = f"select distinct {quoted(value.column)} from ({rows}) where {conditions}"
        return [found for (found,) in connection.execute(query, values).fetchall()]

    def _widened(self, evidence: Evidence) -> Mapping[str, Any]:
        where = {column: self._looked_up(value) for column, value in evidence.where.items()}
        if not (evidence.with_areas_below and "area_id" in where):
            return where
        below = one_value(
            self._release,
            f"""
            with recursive within as (
                select unnest(?::varchar[]) as area_id
                union select a.area_id from {AREAS.name} as a join within on a.parent_area_id = within.area_id)
            select list(area_id) from within""",
            [_as_list(where["area_id"])],
        )
        return {**where, "area_id": below}

    def _origins(
        self, source_id: str, sheet: str | None, numbers: list[int | None], with_records: bool
    ) -> Iterator[Origin]:
        name, warehouse = self._names[source_id], self._computation.workspace.warehouse
        parts = f"select table_name from load_contents where part is not null and source_id = {literal(source_id)}"
        tables = warehouse.execute(parts).fetchall() if with_records else []
        for (records,) in tables:
            query = f"select min(source_row), max(source_row), count(*) from {quoted(records)}"
            first, last, count = warehouse.execute(query).fetchall()[0]
            yield Origin(
                source_id, name, sheet, f"{first}-{last} ({count:,} records, which are not published)"
            )
        if not tables:
            yield Origin(
                source_id, name, sheet, as_ranges([number for number in numbers if number is not None])
            )


def explainers_of(table_name: str) -> list[Explainer]:
    listed = (pair for lineage in of_each_subject("lineage") for pair in lineage.EXPLAINERS.items())
    return [explain for table, explain in listed if table.name == table_name]


def conditions_for(where: Mapping[str, Any]) -> tuple[str, list[Any]]:
    """SQL with its parameters. A list of values matches any of them."""
    conditions = [
        f"{quoted(column)} is null" if value is None else f"{quoted(column)} in (select unnest(?))"
        for column, value in where.items()
    ]
    return " and ".join(conditions) or "true", [
        _as_list(value) for value in where.values() if value is not None
    ]


def as_rows(result: duckdb.DuckDBPyConnection | duckdb.DuckDBPyRelation) -> list[Row]:
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def as_ranges(numbers: list[int]) -> str:
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    text = ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs[:MOST_RANGES])
    return f"{text}, ... {numbers[-1]} ({len(numbers):,} rows)" if len(runs) > MOST_RANGES else text


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | set | frozenset | range) else [value]


def _identity(table: Table, row: Row) -> tuple[object, ...]:
    return table.name, *(row.get(name) for name in table.key_names)
