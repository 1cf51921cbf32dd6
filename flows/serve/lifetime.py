"""What `serve` holds until it is stopped: the project's lock for serving, and a Prefect server."""

import os
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from filelock import Timeout

from ...schemas.errors import HealthcovError
from ...tasks.common.progress import working
from ...warehouse.files import digest_of, write_whole
from ...warehouse.folder import ProjectFolder
from .server import LocalServer, answers, prepare_for_prefect, served_url_file, serving_lock


@dataclass(frozen=True)
class Served:
    """`suffix` ends the names of this project's deployments."""

    api_url: str
    suffix: str


@contextmanager
def serving(folder: ProjectFolder, port: int) -> Iterator[Served]:
    """Import Prefect only inside this, since it reads its settings when imported."""
    folder.settings()
    folder.inbox.mkdir(exist_ok=True)
    prepare_for_prefect(folder)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as stack:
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
        yield Served(url, suffix)


def _start_own_server(folder: ProjectFolder, port: int, stack: ExitStack) -> str:
    # No other command's server may have Prefect's records open meanwhile.
    with folder.writing():
        server = LocalServer(folder, port, with_page=True)
        stack.callback(server.stop)
        url = server.api_url()
        write_whole(served_url_file(folder), url)
    stack.callback(served_url_file(folder).unlink, missing_ok=True)
    return url
