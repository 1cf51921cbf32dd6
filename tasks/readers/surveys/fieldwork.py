"""When the interviews took place, in the Gregorian calendar."""

import numpy as np
import pandas as pd

from ...surveys.programmes.rules import WEIGHT
from ...surveys.survey import Fieldwork
from ..contract import SourceFile

DAYS_IN_MONTH = 30.44
MIDDLE_DAY = 16
FIRST_YEAR, LAST_YEAR = 1980, 2045

# Months to add to a calendar's century month code, and the days into that Gregorian month at which its own
# month begins. Differences between a file's dates hold in any calendar, so only the fieldwork is converted.
CALENDARS = {
    "gregorian": (0, 0.0),
    "ethiopian": (92, 9.0),
    "nepali": (-681, 15.5),
    "persian": (254, 20.0),  # Afghanistan's codes count from the year 1300
    "buddhist": (-543 * 12, 0.0),
}


def fieldwork_of(file: SourceFile, records: pd.DataFrame, programme: str, country: str) -> Fieldwork:
    column = next((name for name in ("fieldwork_cmc", "interview_cmc") if name in records), None)
    if column is None:
        return Fieldwork()
    month = records[column].to_numpy(float)
    # Codes for "don't know" lie far from the rest.
    is_dated = np.abs(month - np.nanmedian(month)) <= 36
    calendar = _calendar(file, 1900 + np.nanmedian(month) / 12, programme, country)
    day = (
        records["interview_day"].to_numpy(float)
        if "interview_day" in records
        else np.full(len(month), np.nan)
    )
    months_to_add, lag = CALENDARS[calendar]
    days = np.where((day >= 1) & (day <= 32), day, MIDDLE_DAY) - 1 + lag
    elapsed = (month - 1 + months_to_add + (days / DAYS_IN_MONTH if lag else np.minimum(days / 31, 0.99)))[
        is_dated
    ]
    start, end = 1900 + np.floor(elapsed.min()) / 12, 1900 + (np.floor(elapsed.max()) + 1) / 12
    if not FIRST_YEAR <= start <= LAST_YEAR:
        raise file.refusal(
            f"its interviews fall in the year {int(start)} of the {calendar} calendar's conversion",
            f"Check the dates, or name their calendar with --set calendar= ({', '.join(CALENDARS)})",
        )
    if calendar != "gregorian":
        file.note(f"Its dates are in the {calendar.title()} calendar: fieldwork began in {int(start)}.")
    weights = records[WEIGHT].to_numpy()[is_dated]
    return Fieldwork(start, end, 1900 + float(np.average(elapsed, weights=weights)) / 12)


def _calendar(file: SourceFile, year: float, programme: str, country: str) -> str:
    if stated := file.options.get("calendar", "").lower():
        if stated not in CALENDARS:
            raise file.refusal(f"--set calendar={stated} is not known", f"Use one of: {', '.join(CALENDARS)}")
        return stated
    if country == "ETH" and programme == "dhs":
        return "ethiopian"
    if country == "NPL" and year > LAST_YEAR:
        return "nepali"
    if country == "AFG" and programme == "dhs" and year < 2005:
        return "persian"
    return "buddhist" if country == "THA" and year > 2500 else "gregorian"
