"""healthcov.xlsx: the preferred figures, the findings and the data dictionary, formatted for people."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.worksheet import Worksheet

from .country import Country, Edition
from .sheets import Sheet, sheets_of

HEADER_STYLE = {
    "bold": True,
    "font_color": "#ffffff",
    "bg_color": "#0b4a80",
    "text_wrap": True,
    "valign": "top",
}
CELL_STYLES: dict[str, dict[str, Any]] = {
    "text": {},
    "prose": {"text_wrap": True},
    "year": {"num_format": "0"},
    "count": {"num_format": "#,##0"},
    "decimal": {"num_format": "#,##0.0"},
    "share": {"num_format": "0.0%"},
}


def write_workbook(edition: Edition, countries: Sequence[Country], path: Path) -> None:
    """Text is only ever written as a string, so that no name can become a formula or a link."""
    words, sheets = edition.words, sheets_of(edition, countries)
    with xlsxwriter.Workbook(path, {"in_memory": True, "nan_inf_to_errors": True}) as workbook:
        # A fixed date keeps the bytes the same when a release is rebuilt.
        workbook.set_properties(
            {"title": f"healthcov {edition.name}", "created": datetime(edition.year, 1, 1)}
        )
        styles = {name: workbook.add_format(style | {"valign": "top"}) for name, style in CELL_STYLES.items()}
        styles["header"] = workbook.add_format(HEADER_STYLE)
        styles["title"] = workbook.add_format({"bold": True, "font_size": 16})
        _write_cover(workbook.add_worksheet(words("sheet.about")), edition, sheets, styles)
        for sheet in sheets:
            _write_sheet(workbook.add_worksheet(words(f"sheet.{sheet.name}")), sheet, styles)


def _write_cover(page: Worksheet, edition: Edition, sheets: Iterable[Sheet], styles: dict[str, Any]) -> None:
    words = edition.words
    page.hide_gridlines(2)
    page.set_column(0, 0, 26, styles["text"])
    page.set_column(1, 1, 100, styles["prose"])
    page.write_string(0, 0, f"healthcov · {words('page.release', name=edition.name)}", styles["title"])
    page.write_string(1, 0, words("workbook.introduction"))
    page.write_row(3, 0, [words("column.sheet"), words("column.description")], styles["header"])
    for row, sheet in enumerate(sheets, 4):
        text = words(f"sheet_about.{sheet.name}")
        if sheet.left_off:
            text += " " + words("workbook.left_off", rows=words.number(sheet.left_off), table=sheet.table)
        name = words(f"sheet.{sheet.name}")
        page.write_url(row, 0, f"internal:'{name}'!A1", string=name)
        page.write_string(row, 1, text)


def _write_sheet(page: Worksheet, sheet: Sheet, styles: dict[str, Any]) -> None:
    for column, field in enumerate(sheet.fields):
        page.set_column(column, column, field.width, styles[field.style])
        page.write_string(0, column, field.header, styles["header"])
        write = partial(_write_text, page) if field.style in ("text", "prose") else page.write_number
        for row, values in enumerate(sheet.rows, 1):
            if (value := values[column]) is not None:
                write(row, column, value)
    page.set_row(0, 32)
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, len(sheet.rows), len(sheet.fields) - 1)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)


def _write_text(page: Worksheet, row: int, column: int, text: str) -> None:
    if text.startswith("<r>"):  # XlsxWriter would take it for its own markup.
        page.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        page.write_string(row, column, text)
