"""Which facility survey each household survey is linked with."""

from collections.abc import Sequence
from contextlib import suppress

from ...schemas.settings import Settings
from ...schemas.settings.effective_coverage import DEFAULT_INDICATORS
from ..surveys.survey import HouseholdSurvey, Unavailable
from .facilities import FacilityFiles
from .findings import DRAFT, Findings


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
        message = (
            f"Effective coverage for {household.survey_id} needs "
            + (f"the facility survey {wanted}, which the settings name" if wanted else "a facility survey")
            + f": ingest one with --country {household.country} --year YEAR."
        )
        findings.missing("effective_coverage", "all", message, cause="no_facility_survey")
        return None
    if not household.settings.sources:
        message = (
            f"Effective coverage needs [household_surveys.{household.survey_id}.sources] in the settings: "
            f"which answers mean each type of facility in {files.survey_id}. {DRAFT}."
        )
        findings.missing("effective_coverage", "all", message, cause="no_crosswalk")
        return None
    apart, limit = abs(files.year - household.year), settings.effective_coverage.max_years_apart
    message = (
        f"The household survey {household.survey_id} is linked with the facility survey {files.survey_id}, "
        f"{apart} years apart, and readiness may have changed. `facility_survey` can name another."
    )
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
