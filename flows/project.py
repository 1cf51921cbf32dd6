"""The Python interface: open a project, ingest, refresh and query. The command line is built on it."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..schemas.errors import HealthcovError
from ..schemas.settings.description import commented_settings
from ..tasks.common.countries import country_code
from ..tasks.ingest.intake import IngestResult, accept_files, check_formats
from ..tasks.refresh.request import RefreshRequest
from ..tasks.refresh.summary import RefreshResult
from ..tasks.refresh.up_to_date import answer_without_computing
from ..warehouse.connection import open_read_only
from ..warehouse.folder import ProjectFolder
from ..warehouse.releases import Release, accept_held, find_release, list_releases
from ..warehouse.sources import Reading, Source, list_sources, retract_source
from .prefect_start import PrefectStart

if TYPE_CHECKING:
    import pandas as pd

PathLike = Path | str


class Project:
    """A project folder. With `use_prefect=False`, or HEALTHCOV_NO_PREFECT=1, the same work runs without
    Prefect: it starts sooner, and leaves no run on Prefect's page."""

    def __init__(self, root: PathLike = ".", use_prefect: bool | None = None) -> None:
        self.folder = ProjectFolder.open(root)
        self.root = self.folder.root
        by_default = os.environ.get("HEALTHCOV_NO_PREFECT", "") in ("", "0")
        self.use_prefect = by_default if use_prefect is None else use_prefect

    @classmethod
    def create(cls, root: PathLike, use_prefect: bool | None = None) -> "Project":
        """Make a project folder with commented settings. Whatever is already there is kept."""
        folder = ProjectFolder(Path(root).expanduser())
        folder.inbox.mkdir(parents=True, exist_ok=True)
        if not folder.settings_file.exists():
            folder.settings_file.write_text(commented_settings(), encoding="utf-8")
        return cls(root, use_prefect)

    def ingest(
        self,
        paths: PathLike | Iterable[PathLike],
        kind: str | None = None,
        country: str | None = None,
        year: int | None = None,
        options: Mapping[str, str] | None = None,
        dry_run: bool = False,
    ) -> IngestResult:
        """Load files, folders and ZIPs. If one is refused the others still load, and then InputError is raised."""
        reading = Reading(kind, country, year, {key: str(value) for key, value in (options or {}).items()})
        given = [paths] if isinstance(paths, Path | str) else paths
        result, _ = self.take_in([(Path(path), reading) for path in given], dry_run=dry_run)
        if result.refused:
            error = result.refused[0].error
            for other in result.refused[1:]:
                error.add_note(f"Also refused: {other.error}")
            raise error
        return result

    def take_in(
        self,
        files: Sequence[tuple[Path, Reading]],
        refresh: bool = False,
        dry_run: bool = False,
        on_read: Callable[[IngestResult], None] | None = None,
    ) -> tuple[IngestResult, RefreshResult | None]:
        """As `ingest`, with a reading for each file, and with refusals in the result. `on_read` hears of them
        before Prefect is waited for."""
        with self.folder.writing(), PrefectStart(self.folder) as prefect:
            has_warehouse = check_formats(self.folder)
            result = accept_files(
                self.folder, files, dry_run, prefect.begin if self.use_prefect and not dry_run else None
            )
            if on_read:
                on_read(result)
            if dry_run or not (result.accepted or result.known):
                return result, None
            if self.use_prefect and result.accepted and prefect.wait(will_refresh=refresh):
                from .prefect_flows import ingest_flow, result_of

                return result, result_of(lambda: ingest_flow(str(self.root), refresh=refresh))
            if refresh:
                return result, self.refresh()
            if result.accepted or not has_warehouse:
                from .runs import load_sources

                load_sources(self.folder)
            return result, None

    def refresh(
        self, countries: str | Iterable[str] = (), force: bool = False, dask: str | None = None
    ) -> RefreshResult:
        """Check, estimate and publish. `dask` is "local", or a scheduler's address.

        A step that crashes raises nothing here: see the result's `failures`.
        """
        request = RefreshRequest(self._country_codes(countries), force, dask)
        with self.folder.writing(), PrefectStart(self.folder) as prefect:
            if answer := answer_without_computing(self.folder, request):
                return answer
            if self.use_prefect and prefect.wait(will_refresh=True):
                from .prefect_flows import refresh_flow, result_of

                return result_of(lambda: refresh_flow(str(self.root), list(request.countries), force, dask))
            from .runs import run_refresh

            return run_refresh(self.folder, request)

    def query(self, sql: str, parameters: object = None, release: str | None = None) -> "pd.DataFrame":
        """Read-only SQL on a release, by default the latest. `?` in the query takes `parameters`."""
        with open_read_only(find_release(self.folder, release).database) as connection:
            return connection.execute(sql, parameters).df()

    def sources(self) -> list[Source]:
        return list_sources(self.folder)

    def releases(self) -> list[Release]:
        """Oldest first."""
        return list_releases(self.folder)

    def retract(self, source_id: str) -> Source:
        """Leave a source out of later releases."""
        return retract_source(self.folder, source_id)

    def accept(self) -> Release:
        """Publish the release that is held back."""
        return accept_held(self.folder)

    def _country_codes(self, countries: str | Iterable[str]) -> tuple[str, ...]:
        known = {country for source in self.sources() for country in source.countries}
        codes = []
        for text in [countries] if isinstance(countries, str) else countries:
            code = text.upper()
            if code not in known:
                code = country_code(text, self.folder.settings())
            if code is None:
                raise HealthcovError(f"{text!r} is not a known country. Give its ISO3 code, such as KEN.")
            codes.append(code)
        return tuple(sorted(set(codes)))
