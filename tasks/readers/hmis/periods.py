"""Periods as people and DHIS2 write them, turned into DHIS2's ids."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from ...common.calendars import MONTH_OFFSETS, YEAR_STARTS, span_of
from ...common.periods import month_number
from ...common.text import fold


class Period(NamedTuple):
    """`calendar` is empty unless a month's name tells it."""

    id: str
    calendar: str = ""


_OWN_MONTHS = {
    "ethiopian": "meskerem tikimt/tikemet/tikemt/tekemt hidar/hedar tahsas/tahesas/tahisas tir/ter/tirr "
    "yekatit megabit miazia/miyazya/miyazia/miaziya ginbot/genbot sene hamle nehase/nehasse/nehassie",
    "nepali": "baisakh/baishakh/baisakha jestha/jeth/jyestha ashadh/asar/ashar/asadh/ashad "
    "shrawan/saun/sawan bhadra/bhadau ashwin/asoj/aswin kartik mangsir/mangshir poush/paush/push magh "
    "falgun/phalgun/fagun chaitra/chait",
}
_MONTHS = {
    name: (number, calendar)
    for calendar, months in _OWN_MONTHS.items()
    for number, names in enumerate(months.split(), 1)
    for name in names.split("/")
}
_WORD = r"([^\W\d_]+)\.?"
_YEAR = r"([12]\d{3})"
_GAP = r"[-/._ ]"
_TO = r"(?: ?[-–] ?| to | à | a )"
_PARTS = {"q": "Q", "t": "Q", "quarter": "Q", "trimestre": "Q", "s": "S", "h": "S", "w": "W", "week": "W"}
_PART = rf"({'|'.join(_PARTS)}) ?(\d\d?)"
_ID_WORDS = [*YEAR_STARTS, "Wed", "Thu", "Fri", "Sat", "Sun", "Bi"]
CENTURY_TURN = 70  # of a year in two digits, as a spreadsheet shows it (Jan-15)


@lru_cache(maxsize=100_000)
def parse_period(text: str) -> Period | None:
    """None where the text is no period in any calendar."""
    # A column of ids that has been through a table of floats.
    text = re.sub(r"^(\d{6,8})[.,]0+$", r"\1", " ".join(text.casefold().split()))
    for parse in (_id, _in_figures, _part_of_year, _named_month, _range):
        period = parse(text)
        if period is not None and _exists(period):
            return period
    return None


def _exists(period: Period) -> bool:
    for calendar in [period.calendar] if period.calendar else MONTH_OFFSETS:
        with suppress(ValueError, OverflowError):
            span_of(period.id, calendar)
            return True
    return False


def _id(text: str) -> Period | None:
    found = re.fullmatch(r"((?:19|2[01])\d\d)([a-z]*?)(?:([qsw])0?(\d\d?))?", text)
    if found and (word := found[2].title()) in _ID_WORDS:
        return Period(f"{found[1]}{word}{(found[3] or '').upper()}{found[4] or ''}")
    return Period(text.upper()) if re.fullmatch(r"(19|2[01])\d\d(\d\db?|\d{4})", text) else None


def _in_figures(text: str) -> Period | None:
    if found := re.fullmatch(rf"{_YEAR}(?:{_GAP}|{_GAP}?m)(\d\d?)", text):
        # 2023.1 may be January, or October without its last zero.
        return None if text.endswith(".1") else Period(f"{found[1]}{int(found[2]):02}")
    if found := re.fullmatch(rf"(\d\d?){_GAP}{_YEAR}", text):
        return Period(f"{found[2]}{int(found[1]):02}")
    if found := re.fullmatch(rf"{_YEAR}{_GAP}(\d\d?){_GAP}(\d\d?)(?:[ t]00:00(?::00)?(?:\.0+)?z?)?", text):
        return Period(f"{found[1]}{int(found[2]):02}{int(found[3]):02}")
    return None


def _part_of_year(text: str) -> Period | None:
    if found := re.fullmatch(rf"{_YEAR}{_GAP}?{_PART}", text):
        return Period(f"{found[1]}{_PARTS[found[2]]}{int(found[3])}")
    if found := re.fullmatch(rf"{_PART}{_GAP}{_YEAR}", text):
        return Period(f"{found[3]}{_PARTS[found[1]]}{int(found[2])}")
    # DHIS2's name of a week: "Week 1 2019-12-30 - 2020-01-05".
    if found := re.fullmatch(rf"(bi-?)?w(?:eek)? ?(\d\d?) \(?{_YEAR}-\S+ - {_YEAR}-\S+", text):
        return Period(f"{found[4] if found[2] == '1' else found[3]}{'Bi' if found[1] else ''}W{found[2]}")
    return None


def month_named(name: str) -> tuple[int, str] | None:
    """A month's number and calendar."""
    if own := _MONTHS.get(fold(name)):
        return own
    number = month_number(name)
    return (number, "gregorian") if number else None


def _named_month(text: str) -> Period | None:
    if found := re.fullmatch(rf"{_WORD}(?:,? (?:de )?|{_GAP})?(\d{{4}}|\d\d)", text):
        name, year = found[1], int(found[2])
    elif found := re.fullmatch(rf"{_YEAR}{_GAP}{_WORD}", text):
        name, year = found[2], int(found[1])
    else:
        return None
    if (month := month_named(name)) is None:
        return None
    if year < 100:
        year += 1900 if year >= CENTURY_TURN and month[1] == "gregorian" else 2000
    return Period(f"{year}{month[0]:02}", month[1])


def _range(text: str) -> Period | None:
    """Such as "Oct to Dec 2019", "July 2022 - June 2023" and "2022-07/2023-06"."""
    if found := re.fullmatch(rf"{_YEAR}-(\d\d)/{_YEAR}-(\d\d)", text):
        first, last, calendar = int(found[2]), int(found[4]), ""
        first_year, last_year = int(found[1]), int(found[3])
    elif found := re.fullmatch(rf"{_WORD}(?: {_YEAR})?{_TO}{_WORD} {_YEAR}", text):
        start, end = month_named(found[1]), month_named(found[3])
        if start is None or end is None or start[1] != end[1]:
            return None
        first, (last, calendar), last_year = start[0], end, int(found[4])
        first_year = int(found[2]) if found[2] else last_year - (first > last)
    else:
        return None
    wanted = (first_year * 12 + first - 1, (last_year - first_year) * 12 + last - first + 1)
    endings = [f"{start}{part}" for start in YEAR_STARTS for part in ("", "S1", "S2", "Q1", "Q2", "Q3", "Q4")]
    endings += [f"{number:02}B" for number in range(1, 7)]
    for candidate in (f"{year + first_year}{ending}" for ending in endings for year in (0, 1, -1)):
        span = span_of(candidate)
        if (span.first_month, span.month_count) == wanted:
            return Period(candidate, calendar)
    return None
