"""Denominators and the administrative coverage under each."""

from ..columns import (
    CI_HIGH,
    CI_LOW,
    ESTIMATE,
    INDICATOR,
    INTERVAL,
    IS_PREFERRED,
    METHOD,
    PLACE_AND_YEAR,
    YEAR,
)
from ..declaration import Column, Table, View, in_french
from ..rules import AddsUp, Falls, InInterval, InRange, OnePreferred, RestsOn, Unbroken
from .hmis import MONTHS, REPORTS_ITSELF, SHARE_PRESENT, SPAN

# `routine_sum` gives a cause where the method did not take the areas for the parts of their parent.
NOT_ITS_PARTS = "select area_id, year from checks where check_name = 'routine_sum' and cause is not null"
SAME_YEAR = "own.area_id = base.area_id and own.year = base.year"

TARGET_POPULATION = Table(
    "target_population",
    "published",
    "One row per area, year, target group and method.",
    key=(
        *PLACE_AND_YEAR,
        Column(
            "target",
            "text",
            "births (live) and surviving_infants; with routine data also pregnancies, deliveries, "
            "total_births (with stillbirths), surviving_neonates and surviving_second_year.",
        ),
        METHOD,
    ),
    values=(
        Column("value", "number", "Persons.", minimum=0),
        *INTERVAL,
        IS_PREFERRED,
        Column("is_guides_choice", "boolean", "True on the row that the WHO guide's checklist chooses."),
        Column("reason", "text", "How the figure was made, and why other methods were passed over."),
        in_french("reason"),
    ),
    rules=(
        AddsUp(
            "value",
            ("target",),
            where="is_preferred",
            unless=NOT_ITS_PARTS,
            when="on preferred rows, unless `routine_sum` gives a cause",
        ),
        InInterval("value"),
        Falls(
            "value",
            "target",
            (
                ("pregnancies", "deliveries"),
                ("total_births", "deliveries"),
                ("total_births", "births", "surviving_neonates", "surviving_infants"),
            ),
            source="births",
            where="""
                is_preferred and method not like '%reported' and (country, year) not in (
                    select (country, year) from target_population
                    semi join (from checks where check_name = 'implied_imr' and status = 'flag') using (area_id, year)
                    where is_preferred and area_id = country and (method like '%reported' or method = 'relevelled'))""",
            when="on preferred rows but the programme's own, and shares of those that `implied_imr` flags",
        ),
        OnePreferred(),
        Unbroken(
            ("target",),
            possible="""
                select area_id, year, target from guide_targets where is_preferred
                union select area_id, year, 'births' from hmis_births where not is_suspect and value > 0
                union select area_id, year, unnest([
                    'pregnancies', 'deliveries', 'total_births', 'surviving_neonates', 'surviving_infants'
                ])
                from target_population semi join hmis_parameters using (country, year)
                where is_preferred and target = 'births'
                """,
            where="is_preferred",
            when="on preferred rows, where the inputs give a figure",
        ),
    ),
    rests_on=(
        RestsOn(
            "target_population",
            f"{SAME_YEAR} and base.target = 'births' "
            "and (own.target != 'surviving_infants' or own.method = base.method)",
        ),
        RestsOn(
            "target_population",
            "own.area_id = base.area_id and own.year = base.year + 1 "
            "and base.target = 'surviving_infants' and own.target = 'surviving_second_year'",
        ),
        RestsOn(
            "target_population",
            "own.parent_area_id = base.area_id and own.year = base.year and own.target = base.target "
            "and regexp_matches(own.method, '^(prorated|relevelled|reconciled|combined)')",
        ),
    ),
)

