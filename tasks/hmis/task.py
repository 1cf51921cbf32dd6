"""The steps on routine data: series, then checks and adjustment, then the births that they imply."""

from ...schemas.tables.core import AREA_CHANGES, AREAS, CHECKS, PART_YEARS
from ...schemas.tables.evidence import SURVEY_EVIDENCE
from ...schemas.tables.hmis import (
    HMIS_AREAS,
    HMIS_BIRTHS,
    HMIS_BREAKS,
    HMIS_PARAMETERS,
    HMIS_SHORTFALLS,
    SERVICE_COUNTS,
)
from ...schemas.tables.hmis_inputs import HMIS_POPULATION, HMIS_REPORTING, HMIS_SERIES, PUBLISHED_ESTIMATES
from ...schemas.tables.population_inputs import BIRTHS, CENSUS, PROGRAMME, RATES, WPP
from ...schemas.tables.surveys import SURVEY_ESTIMATES
from ..common.step import Results, Step, StepInputs
from .counts import adjust_counts, routine_areas, shortfalls
from .denominators import check_denominators, choose_parameters, implied_births
from .quality import check_counts
from .series.task import STEPS as SERIES_STEPS


def check_and_adjust(inputs: StepInputs) -> Results:
    counts = adjust_counts(inputs.sql, inputs.settings.hmis)
    checks = check_counts(inputs.sql, inputs.settings.hmis)
    return {
        SERVICE_COUNTS: counts,
        HMIS_AREAS: routine_areas(inputs.sql),
        HMIS_SHORTFALLS: shortfalls(inputs.sql),
        CHECKS: checks,
    }


def estimate_births(inputs: StepInputs) -> Results:
    inputs.sql.execute("set variable current_year = ?", [inputs.current_year])
    wpp = inputs.frame(WPP)
    parameters = choose_parameters(inputs.sql, inputs.settings.hmis, wpp)
    births = implied_births(inputs.sql, parameters, wpp)
    checks = check_denominators(inputs.sql)
    breaks = checks.filter("check_name = 'hmis_population_break' and status = 'flag'")
    breaks = breaks.select("country, area_id, year").distinct()
    return {HMIS_PARAMETERS: parameters, HMIS_BIRTHS: births, HMIS_BREAKS: breaks, CHECKS: checks}


STEPS = [
    *SERIES_STEPS,
    Step(
        name="hmis_counts",
        reads=(AREAS, AREA_CHANGES, HMIS_SERIES, HMIS_REPORTING, HMIS_POPULATION, CENSUS, BIRTHS, PROGRAMME),
        writes=(SERVICE_COUNTS, HMIS_AREAS, HMIS_SHORTFALLS, CHECKS),
        compute=check_and_adjust,
        sections=("hmis",),
        needs_any=(HMIS_SERIES, HMIS_REPORTING),
    ),
    Step(
        name="hmis_denominators",
        reads=(
            *(AREAS, AREA_CHANGES, PART_YEARS, HMIS_AREAS, SERVICE_COUNTS, HMIS_POPULATION),
            *(SURVEY_EVIDENCE, SURVEY_ESTIMATES, PUBLISHED_ESTIMATES, RATES, WPP),
        ),
        writes=(HMIS_PARAMETERS, HMIS_BIRTHS, HMIS_BREAKS, CHECKS),
        compute=estimate_births,
        sections=("hmis",),
        needs_any=(SERVICE_COUNTS, HMIS_POPULATION),
    ),
]
