"""The step that writes `coverage_estimates`."""

from threadpoolctl import threadpool_limits

from ....schemas.tables.core import AREAS, BOUNDARIES, CHECKS
from ....schemas.tables.coverage import ROUTINE_RATIOS, TARGET_POPULATION
from ....schemas.tables.coverage_estimates import COVERAGE_ESTIMATES
from ....schemas.tables.evidence import SURVEY_EVIDENCE
from ...common.queries import fetch, keep, query
from ...common.step import Results, Step, StepInputs
from ...common.wording.sentences import SENTENCE_MACRO
from ..targets.groups import target_groups
from .evidence import Tables, each_country
from .findings import findings
from .model import fit_country
from .rows import as_table, columns_of

MODEL_INPUTS = (AREAS, BOUNDARIES, SURVEY_EVIDENCE, ROUTINE_RATIOS, TARGET_POPULATION)


def tables_of(inputs: StepInputs) -> Tables:
    return Tables(
        areas=inputs.frame(AREAS),
        surveys=inputs.frame(SURVEY_EVIDENCE),
        counts=inputs.frame(ROUTINE_RATIOS),
        targets=fetch(
            inputs.sql,
            "select country, area_id, year, target, value from target_population where is_preferred",
        ),
        boundaries=inputs.frame(BOUNDARIES),
        groups=target_groups(inputs.settings),
    )


def estimate_from_all_evidence(inputs: StepInputs) -> Results:
    tables, settings = tables_of(inputs), inputs.settings.coverage
    # The matrices are small, so threads only wait for each other; and one thread gives one answer everywhere.
    with threadpool_limits(1, "blas"):
        fits = [
            columns_of(fit_country(country, settings), tables.groups, settings)
            for country in each_country(tables, inputs.current_year, settings)
        ]
    checks = findings(tables, settings)
    if not fits:
        return {CHECKS: checks}
    inputs.sql.execute(SENTENCE_MACRO)
    keep(inputs.sql, "fitted", as_table(fits))
    return {COVERAGE_ESTIMATES: inputs.sql.sql(query(__file__, "wording")), CHECKS: checks}


STEP = Step(
    name="coverage_estimates",
    reads=MODEL_INPUTS,
    writes=(COVERAGE_ESTIMATES, CHECKS),
    compute=estimate_from_all_evidence,
    sections=("coverage", "hmis", "population"),
    needs_any=(SURVEY_EVIDENCE, ROUTINE_RATIOS),
)
