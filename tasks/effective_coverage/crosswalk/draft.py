"""The whole draft, for every pair of surveys in a project."""

from collections.abc import Collection, Mapping
from contextlib import suppress

import pandas as pd

from ....schemas.errors import HealthcovError
from ....schemas.settings import Settings
from ....schemas.settings.effective_coverage import DEFAULT_INDICATORS, FacilitySurveySettings
from ....schemas.tables.core import AREAS
from ....schemas.tables.effective_coverage import FACILITY_LABELS
from ...common.step import StepInputs
from ...surveys.survey import HouseholdSurvey, Unavailable
from ...surveys.task import SURVEY_INPUTS, load_surveys
from ..facilities import FacilityFiles
from ..inputs import FACILITY_INPUTS, load_areas, load_facility_files
from ..pairing import nearest_in_time
from .facility import FacilityDraft
from .household import region_lines, source_lines
from .toml_lines import comment, commented_out

TABLES = tuple(dict.fromkeys([*SURVEY_INPUTS, *FACILITY_INPUTS, FACILITY_LABELS, AREAS]))
QUESTIONS = ("anc", "delivery", "diarrhoea", "ari", "fever")
HEADING = (
    "DRAFT, guessed from the files' labels. Check every line against the questionnaires, settle those",
    "marked TO PLACE, and add it to healthcov.toml. What the settings already say is left out.",
)


def draft_crosswalk(inputs: StepInputs) -> str:
    """TOML for what the settings lack; empty where they lack nothing."""
    surveys = load_facility_files(inputs)
    if not surveys:
        raise HealthcovError(
            "There is no facility survey to link. Ingest one, with --country ISO3 --year YEAR."
        )
    labels, areas = inputs.frame(FACILITY_LABELS), load_areas(inputs)
    drafts = {files.survey_id: _facility_draft(files, inputs.settings, labels) for files in surveys}
    lines = []
    for draft in drafts.values():
        lines += draft.design_lines() + draft.type_lines() + draft.service_lines()
    for household in load_surveys(inputs):
        if (files := nearest_in_time(household, surveys)) is not None:
            draft = drafts[files.survey_id]
            types = dict.fromkeys(draft.given.types, "") or {k: v[1] for k, v in draft.types().items()}
            services = {*draft.given.services, *draft.services()}
            lines += _sources(household, types, services, inputs.settings.for_country(household.country))
            lines += region_lines(household, files, areas)
    return "\n".join([*map(comment, HEADING), *lines, ""]) if lines else ""


def _facility_draft(files: FacilityFiles, settings: Settings, labels: pd.DataFrame) -> FacilityDraft:
    own = labels[(labels["country"] == files.country) & (labels["year"] == files.year)]
    own = own[(own["part"] == "facilities") & (own["source_id"] == files.source_id)]
    by_code = dict(zip(zip(own["variable"], own["code"], strict=True), own["label"], strict=True))
    return FacilityDraft(
        files, settings.facility_surveys.get(files.survey_id, FacilitySurveySettings()), by_code
    )


def _sources(
    household: HouseholdSurvey, types: Mapping[str, str], services: Collection[str], settings: Settings
) -> list[str]:
    lines = []
    for question in QUESTIONS:
        answers = {}
        with suppress(Unavailable):
            answers = household.cases(DEFAULT_INDICATORS[question][0]).answers(question)
        if not answers or question in household.settings.sources:
            continue
        drafted = source_lines(f"household_surveys.{household.survey_id}.sources.{question}", answers, types)
        service = settings.effective_coverage.linked_services.get(question, question)
        if not {question, service} & set(services):
            drafted.insert(
                1, comment(f"This needs a service named {service} in the facility survey's settings.")
            )
            drafted = commented_out(drafted)
        lines += drafted
    return lines
