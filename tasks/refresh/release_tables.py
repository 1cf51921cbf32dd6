"""Filling a release's database with the steps' results, the sources, and what could not be computed."""

import duckdb
import pandas as pd

from ...schemas.frames import frame_of
from ...schemas.sql import literal
from ...schemas.tables import tables_in
from ...schemas.tables.core import AREAS, CHANGES, CHECKS, SOURCES
from ...warehouse.exports import write_table, write_views
from ...warehouse.sources import Source
from ..common.countries import country_name
from .changes import Baselines, changes_since
from .computation import Computation
from .findings import finding_rows


def sources_used(computation: Computation) -> list[Source]:
    wanted = set(computation.request.countries)
    return [
        source for source in computation.workspace.sources if not wanted or wanted & set(source.countries)
    ]


def fill_release(
    release: duckdb.DuckDBPyConnection, computation: Computation, before: Baselines
) -> dict[str, int]:
    """Returns each table's number of rows."""
    release.register("source_rows", _source_rows(computation))
    queries = {
        table: computation.rows(table) for table in (AREAS, *tables_in("published")) if table is not CHANGES
    }
    queries[SOURCES] = "select * from source_rows"
    for country in sorted(computation.without_areas):
        # The finding that says so needs a place.
        queries[AREAS] += f"""
            union all by name select {literal(country)} as country, country as area_id,
                {literal(country_name(country))} as area, 0 as area_level, true as is_placed"""
    if failures := [failure.as_finding() for failure in computation.failures]:
        release.register("failure_rows", finding_rows(release, failures, computation.request.current_year))
        queries[CHECKS] += " union all select * from failure_rows"
    queries[CHANGES] = changes_since(before)
    release.begin()
    counts = {table.name: write_table(release, table, rows) for table, rows in queries.items()}
    write_views(release)
    release.commit()
    return counts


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
