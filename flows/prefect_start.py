"""Starting Prefect for one command, while the command goes on with its own work."""

import gc
import logging
from contextlib import ExitStack
from importlib import import_module

from ..schemas.errors import HealthcovError
from ..tasks.common.progress import working
from ..warehouse.folder import ProjectFolder
from ..warehouse.sources import active_sources
from .serve.server import LocalServer, answers, prepare_for_prefect, running_server_url

log = logging.getLogger("healthcov")


class PrefectStart(ExitStack):
    """Prefect for one command. `begin` lets the server start while the command goes on reading files."""

    def __init__(self, folder: ProjectFolder) -> None:
        super().__init__()
        self._folder = folder
        self._url: str | None = None
        self._server: LocalServer | None = None

    def begin(self) -> None:
        if self._url or self._server:
            return
        prepare_for_prefect(self._folder)
        url = running_server_url(self._folder)
        if url and answers(url):
            self._url = url
            return
        if url:
            log.warning("The Prefect server in PREFECT_API_URL does not answer. Using this project's own.")
        self._server = LocalServer(self._folder)
        self.callback(self._server.stop)

    def wait(self, will_refresh: bool) -> bool:
        """True, and flows called from now on are recorded. False if no server starts: the work can do without."""
        with working("Starting Prefect"):
            self.begin()
            _import_flows(self._folder, will_refresh)
            try:
                url = self._server.api_url() if self._server else self._url
            except HealthcovError as error:
                log.warning("%s Going on without it.", error)
                return False
        from .prefect_tracking import recorded_at

        assert url is not None
        self.enter_context(recorded_at(url))
        return True


def _import_flows(folder: ProjectFolder, will_refresh: bool) -> None:
    """While the server starts on another core."""
    collects = gc.isenabled()
    gc.disable()
    try:
        import_module(".prefect_flows", __package__)
        from ..tasks.family_planning.task import import_model_if_likely
        from ..tasks.refresh.steps import all_steps

        all_steps()
        if will_refresh:
            kinds = {reading.kind for source in active_sources(folder) for reading in source.readings}
            import_model_if_likely(kinds, folder.settings().family_planning)
    finally:
        if collects:
            gc.enable()
