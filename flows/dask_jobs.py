"""Spreading a refresh's jobs over Dask workers, through prefect-dask.

A job goes to a worker as a plain function with its data, inside its step's Prefect task. So a worker needs
neither the project folder nor a way to the Prefect server, which listens on localhost only.
"""

import logging
import os
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..schemas.errors import HealthcovError
from ..tasks.common.progress import working
from ..tasks.refresh.computation import JobRunner, run_here
from ..tasks.refresh.remote_jobs import pack_job, run_parcel, unpack_result
from ..tasks.refresh.step_jobs import Job, JobResult
from ..warehouse.folder import ProjectFolder
from .serve.server import prepare_for_prefect

SECONDS_TO_CONNECT = 15
SECONDS_WITHOUT_WORKERS = 60


@contextmanager
def dask_workers(folder: ProjectFolder, address: str) -> Iterator[tuple[JobRunner, int]]:
    """`address` is a scheduler's, "local" for a process on each core, or a number of local processes."""
    prepare_for_prefect(folder)
    from prefect_dask.task_runners import DaskTaskRunner

    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    is_local = address == "local" or address.isdigit()
    count = max(int(address), 1) if address.isdigit() else os.cpu_count() or 1
    cluster = {
        "n_workers": count,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0", "dashboard": False},
        "memory_limit": None,
        "silence_logs": logging.CRITICAL,
        "local_directory": str(folder.new_temporary_folder()),
    }
    client_options = {"timeout": SECONDS_TO_CONNECT}
    place: dict[str, Any] = {"cluster_kwargs": cluster} if is_local else {"address": address}
    with DaskTaskRunner(client_kwargs=client_options, **place) as runner, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")

        def run_jobs(jobs: Sequence[tuple[Job, Path]]) -> Iterator[JobResult]:
            if is_local and len(jobs) == 1:
                yield from run_here(jobs)
                return
            # The data are part of the task, so the scheduler can give a dead worker's job to another.
            futures = [runner.client.submit(run_parcel, pack_job(*job), pure=False) for job in jobs]
            for future, (_, scratch) in zip(futures, jobs, strict=True):
                yield unpack_result(_result_of(future, runner.client), scratch)

        yield run_jobs, count if is_local else _count_workers(runner, address)


def _count_workers(runner: Any, address: str) -> int:
    try:
        with working(f"Connecting to the Dask scheduler at {address}"):
            runner.client.wait_for_workers(1, timeout=SECONDS_WITHOUT_WORKERS)
    except (OSError, ValueError) as error:
        raise HealthcovError(
            f"No Dask worker could be reached through {address} ({error}). Check the address, such as "
            "tcp://host:8786, or leave it out to use this machine's cores."
        ) from None
    return len(runner.client.nthreads())


def _result_of(future: Any, client: Any) -> Any:
    from distributed import KilledWorker

    had_workers_at = time.monotonic()
    while time.monotonic() < had_workers_at + SECONDS_WITHOUT_WORKERS:
        try:
            return future.result(timeout=5)
        except TimeoutError:
            if client.nthreads():
                had_workers_at = time.monotonic()
        except KilledWorker:
            break
    raise HealthcovError("The Dask workers died. What was finished is kept: start them, and refresh again.")
