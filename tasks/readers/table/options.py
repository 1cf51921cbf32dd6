"""The `--set` options that every file takes."""

import codecs
from collections.abc import Iterable

from ....schemas.errors import nearest_name
from ..contract import SourceFile

OPTIONS = (
    "sheet",
    "header_row",
    "last_row",
    "decimal",
    "encoding",
    "separator",
    "date_order",
    "fill_down",
    "cells",
)
COLUMN_PREFIX = "column."
VALUE_PREFIX = "value."

_SPELLINGS = {
    "decimal": {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","},
    "separator": {",": ",", "comma": ",", ";": ";", "semicolon": ";", "|": "|", "pipe": "|"}
    | {"tab": "\t", "\\t": "\t", "\t": "\t"},
    "date_order": {"dmy": "dmy", "mdy": "mdy"},
}


def check_options(file: SourceFile, extra: Iterable[str] = ()) -> None:
    """Refuse an option that no reader would look at, or whose value cannot be used."""
    known = [*OPTIONS, *extra]
    for key in file.options:
        if key not in known and not key.startswith((COLUMN_PREFIX, VALUE_PREFIX)):
            remedy = f"Did you mean {nearest_name(key, known)!r}? A column is named with column.NAME=HEADER"
            raise file.refusal(f"--set {key} is not an option for this file", remedy)
    for key in _SPELLINGS:
        chosen(file, key)
    stated_encoding(file)
    header_rows(file)
    last_row(file)


def chosen(file: SourceFile, key: str) -> str | None:
    if key not in file.options:
        return None
    spellings = _SPELLINGS[key]
    if (value := spellings.get(file.options[key].lower())) is None:
        words = ", ".join(word for word in spellings if word.isalpha())
        raise file.refusal(f"--set {key}={file.options[key]} is not understood", f"Use one of: {words}")
    return value


def stated_encoding(file: SourceFile) -> str | None:
    if "encoding" not in file.options:
        return None
    name = file.options["encoding"]
    try:
        "a".encode(name)
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        remedy = "Use a name such as utf-8, utf-16, cp1252 or mac-roman"
        raise file.refusal(f"--set encoding={name} is not a known encoding", remedy) from None


def header_rows(file: SourceFile) -> range | None:
    """`header_row=3`, or `3-4` for a header over several rows."""
    if "header_row" not in file.options:
        return None
    first, _, last = file.options["header_row"].partition("-")
    rows = range(_row_number(file, "header_row", first), _row_number(file, "header_row", last or first) + 1)
    if not rows:
        raise file.refusal("--set header_row ends before it starts", "Write it as 3, or 3-4")
    return rows


def last_row(file: SourceFile) -> int | None:
    return _row_number(file, "last_row", file.options["last_row"]) if "last_row" in file.options else None


def _row_number(file: SourceFile, key: str, text: str) -> int:
    if not text.strip().isdecimal() or not 1 <= int(text) < 10**9:
        raise file.refusal(f"--set {key}={file.options[key]} is not a row's number", "The first row is 1")
    return int(text)
