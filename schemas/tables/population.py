"""Results of the WHO guide's methods."""

from ..columns import METHOD, PLACE_AND_YEAR, YEAR
from ..declaration import Column, Table
from .coverage import TARGET_POPULATION

BASE_YEAR = YEAR.but(name="base_year", description="Year of the census or count that the figure rests on.")

GUIDE_TARGETS = Table(
    "guide_targets",
    "interim",
    "One row per area, year, target group and method of the WHO guide, with the guide's choice preferred.",
    key=TARGET_POPULATION.key,
    values=(
        *map(TARGET_POPULATION.column, ("value", "ci_low", "ci_high", "is_preferred", "reason")),
        BASE_YEAR,
        Column(
            "oldest_age", "number", "The oldest of the census's ages that a share rests on; infinite for all."
        ),
        Column("is_of_some_areas", "boolean", "True on a share in a set that leaves part of the parent out."),
        Column("guides_method", "text", "On a row that the settings made preferred: the guide's own choice."),
        Column(
            "is_overridden", "boolean", "True where the settings, not the guide, made this row preferred."
        ),
    ),
)

CENSUS_SHARES = Table(
    "census_shares",
    "interim",
    "One row per area, proration of a census and year with routine data in which the guide has no national births.",
    key=(*PLACE_AND_YEAR, METHOD),
    values=(
        Column("of_nation", "number", "The area's share of the nation's births.", minimum=0),
        Column("share_sd", "number", "Standard deviation of the logarithm of that share.", minimum=0),
        Column("value", "number", "That share of the national births that routine data imply.", minimum=0),
        BASE_YEAR,
        GUIDE_TARGETS.column("oldest_age"),
    ),
)

FUTURE_BIRTHS = Table(
    "future_births",
    "published",
    "One row per later year, base and source of a growth rate: national births carried forward from the base.",
    key=(
        *PLACE_AND_YEAR,
        METHOD.but(description="The base's method in target_population."),
        Column("growth_source", "text", "given, crvs, projection, under5, wpp or abbreviated_projection."),
    ),
    values=(
        BASE_YEAR,
        Column("growth_pct", "number", "Mean growth of births since the base year, in per cent a year."),
        Column("value", "number", "Births.", minimum=0),
        Column("is_used", "boolean", "True on the row that target_population holds for the method."),
    ),
    gives_way=True,
)

PROGRAMME_SERIES = Table(
    "programme_series",
    "published",
    "One row per area, year and vaccine that the programme offered; a null is a missing value.",
    key=(*PLACE_AND_YEAR, Column("vaccine", "text", "Lower-case code of the vaccine dose.")),
    values=(
        Column("target", "number", "The programme's target for the vaccine."),
        Column("doses", "number", "Doses given."),
        Column("coverage_pct", "number", "100 x doses / target."),
        Column("reported_coverage_pct", "number", "Coverage as the programme reported it."),
        Column("growth_pct", "number", "Growth of the target since the year before."),
        Column("implied_imr", "number", "Infant deaths per 1,000 births that the target and BCG's imply."),
        Column("wpp_target", "number", "WPP's births or surviving infants, whichever the vaccine is for."),
        Column("wpp_imr", "number", "WPP's infant mortality rate."),
        Column("interpolated_target", "number", "A straight line across years that jump or stand still."),
        Column("interpolated_coverage_pct", "number", "100 x doses / interpolated_target."),
    ),
)

TABLES = (GUIDE_TARGETS, CENSUS_SHARES, FUTURE_BIRTHS, PROGRAMME_SERIES)
