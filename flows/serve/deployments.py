"""Serving the two deployments: the scheduled refresh, and ingestion when files arrive in the inbox."""

import asyncio
import logging
import signal
import textwrap
import threading
import time
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

from prefect import Flow, get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import ArtifactFilter, FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from ...warehouse.folder import ProjectFolder
from . import inbox
from .lifetime import Served
from .schedule import missed_run, next_due

log = logging.getLogger("healthcov")

LOOK_SECONDS = 1
RETRY_SECONDS = 900


def run_deployments(
    folder: ProjectFolder,
    served: Served,
    ingest_flow: Flow[..., Any],
    refresh_flow: Flow[..., Any],
    say: Callable[[str], None],
) -> None:
    """Returns when the process is told to stop."""
    schedule = folder.settings().schedule
    due = next_due(schedule, datetime.now(UTC))
    runner = Runner(name="healthcov", limit=1, query_seconds=2, prefetch_seconds=0)
    common = {"project": str(folder.root)}
    refresh_id = runner.add_flow(
        refresh_flow,
        f"annual{served.suffix}",
        schedule=Cron(schedule.cron, timezone=schedule.timezone),
        parameters=common | {"scheduled": True},
        paused=False,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    ingest_id = runner.add_flow(
        ingest_flow,
        f"inbox{served.suffix}",
        parameters=common | {"inbox": True, "refresh": True},
        paused=False,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    assert isinstance(refresh_id, UUID) and isinstance(ingest_id, UUID)
    say(f"Prefect's page: {served.api_url.removesuffix('/').removesuffix('/api')}")
    say(f"Next scheduled refresh: {due:%Y-%m-%d %H:%M} {schedule.timezone}")
    say(f"Watching {folder.inbox}. Stop with Ctrl-C.")
    watcher = _Watcher(folder, refresh_id, ingest_id, say)
    threading.Thread(target=watcher.watch, args=(missed_run(folder, schedule),), daemon=True).start()
    signal.signal(signal.SIGINT, runner.handle_sigterm)
    asyncio.run(runner.start())  # pyright: ignore[reportArgumentType]


class _Watcher:
    """It only asks for runs. Prefect's runner makes them, one at a time, each in a process of its own."""

    def __init__(
        self, folder: ProjectFolder, refresh_id: UUID, ingest_id: UUID, say: Callable[[str], None]
    ) -> None:
        self.folder, self.refresh_id, self.ingest_id, self.say = folder, refresh_id, ingest_id, say
        self._tried: object = None
        self._tried_at = 0.0
        self._complaint = ""

    def watch(self, missed: datetime | None) -> None:
        while True:
            try:
                if missed:
                    self.say(f"The refresh of {missed:%Y-%m-%d %H:%M} was missed. Making it now.")
                    self._run(self.refresh_id, "missed refresh")
                    missed = None
                self._look()
                self._complaint = ""
            except Exception as error:
                # The inbox must still be watched after a mistake in the settings, or a hitch of the server.
                if str(error) != self._complaint:
                    self._complaint = str(error)
                    log.warning("Cannot go on until this is mended: %s", error)
            time.sleep(LOOK_SECONDS)

    def _look(self) -> None:
        waiting = inbox.look(self.folder)
        if not waiting:
            return
        settings = self.folder.settings()
        # Files that a failed run left behind are tried again when something changes, or after a while.
        if (waiting, settings) == self._tried and time.monotonic() < self._tried_at + RETRY_SECONDS:
            return
        if arrivals := inbox.settled(waiting, settings.schedule.inbox_quiet_seconds):
            self.say(f"New in the inbox: {', '.join(arrival.path.name for arrival in arrivals)}")
            self._run(self.ingest_id, "inbox")
            self._tried, self._tried_at = (waiting, settings), time.monotonic()

    def _run(self, deployment_id: UUID, name: str) -> None:
        with get_client(sync_client=True) as client:
            run = client.create_flow_run_from_deployment(
                deployment_id, name=f"{name} {datetime.now():%Y-%m-%d %H:%M}"
            )
            while not (run.state and run.state.is_final()):
                time.sleep(LOOK_SECONDS)
                run = client.read_flow_run(run.id)
            self.say(_summary_of_run(client, run))


def _summary_of_run(client: SyncPrefectClient, run: FlowRun) -> str:
    """The summaries that a finished run and its subflows left, and why it failed if it did."""
    below = FlowRunFilter.model_validate({"parent_flow_run_id": {"any_": [run.id]}})
    ids = [run.id, *(child.id for child in client.read_flow_runs(flow_run_filter=below))]
    artifacts = client.read_artifacts(
        artifact_filter=ArtifactFilter.model_validate({"flow_run_id": {"any_": ids}})
    )
    summaries = sorted((artifact.key, str(artifact.data)) for artifact in artifacts if artifact.key)
    lines = [textwrap.dedent(text) for _, text in summaries]
    if run.state and not run.state.is_completed():
        lines.append(f"The run ended as {run.state.name}. {(run.state.message or '').partition(chr(10))[0]}")
    return "\n".join(lines)
