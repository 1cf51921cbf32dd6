"""Countdown to 2030's workbook, in any language: its row of machine names is the same in all."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from ....schemas.errors import Fault
from ....schemas.tables.core import AREA_DEFINITIONS
from ...areas.names import name_key
from ...common.countries import country_code
from ...common.indicators import GROWTH, STANDARD_FORMS, known_indicator
from ...common.text import cell_text, fold, slug
from ..contract import Batch, SourceFile
from ..table import parse_cells, peek, read_grid
from ..table.layout import FieldType
from .definitions import batch_of
from .grids import numbered_rows
from .plain import joined_periods
from .values import ValueWriter, recoded, report_batch

KEYS = {
    "district": "district",
    "districtname": "district",
    "year": "year",
    "month": "month",
    "firstadminlevel": "region",
    "country": "country",
}
DATA_SHEET = re.compile(r"servicedata\d*|populationdata|reportingcompleteness")
REPORT_COLUMN = re.compile(r"(.+?)reporting(expected|received|rate)")
REPORT_FIGURES = {
    "expected": "expected_reports",
    "received": "received_reports",
    "rate": "reporting_rate_pct",
}
FORMS = {"instdelivey": "idelv", "instdelivery": "idelv"}  # the first is the template's spelling
HEADER_ROWS_SEARCHED = 10
LABEL_ROWS = 2
REMARK = re.compile(r"(\S*[^\W\d]\S*\s+){3}")


@dataclass(frozen=True)
class Sheet:
    """`cells` has the user's row numbers, and columns named as in `KEYS` or else by their headers."""

    name: str
    cells: pd.DataFrame
    headers: dict[str, str]
    header_row: int

    @property
    def figures(self) -> list[str]:
        return [name for name in self.cells.columns if name not in KEYS.values()]


def is_countdown(file: SourceFile) -> bool:
    return any(fold(name).startswith("servicedata") for name in peek(file).sheets or ())


def read_countdown(file: SourceFile) -> Iterator[Batch]:
    names = list(peek(file).sheets or ())
    wanted = [name for name in names if DATA_SHEET.fullmatch(fold(name))]
    if not wanted:
        raise file.refusal("it has no sheet Service_data_1", "Use Countdown to 2030's Excel template")
    sheets = [_data_sheet(file, name) for name in wanted]
    admin = next((_sheet(file, name) for name in names if fold(name) == "admindata"), None)
    districts = _districts(file, admin, sheets)
    country = _country(file, admin, districts)
    yield from _hierarchy(country, districts, admin)
    writer = ValueWriter(file)
    for sheet in sheets:
        rows = writer.with_periods(_row_keys(file, sheet, districts), sheet.name, sheet.headers).assign(
            country=country
        )
        if fold(sheet.name) == "reportingcompleteness":
            yield from _reports(file, sheet, rows)
        elif sheet.figures:
            yield from writer.placed(_values(file, sheet, rows), sheet.name, sheet.headers)
    if unread := [name for name in names if name not in wanted and fold(name) != "admindata"]:
        file.note(f"These sheets hold no counts of services, and were not read: {', '.join(unread)}.")


def _sheet(file: SourceFile, name: str) -> Sheet:
    grid = read_grid(file, name)
    for row, headers in numbered_rows(grid.head(HEADER_ROWS_SEARCHED)):
        if "district" in (columns := [KEYS.get(fold(header), header) for header in headers]):
            body = grid.loc[grid.index > row].set_axis(columns, axis=1).drop(columns="", errors="ignore")
            if body.columns.has_duplicates:
                twice = body.columns[body.columns.duplicated()][0]
                raise file.refusal("this column is there twice", "Remove or rename one", name, row, twice)
            return Sheet(name, body, dict(zip(columns, headers, strict=True)), row)
    raise file.refusal(
        "it has no column `district`", "Put back the template's first row, which may be hidden", name
    )


def _data_sheet(file: SourceFile, name: str) -> Sheet:
    sheet = _sheet(file, name)
    for key in ("year",) if fold(name) == "populationdata" else ("year", "month"):
        if key not in sheet.cells:
            remedy = "Put back the template's first row, which may be hidden"
            raise file.refusal(f"it has no column `{key}`", remedy, name, sheet.header_row)
    cells = sheet.cells
    has_year = cells["year"].head(LABEL_ROWS).map(lambda cell: cell_text(cell).isdigit())
    cells = cells.drop(index=has_year.index[~has_year.astype(bool)])
    # The template comes with years and months filled in for more districts than a country has.
    cells = cells[cells[["district", *sheet.figures]].notna().any(axis=1)]
    return Sheet(
        name, cells, sheet.headers | {"period": sheet.headers.get("month", "year")}, sheet.header_row
    )


def _districts(file: SourceFile, admin: Sheet | None, sheets: list[Sheet]) -> pd.DataFrame:
    """The columns district, region, country and source_row, indexed by the key of the district's name."""
    columns = ["district", "region", "country"]
    if admin is None:
        return pd.DataFrame(columns=[*columns, "source_row"])
    listed = admin.cells.reindex(columns=columns).map(lambda cell: "" if pd.isna(cell) else cell_text(cell))
    listed = listed.assign(source_row=listed.index, key=listed["district"].map(name_key))
    used = {
        name_key(cell_text(name)) for sheet in sheets for name in sheet.cells["district"].dropna().unique()
    }
    is_label = (listed.index <= admin.header_row + LABEL_ROWS) & ~listed["key"].isin(used)
    listed = listed[listed["district"].ne("") & ~is_label].drop_duplicates(["key", "region"])
    for twice in listed[listed["key"].duplicated()].to_dict("records"):
        problem = f"{twice['district']!r} is listed under two regions"
        remedy = "Give the two districts different names, in every sheet"
        file.faults.append(Fault(problem, remedy, admin.name, twice["source_row"], admin.headers["district"]))
    return listed.drop_duplicates("key").set_index("key")


