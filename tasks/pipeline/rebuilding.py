"""Setting up a release's computation again from its record: the same sources, settings, countries and year."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...schemas.settings.loading import settings_from
from ...warehouse.folder import ProjectFolder
from ...warehouse.releases import RECORD_NAME, Release, latest_release
from ...warehouse.sources import Source
from .computation import Computation
from .request import RefreshRequest
from .workspace import open_workspace


@contextmanager
def computation_of(
    folder: ProjectFolder, release: Release, command: str, from_nothing: bool
) -> Iterator[Computation]:
    """With `from_nothing`, every source is read again and no stored result is used. No step has run yet."""
    record = release.record
    sources = [Source.from_record(stored) for stored in record["sources"]]
    settings = settings_from(record["settings"], f"{release.name}/{RECORD_NAME}")
    request = RefreshRequest(tuple(record["only_countries"]), current_year=record["current_year"])
    with folder.writing(), open_workspace(folder, sources, settings, command, from_nothing) as workspace:
        for source in workspace.unloaded_sources():
            workspace.load(source)
        # An earlier release's results must not push the latest ones out of the cache.
        uses_cache = not from_nothing and release == latest_release(folder)
        yield Computation(workspace, request, folder.results if uses_cache else folder.new_temporary_folder())
