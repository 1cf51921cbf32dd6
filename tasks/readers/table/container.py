"""From a file to the data inside it: gzip and ZIP are unpacked, and the format is told by content."""

import gzip
import re
import shutil
import tempfile
import weakref
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Literal

from ..contract import SourceFile

Container = Literal["text", "workbook", "stata", "spss", "other"]

MEGABYTE = 1_000_000
DAMAGED = "Download, copy or save it again"

_DATA_ENDINGS = {".csv", ".tsv", ".gz", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".dta", ".sav", ".zsav"}
_DATA_ENDINGS |= {".json", ".geojson"}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_OLD_STATA = re.compile(rb"[\x66-\x73][\x01\x02]\x01")
_DEEPEST_NESTING = 3


@dataclass(frozen=True)
class Content:
    """The data file itself. `name` is its own name, where it came out of an archive."""

    path: Path
    name: str
    container: Container


class _ScratchFolder:
    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="healthcov-"))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


def content_of(file: SourceFile) -> Content:
    _refuse_over(file, file.path.stat().st_size, "file_mb")
    path, name = file.path, file.name
    try:
        for _ in range(_DEEPEST_NESTING):
            with path.open("rb") as stream:
                start = stream.read(16)
            if not start:
                raise file.refusal("the file is empty", DAMAGED)
            if start.startswith(b"\x1f\x8b"):
                with gzip.open(path) as packed:
                    path, name = _unpack(file, packed), re.sub(r"(?i)\.gz$", "", name)  # pyright: ignore
            elif start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
                with zipfile.ZipFile(path) as archive:
                    _refuse_over(file, sum(member.file_size for member in archive.infolist()), "unpacked_mb")
                    if _WORKBOOK_PARTS & set(archive.namelist()):
                        return Content(path, name, "workbook")
                    member = _data_member(file, archive)
                    with archive.open(member) as packed:
                        path, name = _unpack(file, packed), PurePosixPath(member).name
            else:
                return Content(path, name, _container_of(start))
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise file.refusal(f"the file is truncated or damaged ({error})", DAMAGED) from None
    except (RuntimeError, NotImplementedError):
        problem = "the ZIP has a password, or is packed by a method that cannot be read"
        raise file.refusal(problem, "Unpack it, and ingest what it holds") from None
    raise file.refusal("it holds archives within archives", "Unpack it, and ingest what it holds")


def refuse_too_wide(file: SourceFile, columns: int, sheet: str | None = None) -> None:
    limit = file.settings.limits.columns
    if columns > limit:
        remedy = "Remove those not needed, or raise columns under [limits] in healthcov.toml"
        raise file.refusal(f"its {columns:,} columns are over the limit of {limit:,}", remedy, sheet)


def _container_of(start: bytes) -> Container:
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        return "workbook"
    if start.startswith(b"<stata_dta>") or _OLD_STATA.match(start):
        return "stata"
    if start.startswith((b"$FL2", b"$FL3")):
        return "spss"
    return "other" if start.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8\xff", b"PAR1", b"{\\rtf")) else "text"


def _data_member(file: SourceFile, archive: zipfile.ZipFile) -> str:
    paths = {name: PurePosixPath(name) for name in archive.namelist() if not name.endswith("/")}
    shown = [n for n, path in paths.items() if not path.name.startswith((".", "~$")) and "__MACOSX" not in n]
    members = [name for name in shown if paths[name].suffix.lower() in _DATA_ENDINGS]
    members = members or [name for name in shown if paths[name].suffix.lower() == ".txt"]
    if not members:
        remedy = "It should hold a CSV, Excel, Stata or SPSS file. From DHS, download the Stata dataset"
        raise file.refusal("the ZIP holds no data file", remedy)
    if len(members) > 1:
        raise file.refusal(f"the ZIP holds {len(members)} data files", "Unpack it, and ingest them")
    return members[0]


def _unpack(file: SourceFile, packed: IO[bytes]) -> Path:
    # The folder lasts as long as the look at the file does.
    folder = _ScratchFolder()
    file.cache[folder.path] = folder
    path = folder.path / "unpacked"
    with path.open("wb") as unpacked:
        while block := packed.read(MEGABYTE):
            unpacked.write(block)
            _refuse_over(file, unpacked.tell(), "unpacked_mb")
    return path


def _refuse_over(file: SourceFile, size: int, setting: str) -> None:
    limit = getattr(file.settings.limits, setting)
    if size > limit * MEGABYTE:
        verb = "it unpacks to" if setting == "unpacked_mb" else "it is"
        remedy = f"Split it, or raise {setting} under [limits] in healthcov.toml"
        raise file.refusal(f"{verb} more than the limit of {limit:,g} MB", remedy)
