"""Results from routine data."""

from ..columns import INDICATOR, INTERVAL, METHOD, PLACE, PLACE_AND_YEAR, SE, SURVEY_ID
from ..declaration import Column, Table
from ..rules import AddsUp

ADJUSTMENTS = {
    "completeness": "scaled for reports not received",
    "usual_rate": "scaled by the unit's median reporting rate, its own being blank or too low to use",
    "outlier": "replaced by the median of its year",
    "gap": "a blank, filled with the median of its year",
    "common_fall": "most units of the area fell at once though their reports came, so the fall is kept",
    "common_rise": "most units of the area rose at once, so the rise is kept",
    "kept_as_reported": "every month of the year is out of line, so there is nothing to replace it with",
    "blank": "expected, and still without a count",
    "inactive": "no count was due: the area did not exist, the facility was not giving the service, no report "
    "was expected, or another row holds the count",
    "not_begun": "months before a unit began the service; blanks are none where it is being brought in",
    "withdrawn": "months after a unit ended the service; blanks are none where it is being withdrawn",
    "transfer": "a facility's count is out of line, and kept since the total of the area above did not move",
    "spans_years": "a period that runs over New Year, counted in the year that holds most of it",
    "areas_left_out": "areas that are not in the hierarchy are not in this sum",
    "areas_absent": "areas below this one have no routine data at all",
    "indicator_absent": "districts below this area report other indicators, but never this one",
    "areas_silent": "districts below this area have counts of this indicator in other years, but none in this one",
    "part_year": "fewer than 12 months",
}

MONTHS = Column("months", "integer", "Months that the count covers; 12 is a whole year.", minimum=0)

SHARE_PRESENT = Column(
    "share_present",
    "number",
    "How much of the area the count holds, in its months: 1 where nothing is lacking. A unit that is lacking "
    "weighs what it does in other years.",
    minimum=0,
    maximum=1,
)
SPAN = Column("span", "text", "The count's first and last month; 2022-07/2023-06 is a fiscal year.")
REPORTS_ITSELF = "select distinct area_id from hmis_series"

SERVICE_COUNTS = Table(
    "service_counts",
    "published",
    "One row per area, indicator and period, and one for the year. Every level is there: filter on "
    "`area_level` and `is_annual` before summing.",
    key=(
        *PLACE_AND_YEAR,
        INDICATOR,
        Column("period", "text", "The month (2023-04) or longer period (2023-Q2), or the year (2023)."),
    ),
    values=(
        Column("reported", "number", "The count as reported; null is a blank.", minimum=0),
        Column("adjusted", "number", "The count after adjustment.", minimum=0),
        Column(
            "adjustment",
            "text",
            "none, or what applies to the count or to any part of it, joined by commas: "
            + "; ".join(f"{code} ({meaning})" for code, meaning in ADJUSTMENTS.items())
            + ".",
        ),
        Column("is_annual", "boolean", "True on the row of the year."),
        MONTHS,
        Column("blanks", "integer", "Expected counts of reporting units that `adjusted` lacks.", minimum=0),
        Column(
            "common_change",
            "number",
            "On a year's row: what keeping common falls and rises adds to `adjusted`, negative for a fall. "
            "Denominators are made without it.",
        ),
        Column("is_suspect", "boolean", "True where most of the count is out of line, or looks shuffled."),
        Column(
            "is_partial", "boolean", "On a year's row: true where blanks and absent areas leave it short."
        ),
        SHARE_PRESENT.but(description=f"{SHARE_PRESENT.description} On a year's row."),
        SPAN.but(description=f"{SPAN.description} On a year's row."),
    ),
    rules=tuple(
        AddsUp(
            column,
            ("indicator",),
            is_sum_of_parts=True,
            may_exceed=REPORTS_ITSELF,
            where="is_annual",
            when="in each year, beside what the parent reports itself",
        )
        for column in ("reported", "adjusted")
    ),
)

HMIS_PARAMETERS = Table(
    "hmis_parameters",
    "published",
    "One row per year and rate behind the denominators from routine data: the nation's, and an area's own "
    "where a survey gives it. Other areas use that of the nearest area above.",
    key=(*PLACE_AND_YEAR, Column("parameter", "text", "Named as in the settings: anc1_survey, nmr, twin.")),
    values=(
        Column("value", "number", "A share.", minimum=0, maximum=1),
        SE,
        Column(
            "origin",
            "text",
            "Where it came from. `nmr` and `pnmr` may be parts of that source's IMR.",
            allowed=("settings", "survey", "rates", "wpp", "default"),
        ),
        SURVEY_ID,
    ),
)

HMIS_BIRTHS = Table(
    "hmis_births",
    "interim",
    "One row per area, year and piece of routine evidence on live births: hmis, anc1, dtp1 or bcg.",
    key=(*PLACE_AND_YEAR, METHOD),
    values=(
        Column("value", "number", "Live births.", minimum=0),
        *INTERVAL,
        Column("is_suspect", "boolean", "True where the figures behind it are suspect or partial."),
        Column("reason", "text", "How the figure was made, as sentences yet to be put in words."),
    ),
)

HMIS_BREAKS = Table(
    "hmis_breaks",
    "interim",
    "One row per area and year in which `hmis_population_break` flags the HMIS's population.",
    key=PLACE_AND_YEAR,
    values=(),
)

HMIS_AREAS = Table(
    "hmis_areas",
    "interim",
    "One row per area that has routine data, or should have.",
    key=PLACE,
    values=(
        Column(
            "is_territory", "boolean", "True where its parent is incomplete without it, as with a district."
        ),
        Column("is_listed", "boolean", "False for a facility among many, of which less is published."),
    ),
)

HMIS_SHORTFALLS = Table(
    "hmis_shortfalls",
    "interim",
    "One row per area, year and indicator whose count lacks something.",
    key=(*PLACE_AND_YEAR, INDICATOR),
    values=(
        Column("expected", "integer", "Values expected of its units.", minimum=0),
        Column("unreported", "integer", "Those that were blank, whether filled or not.", minimum=0),
        Column("unfilled", "integer", "Those that are still blank after adjustment.", minimum=0),
        Column("lacking", "text", "A sentence that lists the territories with no count."),
        Column(
            "has_absorbed", "boolean", "True where some of those seem to be counted under their neighbours."
        ),
        Column("closed_count", "number", "What the facilities taken as closed would usually have added."),
    ),
)

TABLES = (SERVICE_COUNTS, HMIS_PARAMETERS, HMIS_BIRTHS, HMIS_BREAKS, HMIS_AREAS, HMIS_SHORTFALLS)
