"""A file's column of periods. Dates are settled by looking at all of them together."""

import re
from calendar import monthrange
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from ...common.calendars import MONTH_OFFSETS
from ...common.periods import period_code
from ..contract import SourceFile
from .periods import Period, parse_period

DATE = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})( 0?0:00(:00)?)?")
ISO_DATE = re.compile(r"\d{4}\D\d\d?\D\d")
EXAMPLES = "Write it as 2023-04, 202304, April 2023, 2023Q2, 2023W14 or 2023"


@dataclass
class PeriodReader:
    """What the first rows settle holds for the later ones, so that one file is read in one way."""

    file: SourceFile
    is_day_first: bool | None = None
    dates_are_months: bool | None = None
    calendar: str = field(init=False)

    def __post_init__(self) -> None:
        self.calendar = self.file.options.get("calendar", "").lower()
        if self.calendar not in ("", *MONTH_OFFSETS):
            remedy = f"Give one of {', '.join(MONTH_OFFSETS)}"
            raise self.file.refusal(f"--set calendar={self.calendar} names no calendar", remedy)
        if order := self.file.options.get("date_order"):
            self.is_day_first = order.lower().startswith("d")

    def read(self, texts: Iterable[str]) -> dict[str, Period | None]:
        texts = list(texts)
        dates = {text: found for text in texts if (found := DATE.fullmatch(text.strip()))}
        if dates and self.is_day_first is None:
            self.is_day_first = self._order_of(list(dates.values()))
        spelt = {text: self._as_iso(dates[text]) if text in dates else text for text in texts}
        periods = {text: parse_period(spelt[text]) or self._as_month(spelt[text]) for text in texts}
        days = {t: p.id for t, p in periods.items() if p and ISO_DATE.match(spelt[t]) and len(p.id) == 8}
        if days and self.dates_are_months is None:
            self.dates_are_months = _stand_for_months(list(days.values()))
        if self.dates_are_months:
            self.file.note("Each date was read as its month, since there is one date in a month.")
            periods |= {text: Period(day[:6]) for text, day in days.items()}
        # "April 2023" and 2023-04 in one file are one period, so that their rows are compared as repeats.
        named = {p.id: p.calendar for p in periods.values() if p and p.calendar}
        return {
            text: p and Period(p.id, p.calendar or named.get(p.id, self.calendar))
            for text, p in periods.items()
        }

    def _as_month(self, text: str) -> Period | None:
        """What spreadsheets make of a month: a count of days, a time of day, a year of two digits."""
        order = None if self.is_day_first is None else "dmy" if self.is_day_first else "mdy"
        return parse_period(period_code(text, order) or "")

    def _as_iso(self, found: re.Match[str]) -> str:
        day, month = (found[1], found[2]) if self.is_day_first else (found[2], found[1])
        return f"{found[3]}-{month}-{day}"

    def _order_of(self, dates: list[re.Match[str]]) -> bool:
        firsts, seconds = ({int(found[at]) for found in dates} for at in (1, 2))
        if max(firsts) > 12 or max(seconds) > 12 or all(int(d[1]) == int(d[2]) for d in dates):
            return max(seconds) <= 12
        # The first of each month for a whole year cannot be the first twelve days of January alone.
        for days, months, is_day_first in ((firsts, seconds, True), (seconds, firsts, False)):
            if days == {1} and len(months) == 12:
                return is_day_first
        example = next(found[0] for found in dates if int(found[1]) != int(found[2]))
        raise self.file.refusal(
            f"the date {example!r} could have its day or its month first",
            "Say which with --set date_order=dmy or --set date_order=mdy",
        )


def _stand_for_months(days: list[str]) -> bool:
    """A spreadsheet turns 2023-04 into 1 April. Some systems write a month's last day, or its middle."""
    if len({day[6:] for day in days}) == 1:
        return len(set(days)) > 1 or days[0].endswith("01")
    try:
        dates = [date.fromisoformat(day) for day in days]
    except ValueError:
        return False
    return all(day.day == monthrange(day.year, day.month)[1] for day in dates)
