"""The store of source files. It is the record of what was ingested; the warehouse only follows it."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from ..schemas.errors import HealthcovError
from .files import move_whole, read_json, write_json
from .folder import ProjectFolder
from .formats import FORMAT, refuse_newer

RECORD_NAME = "source.json"
ID_LENGTH = 12


@dataclass(frozen=True)
class Reading:
    """What the user said about how to read a file."""

    kind: str | None = None
    country: str | None = None
    year: int | None = None
    options: Mapping[str, str] = field(default_factory=dict)

    @property
    def part(self) -> str:
        """A file has one reading for each part, such as for each sheet."""
        return self.options.get("part") or self.options.get("sheet") or ""

    def adds_nothing_to(self, other: "Reading") -> bool:
        said = [(self.kind, other.kind), (self.country, other.country), (self.year, other.year)]
        same_options = not self.options or self.options == other.options
        return same_options and all(mine in (None, theirs) for mine, theirs in said)

    def __str__(self) -> str:
        flags = [("--kind", self.kind), ("--country", self.country), ("--year", self.year)]
        flags += [("--set", f"{key}={value}") for key, value in self.options.items()]
        return " ".join(f"{flag} {value}" for flag, value in flags if value is not None)


@dataclass(frozen=True)
class Source:
    """An ingested file. Of two sources that cover the same keys, the higher `sequence` wins."""

    sha256: str
    file_name: str
    sequence: int
    ingested_at: str
    readings: tuple[Reading, ...]
    countries: tuple[str, ...] = ()
    row_count: int = 0
    retracted_at: str | None = None

    @property
    def source_id(self) -> str:
        return self.sha256[:ID_LENGTH]

    @property
    def kind(self) -> str:
        return ", ".join(dict.fromkeys(reading.kind or "" for reading in self.readings))

    @property
    def stored_name(self) -> str:
        """Only the ending of the user's name is kept, since a ZIP member's name must never become a path."""
        ending = re.search(r"(\.[A-Za-z0-9]{1,8})?(\.gz)?\Z", self.file_name)
        return "original" + (ending.group().lower() if ending else "")

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Source":
        readings = tuple(Reading(**reading) for reading in record["readings"])
        return cls(
            record["sha256"],
            record["file_name"],
            record["sequence"],
            record["ingested_at"],
            readings,
            tuple(record["countries"]),
            record["row_count"],
            record["retracted_at"],
        )


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S")


def stored_file(folder: ProjectFolder, source: Source) -> Path:
    return folder.sources / source.sha256 / source.stored_name


def list_sources(folder: ProjectFolder) -> list[Source]:
    """Every source, retracted ones too, in the order of ingestion."""
    stored = [path for path in folder.sources.glob("*") if re.fullmatch("[0-9a-f]{64}", path.name)]
    return sorted(map(_read_record, stored), key=lambda source: (source.sequence, source.sha256))


def active_sources(folder: ProjectFolder) -> list[Source]:
    return [source for source in list_sources(folder) if source.retracted_at is None]


def add_source(folder: ProjectFolder, source: Source, holder: Path) -> None:
    """Accept a source. `holder` is a temporary folder that holds its file under the stored name."""
    if (folder.sources / source.sha256).exists():
        move_whole(holder / source.stored_name, stored_file(folder, source))
        _write_record(folder.sources / source.sha256, source)
    else:
        _write_record(holder, source)
        move_whole(holder, folder.sources / source.sha256)


def retract_source(folder: ProjectFolder, reference: str) -> Source:
    """Leave a source, named by the start of its id or by its file name, out of later releases."""
    with folder.writing():
        matches = [
            source
            for source in list_sources(folder)
            if source.file_name == reference or (len(reference) >= 4 and source.sha256.startswith(reference))
        ]
        if len(matches) != 1:
            problem = "No source is" if not matches else f"{len(matches)} sources are"
            raise HealthcovError(f"{problem} named {reference!r}. Give an id from `healthcov sources`.")
        retracted = replace(matches[0], retracted_at=matches[0].retracted_at or now())
        _write_record(folder.sources / retracted.sha256, retracted)
        return retracted


def _write_record(holder: Path, source: Source) -> None:
    write_json(holder / RECORD_NAME, {"format": FORMAT, **asdict(source)})


def _read_record(holder: Path) -> Source:
    name = f"sources/{holder.name}/{RECORD_NAME}"
    try:
        record = read_json(holder / RECORD_NAME)
        refuse_newer(record["format"], name)
        return Source.from_record(record)
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        raise HealthcovError(
            f"{name} is missing or damaged. Restore it from a backup, or move that folder out of sources/ "
            "and ingest its file again."
        ) from None
