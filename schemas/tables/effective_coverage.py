"""Tables of facility readiness and effective coverage."""

from ..columns import (
    COUNTRY,
    ESTIMATE,
    ESTIMATE_STATUS,
    GIVEN_PLACE,
    INDICATOR,
    INTERVAL,
    IS_PREFERRED,
    METHOD,
    PLACE_AND_YEAR,
    SE,
    SUBGROUP,
    SURVEY_ID,
    WITHDRAWAL,
    YEAR,
    N,
)
from ..declaration import Column, Table
from ..rules import Falls, InInterval, InRange, OnePreferred
from .surveys import IS_PARTIAL

METHODS = ("exact", "delta", "bootstrap", "delta_joint", "score", "rao_wu")
CASCADE_STEPS = ("need", "contact", "linked_facility", "ready")

SERVICE = Column("service", "text", "The service, as the settings name it (anc, delivery, sick_child).")
MEASURE = Column("measure", "text", "The measure of readiness, as the settings name it.")
FACILITY_TYPE = Column("facility_type", "text", "The type of facility, or all.")
SHARE = ESTIMATE.but(description="The estimate, as a share of the people in need.")
IN_NEED = N.but(description="Respondents in need in the area and subgroup.")
IS_BORROWED = Column(
    "is_borrowed",
    "boolean",
    "True where a type's national readiness stands in for a region without such a facility in the sample.",
    required=True,
)
LINKED_SURVEYS = (
    SURVEY_ID.but(description="The household survey; null for figures from the `cells` layout."),
    Column("facility_survey_id", "text", "The facility survey linked with it."),
)


def _share(name: str, description: str, required: bool = False) -> Column:
    return Column(name, "number", description, required=required, minimum=0, maximum=1)


PART = Column("part", "text", "What a record is.", allowed=("facilities", "providers"))

FACILITY_FILES = Table(
    "facility_files",
    "input",
    "One row per file of a facility survey.",
    key=(COUNTRY, YEAR, PART),
    values=(
        Column("layout", "text", "spa_questionnaire, spa_recode or other.", required=True),
        Column("file_name", "text", "Name of the file.", required=True),
    ),
)

FACILITY_REGIONS = Table(
    "facility_regions",
    "input",
    "One row per region of a facility survey.",
    key=(*GIVEN_PLACE, YEAR, Column("code", "text", "The region's value in the records.")),
    values=(Column("label", "text", "The region's name in the file.", required=True),),
)

FACILITY_LABELS = Table(
    "facility_labels",
    "input",
    "One row per label in a file of a facility survey.",
    key=(
        COUNTRY,
        YEAR,
        PART,
        Column("variable", "text", "The column."),
        Column("code", "text", "The value that is labelled; empty for the column's own label.", default=""),
    ),
    values=(Column("label", "text", "The label."),),
    keeps_every_row=True,
)

CELLS = Table(
    "cells",
    "input",
    "One row per area and facility type, with published figures of coverage and readiness.",
    key=(*GIVEN_PLACE, YEAR, INDICATOR, MEASURE.but(default="readiness"), FACILITY_TYPE),
    values=(
        _share("area_share", "The area's share of the nation's people in need."),
        _share("coverage", "Share of the area's people in need who were served by this type."),
        Column("coverage_n", "number", "Respondents in need in the area (or effective size).", minimum=1),
        Column("coverage_se", "number", "Standard error of coverage.", minimum=0, maximum=0.5),
        _share("readiness", "Share of the type's facilities that are ready, or their mean score."),
        Column("readiness_n", "number", "Facilities sampled (or effective size).", minimum=0),
        Column("readiness_se", "number", "Standard error of readiness.", minimum=0, maximum=0.5),
    ),
)

_SHARE_RULES = (
    InInterval("estimate"),
    InRange(("estimate",)),
    InRange(("ci_low", "ci_high"), where="status = 'ok'", when="where `status` is ok"),
)

READINESS = Table(
    "readiness",
    "published",
    "One row per facility survey, area, service, measure and facility type, among facilities that offer the "
    "service.",
    key=(
        *PLACE_AND_YEAR,
        SURVEY_ID,
        SERVICE,
        MEASURE.but(description="A measure, one item, or offers_<service> (among all facilities)."),
        FACILITY_TYPE,
    ),
    values=(
        ESTIMATE.but(description="Share of facilities that are ready, or their mean score; null if n is 0."),
        SE,
        *INTERVAL,
        N.but(description="Facilities in the sample."),
        IS_PARTIAL,
    ),
    rules=(InInterval("estimate"), InRange(("estimate", "ci_low", "ci_high"))),
)