ADMIN_COVERAGE = Table(
    "admin_coverage",
    "published",
    "One row per area, year, indicator and denominator.",
    key=(
        *PLACE_AND_YEAR,
        INDICATOR,
        METHOD.but(description="The denominator's method in target_population."),
    ),
    values=(
        Column("numerator", "number", "Persons served; from the HMIS, the adjusted count.", minimum=0),
        Column(
            "denominator",
            "number",
            "Persons in need, in the months and areas of the numerator.",
            minimum=0,
        ),
        ESTIMATE.but(description="Numerator over denominator; not capped at 1."),
        CI_LOW.but(description="Lower limit of the 95% interval, from the denominator's uncertainty alone."),
        CI_HIGH,
        IS_PREFERRED,
        Column("numerator_source", "text", "programme or hmis.", allowed=("programme", "hmis")),
        Column("other_numerator", "number", "The other source's count, where both have one.", minimum=0),
        Column("reported_numerator", "number", "The numerator before adjustment.", minimum=0),
        Column(
            "target",
            "text",
            "The denominator's target in target_population; `note` says where the figure differs from it.",
        ),
        MONTHS,
        Column(
            "is_circular",
            "boolean",
            "True where the denominator was made from the count that it measures, or is `combined` "
            "from services alone.",
        ),
        Column(
            "unreached",
            "number",
            "Denominator less numerator; null where that is negative, or the count is partial or a sample's.",
            minimum=0,
        ),
        Column(
            "unreached_low", "number", "The same at the denominator's lower limit, 0 at least.", minimum=0
        ),
        Column("unreached_high", "number", "The same at its upper limit; null where negative.", minimum=0),
        Column("zero_dose", "number", "On dtp1 rows: children with no DTP dose, as `unreached`.", minimum=0),
        Column(
            "under_vaccinated",
            "number",
            "On dtp3 rows: children given a first DTP dose but no third; null where that is negative.",
            minimum=0,
        ),
        Column("survey_estimate", "number", "The area's coverage in the nearest survey, or in the settings."),
        YEAR.but(name="survey_year", description="That survey's first year of fieldwork."),
        Column("survey_distance", "number", "The estimate less the survey's, as a share."),
        Column("note", "text", "What to know before using the row."),
        in_french("note"),
        SHARE_PRESENT,
        SPAN.but(description=f"{SPAN.description} Null for the programme's."),
    ),
    rules=(
        AddsUp(
            "numerator",
            ("indicator",),
            is_sum_of_parts=True,
            may_exceed=REPORTS_ITSELF,
            where="is_preferred and numerator_source = 'hmis'",
            when="on preferred rows from the HMIS",
        ),
        InInterval("estimate"),
        InInterval("unreached", "unreached_low", "unreached_high"),
        InRange(("survey_estimate",)),
        OnePreferred(),
        Unbroken(
            ("indicator",),
            possible="""
                select area_id, year, indicator
                from (
                    select area_id, year, indicator from service_counts where is_annual and adjusted > 0
                    union select area_id, year, vaccine from programme_series where doses > 0
                    union select area_id, year, indicator from admin_coverage
                )
                join (select distinct area_id, indicator, target from admin_coverage) using (area_id, indicator)
                semi join (from target_population where is_preferred and value > 0) using (area_id, year, target)
                anti join (
                    select area_id, year, indicator from admin_coverage where note is not null
                    union select area_id, year, subject from checks where check_name = 'doses_part_of_cohort'
                ) using (area_id, year, indicator)""",
            where="is_preferred",
            when="on preferred rows, where there is a count and a target, "
            "and neither `note` nor `doses_part_of_cohort` says why",
        ),
    ),
    rests_on=(
        RestsOn(
            "target_population", f"{SAME_YEAR} and own.target = base.target and own.method = base.method"
        ),
    ),
)

COMBINED_WITHOUT = Table(
    "combined_without",
    "published",
    "One row per area, year and service: `combined` as made without that service, to measure it.",
    key=(*PLACE_AND_YEAR, INDICATOR.but(description="The service left out: anc1, dtp1 or bcg.")),
    values=(
        Column("births", "number", "Live births.", minimum=0),
        Column("surviving_infants", "number", "Surviving infants.", minimum=0),
        Column(
            "log_sd", "number", "Standard deviation of the logarithm of both: 0.1 is about 10%.", minimum=0
        ),
        Column("evidence", "text", "What was pooled, with its weight."),
        in_french("evidence"),
        CI_LOW.but(description="Lower limit of the 95% interval of `births`, which need not be symmetric."),
        CI_HIGH,
    ),
    rules=(InInterval("births"),),
    gives_way=True,
)

ROUTINE_RATIOS = Table(
    "routine_ratios",
    "interim",
    "One row per area, year and indicator with a sound count of the whole area, for `coverage_estimates`.",
    key=(*PLACE_AND_YEAR, INDICATOR),
    values=(
        Column(
            "count", "number", "Persons served, scaled to 12 months; null for part of a cohort.", minimum=0
        ),
        MONTHS,
        Column(
            "ratio",
            "number",
            "The count over a denominator made from no count of a service and no survey's coverage; where "
            "the programme gave no doses, the coverage that it reported. Null without either.",
            minimum=0,
        ),
        Column("basis", "text", "Whose count and which denominator. A change marks a break in the series."),
    ),
)

TABLES = (TARGET_POPULATION, ADMIN_COVERAGE, COMBINED_WITHOUT, ROUTINE_RATIOS)

VIEWS = (
    View(
        "best_targets",
        "The preferred rows of target_population.",
        "select * from target_population where is_preferred",
    ),
    View(
        "best_coverage",
        "The preferred rows of admin_coverage.",
        "select * from admin_coverage where is_preferred",
    ),
)
