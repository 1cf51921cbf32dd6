"""Showing a run on Prefect's page: its tasks with their dependencies, and its summary."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Generic
from uuid import UUID

import httpx
from prefect import allow_failure, get_client, get_run_logger, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.filters import TaskRunFilter
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.runtime import task_run
from prefect.settings import PREFECT_API_URL, temporary_settings

from .runs import Result

MOST_SECONDS_FOR_RECORDS = 5

_task_run_ids: list[UUID] = []


@dataclass(eq=False)
class _Done(Generic[Result]):
    """Prefect draws a dependency from the very object that a task returned, which None could not be."""

    result: Result


class PrefectTracker:
    """Tasks run one after another in the flow's own thread, which holds the lock and the warehouse."""

    def __init__(self) -> None:
        self._done: dict[str, _Done[Any] | allow_failure[Any]] = {}

    def __call__(self, name: str, work: Callable[[], Result], after: Sequence[str] = ()) -> Result:
        @task(name=name, task_run_name=name, cache_policy=NO_CACHE, persist_result=False)
        def piece(upstream: list[Any]) -> _Done[Result]:
            _task_run_ids.append(UUID(task_run.id))
            return _Done(work())

        state = piece([self._done[earlier] for earlier in after], return_state=True)
        # The tasks after one that failed still run, and are still drawn as depending on it.
        self._done[name] = allow_failure(state)
        done = self._done[name] = state.result()
        return done.result


def leave_summary(key: str, lines: Sequence[str]) -> None:
    get_run_logger().info("%s", "\n".join(lines))
    # Indented, the lines are a block of code, so a name from a file stays text.
    text = "\n".join(f"    {part}" for line in lines for part in line.splitlines())
    create_markdown_artifact(text, key=key, description="What this run did")


@contextmanager
def recorded_at(api_url: str) -> Iterator[None]:
    with temporary_settings({PREFECT_API_URL: api_url}):
        try:
            yield
        finally:
            _wait_for_records()


def _wait_for_records() -> None:
    """Prefect sends task records in the background, and would lose them when the command ends."""
    EventsWorker.drain_all()
    APILogWorker.drain_all()
    ids, _task_run_ids[:] = _task_run_ids[-100:], []
    deadline = time.monotonic() + MOST_SECONDS_FOR_RECORDS
    with suppress(httpx.HTTPError), get_client(sync_client=True) as client:
        while ids and time.monotonic() < deadline:
            runs = client.read_task_runs(task_run_filter=TaskRunFilter.model_validate({"id": {"any_": ids}}))
            if sum(bool(run.state and run.state.is_final()) for run in runs) == len(ids):
                return
            time.sleep(0.05)
