"""STATcompiler's tables: a row for each survey and characteristic, and a column for each indicator."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...common.frames import stacked
from ...common.text import cell_text, fold
from ..contract import Batch, Reader, SourceFile
from ..table import AREA_FIELD, Rows, column_parts, header_rows, parse_cells, peek, read_grid
from .dhs_cohorts import counts_only_early_doses, is_about_cohort
from .dhs_countries import with_country
from .dhs_figures import OPTIONS, as_results, is_total, settings_used
from .dhs_indicators import FIRST_YEAR_SERIES, code_of
from .dhs_regions import is_region
from .rows import KIND, figure_field, first_year

_KEYS = {
    "country_name": ("country", "countryname", "pays"),
    "survey": ("survey", "surveyname", "enquete"),
    "characteristic": ("characteristic", "characteristics", "caracteristique"),
}
_OTHER_LAYOUTS = {"indicator", "indicateur", *map(fold, AREA_FIELD.headers)}
_SURVEY = re.compile(r"(\d{4}(?: ?[-–] ?\d{2,4})?) ([A-Za-z].*)")
_FIGURE = figure_field("estimate")


@dataclass(frozen=True)
class _Table:
    """`keys` has the position of each column that is no indicator's, and `header` the rows above the figures."""

    sheet: str | None
    keys: dict[str, int]
    header: list[list[Any]]
    header_row: int


def is_table(file: SourceFile) -> bool:
    return bool(_tables(file))


def read_tables(file: SourceFile) -> Iterator[Batch]:
    frame = stacked(_figures(file, table) for table in _tables(file))
    yield as_results(file, with_country(file, Rows(frame, None, {"country_name": "Country"})))


def _tables(file: SourceFile) -> list[_Table]:
    look = peek(file)
    sheets = look.chosen_sheets() if look.format in ("csv", "workbook") else []
    top = stated.start - 1 if (stated := header_rows(file)) else 0
    return [table for sheet in sheets if (table := _table_of(sheet.name, sheet.head, top))]


def _table_of(sheet: str | None, head: list[list[Any]], top: int) -> _Table | None:
    for at, row in enumerate(head):
        titles = [fold(cell) if isinstance(cell, str) else "" for cell in row]
        keys = {key: titles.index(name) for key, names in _KEYS.items() for name in names if name in titles}
        if {"country_name", "survey"} <= keys.keys() and _OTHER_LAYOUTS.isdisjoint(titles):
            surveys = [cell_text(below[keys["survey"]]) for below in head]
            first = next((below for below in range(at + 1, len(head)) if surveys[below]), at + 1)
            # A title has nothing over the figures.
            header = [
                above
                for above in head[top:first]
                if any(cell is not None and column not in keys.values() for column, cell in enumerate(above))
            ]
            has_ours = any(code_of("", cell_text(cell)) for above in header for cell in above)
            has_its_form = len(keys) == len(_KEYS) and any(map(_SURVEY.fullmatch, surveys))
            return _Table(sheet, keys, header, first) if header and (has_ours or has_its_form) else None
    return None


def _figures(file: SourceFile, table: _Table) -> pd.DataFrame:
    grid = read_grid(file, table.sheet).loc[table.header_row + 1 :]
    columns = {
        at: [cell_text(cell) for cell in parts]
        for at, parts in enumerate(column_parts(table.header))
        if parts and at not in table.keys.values()
    }
    keys = pd.DataFrame({name: grid[at].map(cell_text) for name, at in table.keys.items()}, dtype="str")
    has_figures = grid[list(columns)].notna().any(axis=1)
    # Under the figures each indicator's name stands again, beside its definition.
    definitions = dict(zip(keys["country_name"][~has_figures], keys["survey"][~has_figures], strict=True))
    is_data = has_figures & ~keys["survey"].map(fold).isin(_KEYS["survey"])
    keys = _with_merged_cells(keys[is_data])
    named = keys["survey"].str.extract(f"^{_SURVEY.pattern}$")
    years = named[0].map(first_year, na_action="ignore").astype(float)
    problem, remedy = "this is not a survey's name", "Write it as STATcompiler does: 2022 DHS, or 2015-16 DHS"
    Rows(keys.assign(source_row=keys.index), table.sheet, {}).fault(
        file, years.isna(), "Survey", problem, remedy
    )
    named = named[years.notna()]
    shared = pd.DataFrame(
        {
            "country_name": keys["country_name"][named.index],
            "year": years.dropna().astype("Int64"),
            "source": named[1],
            "source_row": named.index,
            "source_sheet": table.sheet,
        }
    )
    characteristics = keys.get("characteristic", pd.Series("", grid.index))[named.index]
    frames = []
    for at, parts in columns.items():
        name = next((part for part in parts if code_of("", part)), parts[0])
        title, others = " ".join(parts), [part for part in parts if part != name]
        described = [_described([*others, text]) for text in characteristics]
        frame = shared.join(pd.DataFrame(described, named.index, ["category", "label", "by"]))
        if code_of("", name):
            frame["estimate"] = parse_cells(file, grid[at][named.index], _FIGURE, title, table.sheet)
        is_early = counts_only_early_doses(definitions.get(name, ""))
        own_id = FIRST_YEAR_SERIES if is_early else ""
        frames.append(frame.assign(indicator_label=name, indicator_id=own_id, source_column=title))
    return stacked(frames)


def _with_merged_cells(keys: pd.DataFrame) -> pd.DataFrame:
    """A country and its survey may be named on the first of their rows only."""
    is_continued = (keys["country_name"] == "") & (keys["survey"] == "")
    return keys.assign(
        country_name=keys["country_name"].mask(keys["country_name"] == "").ffill().fillna(""),
        survey=keys["survey"].mask(is_continued).ffill().fillna(""),
    )


def _described(texts: list[str]) -> tuple[str, str, str]:
    """The category, the label and the by variable, from a figure's lower headers and its `Region : Coast`."""
    parts = [part.strip() for text in texts for part in text.split(":")]
    parts = [
        part for part in parts if not is_total(part) and not fold(part).startswith("sourceofvaccination")
    ]
    others = [part for part in parts if not is_about_cohort(part)]
    by = ", ".join(part for part in parts if part not in others)
    if len(others) == 2 and is_region(others[0]):
        return others[0], others[1], by
    # A region's rural part is no region.
    return next((part for part in others if not is_region(part)), ""), " ".join(others), by


READER = Reader(
    KIND, "A table from the DHS Program's STATcompiler.", is_table, read_tables, settings_used, OPTIONS
)
