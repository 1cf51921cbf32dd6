"""Checking that a release is as it was published, and that its sources and settings still give its numbers."""

from ...warehouse.connection import scratch_database
from ...warehouse.diff import TableDifference, compare_releases
from ...warehouse.files import sha256_of
from ...warehouse.folder import ProjectFolder
from ...warehouse.releases import Release
from ...warehouse.sources import Source, stored_file


def altered_files(folder: ProjectFolder, release: Release) -> list[str]:
    """What is wrong with the release's own files and with those of its sources, a line each."""
    expected = {release.path / name: (name, sha256) for name, sha256 in release.record["files"].items()}
    for source in map(Source.from_record, release.record["sources"]):
        expected[stored_file(folder, source)] = (
            f"the source {source.file_name} ({source.source_id})",
            source.sha256,
        )
    return [
        f"{name} is missing" if not path.is_file() else f"{name} has been changed: its hash differs"
        for path, (name, sha256) in expected.items()
        if not path.is_file() or sha256_of(path) != sha256
    ]


def differences_on_rebuilding(folder: ProjectFolder, release: Release) -> list[TableDifference]:
    from ...schemas.tables import tables_in
    from ...warehouse.exports import create_release_database, write_copies
    from .assembly import fill_release
    from .rebuilding import computation_of
    from .registry import all_steps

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
