"""Rows in a table that are not its data: empty ones, notes, totals, repeated headers and broken lines."""

import re
from collections import defaultdict
from typing import Any

import numpy as np

from ....schemas.errors import Fault
from ...common.frames import listed, listed_rows
from ...common.periods import period_code
from ...common.text import cell_text
from ..contract import SourceFile
from .cell_values import quote
from .cells import add_fault
from .delimited import DelimitedSheet
from .header import Header
from .layout import Field, Layout
from .numerals import readings_of
from .sheet import Block, Mask, cleaned

_NOTE = re.compile(
    r"(sources?|notes?|n\.?b\.?|remarques?|exported|exporté|generated|généré|prepared|préparé|printed"
    r"|data source)\s*(:|\s(by|on|from|le|par)\b)|[*†©]|```|#(?![A-Z/0]+[!?]?$)",
    re.IGNORECASE,
)
# The Humanitarian Exchange Language puts a row of tags such as #date+year under the header.
_HXL_TAG = re.compile(r"#[a-z][a-z_]+( ?\+[a-z0-9_]+)*")
_TOTAL_WORD = r"((grand|sub|sous)[- ]?)?tot(al|als|aux|ale)( g[eé]n[eé]ral| national)?"
_TOTAL = re.compile(rf"({_TOTAL_WORD}|national total|sum|somme|ensemble)\s*:?", re.IGNORECASE)
_AREA_TOTAL = re.compile(rf"{_TOTAL_WORD}\b.*|.*\b{_TOTAL_WORD}\)?", re.IGNORECASE)
_FACILITY = re.compile(r"clini|h[oô]s?pital|cent(re|er)|care|health|sant[eé]|m[eé]dical|dispens|pharm", re.I)
_LONGEST_NAME_WORDS = 8
_ROWS_LISTED = 8


