"""The step that turns routine data, as they were read, into series."""

import pandas as pd
from duckdb import DuckDBPyRelation

from ....schemas.tables.core import AREA_CHANGES, AREAS, CHECKS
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
from ...areas.changes.borders import on_borders_of_the_year
from ...common.indicators import GROWTH, POPULATION_MEASURES
from ...common.step import Results, Step, StepInputs
from .assembly import assemble


def hmis_series(inputs: StepInputs) -> Results:
    made = assemble(inputs.sql, inputs.settings.hmis, inputs.current_year)
    return {
        HMIS_SERIES: made.series,
        HMIS_REPORTING: made.reporting,
        HMIS_POPULATION: _on_borders(made.population, inputs.frame(AREA_CHANGES)),
        HMIS_TERMS: made.terms,
        CHECKS: made.checks,
    }


def _on_borders(population: DuckDBPyRelation, changes: pd.DataFrame) -> DuckDBPyRelation | pd.DataFrame:
    """An HMIS often carries on the population of a district that has split, with or without those of its parts."""
    if changes.empty:
        return population
    people = [name for name in POPULATION_MEASURES if name != GROWTH]
    rows = population.order("all").df()
    return on_borders_of_the_year(rows, changes, people).drop(columns="is_moved")


STEPS = [
    Step(
        name="hmis_series",
        reads=(
            AREAS,
            AREA_CHANGES,
            HMIS_VALUES,
            HMIS_REPORTS,
            DHIS2_ITEMS,
            DHIS2_FORM_ELEMENTS,
            DHIS2_SERVERS,
        ),
        writes=(HMIS_SERIES, HMIS_REPORTING, HMIS_POPULATION, HMIS_TERMS, CHECKS),
        compute=hmis_series,
        sections=("hmis",),
        needs_any=(HMIS_VALUES, HMIS_REPORTS),
    )
]
