"""Empty input files, written from the layouts that the readers go by."""

from pathlib import Path

import xlsxwriter

from .table import Field, Layout

_LISTED_ROWS = 5_000
# A spreadsheet would make a date of the age group 1-4, and drop the zeros of the code 007.
_KEPT_AS_TEXT = ("text", "code", "area", "period")


def header_line(layout: Layout) -> str:
    return ",".join(layout.names)


def need_of(layout: Layout, field: Field) -> str:
    """Whether a file must have the column."""
    for group in layout.one_of:
        if field.name in group:
            return f"or {' or '.join(name for name in group if name != field.name)}"
    return "required" if field.required else "optional"


def write_template(layout: Layout, path: Path) -> None:
    """A workbook if the name ends in .xlsx, and otherwise CSV with the mark by which Excel knows UTF-8."""
    if path.suffix.lower() == ".xlsx":
        _write_workbook(layout, path)
    else:
        path.write_text(header_line(layout) + "\n", encoding="utf-8-sig")


def _write_workbook(layout: Layout, path: Path) -> None:
    with path.open("wb") as stream, xlsxwriter.Workbook(stream) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        as_text = book.add_format({"num_format": "@"})
        data = book.add_worksheet("Data")
        data.freeze_panes(1, 0)
        data.write_row(0, 0, layout.names, bold)
        guide = book.add_worksheet("Guide")
        guide.write_string(0, 0, layout.description)
        guide.write_row(2, 0, ("Column", "Needed", "What it holds", "Example"), bold)
        for at, field in enumerate(layout.fields):
            data.set_column(
                at, at, max(14, len(field.name) + 3), as_text if field.type in _KEPT_AS_TEXT else None
            )
            if field.choices and not field.open_choices:
                choices = {"validate": "list", "source": list(field.choices), "error_type": "warning"}
                data.data_validation(1, at, _LISTED_ROWS, at, choices)
            for column, text in enumerate(
                (field.name, need_of(layout, field), field.description, field.example)
            ):
                guide.write_string(3 + at, column, text)
        guide.set_column(0, 1, 22)
        guide.set_column(2, 2, 90)
        guide.set_column(3, 3, 16)
