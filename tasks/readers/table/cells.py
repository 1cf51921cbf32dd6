"""From cells to the values of a field, with a fault for each cell that has none."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....schemas.errors import Fault
from ...common.countries import country_code, country_name, nearest_country
from ...common.indicators import indicator_code
from ...common.periods import DateOrder, date_order_of, needs_date_order, period_code, year_of
from ...common.text import cell_text, fold, slug
from ..contract import SourceFile
from .cell_values import Percent, means_no_value, quote
from .layout import Field
from .numerals import DecimalEvidence, readings_of
from .options import chosen
from .sheet import Cells, Mask, object_array

# Enough to mend a file by; millions would only fill the memory.
MOST_FAULTS = 5_000

_BOOLEANS = dict.fromkeys(["1", "1.0", "1,0", "true", "yes", "y", "t", "oui", "vrai"], True)
_BOOLEANS |= dict.fromkeys(["0", "0.0", "0,0", "false", "no", "n", "f", "non", "faux"], False)
_MARK_WORDS = {"missing": "m", "manquant": "m", "undefined": "u", "indefini": "u", "nondefini": "u"}
_NATION_WORDS = {"national", "nationale", "nation", "nationwide", "niveaunational", "nationallevel"}
_NATION_WORDS |= {"all", "allareas", "allregions", "alldistricts", "ensembledupays"}
_LARGEST_INTEGER = 2**53


@dataclass(frozen=True)
class Unreadable:
    problem: str
    remedy: str


@dataclass(frozen=True)
class Place:
    """Where a column is, and what its header says of its unit."""

    header: str
    sheet: str | None = None
    scale: float = 1
    is_percent: bool = False


def parse_column(
    file: SourceFile, field: Field, cells: Cells, rows: NDArray[Any], place: Place, evidence: DecimalEvidence
) -> tuple[dict[str, Any], Mask]:
    """The field's column (and that of its marks), and which rows are at fault."""
    parse = _parser(file, field, cells, place, evidence)
    values = [None if cell is None else parse(cell) for cell in cells.distinct]
    if field.type == "country" and file.country:
        values = [value or file.country for value in values]
    elif not field.may_be_blank:
        remedy = "Fill it in, or remove the row"
        if not field.is_numeric:
            remedy += f". If the cell above holds for it too, add --set fill_down={field.name}"
        values = [
            Unreadable(f"{field.name} is empty", remedy) if value is None else value for value in values
        ]
    is_bad = np.array([isinstance(value, Unreadable) for value in values], bool)[cells.codes]
    for position in np.flatnonzero(is_bad)[:MOST_FAULTS]:
        fault = cast(Unreadable, values[cells.codes[position]])
        add_fault(file, Fault(fault.problem, fault.remedy, place.sheet, int(rows[position]), place.header))
    values = [None if isinstance(value, Unreadable) else value for value in values]
    extras: dict[str, Any] = {}
    if field.marks:
        marks = [value if isinstance(value, str) else None for value in values]
        values = [None if isinstance(value, str) else value for value in values]
        extras[f"{field.name}_mark"] = _categorical(marks, cells.codes)
    if field.flags_percent:
        extras[f"{field.name}_is_percent"] = cells.where(lambda cell: cell_text(cell).endswith("%"))
    if field.keeps_text:
        extras[f"{field.name}_text"] = _categorical(list(map(cell_text, cells.distinct)), cells.codes)
    return {field.name: _column(field, values, cells.codes)} | extras, is_bad


def add_fault(file: SourceFile, fault: Fault) -> None:
    if len(file.faults) < 4 * MOST_FAULTS:
        file.faults.append(fault)


def _parser(
    file: SourceFile, field: Field, cells: Cells, place: Place, evidence: DecimalEvidence
) -> Callable[[Any], Any]:
    if field.is_numeric:
        mark = evidence.mark_for(field.name, field.is_count)
        if field.type == "share" and place.is_percent and _are_all_shares(cells, mark):
            file.note(
                f"Column {place.header!r} has no figure over 1, so it was read as shares, not per cent."
            )
            place = replace(place, is_percent=False)
        return lambda cell: _number(file, field, cell, mark, place)
    if field.type == "period":
        order = cast(DateOrder | None, chosen(file, "date_order")) or date_order_of(cells.distinct)
        return lambda cell: _period(cell, order, field)
    if field.type == "country":
        return lambda cell: _country(file, cell_text(cell))
    if field.type == "raw":
        return lambda cell: cell
    return lambda cell: _word(field, cell)


def _are_all_shares(cells: Cells, mark: str | None) -> bool:
    plain = [cell for cell in cells.distinct if not cell_text(cell).endswith("%")]
    values = [readings_of(cell).get(mark or ".") if isinstance(cell, str) else cell for cell in plain]
    return 0 < max((value for value in values if isinstance(value, int | float)), default=0) <= 1


def _word(field: Field, cell: Any) -> Any:
    text = cell_text(cell)
    is_listed = bool(field.choices or field.parse)
    if is_listed and (code := field.choice_for(text)) is not None:
        return code
    if field.type == "area" and means_no_value(cell):
        return _area_without_value(text)
    if field.may_be_blank and means_no_value(cell) and text != "Nan":
        return None
    if is_listed:
        if field.open_choices:
            return slug(text) or None
        remedy = f"Use one of: {', '.join(field.choices)}" if field.choices else field.description
        if not isinstance(cell, str | float | int):
            remedy = f"A spreadsheet made a date of it: format it as text and type it again. {remedy}"
        return Unreadable(f"{quote(cell)} is not a known {field.name}", remedy)
    match field.type:
        case "year":
            return year_of(cell) or Unreadable(f"{quote(cell)} is not a year", "Write one year, as 2024")
        case "boolean":
            return _BOOLEANS.get(
                text.lower(), Unreadable(f"{quote(cell)} is neither yes nor no", "Write 1 or 0")
            )
        case "indicator":
            return indicator_code(text) or slug(text) or None
        case "code":
            return slug(text) or None
        case "area":
            return None if len(text) < 20 and fold(text) in _NATION_WORDS else text
    return text


