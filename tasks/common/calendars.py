"""Place a DHIS2 period, of any type and calendar, on the Gregorian months that the release uses.

A month of another calendar stands for the Gregorian month in which it starts, and a week counts in the
month that holds its middle day. Counts are thus moved whole, never split.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import product

import nepali_datetime

from .wording.english import english
from .wording.sentences import sentence

# Gregorian months, counted from year 0, to add to a calendar's own: Meskerem 2015 starts in September
# 2022, Baisakh 2079 in April 2022.
MONTH_OFFSETS = {"gregorian": 0, "ethiopian": 7 * 12 + 8, "nepali": -57 * 12 + 3}
SERVER_CALENDARS = {"iso8601": "gregorian"} | {name: name for name in MONTH_OFFSETS}
WEEKDAYS = {"": 0, "Wed": 2, "Thu": 3, "Fri": 4, "Sat": 5, "Sun": 6}
# A financial year is named by the year of its start, except November's, which DHIS2 names by its end.
YEAR_STARTS = {"": 0, "Feb": 1, "April": 3, "July": 6, "Aug": 7, "Sep": 8, "Oct": 9, "Nov": -2}
DAYS_IN_ETHIOPIAN_MONTH = 30

DAY = re.compile(r"(\d{4})(\d\d)(\d\d)")
WEEK = re.compile(rf"(\d{{4}})(Bi|{'|'.join(WEEKDAYS)})W(\d\d?)")
MONTH = re.compile(r"(\d{4})(\d\d)(B?)")
PART_OF_YEAR = re.compile(rf"(\d{{4}})({'|'.join(YEAR_STARTS)})(?:([QS])(\d))?")


@dataclass(frozen=True)
class Span:
    """The Gregorian months in which a period counts."""

    first_month: int  # year * 12 + month - 1
    month_count: int = 1
    fraction: str = ""  # the period type, for periods shorter than a month
    fractions_in_month: int = 1


def span_of(period: str, calendar: str = "gregorian") -> Span:
    """Place a DHIS2 period id. Raises ValueError where the calendar has no such period."""
    if found := DAY.fullmatch(period):
        year, month, day = map(int, found.groups())
        return _day_span(_gregorian_day(year, month, day, calendar), 1, "day", calendar)
    if found := WEEK.fullmatch(period):
        return _week_span(int(found[1]), found[2], int(found[3]), calendar)
    if found := MONTH.fullmatch(period):
        if calendar == "ethiopian" and period.endswith("13"):
            raise ValueError(english(sentence("hmis_calendar.pagume")))
        return _month_span(int(found[1]), 0, 2 if found[3] else 1, int(found[2]), calendar)
    if found := PART_OF_YEAR.fullmatch(period):
        length = {"Q": 3, "S": 6, None: 12}[found[3]]
        return _month_span(int(found[1]), YEAR_STARTS[found[2]], length, int(found[4] or 1), calendar)
    raise ValueError(english(sentence("hmis_calendar.no_period")))


def _month_span(year: int, start: int, length: int, number: int, calendar: str) -> Span:
    if not 1 <= number <= 12 // length:
        raise ValueError(english(sentence("hmis_calendar.too_many", count=12 // length)))
    return Span(year * 12 + start + (number - 1) * length + MONTH_OFFSETS[calendar], length)


def _week_span(year: int, variant: str, number: int, calendar: str) -> Span:
    length, weekday = (14, 0) if variant == "Bi" else (7, WEEKDAYS[variant])
    start = _first_week(year, weekday, calendar) + timedelta(days=(number - 1) * length)
    if number < 1 or start >= _first_week(year + 1, weekday, calendar):
        raise ValueError(english(sentence("hmis_calendar.no_week", year=year)))
    return _day_span(start + timedelta(days=(length - 1) // 2), length, f"{variant}W", calendar)


def _first_week(year: int, weekday: int, calendar: str) -> date:
    """Week 1 is the one that holds the year's fourth day."""
    fourth = _gregorian_day(year, 1, 4, calendar)
    return fourth - timedelta(days=(fourth.weekday() - weekday) % 7)


def _day_span(middle: date, length: int, fraction: str, calendar: str) -> Span:
    month = _month_holding(middle, calendar)
    reach = 36 // length  # the longest month is Meskerem with Pagume
    neighbours = (middle + timedelta(days=step * length) for step in range(-reach, reach + 1))
    return Span(month, 1, fraction, sum(_month_holding(day, calendar) == month for day in neighbours))


def _gregorian_day(year: int, month: int, day: int, calendar: str) -> date:
    if calendar == "nepali":
        return nepali_datetime.date(year, month, day).to_datetime_date()
    if calendar == "ethiopian":
        result = _ethiopian_new_year(year) + timedelta(days=(month - 1) * DAYS_IN_ETHIOPIAN_MONTH + day - 1)
        if month < 1 or not 1 <= day <= DAYS_IN_ETHIOPIAN_MONTH or result >= _ethiopian_new_year(year + 1):
            raise ValueError(english(sentence("hmis_calendar.no_day")))
        return result
    return date(year, month, day)


def _month_holding(day: date, calendar: str) -> int:
    year, month = day.year, day.month
    if calendar == "nepali":
        local = nepali_datetime.date.from_datetime_date(day)
        year, month = local.year, local.month
    elif calendar == "ethiopian":
        year = day.year - (7 if day >= _ethiopian_new_year(day.year - 7) else 8)
        # Pagume comes out as month 13, which is the next year's first, where DHIS2 counts it.
        month = (day - _ethiopian_new_year(year)).days // DAYS_IN_ETHIOPIAN_MONTH + 1
    return year * 12 + month - 1 + MONTH_OFFSETS[calendar]


def _ethiopian_new_year(year: int) -> date:
    """Holds for Gregorian 1900 to 2099, in which both calendars have a leap day every fourth year."""
    return date(year + 7, 9, 12 if year % 4 == 0 else 11)


def year_of(first_month: int, month_count: int) -> int:
    """The year that holds most of the months; of two that hold as many, the first."""
    return (first_month + (month_count - 1) // 2) // 12


YEAR_OF = "((first_month + (month_count - 1) // 2) // 12)"  # the same, in SQL


def label_of(first_month: int, month_count: int) -> str:
    """`2023-04`, `2023-Q2`, `2023`, or first and last month as in `2023-07/2024-06`."""
    year, month = divmod(first_month, 12)
    if month_count == 1:
        return f"{year}-{month + 1:02}"
    if month_count == 3 and month % 3 == 0:
        return f"{year}-Q{month // 3 + 1}"
    if month_count == 12 and month == 0:
        return str(year)
    return f"{label_of(first_month, 1)}/{label_of(first_month + month_count - 1, 1)}"


def periods_between(first_month: int, last_month: int, period_type: str, calendar: str) -> list[str]:
    """The ids, in a server's calendar, of the periods of one type that overlap some Gregorian months."""
    endings = {
        "weekly": [f"W{week}" for week in range(1, 54)],
        "monthly": [f"{month:02}" for month in range(1, 13)],
        "quarterly": [f"Q{quarter}" for quarter in range(1, 5)],
        "yearly": [""],
    }[period_type]
    first_year, last_year = ((month - MONTH_OFFSETS[calendar]) // 12 for month in (first_month, last_month))
    periods = []
    for year, ending in product(range(first_year - 1, last_year + 2), endings):
        with suppress(ValueError):  # most years have no week 53
            span = span_of(f"{year}{ending}", calendar)
            if span.first_month <= last_month and span.first_month + span.month_count > first_month:
                periods.append(f"{year}{ending}")
    return periods
