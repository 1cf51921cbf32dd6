"""The settings of a project, as in healthcov.toml."""

from typing import Any

from pydantic import Field

from .areas import AreaSettings
from .coverage import CoverageSettings
from .dhis2 import Dhis2Settings
from .effective_coverage import EffectiveCoverageSettings, FacilitySurveySettings
from .family_planning import FamilyPlanningSettings
from .hmis import HmisSettings
from .operations import GateSettings, LimitSettings, ScheduleSettings
from .population import PopulationSettings
from .references import ReferenceSettings
from .report import ReportSettings
from .section import Section
from .self_check import SelfCheckSettings
from .survey_evidence import SurveyEvidenceSettings
from .surveys import CsectionSettings, HouseholdSurveySettings, SurveyId, SurveySettings


class MethodSettings(Section):
    """The sections that one country can override."""

    areas: AreaSettings = Field(default_factory=AreaSettings)
    population: PopulationSettings = Field(default_factory=PopulationSettings)
    hmis: HmisSettings = Field(default_factory=HmisSettings)
    coverage: CoverageSettings = Field(default_factory=CoverageSettings)
    surveys: SurveySettings = Field(default_factory=SurveySettings)
    survey_evidence: SurveyEvidenceSettings = Field(default_factory=SurveyEvidenceSettings)
    references: ReferenceSettings = Field(default_factory=ReferenceSettings)
    effective_coverage: EffectiveCoverageSettings = Field(default_factory=EffectiveCoverageSettings)
    csection: CsectionSettings = Field(default_factory=CsectionSettings)
    family_planning: FamilyPlanningSettings = Field(default_factory=FamilyPlanningSettings)
    self_check: SelfCheckSettings = Field(default_factory=SelfCheckSettings)
    gate: GateSettings = Field(default_factory=GateSettings)


class CountrySettings(MethodSettings):
    """One country's name, and its own values for any method's settings."""

    name: str | None = Field(
        default=None, description="The name to publish, and one more way for files to name it."
    )


class Settings(MethodSettings):
    """All of healthcov.toml."""

    countries: dict[str, CountrySettings] = Field(default_factory=dict)
    household_surveys: dict[SurveyId, HouseholdSurveySettings] = Field(default_factory=dict)
    facility_surveys: dict[str, FacilitySurveySettings] = Field(default_factory=dict)
    dhis2: Dhis2Settings = Field(default_factory=Dhis2Settings)
    report: ReportSettings = Field(default_factory=ReportSettings)
    schedule: ScheduleSettings = Field(default_factory=ScheduleSettings)
    limits: LimitSettings = Field(default_factory=LimitSettings)

    def for_country(self, country: str) -> "Settings":
        """These settings with the country's own values laid over the project's."""
        if country not in self.countries:
            return self
        own = self.countries[country].model_dump(exclude_unset=True, by_alias=True, exclude={"name"})
        shared = self.model_dump(exclude_unset=True, by_alias=True, include=set(own))
        merged = MethodSettings.model_validate(_laid_over(shared, own))
        return self.model_copy(update={section: getattr(merged, section) for section in own})


def _laid_over(base: dict[str, Any], top: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in top.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _laid_over(base[key], value) if both_tables else value
    return merged
