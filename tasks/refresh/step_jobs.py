"""Running one step for a batch of countries. A job needs only its own files, so it can run on any machine."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path

import duckdb
import pandas as pd

from ...schemas.declaration import Column, Table
from ...schemas.settings import Settings
from ...schemas.sql import SQL_TYPES, literal, literals, no_rows, quoted
from ...schemas.tables import TABLES
from ...schemas.tables.core import CHECKS
from ...warehouse.connection import connect, one_value
from ...warehouse.files import remove_folder
from ..common.failures import describe_error, stops_the_run
from ..common.step import StepInputs
from ..common.wording.columns import write_in_words
from .steps import step_named


@dataclass(frozen=True)
class Slice:
    """Some countries' rows of a Parquet file."""

    file: Path
    countries: tuple[str, ...]


@dataclass(frozen=True)
class Job:
    step_name: str
    countries: tuple[str, ...]
    settings: Settings
    named_countries: frozenset[str]
    current_year: int
    tables: Mapping[str, Sequence[Slice]]
    record_files: Mapping[tuple[str, str], Path]
    file_names: Mapping[str, str]


@dataclass(frozen=True)
class Output:
    """A folder with a Parquet file for each table written. `digests[table][country]` stands for those rows."""

    folder: Path
    countries: tuple[str, ...]
    digests: Mapping[str, Mapping[str, str]]


@dataclass
class JobResult:
    outputs: list[Output] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)


def rows_of(table: Table, slices: Sequence[Slice], countries: Sequence[str] | None = None) -> str:
    """A query for a table that lies in pieces."""
    queries = []
    for piece in slices:
        wanted = piece.countries if countries is None else sorted(set(piece.countries) & set(countries))
        if wanted or table.layer == "input":
            queries.append(
                f"select * from read_parquet({literal(piece.file)}) where country in ({literals(wanted)})"
            )
    return " union all ".join(queries) or no_rows(table.columns)


def python_strings() -> AbstractContextManager[None]:
    """With Arrow's strings pandas fails to merge two empty frames, which any absent input can bring about."""
    return pd.option_context("mode.string_storage", "python")


@contextmanager
def open_inputs(job: Job, scratch: Path) -> Iterator[StepInputs]:
    with connect(None, scratch) as sql:
        for name, slices in job.tables.items():
            sql.execute(f"create view {quoted(name)} as {rows_of(TABLES[name], slices, job.countries)}")
        named = job.named_countries & set(job.countries)
        yield StepInputs(
            job.countries, job.settings, named, job.current_year, sql, job.record_files, job.file_names
        )


def run_job(job: Job, scratch: Path) -> JobResult:
    """A batch that fails is halved until the country at fault stands alone."""
    folder = scratch / f"{job.countries[0]}-{len(job.countries)}"
    try:
        return JobResult([_compute(job, folder)])
    except Exception as error:
        if stops_the_run(error):
            raise
        remove_folder(folder)
        if len(job.countries) == 1 or step_named(job.step_name).spans_countries:
            return JobResult(failures=dict.fromkeys(job.countries, describe_error(error)))
    middle = len(job.countries) // 2
    first, second = (
        run_job(replace(job, countries=half), scratch)
        for half in (job.countries[:middle], job.countries[middle:])
    )
    return JobResult(first.outputs + second.outputs, first.failures | second.failures)


def _compute(job: Job, folder: Path) -> Output:
    step = step_named(job.step_name)
    folder.mkdir(parents=True)
    digests = {}
    # The option is the whole process's, so a step that may run beside the others leaves it alone.
    strings = nullcontext() if step.one_country_at_a_time else python_strings()
    with strings, open_inputs(job, folder) as inputs:
        for table, rows in step.compute(inputs).items():
            if table not in step.writes:
                raise ValueError(f"{step.name} wrote {table.name}, which it does not declare")
            if not isinstance(rows, duckdb.DuckDBPyRelation):
                if rows.empty:
                    continue
                rows = inputs.sql.from_df(
                    rows[[name for name in table.names if name in rows]].reset_index(drop=True)
                )
            file = folder / f"{table.name}.parquet"
            cells = (_declared(table, column, rows.columns, job.current_year) for column in table.columns)
            write_in_words(table, rows.project(", ".join(cells)), file)
            digests[table.name] = _check_and_digest(inputs.sql, table, file, job.countries)
    return Output(folder, job.countries, digests)


def _declared(table: Table, column: Column, given: Sequence[str], current_year: int) -> str:
    """The column in its declared type, with its default. A number that is not finite is no figure."""
    value = f"{quoted(column.name) if column.name in given else 'null'}::{SQL_TYPES[column.type]}"
    if column.type == "number":
        value = f"case when isfinite({value}) then {value} end"
    defaults = {"area_id": "country", "year": str(current_year)} if table is CHECKS else {}
    if column.name in defaults or column.default is not None:
        value = f"coalesce({value}, {defaults.get(column.name, literal(column.default))})"
    return f"{value} as {quoted(column.name)}"


def _check_and_digest(
    sql: duckdb.DuckDBPyConnection, table: Table, file: Path, countries: Sequence[str]
) -> dict[str, str]:
    """A result that breaks its own declaration is a fault of ours, and is never published."""
    rules = _broken_rules(table) | {"a country outside the batch": f"country not in ({literals(countries)})"}
    first_broken = " ".join(f"when {rule} then {literal(words)}" for words, rule in rules.items())
    key, cells = (", ".join(map(quoted, names)) for names in (table.key_names, table.names))
    rows = f"read_parquet({literal(file)})"
    summary = sql.execute(
        f"""
        select country, count(*) || ':' || sum(hash({cells})::hugeint), min(case {first_broken} end),
            count(*) > count(distinct hash({key}))
        from {rows} group by country"""
    ).fetchall()
    if broken := next((words for _, _, words, _ in summary if words), None):
        raise ValueError(f"{table.name} has {broken}")
    if any(may_repeat for *_, may_repeat in summary):
        repeated = f"""
            select min(concat_ws(', ', {key}))
            from (select {key} from {rows} group by all having count(*) > 1)"""
        if example := one_value(sql, repeated):
            raise ValueError(f"{table.name} has more than one row for {example}")
    return {country: digest for country, digest, *_ in summary}


def _broken_rules(table: Table) -> dict[str, str]:
    rules = {}
    for column in table.columns:
        name = quoted(column.name)
        if column.required or column in table.key:
            rules[f"a null {column.name}"] = f"{name} is null"
        if column.minimum is not None:
            rules[f"a {column.name} under {column.minimum}"] = f"{name} < {column.minimum}"
        if column.maximum is not None:
            rules[f"a {column.name} over {column.maximum}"] = f"{name} > {column.maximum}"
        if column.allowed:
            rules[f"an undeclared {column.name}"] = f"{name} not in ({literals(column.allowed)})"
    return rules
