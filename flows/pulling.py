"""Pulling from DHIS2 into a project. The fetch runs outside Prefect, so its records never hold a login."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from ..schemas.errors import HealthcovError
from ..schemas.settings import Settings
from ..schemas.settings.dhis2 import Dhis2Settings
from ..tasks.dhis2.fetch import Fetched
from ..tasks.ingest.intake import IngestResult
from ..tasks.ingest.pulled_files import fetch_answers, forget_answers, readings_of
from ..tasks.refresh.summary import RefreshResult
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
        fetched = fetch_answers(project.folder, settings)

        def after_reading(result: IngestResult) -> None:
            forget_answers(fetched)
            if on_read:
                on_read(fetched, result)

        ingested, refreshed = project.take_in(
            readings_of(project.folder, fetched), refresh, on_read=after_reading
        )
    return PullResult(fetched, ingested, refreshed)


def _with_overrides(settings: Settings, overrides: Mapping[str, Any]) -> Settings:
    try:
        section = Dhis2Settings.model_validate(settings.dhis2.model_dump() | dict(overrides))
    except ValidationError as error:
        problems = [f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in error.errors()]
        raise HealthcovError(f"The pull's options cannot be used. {'; '.join(problems)}.") from None
    return settings.model_copy(update={"dhis2": section})
