"""The steps of the refresh: readiness, and effective coverage."""

from collections.abc import Iterator, Sequence

import pandas as pd

from ...schemas.errors import Misfit
from ...schemas.tables.core import AREAS, CHECKS
from ...schemas.tables.effective_coverage import (
    CELLS,
    COVERAGE_BY_SOURCE,
    COVERAGE_CASCADE,
    EFFECTIVE_COVERAGE,
    EQUITY_GAPS,
    FACILITY_FILES,
    READINESS,
)
from ...schemas.tables.surveys import HOUSEHOLD_FILES
from ..common.step import Results, Step, StepInputs
from ..common.wording.english import sentence_behind
from ..common.wording.sentences import sentence
from ..surveys.reach import Reach, reach_of
from ..surveys.task import SURVEY_INPUTS, load_surveys
from .cells import KEYS, rows_from_cells
from .facilities import FacilityFiles, describe
from .findings import Findings
from .inputs import FACILITY_INPUTS, load_areas, load_facility_files
from .linking import Link
from .pairing import partner_of
from .published_rows import Rows, frames_of
from .readiness import readiness_table
from .regions import link_regions


def compute_readiness(inputs: StepInputs) -> Results:
    settings, findings, tables = inputs.settings.surveys, Findings(), []
    surveys = load_facility_files(inputs)
    for files in surveys:
        if survey := describe(files, settings.lonely_clusters, findings.of(files.country, files.year)):
            reach = reach_of(inputs, files.country, files.year, [region.area_id for region in files.regions])
            tables.append(reach.applied_to(readiness_table(survey, settings.z)))
            findings.extend(reach.findings(files.country, files.year, "facilities"))
    ingested = {files.survey_id for files in surveys}
    for country, year in inputs.frame(FACILITY_FILES)[["country", "year"]].itertuples(index=False):
        if f"{country}-{year}" not in ingested:
            message = sentence("facility_survey.no_file", country=country, year=year)
            findings.of(country, year).missing("facility_survey", "facilities", message, cause="no_file")
    return {READINESS: pd.concat(tables) if tables else pd.DataFrame(), CHECKS: findings.for_release()}


def compute_effective_coverage(inputs: StepInputs) -> Results:
    findings, facility_surveys = Findings(), load_facility_files(inputs)
    written = list(_from_records(inputs, facility_surveys, findings))
    from_records = {tuple(rows.keys[name] for name in KEYS) for rows, _ in written}
    for rows in rows_from_cells(inputs.frame(CELLS), inputs.settings, findings):
        country, year, indicator, measure = key = tuple(rows.keys[name] for name in KEYS)
        if key in from_records:
            message = sentence("cells_superseded.by_records")
            findings.of(country, year).flag("cells_superseded", f"{indicator}.{measure}", message)
        else:
            nation, *regions = rows.area_ids
            reach = reach_of(inputs, country, year, regions) if nation else Reach()
            written.append((rows, reach))
            findings.extend(reach.findings(country, year, f"{indicator}.{measure}"))
    return {**frames_of(written), CHECKS: findings.for_release()}


def _from_records(
    inputs: StepInputs, surveys: Sequence[FacilityFiles], findings: Findings
) -> Iterator[tuple[Rows, Reach]]:
    settings, areas = inputs.settings, load_areas(inputs)
    surveyed = set(inputs.frame(HOUSEHOLD_FILES)["country"])
    for files in surveys:
        if files.country not in surveyed:
            message = sentence("effective_coverage.no_household_survey", survey_id=files.survey_id)
            own = findings.of(files.country, files.year)
            own.missing("effective_coverage", "all", message, cause="no_household_survey")
    for household in load_surveys(inputs):
        own = findings.of(household.country, household.year)
        if (files := partner_of(household, surveys, settings, own)) is None:
            continue
        # The step before has reported what is wrong with the facility survey itself.
        if (facility := describe(files, settings.surveys.lonely_clusters, Findings())) is None:
            message = sentence("effective_coverage.no_readiness", survey_id=files.survey_id)
            own.missing("effective_coverage", "all", message, cause="no_readiness")
            continue
        try:
            regions = link_regions(
                household.regions, files.regions, household.settings.facility_regions, areas
            )
        except Misfit as error:
            message = sentence(
                "effective_coverage.bad_regions", survey_id=household.survey_id, error=sentence_behind(error)
            )
            own.missing("effective_coverage", "all", message, cause="bad_regions")
            continue
        reach = reach_of(
            inputs, household.country, household.year, [one.area_id for one in household.regions]
        )
        yield from ((rows, reach) for rows in Link(household, facility, regions, areas, settings, own).rows())


STEPS = (
    Step(
        "readiness",
        reads=(*FACILITY_INPUTS, AREAS),
        writes=(READINESS, CHECKS),
        compute=compute_readiness,
        sections=("surveys", "facility_surveys"),
        needs_any=(FACILITY_FILES,),
        uses_records=True,
    ),
    Step(
        "effective_coverage",
        reads=tuple(dict.fromkeys([*SURVEY_INPUTS, *FACILITY_INPUTS, CELLS, AREAS])),
        writes=(EFFECTIVE_COVERAGE, COVERAGE_BY_SOURCE, COVERAGE_CASCADE, EQUITY_GAPS, CHECKS),
        compute=compute_effective_coverage,
        sections=("surveys", "household_surveys", "facility_surveys", "effective_coverage"),
        needs_any=(HOUSEHOLD_FILES, FACILITY_FILES, CELLS),
        uses_records=True,
    ),
)