class Sieve:
    """Takes the clutter out of one sheet's blocks, and says at the end what it took."""

    def __init__(self, file: SourceFile, layout: Layout, header: Header) -> None:
        self._file = file
        self._header = header
        self._fields = {at: layout[name] for name, at in header.columns.items()}
        self._fields |= {column.position: layout[column.field] for column in header.spread}
        self._dropped: defaultdict[str, list[int]] = defaultdict(list)
        self._examples: defaultdict[str, set[str]] = defaultdict(set)

    def data_of(self, block: Block) -> Block:
        filled = sum((cells.filled().astype(np.int16) for cells in block.columns.values()), np.int16(0))
        keep = np.asarray(filled > 0)
        tests = [
            ("a repeat of the header", self._repeats_header(block), None),
            *(("a total", mask, at) for at, mask in self._totals(block).items()),
            ("HXL tags", self._tags(block), None),
            ("a note or heading", self._notes(block, filled), None),
        ]
        for reason, mask, at in tests:
            positions = np.flatnonzero(mask & keep)
            if not len(positions):
                continue
            if at is not None:
                labels = block.columns[at]
                self._examples[reason] |= {
                    quote(labels.distinct[code]) for code in set(labels.codes[positions])
                }
            elif reason not in self._examples:
                cells = (cells.at(positions[0]) for cells in block.columns.values())
                self._examples[reason].add(quote(next(cell for cell in cells if cell is not None)))
            self._dropped[reason] += block.rows[positions].tolist()
            keep[positions] = False
        if isinstance(self._header.sheet, DelimitedSheet):
            keep &= ~self._broken(block, keep, self._header.sheet)
        return block.take(keep)

    def report(self) -> None:
        sheet = f" of sheet {self._header.sheet.name!r}" if self._header.sheet.name else ""
        for reason, rows in self._dropped.items():
            examples = listed(self._examples[reason])
            self._file.note(f"Left out as {reason} ({examples}): {listed_rows(rows, _ROWS_LISTED)}{sheet}.")

    def _repeats_header(self, block: Block) -> Mask:
        sheet = self._header.sheet
        titles = sheet.head[self._header.row - sheet.first_row]
        compared = sorted(at for at in self._fields if titles[at] is not None)
        if len(compared) < 2 or titles[compared[0]] not in block.columns[compared[0]].distinct:
            return np.zeros(len(block.rows), bool)
        agrees = [block.columns[at].where(lambda cell, title=titles[at]: cell == title) for at in compared]
        repeats = np.logical_and.reduce(agrees)
        others = block.rows[agrees[0] & ~repeats].tolist()
        if (
            others
            and compared[0] in self._header.columns.values()
            and self._fields[compared[0]].type != "raw"
        ):
            remedy = f"Put it on a sheet of its own, or stop before it with --set last_row={others[0] - 1}"
            raise self._file.refusal(
                "another table starts here, with other columns", remedy, sheet.name, others[0]
            )
        return repeats

    def _tags(self, block: Block) -> Mask:
        is_next = block.rows == self._header.row + 1
        cells = [cell_text(column.at(0)) for column in block.columns.values()] if is_next[:1].any() else []
        return is_next & (any(cells) and all(_HXL_TAG.fullmatch(cell) for cell in cells if cell))

    def _totals(self, block: Block) -> dict[int, Mask]:
        """By column, the cells that make their row a total."""
        totals = {
            at: block.columns[at].where(lambda cell, field=field: _is_total(field, cell))
            for at, field in self._fields.items()
            if not (field.is_numeric or field.keeps_totals or field.type == "raw")
        }
        if 0 not in self._fields or self._fields[0].is_numeric:
            # A label in a column that is not read marks a total only if the row's keys are empty.
            labelled = block.columns[0].where(lambda cell: isinstance(cell, str) and _TOTAL.fullmatch(cell))
            keys = [
                block.columns[at] for at, f in self._fields.items() if not (f.is_numeric or f.may_be_blank)
            ]
            totals[0] = labelled & (0 in self._fields)
            for cells in keys if labelled.any() else ():
                totals[0] |= labelled & ~cells.filled()
        return totals

    def _notes(self, block: Block, filled: Any) -> Mask:
        """A note holds no figure, so nothing is lost with it."""
        first = block.columns[0]
        notes = first.where(lambda cell: isinstance(cell, str) and _NOTE.match(cell))
        is_sparse = (filled > 0) & (filled <= max(1, min(3, len(block.columns) // 2)))
        # A row of units, under the header and over the figures alone.
        if len(block.rows) and block.rows[0] == self._header.row + 1:
            is_sparse[0] |= all(
                field.is_numeric or field.type in ("year", "boolean")
                for at, field in self._fields.items()
                if block.columns[at].at(0)
            )
        if not notes.any() and not is_sparse.any():
            return notes
        figures = {
            at: f for at, f in self._fields.items() if f.is_numeric or {f.type, f.name} & {"year", "period"}
        }
        if not figures or all(field.type == "year" and not field.required for field in figures.values()):
            is_prose = first.where(lambda cell: len(cell_text(cell).split()) > _LONGEST_NAME_WORDS)
            if self._header.columns.get("country") == 0:
                is_prose = first.where(lambda cell: len(cell_text(cell).split()) > 2)
            return (notes & (filled <= 2)) | (is_prose & (filled == 1))
        figure_count = sum(
            (
                block.columns[at].where(lambda cell, f=f: _is_figure(f, cell)).astype(np.int16)
                for at, f in figures.items()
            ),
            np.int16(0),
        )
        return (notes & (figure_count < min(2, len(figures)))) | (is_sparse & (figure_count == 0))

    def _broken(self, block: Block, is_data: Mask, sheet: DelimitedSheet) -> Mask:
        """Rows with more or fewer cells than the header, whose values may lie under the wrong names."""
        width = sheet.width_at(self._header.row)
        broken = np.zeros(len(block.rows), bool)
        counts: dict[int, int] = {}
        for at, cells in block.columns.items():
            if at >= width:
                counts |= dict.fromkeys(np.flatnonzero(cells.filled() & is_data).tolist(), at + 1)
        for row, cells in block.ragged.items():
            position = int(np.searchsorted(block.rows, row))
            if row > self._header.row and position < len(block.rows) and block.rows[position] == row:
                is_cut = position == len(block.rows) - 1 and self._is_cut(block, cells, is_data, sheet)
                if is_cut:
                    remedy = "Download or copy it again; if it is whole, complete the row"
                    add_fault(
                        self._file, Fault("the file is truncated: it ends within this row", remedy, row=row)
                    )
                    broken[position] = True
                elif is_data[position] and not self._is_harmless(cells, width, sheet):
                    counts[position] = len(cells)
        if len(counts) > 3 and len(counts) == is_data.sum() and len(set(counts.values())) == 1:
            problem = f"the header has {width} names, but the rows have {next(iter(counts.values()))} cells"
            remedy = "Its columns cannot be told apart. Download it again, or correct the header"
            raise self._file.refusal(problem, remedy, row=self._header.row)
        for position, count in counts.items():
            remedy = f"Give it one cell for each column; put a cell that holds {sheet.separator!r} in quotes"
            problem = f"the row has {count} cell{'s' * (count != 1)} where the header has {width}"
            add_fault(self._file, Fault(problem, remedy, row=int(block.rows[position])))
            broken[position] = True
        return broken

    def _is_cut(self, block: Block, cells: list[str], is_data: Mask, sheet: DelimitedSheet) -> bool:
        width = sheet.width_at(self._header.row)
        if len(cells) >= width or not sheet.ends_mid_line() or not cells[0].strip():
            return False
        if is_data[-1]:
            is_habit = (
                sum(row > self._header.row and len(other) > 1 for row, other in block.ragged.items()) > 1
            )
            return not (is_habit and self._is_harmless(cells, width, sheet))
        above = block.columns[0].take(is_data).distinct
        return any(cell_text(cell).startswith(cells[0].strip()) for cell in above)

    def _is_harmless(self, cells: list[str], width: int, sheet: DelimitedSheet) -> bool:
        if len(cells) >= width:
            return not any(map(cleaned, cells[width:]))
        omitted = [at for at in range(len(cells), width) if self._header.titles[at]]
        if not omitted:
            return True
        may_be_empty = all(at in self._fields and not self._fields[at].required for at in omitted)
        if may_be_empty and sheet.omits_empty_ends(self._header.row):
            self._file.note("Rows that stop before the last columns were read as empty there.")
            return True
        return False


def is_area_total(text: str) -> bool:
    if "tot" in text.lower():
        return bool(_AREA_TOTAL.fullmatch(text.rstrip(" :"))) and not _FACILITY.search(text)
    # Somme is a place.
    return text.lower() == "ensemble"


def _is_total(field: Field, cell: object) -> bool:
    if not isinstance(cell, str):
        return False
    if field.type == "area" or (field.type in ("country", "year", "period") and "tot" in cell.lower()):
        return is_area_total(cell)
    return not field.may_be_blank and bool(_TOTAL.fullmatch(cell)) and field.choice_for(cell) is None


def _is_figure(field: Field, cell: object) -> bool:
    if not isinstance(cell, str):
        return cell is not None
    if field.type == "period":
        return bool(period_code(cell, "dmy") or period_code(cell, "mdy"))
    return cell.lower() in field.marks or cell[0].isdigit() or bool(readings_of(cell))