def _area_without_value(text: str) -> str | Unreadable | None:
    """R writes an empty area as NA; but Nan is a province, and a failed look-up is not the nation."""
    if text.startswith("#"):
        return Unreadable(f"{text} stands in place of the area", "Mend the formula, or type the name")
    return text if text.isalpha() and text.istitle() and text != "None" else None


def _country(file: SourceFile, text: str) -> str | Unreadable:
    if code := country_code(text, file.settings):
        return code
    nearest = nearest_country(text) if len(file.faults) < MOST_FAULTS else None
    remedy = f"Did you mean {country_name(nearest)} ({nearest})? " if nearest else ""
    remedy += "Write its ISO3 code, or give it as the name under [countries.<ISO3>] in healthcov.toml"
    return Unreadable(f"{quote(text)} is not a known country", remedy)


def _period(cell: Any, order: DateOrder | None, field: Field) -> str | Unreadable | None:
    if code := period_code(cell, order):
        return code
    if needs_date_order(cell):
        remedy = "Say which with --set date_order=dmy (day first) or --set date_order=mdy"
        return Unreadable(f"{quote(cell)} is ambiguous: the day or the month could come first", remedy)
    if field.may_be_blank and means_no_value(cell):
        return None
    return Unreadable(f"{quote(cell)} is not a period", "Write it as 2024-03, March 2024, 2024-Q1 or 2024")


def _number(file: SourceFile, field: Field, cell: Any, mark: str | None, place: Place) -> Any:
    if isinstance(cell, str):
        if field.allows_brackets and cell.startswith("(") and cell.endswith(")"):
            cell = cell[1:-1].strip()
        if cell.isdecimal() and len(cell) < 16:
            return _in_unit(field, float(cell), False, place)
        if mark and mark in (readings := readings_of(cell)):
            return _in_unit(field, readings[mark], cell.endswith(("%", "％")), place)
        if means_no_value(cell):
            file.note(f"Cells that say {cell!r} were read as missing, not as zero.")
            return None
        if field.marks and (word := _MARK_WORDS.get(fold(cell), cell.lower())) in field.marks:
            return word
        value = _from_text(field, cell, mark)
        return (
            value
            if isinstance(value, Unreadable)
            else _in_unit(field, value, cell.endswith(("%", "％")), place)
        )
    if isinstance(cell, Percent):
        return _in_unit(field, cell.points, True, place)
    if isinstance(cell, int | float | np.number) and not isinstance(cell, bool) and np.isfinite(cell):
        return _in_unit(field, float(cell), False, place)
    return Unreadable(f"{quote(cell)} is not a number", "Format the cell as a number, and check its value")


def _from_text(field: Field, text: str, mark: str | None) -> float | Unreadable:
    readings = readings_of(text)
    if text.startswith("=") and not readings:
        return Unreadable(
            "the cell has a formula, but not its result", "Open the file in Excel and save it again"
        )
    if not readings:
        marks = f", or write {' or '.join(field.marks)}" if field.marks else ""
        return Unreadable(
            f"{quote(text)} is not a number", f"Correct it, or leave it empty if unknown{marks}"
        )
    if mark is not None:
        problem = f"{quote(text)} is not a number where the decimal mark is {mark!r}, as it is here"
        return Unreadable(problem, "Write all of the column's numbers the same way")
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    return Unreadable(
        f"{quote(text)} is ambiguous: nothing in the file shows if its mark is for decimals or thousands",
        f"Add --set decimal=point to read it as {readings['.']:.15g}, "
        f"or --set decimal=comma to read it as {readings[',']:.15g}",
    )


def _in_unit(field: Field, value: float, has_percent_sign: bool, place: Place) -> float | Unreadable:
    if field.type == "share" and (has_percent_sign or place.is_percent):
        return float(f"{value / 100:.15g}")
    if has_percent_sign and field.type != "percent":
        return Unreadable(f"{value:g}% is a percentage, but {field.name} is not", "Give the number itself")
    value = value if place.scale == 1 else float(f"{value * place.scale:.15g}")
    if field.type == "integer" and not (value.is_integer() and abs(value) < _LARGEST_INTEGER):
        return Unreadable(f"{value:.15g} is not a whole number", "Correct it")
    return value


def _column(field: Field, values: list[Any], codes: NDArray[Any]) -> Any:
    if field.type in ("year", "integer"):
        return pd.array(values, dtype="Int64").take(codes)
    if field.is_numeric:
        return np.array(values, float)[codes]
    if field.type == "boolean":
        return pd.array(values, dtype="boolean").take(codes)
    if field.type == "raw":
        return pd.Series(object_array(values)[codes], dtype=object)
    return _categorical([value or "" for value in values] if field.type == "area" else values, codes)


def _categorical(values: list[Any], codes: NDArray[Any]) -> pd.Categorical:
    own_codes, categories = pd.factorize(object_array(values))
    dtype = pd.CategoricalDtype(pd.Index(categories, dtype="str"))
    return pd.Categorical.from_codes(own_codes[codes], dtype=dtype)  # pyright: ignore[reportArgumentType]
