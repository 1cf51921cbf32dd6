"""What an .xlsx file says of its cells beyond their values, which calamine does not give."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

_BUILT_IN_PERCENT_FORMATS = {"9", "10"}
_LITERAL_TEXT = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|_.')
_ERROR_CELL = re.compile(
    rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>/]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>(#[^<]*)'
)
_NO_RESULT = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_UNWORKED_FORMULA = re.compile(rb'<c r="([A-Z]+)(\d+)"(?: s="\d+")?><f>[^<]*' + _NO_RESULT.pattern)


class CellFormats:
    """Knows nothing of a workbook in another format."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._parts: dict[str, str] = {}
        self._percent_styles: list[int] = []
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                names = set(archive.namelist())
                if {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= names:
                    self._parts = {name: part for name, part in _sheet_parts(archive) if part in names}
                if "xl/styles.xml" in names:
                    self._percent_styles = _percent_styles(
                        ElementTree.fromstring(archive.read("xl/styles.xml"))
                    )

    def percent_cells(self, sheet: str) -> Iterator[tuple[int, int]]:
        """The row and column, from 0, of each cell that holds 0.85 and shows 85%."""
        if self._percent_styles and sheet in self._parts:
            styles = "|".join(map(str, self._percent_styles)).encode()
            pattern = rb'<(?:\w+:)?c (?=[^>]*\bs="(?:' + styles + rb')")[^>]*?\br="([A-Z]+)(\d+)"'
            for letters, row in re.findall(pattern, self._xml(sheet)):
                yield int(row) - 1, _column_number(letters) - 1

    def cells_without_values(self, sheet: str) -> Iterator[tuple[int, int, str]]:
        """Errors such as #DIV/0!, and formulas that no program has worked out. Both would pass for empty."""
        xml = self._xml(sheet) if sheet in self._parts else b""
        if b't="e"' in xml:
            for letters, row, error in _ERROR_CELL.findall(xml):
                yield int(row) - 1, _column_number(letters) - 1, error.decode()
        if _NO_RESULT.search(xml):
            for letters, row in _UNWORKED_FORMULA.findall(xml):
                yield int(row) - 1, _column_number(letters) - 1, "=..."

    def _xml(self, sheet: str) -> bytes:
        with zipfile.ZipFile(self._path) as archive:
            return archive.read(self._parts[sheet])


def _sheet_parts(archive: zipfile.ZipFile) -> Iterator[tuple[str, str]]:
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = targets.get(next((value for key, value in sheet.items() if key.endswith("}id")), None), "")
        yield sheet.get("name", ""), target[1:] if target.startswith("/") else f"xl/{target}"


def _percent_styles(styles: ElementTree.Element) -> list[int]:
    formats = _BUILT_IN_PERCENT_FORMATS | {
        own.get("numFmtId")
        for own in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in _LITERAL_TEXT.sub("", own.get("formatCode", ""))
    }
    return [
        at for at, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if style.get("numFmtId") in formats
    ]


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
