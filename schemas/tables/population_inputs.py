"""Inputs on population and immunisation."""

from ..columns import COUNTRY, GIVEN_PLACE, SE, YEAR
from ..declaration import Column, Table

REVISION = Column("revision", "integer", "Year of the WPP revision; 0 where the file does not tell.")
SEX = Column("sex", "text", "female, male or all.", allowed=("female", "male", "all"), default="all")
AGE_GROUP = Column("age_group", "text", "Completed years: 0, 1-4, 80+, unknown or all.", default="all")
VACCINE = Column("vaccine", "text", "Lower-case code of the vaccine dose.")
POPULATION = Column("population", "number", "Persons.", minimum=0)

WPP = Table(
    "wpp",
    "input",
    "One row per country, year, revision and series of World Population Prospects (estimates, then medium).",
    key=(
        COUNTRY,
        YEAR,
        REVISION,
        Column("series", "text", "births, population (1 July), cbr, imr, tfr, growth, and others."),
        SEX,
        AGE_GROUP,
    ),
    values=(Column("value", "number", "Persons for counts; per 1,000 for cbr and imr."),),
)

PROGRAMME = Table(
    "programme",
    "input",
    "One row per area, year and vaccine, as the immunisation programme reported it.",
    key=(*GIVEN_PLACE, YEAR, VACCINE),
    values=(
        Column("target", "number", "The programme's target, in persons.", minimum=0),
        Column("doses", "number", "Doses given.", minimum=0),
        Column("coverage_pct", "number", "Administrative coverage as reported.", minimum=0),
        Column(
            "target_mark", "text", "m (missing) or u (undefined), in place of a target.", allowed=("m", "u")
        ),
        Column("doses_mark", "text", "m (missing) or u (undefined), in place of doses.", allowed=("m", "u")),
        Column("source", "text", "Where the target came from."),
        Column("method", "text", "How the target was made."),
        Column("note", "text", "Why the target differs from other vaccines' or years'."),
        Column("official_coverage_pct", "number", "The government's own estimate (JRF).", minimum=0),
        Column("wuenic_pct", "number", "WHO's and UNICEF's estimate.", minimum=0),
        Column(
            "is_estimate_required", "boolean", "Whether WUENIC expects a figure for this vaccine and year."
        ),
    ),
    asides=("official_coverage_pct", "wuenic_pct"),
    dated=("target", "doses"),
)

CENSUS = Table(
    "census",
    "input",
    "One row per area, census year, sex and age group.",
    key=(*GIVEN_PLACE, YEAR, SEX, AGE_GROUP),
    values=(POPULATION,),
)

BIRTHS = Table(
    "births",
    "input",
    "One row per area, year and source of a number of live births.",
    key=(
        *GIVEN_PLACE,
        YEAR,
        Column("source", "text", "crvs, projection or census.", allowed=("crvs", "projection", "census")),
        YEAR.but(
            name="base_year",
            description="Year of the census that a projection starts from; 0 if not stated.",
            minimum=0,
            default=0,
        ),
    ),
    values=(
        Column("births", "number", "Live births.", minimum=0),
        Column("completeness", "number", "Share of births that are registered.", minimum=0, maximum=1),
    ),
    dated=("births",),
)

RATES = Table(
    "rates",
    "input",
    "One row per area, time, rate and source.",
    key=(
        *GIVEN_PLACE,
        YEAR.but(type="number", description="The time that the rate refers to; may be decimal."),
        Column("rate", "text", "cbr, imr, nmr, growth, asfr, lx, under5_population, and others."),
        Column("source", "text", "Where the rate came from.", default=""),
        AGE_GROUP,
    ),
    values=(
        Column("value", "number", "Per 1,000 for birth and death rates; per cent a year for growth."),
        SE,
    ),
)

VACCINE_INTRODUCTIONS = Table(
    "vaccine_introductions",
    "input",
    "One row per country and vaccine, with the years in which it is in the schedule.",
    key=(COUNTRY, VACCINE),
    values=(
        YEAR.but(name="year_introduced", description="First year in the schedule."),
        YEAR.but(name="year_withdrawn", description="Year in which it was withdrawn, if it was."),
    ),
)

WPP_LOCATIONS = Table(
    "wpp_locations",
    "input",
    "One row per country in WPP's list of locations.",
    key=(COUNTRY,),
    values=(Column("location_code", "integer", "The UN's numeric code."),),
)

TABLES = (WPP, WPP_LOCATIONS, PROGRAMME, CENSUS, BIRTHS, RATES, VACCINE_INTRODUCTIONS)
