"""For the sheets that are read as a grid of cells, since no layout describes them."""

import csv
from collections.abc import Iterator

import pandas as pd

from ....schemas.errors import Fault
from ...common.text import cell_text
from ..contract import SourceFile
from ..table import peek
from ..table.delimited import DelimitedSheet


def numbered_rows(grid: pd.DataFrame) -> Iterator[tuple[int, list[str]]]:
    for row, cells in zip(grid.index, grid.to_numpy(), strict=True):
        yield row, [cell_text(cell) for cell in cells]


def check_widths(file: SourceFile, header_row: int) -> None:
    """A grid hides a CSV row that is too long, or cut off. Some programs do omit every row's empty end."""
    sheet = peek(file).sheet()
    if not isinstance(sheet, DelimitedSheet):
        return
    with sheet.path.open(encoding=sheet.encoding(file), newline="") as text:
        records = list(csv.reader(text, delimiter=sheet.separator))
    width = max((at for at, cell in enumerate(records[header_row - 1], 1) if cell.strip()), default=0)
    body = {
        row: cells
        for row, cells in enumerate(records[header_row:], header_row + 1)
        if sum(map(bool, cells)) > 1 or "".join(cells).isdigit()
    }
    omits_ends = not any(len(cells) >= width and not cells[-1] for cells in body.values())
    omits_ends &= sum(len(cells) < width for cells in body.values()) > 1
    for row, cells in body.items():
        if len(cells) < width and row == len(records) and sheet.ends_mid_line():
            file.faults.append(
                Fault("the file is truncated: it ends within this row", "Download it again", row=row)
            )
        elif "".join(cells[width:]).strip() or (len(cells) < width and not omits_ends):
            remedy = f"Give it one cell for each column; put a cell that holds {sheet.separator!r} in quotes"
            file.faults.append(
                Fault(f"the row has {len(cells)} cells where the header has {width}", remedy, row=row)
            )
