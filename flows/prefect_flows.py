"""The Prefect flows. Their parameters are paths and words, never data."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

from prefect import flow

from ..schemas.errors import HealthcovError
from ..tasks.ingest.intake import accept_files, check_formats
from ..tasks.ingest.pulled_files import fetch_answers, forget_answers, readings_of
from ..tasks.refresh.request import RefreshRequest
from ..tasks.refresh.summary import RefreshFailed, RefreshResult
from ..tasks.refresh.up_to_date import answer_without_computing
from ..warehouse.folder import ProjectFolder
from ..warehouse.sources import Reading
from .prefect_tracking import PrefectTracker, leave_summary
from .runs import load_sources, run_refresh
from .serve import inbox as project_inbox
from .serve.schedule import note_scheduled_run

Refreshed = TypeVar("Refreshed", RefreshResult, RefreshResult | None)


@flow(name="healthcov-ingest", persist_result=False)
def ingest_flow(
    project: str,
    files: list[str] | None = None,
    kind: str | None = None,
    country: str | None = None,
    year: int | None = None,
    options: dict[str, str] | None = None,
    inbox: bool = False,
    refresh: bool = False,
) -> RefreshResult | None:
    """Load `files`, the inbox's files if `inbox` is set, and whatever was accepted before; then refresh if asked."""
    folder, track = ProjectFolder.open(project), PrefectTracker()
    arrivals = project_inbox.wait_until_settled(folder) if inbox else []
    reading = Reading(kind, country, year, options or {})
    with folder.writing():
        arrivals = [arrival for arrival in arrivals if arrival.is_unchanged()]
        requests = [(folder.root / Path(file), reading) for file in files or ()]
        requests += [
            (arrival.path, project_inbox.reading_from_path(folder, arrival.path)) for arrival in arrivals
        ]
        result = track("read and validate", partial(accept_files, folder, requests)) if requests else None
        if result:
            project_inbox.reject(folder, arrivals, result.refused)
        loaded = load_sources(folder, track, after=["read and validate"] if result else [])
        lines = result.summary() if result else [f"Loaded {source.file_name}." for source in loaded]
        leave_summary("healthcov-ingest", lines or ["No new file."])
        has_files = result is None or bool(result.accepted or result.known)
        refreshed = result_of(partial(refresh_flow, project)) if refresh and has_files else None
        # Until now the files stayed in the inbox, so that a run that was killed is made again.
        project_inbox.put_away(folder, arrivals)
    if result and result.refused:
        raise HealthcovError("\n".join(f"Refused {refused.error}" for refused in result.refused))
    if refreshed:
        refreshed.raise_if_failed()
    return refreshed


@flow(name="healthcov-refresh", persist_result=False)
def refresh_flow(
    project: str,
    countries: list[str] | None = None,
    force: bool = False,
    dask: str | None = None,
    scheduled: bool = False,
) -> RefreshResult:
    """Check, estimate and publish. A scheduled run first pulls from DHIS2, where that is set up."""
    folder, track = ProjectFolder.open(project), PrefectTracker()
    request = RefreshRequest(tuple(country.upper() for country in countries or ()), force, dask)
    with folder.writing():
        pulls = scheduled and folder.settings().dhis2.url
        problems = track("pull from DHIS2", partial(_pull, folder)) if pulls else []
        result = answer_without_computing(folder, request) or run_refresh(folder, request, track)
        if scheduled and not problems and not result.failures:
            note_scheduled_run(folder)
    leave_summary("healthcov-refresh", [*problems, *result.summary()])
    if problems:
        raise HealthcovError("\n".join(problems))
    result.raise_if_failed()
    return result


def result_of(run_flow: Callable[[], Refreshed]) -> Refreshed | RefreshResult:
    """A flow fails by raising. This gives what its refresh came to all the same."""
    try:
        return run_flow()
    except RefreshFailed as failed:
        return failed.result


def _pull(folder: ProjectFolder) -> list[str]:
    """What went wrong. A server that is down fails the run, but only after what is here has been refreshed."""
    try:
        fetched = fetch_answers(folder, folder.settings())
        check_formats(folder)
        ingested = accept_files(folder, readings_of(folder, fetched))
        forget_answers(fetched)
        if ingested.accepted:
            load_sources(folder)
    except HealthcovError as error:
        return [f"DHIS2 was not pulled, so the release rests on earlier extracts: {error}"]
    return [f"Refused DHIS2's answer {refused.error}" for refused in ingested.refused]
