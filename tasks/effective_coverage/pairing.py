"""Which facility survey each household survey is linked with."""

from collections.abc import Sequence
from contextlib import suppress

from ...schemas.settings import Settings
from ...schemas.settings.effective_coverage import DEFAULT_INDICATORS
from ..common.wording.sentences import sentence
from ..surveys.survey import HouseholdSurvey, Unavailable
from .facilities import FacilityFiles
from .findings import Findings


def nearest_in_time(household: HouseholdSurvey, surveys: Sequence[FacilityFiles]) -> FacilityFiles | None:
    """The one that the settings name; else the country's nearest in time, and of two the earlier, since the
    care that respondents recall lies before their interview."""
    own = [files for files in surveys if files.country == household.country]
    if named := household.settings.facility_survey:
        return next((files for files in own if files.survey_id == named), None)
    return min(own, key=lambda files: (abs(files.year - household.year), files.year), default=None)


def partner_of(
    household: HouseholdSurvey, surveys: Sequence[FacilityFiles], settings: Settings, findings: Findings
) -> FacilityFiles | None:
    """None, with a finding, where the link is not set up."""
    if not household.settings.sources and not _asks_about_care(household):
        return None
    files = nearest_in_time(household, surveys)
    if files is None:
        wanted = household.settings.facility_survey
        code = (
            "effective_coverage.no_named_facility_survey"
            if wanted
            else "effective_coverage.no_facility_survey"
        )
        message = sentence(code, survey_id=household.survey_id, wanted=wanted, country=household.country)
        findings.missing("effective_coverage", "all", message, cause="no_facility_survey")
        return None
    both = {"survey_id": household.survey_id, "facility_survey_id": files.survey_id}
    if not household.settings.sources:
        message = sentence("effective_coverage.no_crosswalk", **both) + sentence("effective_coverage.draft")
        findings.missing("effective_coverage", "all", message, cause="no_crosswalk")
        return None
    apart, limit = abs(files.year - household.year), settings.effective_coverage.max_years_apart
    message = sentence("survey_years_apart.apart", years=apart, **both)
    findings.add(
        "flag" if apart > limit else "pass",
        "survey_years_apart",
        files.survey_id,
        message if apart > limit else None,
        value=household.year,
        reference=files.year,
        statistic=apart,
        threshold=limit,
    )
    return files


def _asks_about_care(household: HouseholdSurvey) -> bool:
    for first, *_ in DEFAULT_INDICATORS.values():
        with suppress(Unavailable):
            household.cases(first)
            return True
    return False
