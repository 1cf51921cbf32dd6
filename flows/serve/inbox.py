"""The inbox: which of its files have arrived whole, what their path says, and where they go afterwards."""

import re
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from ...tasks.common.countries import country_code
from ...tasks.ingest.intake import Refused
from ...tasks.ingest.unpacking import is_clutter
from ...warehouse.folder import ProjectFolder
from ...warehouse.sources import Reading

REJECTED, INGESTED = "rejected", "ingested"
# What browsers and copying programs call a file until it is whole.
UNFINISHED_ENDINGS = {".part", ".partial", ".crdownload", ".download", ".filepart", ".tmp"}


@dataclass(frozen=True)
class Arrival:
    path: Path
    size: int
    changed_at: tuple[float, float]

    @classmethod
    def of(cls, path: Path) -> "Arrival":
        status = path.stat()
        return cls(path, status.st_size, (status.st_mtime, status.st_ctime))

    @property
    def age(self) -> float:
        """A copy may keep its original's time, even one in the future."""
        now = time.time()
        return now - max((at for at in self.changed_at if at <= now + 1), default=0)

    def is_unchanged(self) -> bool:
        return self.path.is_file() and Arrival.of(self.path) == self


def look(folder: ProjectFolder) -> list[Arrival]:
    """All that is waiting, oldest first, so that a later file supersedes an earlier one."""
    arrivals = []
    for top in folder.inbox.glob("*"):
        for path in [] if top.name in (REJECTED, INGESTED) else [top, *top.rglob("*")]:
            with suppress(OSError):
                if path.is_file() and not any(map(is_clutter, path.relative_to(folder.inbox).parts)):
                    arrivals.append(Arrival.of(path))
    return sorted(arrivals, key=lambda arrival: (arrival.changed_at[1], arrival.path))


def settled(arrivals: Sequence[Arrival], quiet_seconds: float) -> list[Arrival] | None:
    """The whole files; or None while any file is still coming, so that a round's files make one release."""
    if any(arrival.age < quiet_seconds for arrival in arrivals):
        return None
    whole = [arrival for arrival in arrivals if arrival.path.suffix.lower() not in UNFINISHED_ENDINGS]
    return None if whole and _is_any_being_written({arrival.path for arrival in whole}) else whole


def wait_until_settled(folder: ProjectFolder) -> list[Arrival]:
    quiet_seconds = folder.settings().schedule.inbox_quiet_seconds
    while (arrivals := settled(look(folder), quiet_seconds)) is None:
        time.sleep(1)
    return arrivals


def reading_from_path(folder: ProjectFolder, path: Path) -> Reading:
    """inbox/KEN/2024/facility/x.dta is read as with --country KEN --year 2024 --kind facility."""
    from ...tasks.readers.registry import all_readers

    kinds, settings = {reader.kind for reader in all_readers()}, folder.settings()
    kind = country = year = None
    for name in path.relative_to(folder.inbox).parts[:-1]:
        if name in kinds:
            kind = name
        elif re.fullmatch(r"(19|20)\d\d", name):
            year = int(name)
        # "new" or "fin" is more likely a word than a country's code.
        elif len(name) > 3 or (len(name) == 3 and name.isalpha() and name.isupper()):
            country = country_code(name, settings) or country
    return Reading(kind, country, year)


def reject(folder: ProjectFolder, arrivals: Sequence[Arrival], refusals: Sequence[Refused]) -> None:
    for arrival in arrivals:
        reasons = [refused.error.describe() for refused in refusals if refused.origin == arrival.path]
        if reasons and arrival.is_unchanged():
            target = _free_place(folder, REJECTED, arrival.path)
            target.with_name(f"{target.name}.reason.txt").write_text(
                "\n".join(reasons) + "\n", encoding="utf-8"
            )
            arrival.path.replace(target)


def put_away(folder: ProjectFolder, arrivals: Sequence[Arrival]) -> None:
    for arrival in arrivals:
        if arrival.is_unchanged():
            arrival.path.replace(_free_place(folder, INGESTED, arrival.path))


def _free_place(folder: ProjectFolder, subfolder: str, path: Path) -> Path:
    wanted = folder.inbox / subfolder / path.relative_to(folder.inbox)
    wanted.parent.mkdir(parents=True, exist_ok=True)
    target, number = wanted, 1
    while target.exists():
        number += 1
        target = wanted.with_stem(f"{wanted.stem} ({number})")
    return target


def _is_any_being_written(paths: set[Path]) -> bool:
    """A copy over a bad line can stall for longer than the quiet time."""
    if psutil.WINDOWS:
        return not all(map(_opens, paths))
    names = {str(path.resolve()) for path in paths}
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if any(file.path in names and getattr(file, "mode", "r") != "r" for file in process.open_files()):
                return True
    return False


def _opens(path: Path) -> bool:
    """Windows lets nobody rename a file that is being written."""
    try:
        path.rename(path)
    except OSError:
        return False
    return True
