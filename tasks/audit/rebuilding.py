"""Computing a release again from its record: the same sources, settings, countries and year."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...schemas.settings.loading import settings_from
from ...schemas.tables import tables_in
from ...warehouse.connection import scratch_database
from ...warehouse.diff import TableDifference, compare_releases
from ...warehouse.exports import create_release_database, write_copies
from ...warehouse.folder import ProjectFolder
from ...warehouse.releases import RECORD_NAME, Release, latest_release
from ...warehouse.sources import Source
from ..ingest.loaded_sources import open_workspace
from ..refresh.computation import Computation
from ..refresh.failures import refuse_failures
from ..refresh.release_tables import fill_release
from ..refresh.request import RefreshRequest
from ..refresh.steps import all_steps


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
        cache = folder.results if uses_cache else folder.new_temporary_folder()
        computation = Computation(workspace, request, cache)
        yield computation
        refuse_failures(computation.failures, known_to=release)


def differences_on_rebuilding(folder: ProjectFolder, release: Release) -> list[TableDifference]:
    with computation_of(folder, release, "verify", from_nothing=True) as computation:
        for step in all_steps():
            computation.run(step)
        rebuilt, spill = folder.new_temporary_folder(), folder.new_temporary_folder()
        with create_release_database(rebuilt, spill) as database:
            fill_release(database, computation, before=[])
        write_copies(rebuilt, release.name, tables_in("published"), spill)
        with scratch_database() as sql:
            found = compare_releases(sql, release.path, rebuilt)
    # A later version may publish more tables.
    return [difference for difference in found if difference.table in release.record["tables"]]
