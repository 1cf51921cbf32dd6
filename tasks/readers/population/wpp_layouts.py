"""The layouts in which the UN publishes World Population Prospects, and its names for each series."""

import re

from ...common.periods import year_of
from ..table import Field, Layout
from .fields import AGE_FIELD, SEX_FIELD

COUNTS = ("population", "births", "infant_deaths", "surviving_infants")

# The bulk files' and the workbooks' headers. A field is a series, or a series and a sex.
SERIES_HEADERS = {
    "population": ("TPopulation1July", "Total Population, as of 1 July", "PopTotal", "TotalPopulation"),
    "population female": ("TPopulationFemale1July", "Female Population, as of 1 July", "PopFemale"),
    "population male": ("TPopulationMale1July", "Male Population, as of 1 July", "PopMale"),
    "births": (),
    "cbr": ("Crude Birth Rate (births per 1,000 population)",),
    "tfr": ("Total Fertility Rate (live births per woman)",),
    "asfr": (),
    "imr": ("Infant Mortality Rate (infant deaths per 1,000 live births)",),
    "q5": ("Under-Five Mortality (deaths under age 5 per 1,000 live births)",),
    "infant_deaths": ("Infant Deaths, under age 1",),
    "surviving_infants": ("LBsurvivingAge1", "Live Births Surviving to Age 1"),
    "growth": ("PopGrowthRate", "GrowthRate", "Population Growth Rate (percentage)"),
}

# How a workbook's title, or the portal's name for an indicator, begins.
_SERIES_TITLES = {
    "population": r"(total |female |male |annual )?population(?! (density|growth|change))",
    "births": r"(total |live |total number of )?births",
    "cbr": r"crude birth rate",
    "tfr": r"total fertility",
    "asfr": r"age-specific fertility rates|fertility rates by age",
    "imr": r"infant mortality rate",
    "q5": r"under-five mortality",
    "growth": r"(average annual )?rate of population change",
}


def series_titled(title: str) -> str | None:
    if re.search("january|percentage of|per cent of", title, re.IGNORECASE):
        return None
    return next(
        (name for name, start in _SERIES_TITLES.items() if re.match(start, title, re.IGNORECASE)), None
    )


def _time_code(text: str) -> str | None:
    if match := re.fullmatch(r"((?:19|20|21)\d\d) ?[-–] ?((?:19|20|21)\d\d)", text):
        return f"{match[1]}-{match[2]}" if match[1] < match[2] else None
    year = year_of(text)
    return str(year) if year and 1900 <= year < 2200 else None


_PLACE = (
    Field("iso3", aliases=("ISO3_code", "ISO3 Alpha-code"), required=False),
    Field("location_code", "integer", aliases=("LocID", "LocationId", "Country code"), required=False),
)
_SHARED = (
    *_PLACE,
    Field("variant", required=False),
    Field(
        "time",
        aliases=("Year", "Time_Label", "Period", "Reference date (as of 1 July)"),
        blank=True,
        parse=_time_code,
        description="Write a year, or a period such as 2015-2020",
    ),
    SEX_FIELD,
    AGE_FIELD.but(aliases=(*AGE_FIELD.aliases, "Age_Label")),
)
_ANY_PLACE = ("iso3", "location_code")
_CENTRAL = {"variant": ("Estimates", "Medium", "Median", "Medium variant", "Medium fertility", "")}

BY_SERIES = Layout(
    "wpp",
    "WPP's bulk CSV or general workbook, with a column for each series.",
    (*_SHARED, *(Field(name, "number", headers, required=False) for name, headers in SERIES_HEADERS.items())),
    one_of=(_ANY_PLACE, tuple(SERIES_HEADERS)),
    only_where=_CENTRAL,
    only_with=("iso3",),
)
ONE_SERIES = Layout(
    "wpp",
    "A WPP workbook of one series, or its sheet saved as CSV, with ages or years across the columns.",
    (*_SHARED[:2], Field("variant", blank=True), *_SHARED[3:], Field("value", "number", blank=True)),
    across=("time", "age_group", "value"),
    one_of=(_ANY_PLACE,),
    only_where=_CENTRAL,
    only_with=("iso3",),
)
PORTAL = Layout(
    "wpp",
    "An export from the UN's Data Portal.",
    (
        *_SHARED[:2],
        Field("variant"),
        *_SHARED[3:],
        Field("indicator", aliases=("IndicatorName",)),
        Field("source_year", "year", aliases=("Revision",), required=False),
        Field("value", "number", blank=True),
    ),
    one_of=(_ANY_PLACE,),
    only_where=_CENTRAL,
    only_with=("iso3",),
)
LOCATIONS = Layout(
    "wpp",
    "WPP's list of locations.",
    (
        _PLACE[0].but(required=True, blank=True),
        _PLACE[1].but(required=True, blank=True),
        Field("location", aliases=("Region, subregion, country or area",), blank=True),
        Field("parent_code", "raw", aliases=("Parent Location code",)),
    ),
    without=("variant", "year", "time"),
)
