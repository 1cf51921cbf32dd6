"""Checking that a release and its sources are as they were published. Quick to import."""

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
