"""Accepting files: each is read and validated, then enters the store of sources, or is refused whole."""

import shutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...schemas.errors import Fault, InputError
from ...schemas.settings import Settings
from ...warehouse.connection import stored_format_is_sound
from ...warehouse.files import remove_folder, sha256_of
from ...warehouse.folder import ProjectFolder
from ...warehouse.releases import latest_release
from ...warehouse.sources import Reading, Source, add_source, list_sources, now, stored_file
from ..common.progress import working
from .unpacking import GivenFile, files_under, unpack

PREVIEW_ROWS = 5


@dataclass(frozen=True)
class Preview:
    """The first rows that a file gives to one table."""

    table: str
    columns: list[str]
    rows: list[tuple[object, ...]]


@dataclass(frozen=True)
class Accepted:
    source: Source
    notes: tuple[str, ...]
    previews: tuple[Preview, ...] = ()

    def __str__(self) -> str:
        source, countries = self.source, self.source.countries
        whom = ", ".join(countries) if len(countries) <= 5 else f"{len(countries)} countries"
        return f"{source.file_name} as {source.kind}: {source.row_count:,} rows, {whom} ({source.source_id})"


@dataclass(frozen=True)
class Refused:
    origin: Path
    error: InputError


@dataclass
class IngestResult:
    """What became of each file. `known` files had been ingested before, and changed nothing."""

    accepted: list[Accepted] = field(default_factory=list)
    known: list[Source] = field(default_factory=list)
    refused: list[Refused] = field(default_factory=list)

    def summary(self) -> list[str]:
        lines = []
        for accepted in self.accepted:
            lines += [f"Ingested {accepted}", *(f"  {note}" for note in accepted.notes)]
        lines += [f"Already ingested, nothing new: {source.file_name}" for source in self.known]
        return lines + [f"Refused {refused.error}" for refused in self.refused]


def check_formats(folder: ProjectFolder) -> bool:
    """Refuses a project that a newer healthcov wrote. Returns whether it has a sound warehouse."""
    has_warehouse = stored_format_is_sound(folder.warehouse)
    if latest := latest_release(folder):
        latest.check_format()
    return has_warehouse


def accept_files(
    folder: ProjectFolder,
    requests: Iterable[tuple[Path, Reading]],
    dry_run: bool = False,
    once_accepted: Callable[[], None] | None = None,
) -> IngestResult:
    """The caller holds the lock. One file's fault does not stop the others.

    `once_accepted` is called after each file from the first accepted one on.
    """
    intake = _Intake(folder, folder.settings(), {s.sha256: s for s in list_sources(folder)}, dry_run)
    for path, reading in requests:
        try:
            files = files_under(path)
        except InputError as error:
            intake.result.refused.append(Refused(path, error))
            continue
        for file in files:
            intake.take(file, reading)
            if once_accepted and intake.result.accepted:
                once_accepted()
    return intake.result


@dataclass
class _Intake:
    folder: ProjectFolder
    settings: Settings
    sources: dict[str, Source]
    dry_run: bool
    result: IngestResult = field(default_factory=IngestResult)

    def take(self, path: Path, reading: Reading) -> None:
        try:
            members = list(unpack(GivenFile(path, _printable(path.name)), self.folder, self.settings.limits))
        except InputError as error:
            self.result.refused.append(Refused(path, error))
            return
        for given in members:
            try:
                with working(f"Reading {given.name}"):
                    self._take_one(given, reading)
            except InputError as error:
                self.result.refused.append(Refused(path, error))

    def _take_one(self, given: GivenFile, reading: Reading) -> None:
        sha256 = _hash_of_readable(given)
        earlier = self.sources.get(sha256)
        if earlier and not self.dry_run and self._is_unchanged(earlier, reading):
            self.result.known.append(earlier)
            return

        # Importing the readers takes seconds, which a call with nothing new should not pay.
        from .staging import first_rows, recognise, stage, staging_folder

        sequence = max((source.sequence for source in self.sources.values()), default=0) + 1
        source = Source(sha256, earlier.file_name if earlier else given.name, sequence, now(), ())
        holder = self.folder.new_temporary_folder()
        copy = holder / source.stored_name
        shutil.copyfile(given.path, copy)
        try:
            if sha256_of(copy) != sha256:
                raise InputError(
                    given.name, [Fault("it changed while it was read", "Ingest it once it is whole")]
                )
            kept, remarks = _readings_kept(earlier, reading)
            reading = recognise(copy, given.name, reading, self.settings)
            source = replace(source, readings=(*kept, reading))
            staged = stage(self.folder, source, copy, self.settings)
            source = replace(source, countries=staged.countries, row_count=staged.row_count)
            remarks += self._remarks_on_namesakes(source)
            previews = []
            if self.dry_run:
                previews = [Preview(*rows) for rows in first_rows(staged, PREVIEW_ROWS)]
                remove_folder(staging_folder(self.folder, source))
            else:
                add_source(self.folder, source, holder)
                self.sources[sha256] = source
            self.result.accepted.append(Accepted(source, (*remarks, *staged.notes), tuple(previews)))
        finally:
            remove_folder(holder)

    def _remarks_on_namesakes(self, new: Source) -> list[str]:
        """A corrected file supersedes figures, but not rows that it no longer has, such as a misspelt area's."""
        namesakes = [
            source
            for source in self.sources.values()
            if (source.file_name, source.countries) == (new.file_name, new.countries)
            and source.sha256 != new.sha256
            and not source.retracted_at
        ]
        return [
            "An earlier file of this name stays in use for any rows that this one lacks. To replace it "
            f"whole, run `healthcov sources --retract {source.source_id}`."
            for source in namesakes[-1:]
        ]

    def _is_unchanged(self, earlier: Source, reading: Reading) -> bool:
        """A stored copy that was lost or damaged is mended by ingesting the file again."""
        stored = stored_file(self.folder, earlier)
        return (
            earlier.retracted_at is None
            and any(map(reading.adds_nothing_to, earlier.readings))
            and stored.is_file()
            and sha256_of(stored) == earlier.sha256
        )


def _readings_kept(earlier: Source | None, new: Reading) -> tuple[list[Reading], list[str]]:
    """A new reading of a file corrects the one of the same part, and stands beside those of other parts."""
    if earlier is None:
        return [], []
    if earlier.retracted_at:
        return [], ["This file had been retracted, and is now in use again."]
    replaced = [reading for reading in earlier.readings if reading.part == new.part]
    remarks = [
        f"This replaces the earlier reading of the same file ({reading}). To keep both, add --set part=NAME."
        for reading in replaced
        if not new.adds_nothing_to(reading)
    ]
    return [reading for reading in earlier.readings if reading.part != new.part], remarks


def _hash_of_readable(given: GivenFile) -> str:
    try:
        return sha256_of(given.path)
    except OSError as error:
        fault = Fault(
            f"it cannot be opened ({error.strerror})", "Close it in other programs, and check its permissions"
        )
        raise InputError(given.name, [fault]) from None


def _printable(name: str) -> str:
    return name.encode("utf-8", "replace").decode()
