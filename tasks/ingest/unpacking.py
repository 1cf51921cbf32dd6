"""From the paths that a user gave to single files: folders are walked and ZIPs of several files are split."""

import logging
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from ...schemas.errors import Fault, InputError
from ...schemas.settings.operations import LimitSettings
from ...warehouse.folder import ProjectFolder

log = logging.getLogger("healthcov")

DATA_ENDINGS = {
    ".csv", ".tsv", ".gz", ".xlsx", ".xlsm", ".xls", ".xlsb",
    ".ods", ".dta", ".sav", ".json", ".geojson", ".zip",
}  # fmt: skip
MOST_MEMBERS = 1_000
DEEPEST_NESTING = 2
MEGABYTE = 1_000_000


@dataclass(frozen=True)
class GivenFile:
    """`name` is what the user knows it by."""

    path: Path
    name: str


def is_clutter(name: str) -> bool:
    """What systems and office programs leave beside users' files."""
    return name.startswith((".", "~$")) or name.lower() in ("thumbs.db", "desktop.ini", "__macosx")


def files_under(path: Path) -> list[Path]:
    """A file itself, or a folder's data files. Others in a folder, such as notes, are named and passed over."""
    if not path.is_dir():
        return [path]
    found = []
    for file in sorted(path.rglob("*")):
        if file.is_file() and not any(map(is_clutter, file.relative_to(path).parts)):
            if file.suffix.lower() in DATA_ENDINGS:
                found.append(file)
            else:
                log.warning("Passed over %s: not a data file by its ending. Name it to have it read.", file)
    if not found:
        raise _refusal(
            str(path), "this folder holds no data file", "Give the files, or the folder that has them"
        )
    return found


def unpack(
    given: GivenFile, folder: ProjectFolder, limits: LimitSettings, depth: int = 0
) -> Iterator[GivenFile]:
    """The file itself, unless it is a ZIP of several data files: each of those is a source of its own."""
    if not given.path.is_file():
        raise _refusal(str(given.path), "there is no such file", "Check the path")
    _refuse_over(given.name, given.path.stat().st_size, "file_mb", limits.file_mb)
    if given.path.suffix.lower() != ".zip" or not zipfile.is_zipfile(given.path):
        yield given
        return
    try:
        with zipfile.ZipFile(given.path) as archive:
            members = [member for member in archive.infolist() if _is_data(member)]
            _refuse_over(given.name, sum(m.file_size for m in members), "unpacked_mb", limits.unpacked_mb)
            if len(members) <= 1 and not any(_ending(member) == ".zip" for member in members):
                yield given
                return
            if len(members) > MOST_MEMBERS or depth >= DEEPEST_NESTING:
                problem = f"holds over {MOST_MEMBERS:,} files, or ZIPs within ZIPs within it"
                raise _refusal(given.name, problem, "Unpack it, and ingest the files that you need")
            for member in members:
                path = folder.new_temporary_folder() / f"member{_ending(member)}"
                with archive.open(member) as packed, path.open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
                inner = GivenFile(path, f"{given.name}/{member.filename}")
                yield from unpack(inner, folder, limits, depth + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise _refusal(
            given.name, f"the ZIP cannot be unpacked ({error})", "Download or zip it again"
        ) from None


def _ending(member: zipfile.ZipInfo) -> str:
    return PurePosixPath(member.filename).suffix.lower()


def _is_data(member: zipfile.ZipInfo) -> bool:
    parts = [part for part in PurePosixPath(member.filename).parts if part != ".."]
    return _ending(member) in DATA_ENDINGS and not member.is_dir() and not any(map(is_clutter, parts))


def _refuse_over(name: str, size: int, setting: str, limit_mb: float) -> None:
    if size > limit_mb * MEGABYTE:
        problem = f"its {size / MEGABYTE:,.1f} MB are over the limit of {limit_mb:,g} MB"
        raise _refusal(name, problem, f"Split it, or raise {setting} under [limits] in healthcov.toml")


def _refusal(name: str, problem: str, remedy: str) -> InputError:
    return InputError(name, [Fault(problem, remedy)])
