"""Serving the two deployments: the scheduled refresh, and ingestion when files arrive in the inbox."""

import asyncio
import logging
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from uuid import UUID

from filelock import Timeout

from ..schemas.errors import HealthcovError
from ..tasks.common.progress import working
from ..warehouse.files import digest_of, write_whole
from ..warehouse.folder import ProjectFolder
from . import inbox
from .prefect_server import LocalServer, answers, prepare_for_prefect, served_url_file, serving_lock
from .schedule import missed_run, next_due

log = logging.getLogger("healthcov")

LOOK_SECONDS = 1
RETRY_SECONDS = 900


def serve_project(folder: ProjectFolder, port: int, say: Callable[[str], None]) -> None:
    """Returns when the process is told to stop."""
    folder.settings()
    folder.inbox.mkdir(exist_ok=True)
    prepare_for_prefect(folder)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        try:
            stack.enter_context(serving_lock(folder).acquire(timeout=1))
        except Timeout:
            raise HealthcovError("Another `healthcov serve` is running for this project.") from None
        served_url_file(folder).unlink(missing_ok=True)
        shared_url = os.environ.get("PREFECT_API_URL")
        if shared_url and not answers(shared_url):
            raise HealthcovError(
                "The Prefect server in PREFECT_API_URL does not answer. Start it, or unset that."
            )
        with working("Starting Prefect"):
            url = shared_url or _start_own_server(folder, port, stack)
        os.environ["PREFECT_API_URL"] = url
        # Deployments of several projects may meet on a shared server.
        suffix = f"-{digest_of(str(folder.root))[:6]}" if shared_url else ""
        _run_deployments(folder, url, suffix, say)
    say("Stopped.")


def _start_own_server(folder: ProjectFolder, port: int, stack: ExitStack) -> str:
    # No other command's server may have Prefect's records open meanwhile.
    with folder.writing():
        server = LocalServer(folder, port, with_page=True)
        stack.callback(server.stop)
        url = server.api_url()
        write_whole(served_url_file(folder), url)
    stack.callback(served_url_file(folder).unlink, missing_ok=True)
    return url


def _run_deployments(folder: ProjectFolder, url: str, suffix: str, say: Callable[[str], None]) -> None:
    from prefect.runner import Runner
    from prefect.schedules import Cron
    from prefect.types.entrypoint import EntrypointType

    from .prefect_flows import ingest_flow, refresh_flow

    schedule = folder.settings().schedule
    due = next_due(schedule, datetime.now(UTC))
    runner = Runner(name="healthcov", limit=1, query_seconds=2, prefetch_seconds=0)
    common = {"project": str(folder.root)}
    refresh_id = runner.add_flow(
        refresh_flow,
        f"annual{suffix}",
        schedule=Cron(schedule.cron, timezone=schedule.timezone),
        parameters=common | {"scheduled": True},
        paused=False,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    ingest_id = runner.add_flow(
        ingest_flow,
        f"inbox{suffix}",
        parameters=common | {"inbox": True, "refresh": True},
        paused=False,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    assert isinstance(refresh_id, UUID) and isinstance(ingest_id, UUID)
    say(f"Prefect's page: {url.removesuffix('/').removesuffix('/api')}")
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
        from prefect import get_client

        from .prefect_tracking import summary_of_run

        with get_client(sync_client=True) as client:
            run = client.create_flow_run_from_deployment(
                deployment_id, name=f"{name} {datetime.now():%Y-%m-%d %H:%M}"
            )
            while not (run.state and run.state.is_final()):
                time.sleep(LOOK_SECONDS)
                run = client.read_flow_run(run.id)
            self.say(summary_of_run(client, run))
