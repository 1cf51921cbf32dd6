"""Which encoding a text file is in."""

import codecs
import re
from pathlib import Path

from ..contract import SourceFile
from .options import stated_encoding

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BLOCK = 4_000_000
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")
# What other code pages look like when taken for Windows-1252: signs inside words, or words of accents alone.
_UNLIKELY_IN_1252 = re.compile(
    r"[a-z][‚ƒ„†‡ˆ‰‹›Ž™Š¡¢£¤¥ÈËÙ][a-z]|\b[A-Z][‚ƒˆ‰Ž™][a-z]|[^\0-\x7f\s–—…«»“”]{4}"
)
_REMEDY = "Save it as CSV UTF-8, or name its encoding, as in --set encoding=cp1252 (or mac-roman, cp850)"


def likely_encoding(file: SourceFile, start: bytes) -> str:
    """From the file's first bytes: enough to look at its header."""
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    if stated := stated_encoding(file):
        return stated
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.6 * len(high_bytes) and start.count(0) < 0.6 * len(start):
            return name
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def verified_encoding(file: SourceFile, path: Path) -> str:
    """An encoding in which the whole file is sound."""
    with path.open("rb") as stream:
        start = stream.read(_BLOCK)
    name = likely_encoding(file, start)
    is_declared = (
        "encoding" in file.options or start.startswith(codecs.BOM_UTF8) or name not in ("utf-8", "cp1252")
    )
    name = name if is_declared else "utf-8"
    row = _first_unsound_row(file, path, name)
    if row is None:
        return name
    if is_declared:
        raise file.refusal(f"the text is truncated, or is not {name}", _REMEDY, row=row)
    if _first_unsound_row(file, path, "cp1252") or not _looks_western(path):
        raise file.refusal("the text is neither UTF-8 nor Windows-1252 throughout", _REMEDY, row=row)
    file.note("The text is not UTF-8, and was read as Windows-1252 (--set encoding= names another).")
    return "cp1252"


def _first_unsound_row(file: SourceFile, path: Path, encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    row = 1
    with path.open("rb") as stream:
        while True:
            block = stream.read(_BLOCK)
            try:
                text = decoder.decode(block, final=not block)
            except UnicodeError as error:
                return row + block[: getattr(error, "start", 0)].count(b"\n")
            if "\0" in text:
                row += text[: text.index("\0")].count("\n")
                raise file.refusal("the file is damaged: it has zero bytes", "Copy or save it again", row=row)
            if not block:
                return None
            row += text.count("\n")


def _looks_western(path: Path) -> bool:
    with path.open("rb") as stream:
        while block := stream.read(_BLOCK):
            if not block.isascii() and (
                _UTF8_LETTER.search(block) or _UNLIKELY_IN_1252.search(block.decode("cp1252"))
            ):
                return False
    return True
