"""The guide's two parts as steps of the refresh."""

from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

from ...schemas.declaration import Table
from ...schemas.frames import frame_from_arrow
from ...schemas.tables.core import AREA_CHANGES, AREA_NAMES, AREAS, CHECKS
from ...schemas.tables.hmis import HMIS_BIRTHS, SERVICE_COUNTS
from ...schemas.tables.population import CENSUS_SHARES, FUTURE_BIRTHS, GUIDE_TARGETS, PROGRAMME_SERIES
from ...schemas.tables.population_inputs import BIRTHS, CENSUS, PROGRAMME, RATES, VACCINE_INTRODUCTIONS, WPP
from ...schemas.tables.surveys import SURVEY_ESTIMATES
from ..common.step import Results, Step, StepInputs
from .assess.checklist import assess_targets
from .improve.targets import estimate_targets
from .inputs import PopulationInputs

_OWN_DATA = (WPP, PROGRAMME, CENSUS, BIRTHS, RATES)
_SHARED = (AREAS, AREA_CHANGES, AREA_NAMES, *_OWN_DATA, SURVEY_ESTIMATES, HMIS_BIRTHS)

# Only these rows of the large tables are loaded.
_WANTED = {
    WPP: """
        series in ('births', 'imr', 'population', 'births_period', 'imr_period')
            and age_group = 'all' and sex = 'all'
        or series in ('asfr', 'population') and age_group like '%-%'
            and country in (select country from census)""",
    AREA_NAMES: "input_table in ('census', 'births', 'programme') and area_id <> country",
    SERVICE_COUNTS: "indicator = 'bcg' and is_annual",
    SURVEY_ESTIMATES: "subgroup = 'all'",
}


@contextmanager
def _with_arrow_strings() -> Iterator[None]:
    """The methods look rows up by text keys, in Arrow, and would otherwise convert them each time."""
    with pd.option_context("mode.string_storage", "pyarrow"):
        yield


def population_inputs(inputs: StepInputs, tables: tuple[Table, ...]) -> PopulationInputs:
    def rows(query: str) -> pd.DataFrame:
        return frame_from_arrow(inputs.sql.sql(f"{query} order by all").to_arrow_table())

    frames = {
        table.name: rows(f"select * from {table.name} where {_WANTED[table]}")
        if table in _WANTED
        else inputs.frame(table)
        for table in tables
    }
    return PopulationInputs(frames, inputs.settings.population, inputs.current_year, inputs.file_names)


@_with_arrow_strings()
def improve(inputs: StepInputs) -> Results:
    targets = estimate_targets(population_inputs(inputs, (*_SHARED, SERVICE_COUNTS)), language=None)
    return {
        GUIDE_TARGETS: targets.rows,
        CENSUS_SHARES: targets.census_shares,
        FUTURE_BIRTHS: targets.future_births,
        CHECKS: targets.checks,
    }


@_with_arrow_strings()
def assess(inputs: StepInputs) -> Results:
    assessment = assess_targets(
        population_inputs(inputs, (*_SHARED, VACCINE_INTRODUCTIONS)),
        inputs.frame(GUIDE_TARGETS),
        language=None,
    )
    return {CHECKS: assessment.checks, PROGRAMME_SERIES: assessment.series}


STEPS = (
    Step(
        "guide_targets",
        reads=(*_SHARED, SERVICE_COUNTS),
        writes=(GUIDE_TARGETS, CENSUS_SHARES, FUTURE_BIRTHS, CHECKS),
        compute=improve,
        sections=("population",),
    ),
    Step(
        "guide_assessment",
        reads=(*_SHARED, VACCINE_INTRODUCTIONS, GUIDE_TARGETS),
        writes=(CHECKS, PROGRAMME_SERIES),
        compute=assess,
        sections=("population",),
    ),
)
