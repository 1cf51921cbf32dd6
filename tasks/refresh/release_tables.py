"""Filling a release's database with the steps' results, the sources, and what could not be computed."""

import duckdb
import pandas as pd

from ...schemas.frames import frame_of
from ...schemas.sql import literal
from ...schemas.tables import tables_in
from ...schemas.tables.core import AREAS, CHANGES, CHECKS, SOURCES
from ...warehouse.connection import transaction
from ...warehouse.exports import write_table, write_views
from ..common.countries import country_name
from .changes import Baselines, changes_since
from .computation import Computation
from .findings import finding_rows
from .release_record import sources_used
from .self_check.run import self_check


def fill_release(
    release: duckdb.DuckDBPyConnection, computation: Computation, before: Baselines
) -> dict[str, int]:
    """Returns each table's number of rows. `checks` and `changes` come last, as they follow from the self-check."""
    release.register("source_rows", _source_rows(computation))
    queries = {t: computation.rows(t) for t in (AREAS, *tables_in("published")) if t not in (CHECKS, CHANGES)}
    queries[SOURCES] = "select * from source_rows"
    for country in sorted(computation.without_areas):
        # The finding that says so needs a place.
        queries[AREAS] += f"""
            union all by name select {literal(country)} as country, country as area_id,
                {literal(country_name(country))} as area, 0 as area_level, true as is_placed"""
    with transaction(release):
        counts = {table.name: write_table(release, table, rows) for table, rows in queries.items()}
    findings = [failure.as_finding() for failure in computation.failures]
    findings += self_check(release, computation, [table for table in queries if counts[table.name]], before)
    release.register("own_findings", finding_rows(release, findings, computation.request.current_year))
    last = {CHECKS: f"{computation.rows(CHECKS)} union all from own_findings", CHANGES: changes_since(before)}
    with transaction(release):
        counts |= {table.name: write_table(release, table, rows) for table, rows in last.items()}
        write_views(release)
    return {table.name: counts[table.name] for table in tables_in("published")}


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
