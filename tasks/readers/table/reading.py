"""Reading the rows of a layout."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...common.text import cell_text, fold
from ..contract import SourceFile
from .cells import Place, parse_column
from .clutter import Sieve
from .delimited import DelimitedSheet
from .header import THOUSANDS, Header, measure_named
from .layout import Field, Layout
from .matching import complete_headers, filled_down
from .numerals import DecimalEvidence
from .options import chosen, last_row
from .places import with_places_settled
from .rows import Rows
from .sheet import Block, Cells, Mask, Sheet


def read_table(file: SourceFile, layout: Layout) -> Iterator[Rows]:
    """The rows of every sheet that has the layout, some hundred thousand at a time. Text is categorical.

    A cell that cannot be read is recorded in `file.faults`, and its row is left out.
    """
    for header in complete_headers(file, layout):
        yield from _SheetReading(file, layout, header).rows()


def read_whole(file: SourceFile, layout: Layout) -> Rows:
    """All the rows in one frame, with `source_sheet`, and with text as plain strings."""
    pieces = list(read_table(file, layout))
    frames = [_with_plain_text(piece.frame).assign(source_sheet=piece.sheet) for piece in pieces]
    frame = pd.concat(frames, ignore_index=True)
    frame = frame.fillna({field.name: "" for field in layout.fields if field.type == "area"})
    headers = {name: header for piece in reversed(pieces) for name, header in piece.headers.items()}
    return Rows(frame, pieces[0].sheet, headers)


def evidence_for(file: SourceFile, sheet: Sheet | None) -> DecimalEvidence:
    """Semicolons part the cells where commas mark the decimals, so a point there proves nothing."""
    has_semicolons = isinstance(sheet, DelimitedSheet) and sheet.separator == ";"
    return DecimalEvidence(chosen(file, "decimal"), expects_point=not has_semicolons)


def positions_to_read(header: Header, others: Iterable[int]) -> list[int]:
    """With the first column, where notes and totals are named, and any that rows spill into."""
    beyond = range(0)
    if isinstance(header.sheet, DelimitedSheet):
        beyond = range(header.sheet.width_at(header.row), len(header.titles))
    return sorted({0, *header.used, *others, *beyond})


class _SheetReading:
    def __init__(self, file: SourceFile, layout: Layout, header: Header) -> None:
        self.file, self.layout, self.header = file, layout, header
        self.evidence = evidence_for(file, header.sheet)
        places = [*header.columns.items(), *((column.field, column.position) for column in header.spread)]
        self.numeric = [(layout[name], at) for name, at in places if layout[name].is_numeric]
        self.others = header.unused if layout.keeps_other_columns else []
        self.above: dict[int, Any] = {}

    def rows(self) -> Iterator[Rows]:
        self._describe()
        sieve = Sieve(self.file, self.layout, self.header)
        headers = {name: self.header.title(at) for name, at in self.header.columns.items()}
        has_seen_all = False
        for whole_block in self._blocks():
            block = self._wanted(self._filled_down(sieve.data_of(whole_block)))
            self._learn(block)
            if not has_seen_all and any(
                self.evidence.is_in_doubt(f.name, f.is_count) for f, _ in self.numeric
            ):
                has_seen_all = True
                for later in self._blocks():
                    self._learn(later)
            frame = with_places_settled(self.file, self._parsed(block))
            yield Rows(frame, self.header.sheet.name, headers)
        sieve.report()

    def _blocks(self) -> Iterator[Block]:
        header, last = self.header, last_row(self.file)
        positions = positions_to_read(header, self.others)
        for block in header.sheet.blocks(self.file, positions, header.row):
            yield block if last is None else block.take(block.rows <= last)

    def _learn(self, block: Block) -> None:
        for field, at in self.numeric:
            self.evidence.learn(field.name, block.columns[at].distinct)

    def _filled_down(self, block: Block) -> Block:
        columns = dict(block.columns)
        for at in (
            self.header.columns[name] for name in filled_down(self.file) if name in self.header.columns
        ):
            cells = Cells.constant(self.above.get(at), 1).followed_by(columns[at])
            source = np.maximum.accumulate(np.where(cells.filled(), np.arange(len(cells.codes)), 0))
            columns[at], self.above[at] = cells.take(source[1:]), cells.at(source[-1])
        return replace(block, columns=columns)

    def _wanted(self, block: Block) -> Block:
        for name in set(self.layout.only_with) & set(self.header.columns):
            is_filled = block.columns[self.header.columns[name]].filled()
            if not is_filled.all():
                self.file.note(
                    f"Left out: rows with nothing under {self.header.title(self.header.columns[name])!r}."
                )
            block = block.take(is_filled)
        for name, words in self.layout.only_where.items():
            if name in self.header.columns:
                keys = set(map(fold, words))
                cells = block.columns[self.header.columns[name]]
                for other in (
                    cell_text(cell) for cell in cells.distinct if fold(cell_text(cell)) not in keys
                ):
                    self.file.note(f"Left out: rows whose {name} is {other!r}.")
                block = block.take(cells.where(lambda cell, keys=keys: fold(cell_text(cell)) in keys))
        return block

    def _parsed(self, block: Block) -> pd.DataFrame:
        header, count = self.header, len(block.rows)
        columns: dict[str, Any] = {}
        is_bad = np.zeros(count, bool)
        for field in self.layout.fields:
            if field.name in header.constants:
                columns |= self._constant(field, header.constants[field.name], count)
            elif field.name in header.columns:
                parsed, faults = self._column(field, header.columns[field.name], block)
                columns |= parsed
                is_bad |= faults
        for at in self.others:
            columns.setdefault(header.titles[at], pd.Series(block.columns[at].to_array(), dtype=object))
        frame = pd.DataFrame(columns | {"source_row": block.rows}, copy=False)
        if header.spread:
            return self._gathered(frame, block, is_bad)
        return frame[~is_bad].reset_index(drop=True) if is_bad.any() else frame

    def _gathered(self, shared: pd.DataFrame, block: Block, is_bad: Mask) -> pd.DataFrame:
        """A row for each row of the file and each set of keys across its columns."""
        groups: dict[tuple[tuple[str, str], ...], list[Any]] = {}
        for column in self.header.spread:
            keys = tuple(sorted(column.keys.items()))
            # Two columns with one meaning give two rows, whose values are then compared like any duplicates.
            group = groups.setdefault(keys, [[]])
            if any(other.field == column.field for other in group[-1]):
                group.append([])
            group[-1].append(column)
        frames = []
        for keys, columns in ((keys, columns) for keys, group in groups.items() for columns in group):
            values: dict[str, Any] = {}
            keep, has_value = ~is_bad, np.zeros(len(block.rows), bool)
            for column in columns:
                for field, own in self._measures(column.field, column.position, block):
                    parsed, faults = self._column(field.but(blank=True), column.position, own)
                    values |= parsed
                    keep &= ~faults
                    has_value |= own.columns[column.position].filled()
            for name, value in keys:
                values |= self._constant(self.layout[name], value, len(block.rows))
            source = self.header.title(columns[0].position)
            frames.append(shared.assign(**values, source_column=source)[keep & has_value])
        return pd.concat(frames).sort_values("source_row", kind="stable").reset_index(drop=True)

    def _measures(self, default: str, at: int, block: Block) -> Iterator[tuple[Field, Block]]:
        """Each field that a spread column holds, with the other fields' rows emptied."""
        if self.header.measure is None:
            yield self.layout[default], block
            return
        labels, cells = block.columns[self.header.measure], block.columns[at]
        names = {label: measure_named(self.layout, label) for label in labels.distinct}
        if unknown := [cell_text(label) for label, name in names.items() if name is None]:
            self.file.note(
                f"Left out, as no column of {self.layout.kind}: rows of {', '.join(map(repr, unknown))}."
            )
        for name in sorted({name for name in names.values() if name}):
            is_own = labels.where(lambda label, name=name: names[label] == name)
            own = Cells(np.where(is_own, cells.codes, len(cells.distinct)), [*cells.distinct, None])
            self.evidence.learn(name, own.take(is_own).distinct)
            yield self.layout[name], Block(block.rows, {at: own})

    def _column(self, field: Field, at: int, block: Block) -> tuple[dict[str, Any], Mask]:
        title = self.header.title(at)
        in_thousands = field.type == "count" and bool(THOUSANDS.search(title))
        if in_thousands:
            self.file.note(f"Column {title!r} is in thousands, and was multiplied by 1,000.")
        place = Place(title, self.header.sheet.name, 1000 if in_thousands else 1, "%" in title)
        return parse_column(self.file, field, block.columns[at], block.rows, place, self.evidence)

    def _constant(self, field: Field, text: str, count: int) -> dict[str, Any]:
        trial = replace(self.file, faults=[])
        cells, rows = Cells.constant(text or None, max(count, 1)), np.zeros(max(count, 1), int)
        parsed, _ = parse_column(trial, field, cells, rows, Place(field.name), DecimalEvidence(".", True))
        if trial.faults:
            raise self.file.refusal(
                f"the value given for {field.name}: {trial.faults[0].problem}", trial.faults[0].remedy
            )
        return {name: values[:count] for name, values in parsed.items()}

    def _describe(self) -> None:
        header = self.header
        sheet = f" of sheet {header.sheet.name!r}" if header.sheet.name else ""
        if header.row > 1:
            self.file.note(f"The header ends on row {header.row}{sheet}.")
        renamed = [
            f"{header.title(at)!r} as {name}"
            for name, at in header.columns.items()
            if fold(header.title(at)) != fold(name)
        ]
        if renamed:
            self.file.note(f"Columns read: {', '.join(renamed)}.")
        for name, value in header.from_sheet_name.items():
            self.file.note(f"The {name}{sheet} is taken from its name: {value}.")
        if header.spread:
            keys = " and ".join(header.spread[0].keys)
            first, last = (
                header.title(end(column.position for column in header.spread)) for end in (min, max)
            )
            self.file.note(f"Across the columns, from {first!r} to {last!r}: {keys}.")
        if (unused := [repr(header.titles[at]) for at in header.unused]) and not self.others:
            more = f" and {len(unused) - 8} more" if len(unused) > 8 else ""
            self.file.note(f"Columns not read: {', '.join(unused[:8])}{more}.")


def _with_plain_text(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.astype({name: "str" for name, dtype in frame.dtypes.items() if dtype == "category"})
