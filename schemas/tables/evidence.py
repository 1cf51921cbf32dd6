"""What surveys and other publishers say of coverage."""

from ..columns import ESTIMATE, GIVEN_PLACE, INDICATOR, INTERVAL, PLACE_AND_YEAR, SE, SURVEY_ID, YEAR, N
from ..declaration import Column, Table
from ..rules import InRange
from .surveys import IS_PARTIAL

SHARE = ESTIMATE.but(description="A share from 0 to 1.", required=True, minimum=0, maximum=1)
REFERENCE_YEAR = YEAR.but(name="reference_year", description="The year in which the service was given.")
SURVEY_NAME = Column("source", "text", "The survey's programme or name, as the file gives it: DHS, MICS.")
# In the order of preference.
PRECISIONS = ("se", "interval", "n", "default")

SURVEY_RESULTS = Table(
    "survey_results",
    "input",
    "One row per area, year of fieldwork, indicator and source in a survey's published figures.",
    key=(*GIVEN_PLACE, YEAR, INDICATOR, SURVEY_NAME.but(default="")),
    values=(SHARE, SE, N.but(description="The sample size."), *INTERVAL, REFERENCE_YEAR),
)

SURVEY_EVIDENCE = Table(
    "survey_evidence",
    "published",
    "One row per survey, area and indicator of coverage, whichever files gave it.",
    key=(*PLACE_AND_YEAR, SURVEY_ID, INDICATOR),
    values=(
        SHARE,
        SE.but(description="Standard error: as given, else what the interval or `n` implies."),
        Column(
            "effective_n",
            "number",
            "The size of a simple random sample that would be as precise.",
            required=True,
            minimum=0,
        ),
        REFERENCE_YEAR.but(required=True),
        SURVEY_NAME,
        YEAR.but(name="given_year", description="The survey's year in the file that gave the figure."),
        N.but(description="The sample size, where it is known."),
        Column(
            "precision_from",
            "text",
            "What gave `effective_n`: se, interval, n (over a design effect), or default (a setting).",
            required=True,
            allowed=PRECISIONS,
        ),
        Column(
            "origin",
            "text",
            "survey_estimates (records), survey_results (a report) or published_estimates (FASTR's table).",
            required=True,
        ),
        Column(
            "is_small_sample",
            "boolean",
            "True where `n` is under `small_sample_below`: too few cases to stand alone.",
            required=True,
        ),
        IS_PARTIAL,
    ),
    rules=(InRange(("estimate",)),),
)

PUBLISHER = Column(
    "source",
    "text",
    "wuenic (WHO's and UNICEF's estimate) or official (the government's).",
    allowed=("wuenic", "official"),
)
REVISION = YEAR.but(name="revision", description="The release, named for the last year that it covers.")

REFERENCE_ESTIMATES = Table(
    "reference_estimates",
    "input",
    "One row per area, year, indicator, source and revision of an estimate that others publish.",
    key=(*GIVEN_PLACE, YEAR, INDICATOR, PUBLISHER, REVISION),
    values=(SHARE.but(description="A share, as given: an official one may be over 1.", maximum=None),),
)

REFERENCE_COVERAGE = Table(
    "reference_coverage",
    "published",
    "One row per area, year, indicator and source of WUENIC's and official estimates, in their newest "
    "revision. They are compared with ours, and are never evidence.",
    key=(*PLACE_AND_YEAR, INDICATOR, PUBLISHER),
    values=(
        SHARE,
        REVISION.but(required=True),
        Column("is_capped", "boolean", "True where the figure given was over 100%.", required=True),
    ),
)

TABLES = (SURVEY_RESULTS, SURVEY_EVIDENCE, REFERENCE_ESTIMATES, REFERENCE_COVERAGE)
