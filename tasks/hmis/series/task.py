"""The step that turns routine data, as they were read, into series."""

from ....schemas.tables.core import AREAS, CHECKS
from ....schemas.tables.hmis_inputs import (
    DHIS2_FORM_ELEMENTS,
    DHIS2_ITEMS,
    DHIS2_SERVERS,
    HMIS_POPULATION,
    HMIS_REPORTING,
    HMIS_REPORTS,
    HMIS_SERIES,
    HMIS_TERMS,
    HMIS_VALUES,
)
from ...common.step import Results, Step, StepInputs
from .assembly import assemble


def hmis_series(inputs: StepInputs) -> Results:
    made = assemble(inputs.sql, inputs.settings.hmis, inputs.current_year)
    return {
        HMIS_SERIES: made.series,
        HMIS_REPORTING: made.reporting,
        HMIS_POPULATION: made.population,
        HMIS_TERMS: made.terms,
        CHECKS: made.checks,
    }


STEPS = [
    Step(
        name="hmis_series",
        reads=(AREAS, HMIS_VALUES, HMIS_REPORTS, DHIS2_ITEMS, DHIS2_FORM_ELEMENTS, DHIS2_SERVERS),
        writes=(HMIS_SERIES, HMIS_REPORTING, HMIS_POPULATION, HMIS_TERMS, CHECKS),
        compute=hmis_series,
        sections=("hmis",),
        needs_any=(HMIS_VALUES, HMIS_REPORTS),
    )
]
