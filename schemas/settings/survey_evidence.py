"""Settings of the evidence that surveys give of coverage."""

from typing import Annotated

from pydantic import AfterValidator, Field

from .hmis import USUAL_TARGETS, ChainTarget
from .section import Section

USUAL_AGE_MONTHS: dict[ChainTarget, float] = {
    "pregnancies": -3,
    "deliveries": 0,
    "total_births": 0,
    "births": 0,
    "surviving_neonates": 2.5,
    "surviving_infants": 9,
    "surviving_second_year": 18,
}
# Asked of the day of the interview. They are published as evidence; their model takes `fp_surveys`.
CURRENT_STATES = ("mcpr_married", "mcpr_all", "unmet_need_married", "unmet_need_all")
SURVEYED = frozenset((*USUAL_TARGETS, *CURRENT_STATES))


def _of_coverage(code: str) -> str:
    if code not in USUAL_TARGETS:
        raise ValueError(f"is no indicator of coverage: use one of {', '.join(USUAL_TARGETS)}")
    return code


CoverageIndicator = Annotated[str, AfterValidator(_of_coverage)]
Lag = Annotated[int, Field(ge=0, le=5)]
Points = Annotated[float, Field(ge=0, le=100)]


class SurveyEvidenceSettings(Section):
    """How surveys' figures become `survey_evidence`: their year, their precision, and each survey once."""

    lag_years: Lag = Field(
        default=1,
        description="Years from the service to the fieldwork, where a file has no `reference_year`. Right "
        "for children of 12-23 months, and for the births of the last two years.",
    )
    lag_by_indicator: dict[CoverageIndicator, Lag] = Field(
        default={},
        description="`lag_years` for single indicators, such as `{anc4 = 2}` for five years' births.",
    )
    age_months: dict[CoverageIndicator, Annotated[float, Field(ge=-9, le=60)]] = Field(
        default={},
        description="The child's age at a service, which dates an estimate from records. Unset: -3 for "
        "antenatal care, 0 at birth, 2.5 for the infant series, 9 for `mcv1` and its like, 18 for `mcv2`.",
    )
    design_effect: float = Field(
        default=2.0, ge=1, description="Divides `n` where a figure has no standard error and no interval."
    )
    national_effective_n: float = Field(
        default=1000, ge=1, description="The effective sample of a nation's figure that has no precision."
    )
    area_effective_n: float = Field(
        default=75, ge=1, description="The effective sample of an area's figure that has no precision."
    )
    identical_points: Points = Field(
        default=0.6,
        description="Figures this close differ by rounding alone: two files', or a later dose's and an earlier's.",
    )
    alike_points: Points = Field(
        default=3, description="Two files' figures this close may be two analyses of one survey."
    )
    alike_sample_ratio: float = Field(
        default=1.33, ge=1, description="Two files' sample sizes within this ratio may be one survey's."
    )

    def age_at(self, indicator: str) -> float:
        """The child's age in months when the service is given."""
        return self.age_months.get(indicator, USUAL_AGE_MONTHS[USUAL_TARGETS[indicator]])

    def lag_of(self, indicator: str) -> int:
        """The years from the service to the fieldwork, where a figure does not say."""
        return 0 if indicator in CURRENT_STATES else self.lag_by_indicator.get(indicator, self.lag_years)
