"""Household surveys and their results."""

from ..columns import (
    COUNTRY,
    ESTIMATE,
    ESTIMATE_STATUS,
    GIVEN_PLACE,
    INDICATOR,
    INTERVAL,
    PLACE_AND_YEAR,
    SE,
    SUBGROUP,
    SURVEY_ID,
    YEAR,
    N,
)
from ..declaration import Column, Table
from ..rules import InInterval, InRange

QUINTILES = ("poorest", "poorer", "middle", "richer", "richest")
SUBGROUPS = ("all", *QUINTILES, "urban", "rural")

PART = Column("part", "text", "What one record is: women, children, births, pregnancies, members and others.")
PROGRAMME = Column(
    "programme",
    "text",
    "dhs, mics, or household for a survey that the settings describe.",
    required=True,
    allowed=("dhs", "mics", "household"),
)
FIELDWORK = (
    Column("fieldwork_start", "number", "Start of the first month of interviews, as a decimal year."),
    Column("fieldwork_end", "number", "End of the last month of interviews, as a decimal year."),
    Column("fieldwork_mean", "number", "Mean date of the interviews, as a decimal year."),
)
IS_EVER_MARRIED = Column(
    "is_ever_married", "boolean", "True where only women who have ever been married were interviewed."
)
REGION_LIST = Column("region_list", "text", "A digest of a file's regions, which joins the file to them.")

IS_PARTIAL = Column(
    "is_partial",
    "boolean",
    "True for the nation where the survey's regions are known to lack some of its areas: see survey_areas in `checks`.",
    default=False,
)

HOUSEHOLD_FILES = Table(
    "household_files",
    "input",
    "One row per set of records in a household survey's file.",
    key=(COUNTRY, SURVEY_ID, PART),
    values=(YEAR.but(required=True), PROGRAMME, *FIELDWORK, IS_EVER_MARRIED, N, REGION_LIST),
    keeps_every_row=True,
)

HOUSEHOLD_REGIONS = Table(
    "household_regions",
    "input",
    "One row per region in a household survey's file.",
    key=(*GIVEN_PLACE, REGION_LIST, Column("code", "text", "The region's code in the records.")),
    values=(Column("label", "text", "The region's name in the file."),),
)

HOUSEHOLD_ANSWERS = Table(
    "household_answers",
    "input",
    "One row per answer that a household survey's file offers on where care was sought.",
    key=(
        COUNTRY,
        SURVEY_ID,
        PART,
        Column("question", "text", "anc, delivery, diarrhoea, or fever (which is asked of ARI too)."),
        Column("condition", "text", "True of those who gave the answer, in SQL."),
    ),
    values=(Column("label", "text", "The answer, as the file labels it."),),
    keeps_every_row=True,
)

CSECTION_RATES = Table(
    "csection_rates",
    "input",
    "One row per country, year and wealth quintile of a survey's published figures.",
    key=(COUNTRY, YEAR, Column("quintile", "text", "poorest to richest.", allowed=QUINTILES)),
    values=(
        Column("csection_rate_pct", "number", "Per cent of births by C-section.", minimum=0, maximum=100),
        Column("tfr", "number", "Total fertility rate, in births per woman.", minimum=0, maximum=15),
        Column("cbr", "number", "Crude birth rate, per 1,000.", minimum=0, maximum=100),
        N.but(description="Births that the C-section rate rests on.", minimum=1),
        Column("csection_se_pct", "number", "Standard error of the rate, in points.", minimum=0, maximum=50),
        Column("tfr_se", "number", "Standard error of the total fertility rate.", minimum=0),
        Column("cbr_se", "number", "Standard error of the crude birth rate.", minimum=0),
    ),
)

SURVEYS = Table(
    "surveys",
    "published",
    "One row per household survey.",
    key=(*PLACE_AND_YEAR, SURVEY_ID),
    values=(
        PROGRAMME,
        *FIELDWORK,
        IS_EVER_MARRIED,
        Column("files", "text", "The kinds of record that were ingested: women, children and others."),
        Column("women", "integer", "Women interviewed, in a DHS or MICS.", minimum=0),
        Column("clusters", "integer", "Primary sampling units.", minimum=1),
        Column("strata", "integer", "Sampling strata.", minimum=1),
        Column("lonely_strata", "integer", "Strata with one cluster.", minimum=0),
    ),
)

SURVEY_ESTIMATES = Table(
    "survey_estimates",
    "published",
    "One row per survey, area, indicator and subgroup.",
    key=(*PLACE_AND_YEAR, SURVEY_ID, INDICATOR, SUBGROUP),
    values=(
        ESTIMATE.but(description="A share from 0 to 1; tfr in births per woman; other rates per 1,000."),
        SE,
        *INTERVAL,
        N.but(description="Unweighted cases: those in need; women for fertility; births for mortality."),
        ESTIMATE_STATUS,
        SE.but(name="se_jackknife", description="Standard error by DHS's jackknife, for rates."),
        Column(
            "reference_year",
            "number",
            "The time that the estimate describes, as a decimal year: the middle of a rate's period, the "
            "mean date of the births for maternal care and vaccines, else the mean date of the interviews.",
        ),
        Column("source_ids", "text", "The files that it was computed from, as in `sources`, with commas."),
        IS_PARTIAL,
    ),
    rules=(
        InInterval("estimate"),
        InRange(
            ("estimate",), where="indicator in (select indicator from survey_indicators)", when="for a share"
        ),
    ),
)

SURVEY_INDICATORS = Table(
    "survey_indicators",
    "published",
    "One row per survey and share in `survey_estimates`, with the definition that was used.",
    key=(*PLACE_AND_YEAR, SURVEY_ID, INDICATOR),
    values=(
        PART.but(name="file"),
        Column("denominator", "text", "SQL condition that is true of those in need."),
        Column("numerator", "text", "SQL condition that is true of those who count as yes."),
    ),
)

CSECTION_COVERAGE = Table(
    "csection_coverage",
    "published",
    "One row per country, year, wealth quintile (or all) and weighting: the share of needed C-sections done.",
    key=(
        *PLACE_AND_YEAR,
        SUBGROUP.but(description="A wealth quintile (poorest to richest), or all."),
        Column("weighting", "text", "What weights the quintiles: tfr or cbr.", allowed=("tfr", "cbr")),
    ),
    values=(
        Column("csection_rate", "number", "Share of births by C-section; for all, the weighted mean."),
        Column("weight", "number", "The quintile's share of the sum of the five rates; 1 for all."),
        ESTIMATE.but(description="min(1, csection_rate / need); for all, the quintiles' weighted sum."),
        SE,
        *INTERVAL,
        N.but(description="Unweighted births behind the C-section rate."),
        ESTIMATE_STATUS,
        Column("need", "number", "The share of births assumed to need a C-section."),
        SURVEY_ID.but(description="The survey whose records were used; null for published figures."),
        Column("rate_indicator", "text", "csection_5y, or csection (2 years), in `survey_estimates`."),
        IS_PARTIAL,
    ),
    rules=(InInterval("estimate"), InRange(("estimate", "csection_rate", "weight"))),
)

TABLES = (
    HOUSEHOLD_FILES,
    HOUSEHOLD_REGIONS,
    HOUSEHOLD_ANSWERS,
    CSECTION_RATES,
    SURVEYS,
    SURVEY_ESTIMATES,
    SURVEY_INDICATORS,
    CSECTION_COVERAGE,
)
