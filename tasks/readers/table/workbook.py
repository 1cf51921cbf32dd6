"""Excel and OpenDocument workbooks, with cells as their user sees them."""

import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np
import python_calamine as calamine

from ..contract import SourceFile
from .cell_formats import CellFormats
from .cell_values import Percent
from .container import DAMAGED, MEGABYTE, refuse_too_wide
from .sheet import HEAD_ROWS, Block, Cells, Sheet, padded

# A cell's place in memory, against which the limit on unpacked size is held.
_BYTES_PER_CELL = 40
_STRAY_CELLS = "Delete any stray cell far from the table"


class WorkbookSheet(Sheet):
    def __init__(self, book: "Workbook", name: str, is_hidden: bool, head_rows: int) -> None:
        self.name = self._title = name
        self.is_hidden = is_hidden
        self._book = book
        self._head_rows = head_rows

    @cached_property
    def head(self) -> list[list[Any]]:  # pyright: ignore[reportIncompatibleMethodOverride]
        with self._book.reading():
            return padded(self._sheet.to_python(skip_empty_area=False, nrows=self._head_rows))

    def grid(self, file: SourceFile) -> list[list[Any]]:
        return padded(self._rows(file))

    def blocks(self, file: SourceFile, positions: Sequence[int], header_row: int) -> Iterator[Block]:
        rows = self._rows(file)
        with self._book.reading():
            for row, column, text in self._book.formats.cells_without_values(self._title):
                if row < len(rows) and column < len(rows[row]):
                    rows[row][column] = text
        for (top, left), (bottom, _) in self._sheet.merged_cell_ranges or ():
            if header_row <= top < min(bottom, len(rows)) and left in positions:
                file.note("Cells merged down several rows were read as the value of each of those rows.")
                for row in rows[top + 1 : bottom + 1]:
                    row[left] = rows[top][left]
        body = rows[header_row:]
        columns = {at: Cells.of([row[at] for row in body]) for at in positions}
        yield Block(np.arange(header_row + 1, header_row + 1 + len(body)), columns)

    @cached_property
    def _sheet(self) -> calamine.CalamineSheet:
        return self._book.load(self._title)

    def _rows(self, file: SourceFile) -> list[list[Any]]:
        with self._book.reading():
            rows: list[list[Any]] = self._sheet.to_python(skip_empty_area=False)
            for row, column in self._book.formats.percent_cells(self._title):
                if row < len(rows) and column < len(rows[row]) and isinstance(rows[row][column], float | int):
                    rows[row][column] = Percent(float(f"{rows[row][column] * 100:.15g}"))
        return rows


class Workbook:
    def __init__(self, file: SourceFile, path: Path, head_rows: int = HEAD_ROWS) -> None:
        self._file = file
        self._path = path
        with self.reading(), path.open("rb") as stream:
            self._book = calamine.CalamineWorkbook.from_filelike(stream)
        self.sheets = [
            WorkbookSheet(self, sheet.name, sheet.visible != calamine.SheetVisibleEnum.Visible, head_rows)
            for sheet in self._book.sheets_metadata
            if sheet.typ == calamine.SheetTypeEnum.WorkSheet
        ]

    @cached_property
    def formats(self) -> CellFormats:
        return CellFormats(self._path)

    def load(self, name: str) -> calamine.CalamineSheet:
        with self.reading(name):
            sheet = self._book.get_sheet_by_name(name)
        rows, columns = (last + 1 for last in sheet.end or (0, 0))
        refuse_too_wide(self._file, columns, name)
        if rows * columns * _BYTES_PER_CELL > self._file.settings.limits.unpacked_mb * MEGABYTE:
            remedy = f"{_STRAY_CELLS}, or raise unpacked_mb under [limits] in healthcov.toml"
            raise self._file.refusal(f"it spans {rows:,} rows by {columns:,} columns", remedy, name)
        return sheet

    @contextmanager
    def reading(self, sheet: str | None = None) -> Iterator[None]:
        try:
            yield
        except calamine.PasswordError:
            raise self._file.refusal("the workbook has a password", "Save a copy without one") from None
        except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, ParseError, EOFError) as error:
            if "Cell limit" in str(error):
                raise self._file.refusal("it spans too many cells", _STRAY_CELLS, sheet) from None
            raise self._file.refusal(f"the workbook is truncated or damaged ({error})", DAMAGED) from None
