"""Which country and year a facility survey's file belongs to."""

import re

import pandas as pd

from ..contract import SourceFile
from ..surveys.dhs_countries import dhs_country
from ..table import peek, read_records

OWN_CALENDAR = ("ETH", "NPL")  # whose files may give a year that only looks Gregorian
EARLIEST_YEAR = 1990


def survey_of(file: SourceFile, is_spa: bool) -> tuple[str, int]:
    """What the user said; else what an SPA's file says of itself."""
    country = file.country or (_spa_country(file) if is_spa else None)
    year = file.year or (_spa_year(file) if is_spa and country not in OWN_CALENDAR else None)
    if country and year:
        return country, year
    lacking = [
        (what, option)
        for what, option, value in (("country", "--country ISO3", country), ("year", "--year YEAR", year))
        if not value
    ]
    raise file.refusal(
        f"it is a facility survey's file, and does not say its {' or '.join(what for what, _ in lacking)}",
        f"Add {' '.join(option for _, option in lacking)}; the year is the first of fieldwork",
    )


def _spa_country(file: SourceFile) -> str | None:
    """DHS's two letters start the recode's v000, and the name of every file as downloaded."""
    phase = read_records(file, ["v000", "w000"], row_limit=1).drop(columns="source_row")
    named = re.match(r"([A-Z]{2})(FC|PV)\w\w(FL|DT|SV)S[PR]\.", peek(file).name.upper())
    letters = str(phase.iloc[0, 0]).strip()[:2] if phase.size else named[1] if named else None
    return dhs_country(letters) if letters else None


def _spa_year(file: SourceFile) -> int | None:
    if "year" not in peek(file).columns:
        return None
    years = pd.Series(pd.to_numeric(read_records(file, ["year"])["year"], errors="coerce"))
    years = years[years.between(EARLIEST_YEAR, 2100)]
    return int(years.min()) if len(years) else None
