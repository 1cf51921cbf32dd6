"""Files that no layout describes: survey records, odd sheets and JSON."""

import json
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ...common.frames import listed
from ...common.text import cell_text, fold
from ..contract import SourceFile
from .cell_values import Percent, means_no_value
from .cells import Place, parse_column
from .clutter import Sieve
from .encoding import verified_encoding
from .first_look import peek
from .header import Header
from .layout import Field, FieldType, Layout
from .numerals import DecimalEvidence, readings_of
from .options import last_row
from .reading import evidence_for, positions_to_read
from .sheet import Block, Cells, Sheet
from .stata_spss import LabelledSheet

LABEL_COLUMNS = {0, 1}
TOTAL_WORDS = frozenset({"total", "totals", "totaux", "subtotal", "soustotal", "grandtotal", "totalgeneral"})


def read_records(
    file: SourceFile, columns: Iterable[str] | None, row_limit: int | None = None
) -> pd.DataFrame:
    """Those of these lower-case columns that the file has, and `source_row`. Codes are not labelled.

    A column is float64 if all its cells are numbers, and text otherwise.
    """
    look = peek(file)
    sheet = look.sheet()
    asked = None if columns is None else {name.lower() for name in columns}
    wanted = {at: name for at, name in enumerate(look.columns) if name and (asked is None or name in asked)}
    for name in wanted.values():
        if look.columns.count(name) > 1:
            raise file.refusal("two columns have this name", "Remove or rename one", sheet.name, column=name)
    if not isinstance(sheet, LabelledSheet):
        return _typed_records(file, sheet, wanted, row_limit)
    frame = sheet.records(file, [sheet.names[at] for at in wanted or [0]], row_limit).rename(
        columns=str.lower
    )
    typed = {name: _plainly_typed(frame[name]) for name in wanted.values()}
    return pd.DataFrame(typed | {"source_row": np.arange(1, len(frame) + 1)})


def read_grid(file: SourceFile, sheet: str | None = None) -> pd.DataFrame:
    """Every cell of a sheet, with None for an empty one, indexed by the rows' numbers."""
    table = peek(file).sheet(sheet)
    rows = table.grid(file)
    index = pd.RangeIndex(table.first_row, table.first_row + len(rows))
    return pd.DataFrame(rows, index=index, dtype=object).loc[: last_row(file)]


def parse_cells(
    file: SourceFile, cells: pd.Series, field: Field | FieldType, column: str = "", sheet: str | None = None
) -> pd.Series:
    """The values of cells that are indexed by row number. One at fault is recorded, and gives a null."""
    if not isinstance(field, Field):
        field = Field(column or field, field, blank=True)
    key = (DecimalEvidence, sheet)
    if key not in file.cache:
        tables = peek(file).tables
        file.cache[key] = evidence_for(file, tables[0] if tables else None)
    coded = Cells.of(cells.to_numpy(object))
    if field.is_numeric:
        file.cache[key].learn(field.name, coded.distinct)
    place = Place(column or field.name, sheet, is_percent="%" in column)
    parsed, _ = parse_column(
        file, field, coded.take(np.arange(len(cells))), cells.index.to_numpy(), place, file.cache[key]
    )
    values = pd.Series(parsed[field.name], name=cells.name).set_axis(cells.index)
    return values.astype("str") if values.dtype == "category" else values


def read_json(file: SourceFile) -> Any:
    path = peek(file).path
    text = path.read_bytes().decode(verified_encoding(file, path)).lstrip("\ufeff")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        problem = f"the JSON is truncated or damaged at character {error.colno} ({error.msg})"
        raise file.refusal(problem, "Download or export it again", row=error.lineno) from None
    except (RecursionError, ValueError):
        raise file.refusal("the JSON cannot be read", "Download or export it again") from None


def _plainly_typed(values: pd.Series) -> pd.Series:
    if pd.api.types.infer_dtype(values) in ("integer", "floating", "mixed-integer-float", "empty"):
        return values.astype(float)
    text = values.astype("str").str.strip()
    return text.mask(text == "")


def _typed_records(
    file: SourceFile, sheet: Sheet, wanted: dict[int, str], row_limit: int | None
) -> pd.DataFrame:
    look = peek(file)
    row = look.likely_header_row(sheet)
    if row is None:
        raise file.refusal("it has no header row", "Check the file, or give --set header_row=", sheet.name)
    fields = {at: Field(name, "raw", required=False) for at, name in wanted.items()}
    header = Header(sheet, row, look.columns, {name: at for at, name in wanted.items()})
    sieve = Sieve(file, Layout("records", "", tuple(fields.values())), header)
    # A few more columns tell a record whose wanted cells are empty from a note under the table.
    positions = positions_to_read(header, range(min(4, len(look.columns))))
    rows, cells = np.zeros(0, int), {at: Cells.constant(None, 0) for at in wanted}
    for whole in sheet.blocks(file, positions, row):
        block = _without_totals(file, sieve.data_of(whole.take(whole.rows <= (last_row(file) or np.inf))))
        rows = np.concatenate([rows, block.rows])
        cells = {at: column.followed_by(block.columns[at]) for at, column in cells.items()}
        if row_limit and len(rows) >= row_limit:
            break
    sieve.report()
    evidence = evidence_for(file, sheet)
    numeric = {at for at, column in cells.items() if all(map(_could_be_number, column.distinct))}
    for at in numeric:
        evidence.learn(wanted[at], cells[at].distinct)
    columns: dict[str, Any] = {}
    for at, name in wanted.items():
        if at in numeric:
            field = fields[at].but(type="share")
            columns |= parse_column(file, field, cells[at], rows, Place(name, sheet.name), evidence)[0]
        else:
            columns[name] = pd.array([cell_text(cell) or None for cell in cells[at].distinct], "str").take(
                cells[at].codes
            )
    return pd.DataFrame(columns | {"source_row": rows}).iloc[:row_limit]


def _without_totals(file: SourceFile, block: Block) -> Block:
    """A spreadsheet's row of totals would otherwise count as one very heavy record."""
    is_total = np.zeros(len(block.rows), bool)
    labels: set[str] = set()
    for at in LABEL_COLUMNS & set(block.columns):
        is_own = block.columns[at].where(lambda cell: isinstance(cell, str) and fold(cell) in TOTAL_WORDS)
        labels |= {repr(block.columns[at].at(int(position))) for position in np.flatnonzero(is_own)}
        is_total |= is_own
    if is_total.any():
        file.note(f"Left out as totals ({listed(labels)}): row {', '.join(map(str, block.rows[is_total]))}.")
    return block.take(~is_total)


def _could_be_number(cell: object) -> bool:
    if isinstance(cell, str):
        # A long identifier would lose digits as a number.
        return len(cell) < 16 if cell.isdecimal() else means_no_value(cell) or bool(readings_of(cell))
    return cell is None or (isinstance(cell, int | float | Percent) and not isinstance(cell, bool))