def _country(file: SourceFile, admin: Sheet | None, districts: pd.DataFrame) -> str:
    named = districts[districts["country"].ne("")].drop_duplicates("country")
    codes = {country_code(name, file.settings) for name in named["country"]}
    if len(codes) == 1 and (code := codes.pop()):
        if file.country not in (None, code):
            file.note(f"It names its country, {code}, so --country {file.country} was not used.")
        return code
    if file.country:
        return file.country
    if admin is None or named.empty:
        raise file.refusal("it does not name its country", "Add --country with the ISO3 code")
    raise file.refusal(
        f"{' and '.join(map(repr, named['country']))} is not one known country",
        "Correct it, or add --country with the ISO3 code",
        admin.name,
        int(named["source_row"].iloc[-1]),
        admin.headers["country"],
    )


def _hierarchy(country: str, districts: pd.DataFrame, admin: Sheet | None) -> Iterator[Batch]:
    rows = [
        {
            "country": country,
            "area": row["district"],
            "parent": row["region"],
            "source_row": row["source_row"],
        }
        for row in districts.to_dict("records")
    ]
    return batch_of(AREA_DEFINITIONS, rows, admin and admin.name)


def _row_keys(file: SourceFile, sheet: Sheet, districts: pd.DataFrame) -> pd.DataFrame:
    def parsed(key: str, kind: FieldType) -> pd.Series:
        cells = parse_cells(file, sheet.cells[key], kind, column=sheet.headers[key], sheet=sheet.name)
        return cells.reindex(sheet.cells.index)

    keys = pd.DataFrame(
        {
            key: parsed(key, "year" if key == "year" else "text")
            for key in ("district", "year", "month")
            if key in sheet.cells
        }
    )
    for key in keys:
        is_empty = sheet.cells[key].isna() | keys[key].astype("str").eq("")
        file.faults += [
            Fault("is empty", "Fill it in, or remove the row", sheet.name, row, sheet.headers[str(key)])
            for row in keys.index[is_empty]
        ]
    keys = keys.dropna()
    names, regions = districts["district"].to_dict(), districts["region"].to_dict()
    return pd.DataFrame(
        {
            "area": recoded(keys["district"], lambda name: names.get(name_key(name), name)),
            "parent": recoded(keys["district"], lambda name: regions.get(name_key(name), "")),
            "period": joined_periods(keys["year"], keys["month"])
            if "month" in keys
            else keys["year"].astype("str"),
            "source_row": keys.index,
        }
    )


def _figures(file: SourceFile, sheet: Sheet, header: str, kind: FieldType, rows: pd.DataFrame) -> pd.Series:
    cells = sheet.cells.loc[rows.index, header]
    if known_indicator(header) not in STANDARD_FORMS and kind == "count":
        # A typed remark need not cost the whole workbook, where it stands in a column that feeds no estimate.
        remarks = [row for row, cell in cells.items() if isinstance(cell, str) and REMARK.match(cell)]
        if remarks:
            shown = ", ".join(map(str, remarks))
            file.note(f"Remarks were read as blanks: sheet {sheet.name}, column {header}, rows {shown}.")
            cells = cells.drop(index=remarks)
    return (
        parse_cells(file, cells, kind, column=header, sheet=sheet.name).reindex(rows.index).astype("float64")
    )


def _values(file: SourceFile, sheet: Sheet, rows: pd.DataFrame) -> pd.DataFrame:
    columns = {
        header: _figures(
            file, sheet, header, "percent" if known_indicator(header) == GROWTH else "count", rows
        )
        for header in sheet.figures
    }
    if empty := [header for header, values in columns.items() if values.isna().all()]:
        file.note(f"Empty columns in {sheet.name}: {', '.join(empty)}.")
    filled = [header for header in columns if header not in empty]
    frame = rows.loc[rows.index.to_numpy().tolist() * len(filled)].reset_index(drop=True)
    elements = pd.Categorical(filled).repeat(len(rows))
    values = pd.concat([columns[header] for header in filled]).to_numpy() if filled else 0.0
    return frame.assign(element=elements, source_column=elements, value=values)


def _reports(file: SourceFile, sheet: Sheet, rows: pd.DataFrame) -> Iterator[Batch]:
    forms: dict[str, dict[str, str]] = {}
    for header in sheet.figures:
        if found := REPORT_COLUMN.fullmatch(fold(header)):
            forms.setdefault(FORMS.get(found[1], slug(found[1])), {})[REPORT_FIGURES[found[2]]] = header
        else:
            file.note(f"The column {header} of {sheet.name} was not read: it names no form's reports.")
    for form, headers in forms.items():
        figures = {
            name: _figures(file, sheet, header, "percent" if name.endswith("_pct") else "number", rows)
            for name, header in headers.items()
        }
        yield report_batch(rows.assign(form=form, **figures), sheet.name, sheet.headers | headers)
