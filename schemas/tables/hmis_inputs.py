"""Routine data as they were read, and the series made from them for checking and adjustment."""

from ..columns import COUNTRY, GIVEN_PLACE, INDICATOR, PLACE, PLACE_AND_YEAR, YEAR
from ..declaration import Column, Table

CALENDARS = ("gregorian", "ethiopian", "nepali")
READINGS = ("reported", "remainder", "zero", "blank", "not_expected")

GIVEN_PERIOD = (
    Column("period", "text", "The period as a DHIS2 id (202304, 2023Q2, 2023W14, 2023July)."),
    Column(
        "calendar",
        "text",
        "The period's calendar where the file or an option says; else empty, and the settings decide.",
        allowed=("", *CALENDARS),
        default="",
    ),
)
ORIGIN = Column(
    "origin",
    "text",
    "typed (a workbook or plain layout); analytics (DHIS2's sum over a unit and all below it); "
    "entered (a DHIS2 value stored for that unit alone); ratio (a DHIS2 indicator, which is no count).",
    allowed=("typed", "analytics", "entered", "ratio"),
    default="typed",
)
FORM = Column("form", "text", "The reporting form: a DHIS2 data set, or anc, idelv, vacc, opd or ipd.")
REPORTING_RATE = Column(
    "reporting_rate_pct", "number", "Reports received per 100 expected; may exceed 100.", minimum=0
)
REPORT_FIGURES = (
    Column("expected_reports", "number", "Reports that were due.", minimum=0),
    Column("received_reports", "number", "Reports that came.", minimum=0),
    Column("on_time_reports", "number", "Reports that came by their deadline.", minimum=0),
    REPORTING_RATE,
    Column("on_time_rate_pct", "number", "Reports received on time per 100 expected.", minimum=0),
)

HMIS_VALUES = Table(
    "hmis_values",
    "input",
    "One row per area, data element, breakdown and period in a file of routine data.",
    key=(
        *GIVEN_PLACE,
        Column("element", "text", "The data element's id, code or name, as the file has it."),
        Column("option_combo", "text", "Its category option combo; empty for the total.", default=""),
        Column("breakdown", "text", "Any further dimensions, as name=item;name=item.", default=""),
        *GIVEN_PERIOD,
    ),
    values=(
        Column("value", "number", "The figure; null for a blank cell."),
        ORIGIN,
        Column("is_deleted", "boolean", "True where DHIS2 says that the value was deleted.", default=False),
    ),
)

HMIS_REPORTS = Table(
    "hmis_reports",
    "input",
    "One row per area, form and period for which a file tells how complete reporting was.",
    key=(*GIVEN_PLACE, FORM, *GIVEN_PERIOD),
    values=(*REPORT_FIGURES, ORIGIN),
)

DHIS2_ITEMS = Table(
    "dhis2_items",
    "input",
    "One row per data element, indicator, option combo or data set that DHIS2 metadata describe.",
    key=(COUNTRY, Column("item_id", "text", "The item's DHIS2 id.")),
    values=(
        Column("item_type", "text", "element, option_combo, form, unit_group or unit_level."),
        Column("name", "text", "Its name."),
        Column("code", "text", "Its code."),
        Column("is_count", "boolean", "False for an indicator, or an element that DHIS2 does not sum."),
        Column("stores_zeros", "boolean", "DHIS2's zeroIsSignificant: if false, an entered 0 is not kept."),
    ),
)

DHIS2_FORM_ELEMENTS = Table(
    "dhis2_form_elements",
    "input",
    "One row per DHIS2 data set and data element on it.",
    key=(COUNTRY, FORM, Column("element", "text", "The data element's id.")),
    values=(),
)

DHIS2_SERVERS = Table(
    "dhis2_servers",
    "input",
    "One row per country whose DHIS2 server has described itself.",
    key=(COUNTRY,),
    values=(Column("calendar", "text", "The calendar of its period ids.", allowed=CALENDARS),),
)

PUBLISHED_ESTIMATES = Table(
    "published_estimates",
    "input",
    "One row per area, year, indicator and source in a table of figures that others have published.",
    key=(
        *GIVEN_PLACE,
        YEAR,
        INDICATOR,
        Column("source", "text", "The publisher: DHS National, WUENIC, UNWPP."),
    ),
    values=(
        Column(
            "value", "number", "Coverage as a share; birth and death rates per 1,000; persons.", minimum=0
        ),
        Column("is_survey", "boolean", "True for a survey's own result, false for a modelled one."),
        Column("survey", "text", "The survey's own name (KE2022DHS), or else the publisher's."),
    ),
)

PERIOD = Column("period", "text", "2023-04; where the source is coarser, 2023-Q2, 2023 or 2023-07/2024-06.")
MONTHS = (
    YEAR.but(description="The year that holds most of the period.", required=True),
    Column("month", "integer", "The period's first month, 1 to 12.", required=True),
    Column("month_count", "integer", "Months in the period.", required=True),
)

HMIS_SERIES = Table(
    "hmis_series",
    "interim",
    "One row per area, indicator and period, blank ones included. No two rows count the same service, so "
    "they may be added over areas and periods.",
    key=(*PLACE, INDICATOR, PERIOD),
    values=(
        *MONTHS,
        Column("value", "number", "The count; null where it is blank or not expected.", minimum=0),
        Column(
            "reading",
            "text",
            "reported; remainder (an area's total less the parts reported below it); zero (a blank read as "
            "0); blank (missing); not_expected (no report was due, or another row holds the count).",
            required=True,
            allowed=READINGS,
        ),
        FORM,
        REPORTING_RATE,
        Column("weeks", "integer", "The weeks of the month, where its count was gathered from weeks."),
        Column("lacks_weeks", "boolean", "True where some of the month's weeks or days have no count."),
    ),
)

HMIS_REPORTING = Table(
    "hmis_reporting",
    "interim",
    "One row per area, form and period. No two rows count the same report.",
    key=(*PLACE, FORM, PERIOD),
    values=(*MONTHS, *REPORT_FIGURES),
)

HMIS_POPULATION = Table(
    "hmis_population",
    "interim",
    "One row per area and year of the population that the HMIS uses. No two rows count the same person.",
    key=PLACE_AND_YEAR,
    values=(
        Column("total_population", "number", "Persons of all ages."),
        Column("under5_population", "number", "Children under 5."),
        Column("under1_population", "number", "Children under 1."),
        Column("live_births", "number", "Expected live births."),
        Column("total_births", "number", "Expected births, live and still."),
        Column("women_15_49", "number", "Women aged 15 to 49."),
        Column("growth_rate_pct", "number", "Yearly growth of the population, in per cent."),
    ),
)

HMIS_TERMS = Table(
    "hmis_terms",
    "interim",
    "One row per data element, form or period as a file gives it, and what it became in the series.",
    key=(
        COUNTRY,
        Column("term", "text", "The column of the input.", allowed=("element", "form", "period")),
        Column("given", "text", "Its text in the input."),
        Column(
            "meaning",
            "text",
            "The indicator; for a period, its label in the series, and its year.",
        ),
    ),
    values=(),
)

TABLES = (
    HMIS_VALUES,
    HMIS_REPORTS,
    DHIS2_ITEMS,
    DHIS2_FORM_ELEMENTS,
    DHIS2_SERVERS,
    PUBLISHED_ESTIMATES,
    HMIS_SERIES,
    HMIS_REPORTING,
    HMIS_POPULATION,
    HMIS_TERMS,
)
