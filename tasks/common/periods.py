"""Years, months and dates as people and spreadsheets write them."""

import datetime as dt
import re
from collections.abc import Iterable
from typing import Literal

from .text import cell_text, fold, plain_words, words_of

DateOrder = Literal["dmy", "mdy"]

_MONTH_NAMES = (
    "january jan janvier janv",
    "february feb fevrier fev fevr",
    "march mar mars",
    "april apr avril avr",
    "may mai",
    "june jun juin",
    "july jul juillet juil juill",
    "august aug aout aou",
    "september sep sept septembre",
    "october oct octobre",
    "november nov novembre",
    "december dec decembre",
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_YEAR = r"((?:19|20|21)\d\d)"
_TIME_OF_DAY = re.compile(r"[T ]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AP]M|Z| UTC|[+-]\d\d:?\d\d)?$", re.IGNORECASE)
_YEAR_LAST = re.compile(r"(\d\d?)[/.-](\d\d?)[/.-](\d\d|\d{4})")
_PARTS_OF_YEAR = (("Q", "q|t|quarter|trimestre|trim", 4, 1), ("W", "w|week|semaine", 53, 2))
# DHIS2 writes a financial year as 2023April, which is not April 2023.
_FINANCIAL_YEAR = re.compile(r"\d{4}(April|July|Oct|Nov)")
# A date that lost its format is a count of days. These are 1954 to 2064, and cannot be taken for years.
_SERIAL_DAYS = range(20_000, 60_000)
_SERIAL_ORIGIN = dt.date(1899, 12, 30)


def month_number(text: str) -> int | None:
    """1 to 12, for a month's English or French name, its abbreviation or its number."""
    name = fold(text)
    return int(name) if name.isdecimal() and len(name) < 3 and 1 <= int(name) <= 12 else _MONTHS.get(name)


def period_code(cell: object, order: DateOrder | None = None) -> str | None:
    """`2023`, `2023-04`, `2023-Q1` or `2023-W05`. A date gives its month; 01/04/2023 needs `order`."""
    if isinstance(cell, dt.date):
        return _month(cell.year, cell.month)
    text = _TIME_OF_DAY.sub("", cell_text(cell))
    if match := re.fullmatch(rf"{_YEAR}([.,]00?)?", text):
        return match[1]
    if re.fullmatch(r"\d{5}", text):
        return period_code(_SERIAL_ORIGIN + dt.timedelta(int(text))) if int(text) in _SERIAL_DAYS else None
    if readings := _date_readings(text):
        return readings.get(order) if order else _only(readings.values())
    # As a number, 2023.1 could be January or October.
    if isinstance(cell, float) and not cell.is_integer():
        return None
    return _numbered_month(text) or _part_of_year(text) or _named_month(text)


def year_of(cell: object) -> int | None:
    """The year that a cell names, or that its date falls in."""
    text = _TIME_OF_DAY.sub("", cell_text(cell))
    if re.fullmatch(r"[12][ ,.']?\d{3}([.,]00?)?", text):
        return int(re.sub(r"\D", "", text)[:4])
    is_date = isinstance(cell, dt.date) or len(words_of(text)) == 3
    period = (period_code(cell, "dmy") or period_code(cell, "mdy")) if is_date else None
    return int(period[:4]) if period else None


def date_order_of(cells: Iterable[object]) -> DateOrder | None:
    """The order that a column's dates show: by a day over 12, or by being the first of several months."""
    dates = [_TIME_OF_DAY.sub("", cell) for cell in cells if isinstance(cell, str)]
    matches = [match for date in dates if (match := _YEAR_LAST.fullmatch(date))]
    firsts, seconds = ({int(match[place]) for match in matches} for place in (1, 2))
    day_first, month_first = max(firsts, default=0) > 12, max(seconds, default=0) > 12
    if not day_first and not month_first:
        day_first, month_first = firsts == {1} and len(seconds) > 2, seconds == {1} and len(firsts) > 2
    return None if day_first == month_first else "dmy" if day_first else "mdy"


def needs_date_order(cell: object) -> bool:
    return len(set(_date_readings(_TIME_OF_DAY.sub("", cell_text(cell))).values())) > 1


def _date_readings(text: str) -> dict[str, str]:
    if not (match := _YEAR_LAST.fullmatch(text)):
        return {}
    first, second, year = int(match[1]), int(match[2]), _full_year(match[3])
    readings = {"dmy": _month(year, second, first), "mdy": _month(year, first, second)}
    return {order: month for order, month in readings.items() if month}


def _numbered_month(text: str) -> str | None:
    compact = re.fullmatch(rf"{_YEAR}(\d\d)(\d\d)?", text)
    if match := compact or re.fullmatch(
        rf"{_YEAR}(?:[-/_ ]|-?[Mm]|\.(?=\d\d|\d\.))(\d\d?)(?:[-/.](\d\d?))?", text
    ):
        return _month(int(match[1]), int(match[2]), int(match[3] or 1))
    match = re.fullmatch(rf"(\d\d?)[-/. ]{_YEAR}", text)
    return _month(int(match[2]), int(match[1])) if match else None


def _part_of_year(text: str) -> str | None:
    spaced = plain_words(text)
    for letter, names, most, digits in _PARTS_OF_YEAR:
        part = rf"(?:{names}) ?(\d\d?)"
        year_first, year_last = (
            re.fullmatch(f"{_YEAR} ?{part}", spaced),
            re.fullmatch(f"{part} {_YEAR}", spaced),
        )
        year, number = (
            year_first.groups() if year_first else year_last.groups()[::-1] if year_last else ("", "0")
        )
        if 1 <= int(number) <= most:
            return f"{year}-{letter}{int(number):0{digits}}"
    return None


def _named_month(text: str) -> str | None:
    if _FINANCIAL_YEAR.fullmatch(text):
        return None
    tokens = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=\d)(er|st|nd|rd|th)\b", "", plain_words(text)))
    shape = "".join(
        "m" if t in _MONTHS else {1: "d", 2: "n", 4: "y"}.get(len(t) * t.isdecimal(), "?") for t in tokens
    )
    if not re.fullmatch("m[ny]|ym[dn]?|[dn]m[ny]|m[dn]y", shape):
        return None
    year = tokens[0] if shape.startswith("y") else tokens[-1]
    return _month(_full_year(year), _MONTHS[tokens[shape.index("m")]])


def _full_year(digits: str) -> int:
    """Two digits are 1950 to 2049."""
    year = int(digits)
    return year if len(digits) == 4 else year + (2000 if year < 50 else 1900)


def _month(year: int, month: int, day: int = 1) -> str | None:
    return f"{year}-{month:02}" if 1900 <= year < 2200 and 1 <= month <= 12 and 1 <= day <= 31 else None


def _only(values: Iterable[str]) -> str | None:
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else None
