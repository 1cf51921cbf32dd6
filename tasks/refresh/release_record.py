"""A release's record (release.json): all that is needed to make it again, and to say why two differ."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ...schemas.tables.core import AREA_MENTIONS, AREAS
from ...warehouse.files import sha256_of
from ...warehouse.formats import FORMAT
from ...warehouse.releases import RECORD_NAME
from ...warehouse.sources import Source, now
from ..common.versions import versions
from .computation import Computation
from .request import flattened, settings_as_given, state_digest
from .steps import all_steps


def release_record(computation: Computation, name: str, row_counts: Mapping[str, int]) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "name": name,
        "created_at": now(),
        **made_from(computation),
        "tables": {table: {"rows": count, **depends_on(table)} for table, count in row_counts.items()},
    }


def made_from(computation: Computation) -> dict[str, Any]:
    """As much of the record as is known before the release is filled."""
    workspace, request = computation.workspace, computation.request
    tables_of: dict[str, set[str]] = defaultdict(set)
    for (table_name, _), source_ids in workspace.contents.items():
        for source_id in source_ids:
            tables_of[source_id].add(table_name)
    in_force = workspace.settings.model_dump(mode="json", by_alias=True, exclude={"dhis2"})
    return {
        "current_year": request.current_year,
        "countries": computation.countries,
        "only_countries": sorted(request.countries),
        "state": state_digest(workspace.sources, workspace.settings, request),
        "results": computation.results_digest(),
        "failures": list(map(str, computation.failures)),
        "failed": [failure.identity for failure in computation.failures],
        "sources": [
            asdict(s) | {"tables": sorted(tables_of[s.source_id])} for s in sources_used(computation)
        ],
        "settings": settings_as_given(workspace.settings),
        "settings_in_force": in_force,
        "seeds": {key: value for key, value in flattened(in_force) if key.endswith("seed")},
        "versions": versions(),
    }


def sources_used(computation: Computation) -> list[Source]:
    wanted = set(computation.request.countries)
    return [
        source for source in computation.workspace.sources if not wanted or wanted & set(source.countries)
    ]


def file_hashes(folder: Path) -> dict[str, str]:
    files = [path for path in sorted(folder.rglob("*")) if path.is_file() and path != folder / RECORD_NAME]
    return {path.relative_to(folder).as_posix(): sha256_of(path) for path in files}


def depends_on(table_name: str) -> dict[str, list[str]]:
    """The input tables and the sections of the settings behind a table, through all earlier steps."""
    wanted, inputs, sections = {table_name}, set(), set()
    for step in reversed(all_steps()):
        if wanted & {table.name for table in step.writes}:
            wanted |= {table.name for table in step.reads if table.layer != "input"}
            inputs |= {table.name for table in step.reads if table.layer == "input"}
            inputs |= {"records"} if step.uses_records else set()
            sections |= set(step.sections)
    if table_name != AREAS.name:
        # Nearly every file names areas, which alone moves no figure.
        inputs.discard(AREA_MENTIONS.name)
    return {"inputs": sorted(inputs), "sections": sorted(sections)}
