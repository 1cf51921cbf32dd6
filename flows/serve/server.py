"""Finding a Prefect server, or starting one that needs no setup and no network and sends no telemetry."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ...schemas.errors import HealthcovError
from ...warehouse.files import remove_folder
from ...warehouse.folder import ProjectFolder

SILENT_AND_PRIVATE = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_INTERNAL_LEVEL": "CRITICAL",
    "PREFECT_LOGGING_TO_API_BATCH_INTERVAL": "0.2",
    "PREFECT_RESULTS_PERSIST_BY_DEFAULT": "false",
}
SERVER_SETTINGS = {
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    # Prefect plans 100 days ahead, which would hide next year's refresh.
    "PREFECT_SERVER_SERVICES_SCHEDULER_MAX_SCHEDULED_TIME": "P400D",
    "PREFECT_SERVER_SERVICES_SCHEDULER_LOOP_SECONDS": "20",
}
STOP_SECONDS = 15


def prefect_home(folder: ProjectFolder) -> Path:
    return folder.work / "prefect"


def prepare_for_prefect(folder: ProjectFolder) -> None:
    """Prefect reads these when it is imported, and the processes that it starts inherit them."""
    os.environ.update(SILENT_AND_PRIVATE)
    os.environ.setdefault("PREFECT_HOME", str(prefect_home(folder)))
    prefect_home(folder).mkdir(parents=True, exist_ok=True)
    # A ministry's proxy cannot reach this machine's localhost.
    direct = [
        host for host in (os.environ.get("no_proxy") or os.environ.get("NO_PROXY", "")).split(",") if host
    ]
    if "127.0.0.1" not in direct and "*" not in direct:
        os.environ["NO_PROXY"] = os.environ["no_proxy"] = ",".join([*direct, "127.0.0.1"])


class LocalServer:
    """Starts at once, and is waited for only by `api_url`, so that the caller can work meanwhile."""

    def __init__(self, folder: ProjectFolder, port: int = 0, with_page: bool = False) -> None:
        self._home = prefect_home(folder)
        self._arguments = [str(port), "page" if with_page else "plain"]
        self._process = self._start()

    def api_url(self) -> str:
        """Prefect's records can be done without, so damaged ones are cleared and the server is tried again."""
        if not (port := self._port()):
            self.stop()
            remove_folder(self._home)
            self._process = self._start()
            port = self._port()
        if not port:
            raise HealthcovError(f"Prefect's server did not start. See {self._home / 'server.log'}.")
        return f"http://127.0.0.1:{port}/api"

    def stop(self) -> None:
        try:
            self._process.communicate(timeout=STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.communicate()

    def _start(self) -> "subprocess.Popen[str]":
        self._home.mkdir(parents=True, exist_ok=True)
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
        environment |= SILENT_AND_PRIVATE | SERVER_SETTINGS
        environment |= {
            "PREFECT_HOME": str(self._home),
            "PREFECT_UI_STATIC_DIRECTORY": str(self._home / "page"),
        }
        with (self._home / "server.log").open("wb") as errors:
            return subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.server_process", *self._arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                env=environment,
                text=True,
            )

    def _port(self) -> str:
        assert self._process.stdout is not None
        return next((line.strip() for line in self._process.stdout if line.strip().isdigit()), "")


def serving_lock(folder: ProjectFolder) -> FileLock:
    """Held for as long as `serve` runs, whose address is then in `served_url_file`."""
    return FileLock(folder.work / "serve.lock")


def served_url_file(folder: ProjectFolder) -> Path:
    return folder.work / "serve.url"


def running_server_url(folder: ProjectFolder) -> str | None:
    """The server in PREFECT_API_URL, or else that of this project's `serve`."""
    if url := os.environ.get("PREFECT_API_URL"):
        return url
    if served_url_file(folder).exists():
        try:
            with serving_lock(folder).acquire(timeout=0):
                served_url_file(folder).unlink(missing_ok=True)
        except Timeout:
            with suppress(FileNotFoundError):
                return served_url_file(folder).read_text(encoding="utf-8").strip()
    return None


def answers(api_url: str) -> bool:
    import httpx

    try:
        return httpx.get(f"{api_url.rstrip('/')}/health", timeout=10).status_code in (200, 401, 403)
    except (httpx.HTTPError, httpx.InvalidURL):
        return False
