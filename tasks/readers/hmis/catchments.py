"""Facilities' catchment populations: a column of facilities, and one such as pop2020 for each year."""

import re
from collections.abc import Iterator, Sequence

import pandas as pd

from ...common.text import cell_text, fold
from ..contract import Batch, SourceFile
from ..table import parse_cells, peek, read_grid
from .country import dhis2_country
from .grids import check_widths, numbered_rows
from .values import ValueWriter, is_total

FACILITY = re.compile(r"(health)?facility(name)?|formationsanitaire")
POPULATION = re.compile(r"(?:catchment)?pop(?:ulation)?(\d{4})")


def _is_header(cells: Sequence[object]) -> bool:
    names = [fold(cell_text(cell)) for cell in cells]
    return any(map(FACILITY.fullmatch, names)) and any(map(POPULATION.fullmatch, names))


def is_catchments(file: SourceFile) -> bool:
    look = peek(file)
    return look.format in ("csv", "workbook") and any(map(_is_header, look.head()))


def read_catchments(file: SourceFile) -> Iterator[Batch]:
    grid = read_grid(file)
    header_row, headers = next((row, cells) for row, cells in numbered_rows(grid) if _is_header(cells))
    check_widths(file, header_row)
    body = grid[grid.index > header_row].dropna(how="all")
    facility = next(at for at, header in enumerate(headers) if FACILITY.fullmatch(fold(header)))
    names = body[facility].map(cell_text)
    if len(unnamed := names.index[names.eq("")]):
        file.note(f"Rows that name no facility were left out: {', '.join(map(str, unnamed))}.")
    names = names[names.ne("") & ~names.map(is_total)]
    for at, header in enumerate(headers):
        if year := POPULATION.fullmatch(fold(header)):
            people = parse_cells(file, body.loc[names.index, at], "count", column=header)
            frame = pd.DataFrame({"area": names, "value": people, "source_row": names.index}).assign(
                country=dhis2_country(file), element="total_population", period=year[1]
            )
            yield from ValueWriter(file).typed(frame.dropna(subset="value"), None, {"value": header})
