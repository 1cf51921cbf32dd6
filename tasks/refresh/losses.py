"""The results that the last release had, and that a failure takes from the next."""

from collections.abc import Iterator, Sequence

import duckdb

from ...schemas.declaration import Table
from ...schemas.sql import literal, literals, quoted
from ...schemas.tables.core import CHECKS
from ...warehouse.releases import Release
from ...warehouse.sources import Source
from .changes import Baselines
from .failures import STEP_FAILED, Failure
from .steps import tables_after


def losses(draft: duckdb.DuckDBPyConnection, before: Baselines, failures: Sequence[Failure]) -> list[str]:
    """A line for each. A failure that the last release had too takes nothing from it."""
    lines = []
    for earlier, countries in before:
        new = [each for each in failures if each.country in countries and not each.is_in(earlier)]
        for step in dict.fromkeys(each.subject for each in new if each.check_name == STEP_FAILED):
            lines += _of_step(draft, earlier, step, [each.country for each in new if each.subject == step])
        unreadable = {each.subject for each in new}
        lines += [
            f"{source['file_name']} cannot be read, and release {earlier.name} has results from it"
            for source in earlier.record["sources"]
            if Source.from_record(source).source_id in unreadable and source["tables"]
        ]
    return lines


def tables_at_stake(earlier: Release, failures: Sequence[Failure]) -> set[tuple[str, str]]:
    """The countries and tables that rest on a step or a source which has failed since that release."""
    fed = {
        Source.from_record(source).source_id: set(source["tables"]) for source in earlier.record["sources"]
    }
    at_stake: set[tuple[str, str]] = set()
    for failure in (each for each in failures if not each.is_in(earlier)):
        if failure.check_name == STEP_FAILED:
            names = [table.name for table in tables_after(failure.subject)]
        else:
            inputs = fed.get(failure.subject, set())
            names = [
                name for name, about in earlier.record["tables"].items() if inputs & set(about["inputs"])
            ]
        at_stake |= {(failure.country, name) for name in names}
    return at_stake


def _of_step(
    draft: duckdb.DuckDBPyConnection, earlier: Release, step: str, countries: list[str]
) -> Iterator[str]:
    after = tables_after(step)
    lost: dict[str, list[str]] = {}
    # Findings come and go with the data, so they count only for a step that gives nothing else.
    for table in [table for table in after if table is not CHECKS] or after:
        for country, count in _rows_gone(draft, earlier, table, countries):
            lost.setdefault(country, []).append(f"{table.name} ({count:,})")
    for country, tables in sorted(lost.items()):
        yield f"{country} would lose rows of {', '.join(tables)}, since the step {step} failed"


def _rows_gone(
    draft: duckdb.DuckDBPyConnection, earlier: Release, table: Table, countries: list[str]
) -> list[tuple[str, int]]:
    file = earlier.path / "parquet" / f"{table.name}.parquet"
    if not file.exists():
        return []
    old = f"select * from read_parquet({literal(file)}) where country in ({literals(countries)})"
    key = ", ".join(quoted(name) for name in table.key_names if name in draft.sql(old).columns)
    return draft.execute(
        f"select country, count(*) from ({old}) anti join {quoted(table.name)} using ({key}) group by country"
    ).fetchall()
