"""Filling a release's database with the steps' results, the sources, and what could not be computed."""

from collections.abc import Iterator, Sequence
from typing import Any

import duckdb
import pandas as pd

from ...schemas.frames import frame_of
from ...schemas.sql import no_rows
from ...schemas.tables import tables_in
from ...schemas.tables.core import AREAS, CHANGES, CHECKS, SOURCES
from ...warehouse.exports import write_table, write_views
from ...warehouse.releases import Release
from ...warehouse.sources import Source
from .changes import changes_since
from .computation import Computation


def sources_used(computation: Computation) -> list[Source]:
    wanted = set(computation.request.countries)
    return [
        source for source in computation.workspace.sources if not wanted or wanted & set(source.countries)
    ]


def fill_release(
    release: duckdb.DuckDBPyConnection, computation: Computation, before: Sequence[tuple[Release, list[str]]]
) -> dict[str, int]:
    """Returns each table's number of rows."""
    release.register("source_rows", _source_rows(computation))
    queries = {
        table: computation.rows(table) for table in (AREAS, *tables_in("published")) if table is not CHANGES
    }
    queries[SOURCES] = "select * from source_rows"
    if failures := list(failure_findings(computation)):
        release.register("failure_rows", frame_of(CHECKS, failures))
        queries[CHECKS] += f" union all {no_rows(CHECKS.columns)} union all select * from failure_rows"
    queries[CHANGES] = changes_since(before)
    release.begin()
    counts = {table.name: write_table(release, table, rows) for table, rows in queries.items()}
    write_views(release)
    release.commit()
    return counts


def failure_findings(computation: Computation) -> Iterator[dict[str, Any]]:
    """Sources that could not be read and steps that failed, as rows of `checks`."""

    def finding(country: str, check_name: str, subject: str, message: str) -> dict[str, Any]:
        place = {
            "country": country,
            "area_id": country,
            "year": computation.request.current_year,
            "period": "all",
        }
        return place | {"check_name": check_name, "subject": subject, "status": "missing", "message": message}

    for source in computation.workspace.sources:
        if error := computation.workspace.unreadable.get(source.source_id):
            for country in sorted(set(source.countries) & set(computation.countries)):
                message = f"Left out, since it cannot be read with the present settings. {error.describe(3)}"
                yield finding(country, "source_unreadable", source.source_id, message)
    for report in computation.reports:
        for country, problem in report.failures.items():
            message = (
                f"The step {report.step_name} failed, so its results are absent, and later steps went on "
                f"without them. {problem}"
            )
            yield finding(country, "step_failed", report.step_name, message)


def _source_rows(computation: Computation) -> pd.DataFrame:
    workspace = computation.workspace
    loads = workspace.warehouse.execute("select source_id, row_count, notes from loads").fetchall()
    loaded = {source_id: (count, "\n".join(notes)) for source_id, count, notes in loads}
    loaded |= {
        source_id: (0, f"Left out: {error.describe(3)}") for source_id, error in workspace.unreadable.items()
    }
    rows = [
        {
            "source_id": source.source_id,
            "kind": source.kind,
            "file_name": source.file_name,
            "sha256": source.sha256,
            "row_count": loaded[source.source_id][0],
            "ingested_at": source.ingested_at,
            "options": "; ".join(map(str, source.readings)),
            "notes": loaded[source.source_id][1] or None,
        }
        for source in sources_used(computation)
    ]
    return frame_of(SOURCES, rows)
