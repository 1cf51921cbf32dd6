"""Finding releases, and putting a finished one in place."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ..schemas.errors import HealthcovError
from .files import make_read_only, move_whole, read_json, remove_folder, write_whole
from .folder import ProjectFolder
from .formats import refuse_newer

RECORD_NAME = "release.json"
DATABASE_NAME = "healthcov.duckdb"
HELD = "held"


@dataclass(frozen=True)
class Release:
    path: Path

    @cached_property
    def record(self) -> dict[str, Any]:
        """What it was made from: sources, settings, seeds, versions; and the hashes of its files."""
        try:
            record = read_json(self.path / RECORD_NAME)
            refuse_newer(record["format"], f"Release {self.path.name}")
        except (FileNotFoundError, ValueError, KeyError):
            raise HealthcovError(
                f"{self.path / RECORD_NAME} is missing or damaged. Restore that release from a backup."
            ) from None
        return record

    def check_format(self) -> None:
        refuse_newer(self.record["format"], f"Release {self.path.name}")

    @property
    def name(self) -> str:
        return self.record["name"]

    @property
    def database(self) -> Path:
        return self.path / DATABASE_NAME


def list_releases(folder: ProjectFolder) -> list[Release]:
    """Oldest first."""
    paths = [path for path in folder.releases.glob("*") if re.fullmatch(r"\d{4}\.\d+", path.name)]
    return [Release(path) for path in sorted(paths, key=lambda path: _order(path.name))]


def latest_release(folder: ProjectFolder) -> Release | None:
    releases = list_releases(folder)
    return releases[-1] if releases else None


def held_release(folder: ProjectFolder) -> Release | None:
    return Release(folder.held) if (folder.held / RECORD_NAME).exists() else None


def find_release(folder: ProjectFolder, name: str | None = None) -> Release:
    """A release by its name, `latest` (the default) or `held`."""
    releases = {release.path.name: release for release in list_releases(folder)}
    if held := held_release(folder):
        releases[HELD] = held
    if name is None or name.lower() == "latest":
        if latest := latest_release(folder):
            return latest
        raise HealthcovError("This project has no release yet. Ingest files, then run `healthcov refresh`.")
    if name not in releases:
        raise HealthcovError(
            f"There is no release {name!r}. This project has: {', '.join(releases) or 'none'}."
        )
    return releases[name]


def next_release_name(folder: ProjectFolder, year: int) -> str:
    """Never earlier than the last name, even if the machine's clock was set back."""
    latest = latest_release(folder)
    last_year, number = _order(latest.path.name) if latest else (year, 0)
    return f"{year}.1" if year > last_year else f"{last_year}.{number + 1}"


def publish_release(folder: ProjectFolder, finished: Release) -> Release:
    """The rename is the moment of publishing. A crash before LATEST follows is mended by the next writer."""
    published = Release(folder.releases / finished.name)
    make_read_only(finished.path)
    move_whole(finished.path, published.path)
    point_to_latest(folder)
    discard_held(folder)
    return published


def hold_release(folder: ProjectFolder, finished: Release) -> Release:
    discard_held(folder)
    move_whole(finished.path, folder.held)
    return Release(folder.held)


def accept_held(folder: ProjectFolder) -> Release:
    with folder.writing():
        held = held_release(folder)
        if held is None:
            raise HealthcovError("The gate holds no release. See `healthcov releases`.")
        if (folder.releases / held.name).exists():
            raise HealthcovError("A later release has replaced the held one. Run `healthcov refresh`.")
        return publish_release(folder, held)


def discard_held(folder: ProjectFolder) -> None:
    if held_release(folder):
        discarded = folder.new_temporary_folder() / HELD
        folder.held.replace(discarded)
        remove_folder(discarded)


def point_to_latest(folder: ProjectFolder) -> None:
    pointer = folder.releases / "LATEST"
    latest = latest_release(folder)
    if latest and (not pointer.exists() or pointer.read_bytes().strip() != latest.name.encode()):
        write_whole(pointer, f"{latest.name}\n")


def _order(name: str) -> tuple[int, int]:
    year, number = name.split(".")
    return int(year), int(number)
