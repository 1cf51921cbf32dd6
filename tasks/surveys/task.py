"""The steps that publish household surveys' estimates and C-section coverage."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...schemas.tables.core import AREAS, CHECKS
from ...schemas.tables.surveys import (
    CSECTION_COVERAGE,
    CSECTION_RATES,
    HOUSEHOLD_ANSWERS,
    HOUSEHOLD_FILES,
    HOUSEHOLD_REGIONS,
    SURVEY_ESTIMATES,
    SURVEY_INDICATORS,
    SURVEYS,
)
from ..common.step import Results, Step, StepInputs
from . import findings
from .assembly import assemble
from .estimates import estimate_survey
from .evidence.step import EVIDENCE_STEP
from .published_figures import coverage_from_figures, latest_coverage
from .reach import reach_of
from .survey import Cases, HouseholdSurvey

SURVEY_INPUTS = (HOUSEHOLD_FILES, HOUSEHOLD_REGIONS, HOUSEHOLD_ANSWERS)


def load_surveys(inputs: StepInputs) -> Iterator[HouseholdSurvey]:
    """One at a time, the household surveys of a step that reads SURVEY_INPUTS and uses records."""
    files, regions, answers = map(inputs.frame, SURVEY_INPUTS)
    files["file_name"] = [inputs.file_names.get(source_id, source_id) for source_id in files["source_id"]]
    return assemble(files, regions, answers, inputs.records, inputs.settings)


def compute(inputs: StepInputs) -> Results:
    settings = inputs.settings
    files = inputs.frame(HOUSEHOLD_FILES)
    sequence = dict(zip(files["source_id"], files["sequence"], strict=True))
    described, estimates, definitions = [], [], []
    coverage, checks = coverage_from_figures(
        inputs.frame(CSECTION_RATES), settings.csection, settings.surveys
    )
    for survey in load_surveys(inputs):
        results = estimate_survey(survey, settings.csection.need)
        described.append(_description(survey))
        reach = reach_of(inputs, survey.country, survey.year, [region.area_id for region in survey.regions])
        estimates += map(reach.applied_to, results.estimates)
        definitions += [_definition(survey, code, cases) for code, cases in results.cases.items()]
        newest = max(sequence[file.source_id] for file in survey.files)
        coverage += [
            reach.applied_to(rows).assign(sequence=newest)
            for rows in results.csection
            if not reach.is_withheld
        ]
        checks += findings.of_survey(survey, results) + reach.findings(
            survey.country, survey.year, survey.survey_id
        )
    published, superseded = latest_coverage(coverage)
    checks += superseded
    checks += findings.unused_settings(settings, inputs.countries, {row["survey_id"] for row in described})
    return {
        SURVEYS: pd.DataFrame(described),
        SURVEY_ESTIMATES: pd.concat(estimates) if estimates else pd.DataFrame(),
        SURVEY_INDICATORS: pd.DataFrame(definitions),
        CSECTION_COVERAGE: published,
        CHECKS: pd.DataFrame(checks),
    }


def _definition(survey: HouseholdSurvey, code: str, cases: Cases) -> dict[str, Any]:
    used = cases.definition
    return survey.key | {
        "indicator": code,
        "file": used.part,
        "denominator": used.denominator,
        "numerator": used.numerator,
    }


def _description(survey: HouseholdSurvey) -> dict[str, Any]:
    design, women = survey.design, [len(file.records) for file in survey.files if file.part == "women"]
    return survey.key | {
        "programme": survey.programme,
        "fieldwork_start": survey.fieldwork.start,
        "fieldwork_end": survey.fieldwork.end,
        "fieldwork_mean": survey.fieldwork.mean,
        "is_ever_married": survey.is_ever_married,
        "files": ", ".join(dict.fromkeys(file.part for file in survey.files)),
        "women": women[0] if women and survey.programme != "household" else np.nan,
        "clusters": design.clusters,
        "strata": len(design.stratum_clusters),
        "lonely_strata": int(np.sum(design.stratum_clusters == 1)),
    }


STEPS = (
    Step(
        "survey_estimates",
        reads=(*SURVEY_INPUTS, CSECTION_RATES, AREAS),
        writes=(SURVEYS, SURVEY_ESTIMATES, SURVEY_INDICATORS, CSECTION_COVERAGE, CHECKS),
        compute=compute,
        sections=("surveys", "household_surveys", "csection"),
        needs_any=(HOUSEHOLD_FILES, CSECTION_RATES),
        uses_records=True,
    ),
    EVIDENCE_STEP,
)
