"""One cheap look at a file, shared by all the readers that ask whether it is theirs."""

from functools import cached_property
from typing import Any, Literal

from ....schemas.errors import InputError, nearest_name
from ...common.text import cell_text, fold
from ..contract import SourceFile
from .container import content_of
from .delimited import DelimitedSheet
from .encoding import likely_encoding
from .options import header_rows
from .sheet import HEAD_ROWS, Sheet
from .stata_spss import LabelledSheet
from .workbook import Workbook, WorkbookSheet

Format = Literal["csv", "workbook", "stata", "spss", "json", "other"]

_START_BYTES = 256_000


class Peek:
    """`text` is the start of a CSV or JSON file. `name` is the data file's own, if it came in an archive."""

    def __init__(self, file: SourceFile) -> None:
        content = content_of(file)
        self._file = file
        self.path, self.name = content.path, content.name
        self.text = ""
        self.tables: list[Sheet] = []
        self.variable_labels: dict[str, str] = {}
        self.value_labels: dict[str, dict[Any, str]] = {}
        self.format: Format = "other" if content.container == "text" else content.container
        head_rows = HEAD_ROWS + (header_rows(file) or range(0)).stop
        if content.container == "workbook":
            self.tables = list(Workbook(file, content.path, head_rows).sheets)
        elif content.container in ("stata", "spss"):
            sheet = LabelledSheet(file, content.path, content.container == "stata")
            self.tables, self.variable_labels, self.value_labels = (
                [sheet],
                sheet.variable_labels,
                sheet.value_labels,
            )
        elif content.container == "text":
            self._look_at_text(head_rows)

    @property
    def sheets(self) -> list[str]:
        return [sheet.name for sheet in self.tables if sheet.name is not None]

    @cached_property
    def columns(self) -> list[str]:
        """The first sheet's headers, in lower case."""
        if not self.tables:
            return []
        sheet = self.sheet()
        if isinstance(sheet, LabelledSheet):
            return [name.lower() for name in sheet.names]
        row = self.likely_header_row(sheet)
        return [cell_text(cell).lower() for cell in sheet.head[row - 1]] if row else []

    def head(self, sheet: str | None = None) -> list[list[Any]]:
        """The first rows. An empty cell is None."""
        return self.sheet(sheet).head if self.tables else []

    def sheet(self, name: str | None = None) -> Sheet:
        """The sheet of this name; else the one that the user chose, or the first that holds a table."""
        if name is not None:
            return self._named(name)
        sheets = self.chosen_sheets()
        if not sheets:
            raise self._file.refusal("it is not a table", "Give a CSV, Excel, Stata or SPSS file")
        if len(sheets) == 1:
            return sheets[0]
        return next((sheet for sheet in sheets if _holds_table(sheet)), sheets[0])

    def chosen_sheets(self) -> list[Sheet]:
        """The sheet that the user chose, or all that are not hidden."""
        if "sheet" in self._file.options and self.format == "workbook":
            return [self._named(self._file.options["sheet"])]
        return [sheet for sheet in self.tables if not (isinstance(sheet, WorkbookSheet) and sheet.is_hidden)]

    def likely_header_row(self, sheet: Sheet) -> int | None:
        """Where no layout says what to look for: the first row that is nearly as full as the fullest."""
        if stated := header_rows(self._file):
            return stated[-1] if stated[-1] <= len(sheet.head) else None
        filled = [sum(cell is not None for cell in row) for row in sheet.head]
        fullest = max(filled, default=0)
        return next((row for row, count in enumerate(filled, 1) if count > 0.7 * fullest), None)

    def _named(self, name: str) -> Sheet:
        by_number = {str(number): sheet for number, sheet in enumerate(self.tables, 1)}
        by_name = {sheet.name or "": sheet for sheet in self.tables}
        folded = {fold(title): sheet for title, sheet in by_name.items()}
        if sheet := by_name.get(name) or folded.get(fold(name)) or by_number.get(name):
            return sheet
        remedy = f"Did you mean {nearest_name(name, self.sheets)!r}? It has: {', '.join(self.sheets)}"
        raise self._file.refusal(f"it has no sheet {name!r}", remedy if self.sheets else "")

    def _look_at_text(self, head_rows: int) -> None:
        with self.path.open("rb") as stream:
            start = stream.read(_START_BYTES)
            if start.count(b"\n") < head_rows:
                start += stream.read(15 * _START_BYTES)
        text = start.decode(likely_encoding(self._file, start), errors="replace").lstrip("\ufeff")
        if text[:200].count("\0") > len(text[:200]) / 8:
            return
        self.text = text
        opening = "".join(text[:2000].split())[:2]
        if opening in ('{"', "{}", "[{", "[[", "[]"):
            self.format = "json"
        elif opening.lower() not in ("<!", "<?", "<h"):
            self.format = "csv"
            self.tables = [DelimitedSheet(self._file, self.path, text, head_rows)]


def peek(file: SourceFile) -> Peek:
    """Raises InputError if the file is damaged or past a limit."""
    if Peek not in file.cache:
        try:
            file.cache[Peek] = Peek(file)
        except InputError as error:
            file.cache[Peek] = error
    look = file.cache[Peek]
    if isinstance(look, InputError):
        raise look
    return look


def _holds_table(sheet: Sheet) -> bool:
    return sum(sum(cell is not None for cell in row) > 1 for row in sheet.head) > 1
