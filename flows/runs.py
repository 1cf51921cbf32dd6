"""The order of work in an ingest and a refresh. Each piece goes through a `Tracker`, which makes it a Prefect task."""

import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, nullcontext, suppress
from functools import partial
from typing import Protocol, TypeVar

from ..schemas.errors import HealthcovError
from ..tasks.common.step import Step
from ..tasks.ingest.loaded_sources import Workspace, open_workspace
from ..tasks.refresh.computation import Computation, StepReport, run_here
from ..tasks.refresh.publishing import publish
from ..tasks.refresh.request import RefreshRequest
from ..tasks.refresh.steps import all_steps, dependencies
from ..tasks.refresh.summary import RefreshResult
from ..warehouse.folder import ProjectFolder
from ..warehouse.sources import Source, active_sources
from .dask_jobs import dask_workers

Result = TypeVar("Result")

LISTING = "find new sources"


class PieceFailed(HealthcovError):
    """Fails a piece's task. The run goes on, and its release tells of the failure."""


class Tracker(Protocol):
    def __call__(self, name: str, work: Callable[[], Result], after: Sequence[str] = ()) -> Result:
        """Do the work, as the piece called `name` that depends on those named in `after`."""
        ...


def untracked(name: str, work: Callable[[], Result], after: Sequence[str] = ()) -> Result:
    return work()


def load_sources(
    folder: ProjectFolder, track: Tracker = untracked, after: Sequence[str] = ()
) -> list[Source]:
    """Bring the warehouse up to date with the store of sources. Returns those that were loaded."""
    with (
        folder.writing(),
        open_workspace(folder, active_sources(folder), folder.settings(), "ingest") as workspace,
    ):
        return [s for s in _load(workspace, track, after).values() if s.source_id not in workspace.unreadable]


def run_refresh(folder: ProjectFolder, request: RefreshRequest, track: Tracker = untracked) -> RefreshResult:
    with (
        folder.writing(),
        open_workspace(folder, active_sources(folder), folder.settings(), "refresh") as workspace,
        nullcontext((run_here, 1)) if request.dask is None else dask_workers(folder, request.dask) as (
            run_jobs,
            workers,
        ),
    ):
        loads = list(_load(workspace, track)) or [LISTING]
        computation = Computation(workspace, request, folder.results, run_jobs, workers)
        _run_steps(computation, track, loads)
        return track("publish", partial(publish, computation), [step.name for step in all_steps()])


def _run_steps(computation: Computation, track: Tracker, loads: list[str]) -> None:
    """In their order, except that the steps that do not need a model's fit go on while it runs."""
    needs, waiting, started, done = dependencies(), list(all_steps()), set[str](), set[str]()
    background = ThreadPoolExecutor(1)
    with ExitStack() as stack:
        # At Python's default, a fit would wait for the other thread after each of its thousands of steps.
        stack.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(0.0002)
        stack.callback(background.shutdown, wait=False, cancel_futures=True)
        while waiting:
            ready = [step for step in waiting if done.issuperset(needs[step.name])]
            step = next((step for step in ready if step.name not in started), ready[0])
            if step.one_country_at_a_time and step.name not in started and computation.run_jobs is run_here:
                computation.start(step, background)
                started.add(step.name)
                continue
            with suppress(PieceFailed):
                track(step.name, partial(_run_step, computation, step), needs[step.name] or loads)
            waiting.remove(step)
            done.add(step.name)


def _run_step(computation: Computation, step: Step) -> StepReport:
    report = computation.run(step)
    if report.failures:
        raise PieceFailed("\n".join(f"{country}: {problem}" for country, problem in report.failures.items()))
    return report


def _load_source(workspace: Workspace, source: Source) -> None:
    workspace.load(source)
    if error := workspace.unreadable.get(source.source_id):
        raise PieceFailed(error.describe(3))


def _load(workspace: Workspace, track: Tracker, after: Sequence[str] = ()) -> dict[str, Source]:
    new = {f"load {s.kind} {s.source_id}": s for s in track(LISTING, workspace.unloaded_sources, after)}
    for name, source in new.items():
        with suppress(PieceFailed):
            track(name, partial(_load_source, workspace, source), [LISTING])
    return new
