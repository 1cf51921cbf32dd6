"""The steps that settle the denominators, divide the counts by them, and weigh counts with surveys."""

from ...schemas.tables.core import AREA_CHANGES, AREAS, CHECKS, PART_YEARS
from ...schemas.tables.coverage import ADMIN_COVERAGE, COMBINED_WITHOUT, ROUTINE_RATIOS, TARGET_POPULATION
from ...schemas.tables.evidence import SURVEY_EVIDENCE
from ...schemas.tables.hmis import (
    HMIS_AREAS,
    HMIS_BIRTHS,
    HMIS_BREAKS,
    HMIS_PARAMETERS,
    HMIS_SHORTFALLS,
    SERVICE_COUNTS,
)
from ...schemas.tables.hmis_inputs import PUBLISHED_ESTIMATES
from ...schemas.tables.population import CENSUS_SHARES, GUIDE_TARGETS, PROGRAMME_SERIES
from ...schemas.tables.population_inputs import CENSUS
from ...schemas.tables.surveys import SURVEY_ESTIMATES
from ..common.step import Results, Step, StepInputs
from ..hmis.pregnancy_chain import chain_factors
from .admin.stages import admin_coverage
from .estimates import step as estimates
from .reference import AGREEMENT_STEP, REFERENCE_STEP
from .targets.target_population import target_population


def settle_targets(inputs: StepInputs) -> Results:
    made = target_population(inputs.sql, chain_factors(inputs.frame(HMIS_PARAMETERS)), inputs.settings)
    return {TARGET_POPULATION: made.rows, COMBINED_WITHOUT: made.combined_without, CHECKS: made.checks}


def estimate_coverage(inputs: StepInputs) -> Results:
    inputs.sql.execute("set variable current_year = ?", [inputs.current_year])
    factors = chain_factors(inputs.frame(HMIS_PARAMETERS))
    coverage = admin_coverage(inputs.sql, factors, inputs.settings)
    return {ADMIN_COVERAGE: coverage.rows, ROUTINE_RATIOS: coverage.ratios, CHECKS: coverage.checks}


STEPS = [
    Step(
        name="target_population",
        reads=(
            *(AREAS, AREA_CHANGES, PART_YEARS, GUIDE_TARGETS, CENSUS, CENSUS_SHARES),
            *(HMIS_BIRTHS, HMIS_PARAMETERS, HMIS_AREAS, SERVICE_COUNTS),
        ),
        writes=(TARGET_POPULATION, COMBINED_WITHOUT, CHECKS),
        compute=settle_targets,
        sections=("areas", "hmis", "population"),
        needs_any=(GUIDE_TARGETS, HMIS_BIRTHS),
    ),
    Step(
        name="admin_coverage",
        reads=(
            *(AREAS, PART_YEARS, TARGET_POPULATION, COMBINED_WITHOUT, SERVICE_COUNTS, PROGRAMME_SERIES),
            *(
                GUIDE_TARGETS,
                CENSUS_SHARES,
                HMIS_BIRTHS,
                HMIS_BREAKS,
                HMIS_PARAMETERS,
                HMIS_AREAS,
                HMIS_SHORTFALLS,
                SURVEY_EVIDENCE,
                SURVEY_ESTIMATES,
                PUBLISHED_ESTIMATES,
            ),
        ),
        writes=(ADMIN_COVERAGE, ROUTINE_RATIOS, CHECKS),
        compute=estimate_coverage,
        sections=("hmis", "population"),
        needs_any=(SERVICE_COUNTS, PROGRAMME_SERIES),
    ),
    estimates.STEP,
    REFERENCE_STEP,
    AGREEMENT_STEP,
]