EFFECTIVE_COVERAGE = Table(
    "effective_coverage",
    "published",
    "One row per area, indicator, measure, facility type, subgroup and interval method: the share of people "
    "in need who got the service from a facility ready to give it.",
    key=(
        *PLACE_AND_YEAR,
        INDICATOR,
        MEASURE,
        FACILITY_TYPE,
        SUBGROUP,
        METHOD.but(description="How the interval was made; the estimate is the same.", allowed=METHODS),
    ),
    values=(
        SHARE,
        SE.but(description="The method's standard error; for score, that of delta_joint."),
        *INTERVAL,
        IN_NEED,
        ESTIMATE_STATUS,
        IS_BORROWED,
        IS_PREFERRED,
        SE.but(name="se_household", description="The household survey's part of the joint standard error."),
        SE.but(name="se_facility", description="The facility survey's part of the joint standard error."),
        *LINKED_SURVEYS,
        IS_PARTIAL,
        *WITHDRAWAL,
    ),
    rules=(*_SHARE_RULES, OnePreferred()),
)

COVERAGE_BY_SOURCE = Table(
    "coverage_by_source",
    "published",
    "One row per region, indicator, measure, facility type and subgroup: effective coverage's factors.",
    key=(*PLACE_AND_YEAR, INDICATOR, MEASURE, FACILITY_TYPE, SUBGROUP),
    values=(
        SHARE.but(description="Share of the region's people in need who were served by this type."),
        SE,
        IN_NEED,
        ESTIMATE_STATUS,
        Column("area_share", "number", "The region's share of the subgroup's people in need."),
        Column("readiness", "number", "The readiness that the cell is given."),
        Column("readiness_se", "number", "Its standard error."),
        Column("readiness_n", "integer", "Facilities behind it."),
        Column("service", "text", "The facility survey's service."),
        IS_BORROWED,
        *LINKED_SURVEYS,
    ),
    rules=(InRange(("estimate", "area_share", "readiness")),),
)

COVERAGE_CASCADE = Table(
    "coverage_cascade",
    "published",
    "One row per area, indicator, measure, subgroup and step from need to care at a ready facility.",
    key=(
        *PLACE_AND_YEAR,
        INDICATOR,
        MEASURE,
        SUBGROUP,
        Column(
            "step",
            "text",
            "need; contact (got the service); linked_facility (from a type of facility that was surveyed); "
            "ready (effective coverage).",
            allowed=CASCADE_STEPS,
        ),
    ),
    values=(
        Column("step_order", "integer", "The step's place, from 1.", required=True),
        SHARE,
        *INTERVAL,
        Column("loss", "number", "The step before minus this one, as a share of the people in need."),
        IN_NEED,
        ESTIMATE_STATUS,
        *LINKED_SURVEYS,
        IS_PARTIAL,
    ),
    rules=(*_SHARE_RULES, Falls("estimate", "step", (CASCADE_STEPS,))),
)

EQUITY_GAPS = Table(
    "equity_gaps",
    "published",
    "One row per area, indicator, measure and gap in effective coverage between two subgroups.",
    key=(
        *PLACE_AND_YEAR,
        INDICATOR,
        MEASURE,
        Column("gap", "text", "Which subgroups.", allowed=("richest_poorest", "urban_rural")),
    ),
    values=(
        ESTIMATE.but(description="The first subgroup's effective coverage minus the second's, from -1 to 1."),
        SE,
        *INTERVAL,
        N.but(description="Respondents in need in the smaller subgroup."),
        ESTIMATE_STATUS,
        IS_BORROWED,
        *LINKED_SURVEYS,
        IS_PARTIAL,
    ),
    rules=(InInterval("estimate"), InRange(("estimate",), low=-1)),
)

TABLES = (
    FACILITY_FILES,
    FACILITY_REGIONS,
    FACILITY_LABELS,
    CELLS,
    READINESS,
    EFFECTIVE_COVERAGE,
    COVERAGE_BY_SOURCE,
    COVERAGE_CASCADE,
    EQUITY_GAPS,
)
