"""Pulling from DHIS2 into a project. The fetch runs outside Prefect, so its records never hold a login."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ..schemas.errors import HealthcovError
from ..schemas.settings import Settings
from ..schemas.settings.dhis2 import Dhis2Settings
from ..tasks.dhis2.fetch import Fetched, fetch
from ..tasks.ingest.intake import IngestResult
from ..tasks.refresh.summary import RefreshResult
from ..warehouse.files import remove_folder, sha256_of
from ..warehouse.sources import Reading, active_sources, now
from .project import Project


@dataclass(frozen=True)
class PullResult:
    fetched: Fetched
    ingested: IngestResult
    refreshed: RefreshResult | None


def pull_dhis2(
    project: Project,
    refresh: bool = False,
    overrides: Mapping[str, Any] | None = None,
    on_read: Callable[[Fetched, IngestResult], None] | None = None,
) -> PullResult:
    """Fetch what `[dhis2]` names, with `overrides` laid over it, and ingest the answers.

    Raises HealthcovError, with nothing ingested, if the fetch breaks. An answer that is refused stays in the
    result, and does not stop the others.
    """
    settings = _with_overrides(project.folder.settings(), overrides or {})
    with project.folder.writing():
        fetched = fetch(settings, project.folder.work / "pulls")

        def after_reading(result: IngestResult) -> None:
            # Kept answers are for resuming. Once read, the next pull must ask the server afresh.
            remove_folder(fetched.folder)
            if on_read:
                on_read(fetched, result)

        ingested, refreshed = project.take_in(_readings(project, fetched), refresh, on_read=after_reading)
    return PullResult(fetched, ingested, refreshed)


def _with_overrides(settings: Settings, overrides: Mapping[str, Any]) -> Settings:
    try:
        section = Dhis2Settings.model_validate(settings.dhis2.model_dump() | dict(overrides))
    except ValidationError as error:
        problems = [f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in error.errors()]
        raise HealthcovError(f"The pull's options cannot be used. {'; '.join(problems)}.") from None
    return settings.model_copy(update={"dhis2": section})


def _readings(project: Project, fetched: Fetched) -> list[tuple[Path, Reading]]:
    """An answer's file is named after its request. If the server has gone back to an answer that it gave
    before, the time of the pull sets it apart from that reading, so that it supersedes the one in between."""
    sources = active_sources(project.folder)
    by_hash = {source.sha256: source for source in sources}
    latest = {source.file_name: source for source in sources}
    readings = []
    for file in fetched.files:
        options = {"calendar": fetched.calendar, "negatives": "drop"}
        if known := by_hash.get(sha256_of(file)):
            is_superseded = latest.get(file.name, known).sequence > known.sequence
            options = options | {"pulled": now()} if is_superseded else {}
        readings.append((file, Reading("dhis2", fetched.country, options=options)))
    return readings
