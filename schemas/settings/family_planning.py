"""Settings of family planning: estimated modern use (EMU), the FPET model and its sampler."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    FieldSerializationInfo,
    ModelWrapValidatorHandler,
    PrivateAttr,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    field_serializer,
    field_validator,
    model_validator,
)

from ..errors import nearest_name
from . import family_planning_constants as published
from .section import Section

DataType = Literal["clients", "facilities", "visits", "users"]
MaritalGroup = Literal["married", "unmarried"]
Process = Literal["demand", "satisfied", "traditional"]
Parameter = Literal["level", "asymptote", "rate1", "rate2", "rate3", "rate4"]
Outcome = Literal["modern", "unmet", "traditional"]
Sector = Literal["public", "ngo", "private_clinic", "pharmacy", "shop", "other"]
MethodGroup = Literal[
    "female_sterilization",
    "male_sterilization",
    "iud",
    "implant",
    "injectable",
    "pill",
    "male_condom",
    "female_condom",
    "emergency",
    "other",
]
Share = Annotated[float, Field(ge=0, le=1)]
NotNegative = Annotated[float, Field(ge=0)]


class ContraceptiveMethod(Section):
    """How counts of one method become users: by continuation if it is long-acting, else by factors."""

    group: MethodGroup = Field(description="The group whose supply shares apply.")
    continuation: list[Share] = Field(
        default=[], description="Long-acting methods: share in use in each year, from that of acceptance."
    )
    cyp_commodities: NotNegative | None = Field(
        default=None, description="Short-acting: years of protection a unit."
    )
    cyp_visits: NotNegative | None = Field(
        default=None, description="Short-acting: years of protection a visit."
    )

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if [self.cyp_commodities, self.cyp_visits].count(None) != (2 if self.continuation else 0):
            raise ValueError("needs either continuation, or both cyp_commodities and cyp_visits")
        return self


class HmisService(Section):
    """What one HMIS indicator counts."""

    method: str = Field(description="A key of `methods`.")
    data_type: DataType = Field(description="Which kind of service statistic it is.")


class ProcessConstants(Section):
    """The deviations of one latent series from its expected change."""

    rho: float = Field(gt=-1, lt=1, description="Correlation of one year's deviation with the next.")
    tau: float = Field(gt=0, description="SD of the yearly innovation.")
    asymptote_min: float = Field(
        default=0.1, gt=0, lt=1, description="Lowest value of the series' asymptote."
    )


class SurveyErrorConstants(Section):
    """Errors of one outcome beyond sampling, on the logit scale."""

    source_sd: dict[Literal["mics", "pma", "national", "other"], NotNegative] = Field(
        description="SD of the error of each kind of survey. DHS has none."
    )
    mismatch_sd: NotNegative = Field(description="SD added where the population surveyed is not the model's.")
    outlier_global_scale: NotNegative = Field(description="Global scale of the horseshoe for outliers.")
    outlier_slab_variance: float = Field(gt=0, description="Largest variance that the horseshoe can add.")
    pma_rho: float = Field(ge=0, lt=1, description="Correlation of the errors of PMA surveys a year apart.")


class GlobalPrior(Section):
    """The prior of one parameter for a country of unknown region."""

    intercept: float = Field(description="Its global mean.")
    sds: list[Annotated[float, Field(gt=0)]] = Field(
        min_length=1, description="SDs at the levels of the hierarchy; their squares add."
    )


_PUBLISHED: dict[str, Any] = {
    "methods": published.METHODS,
    "processes": published.PROCESSES,
    "survey_errors": published.SURVEY_ERRORS,
    "global_priors": published.GLOBAL_PRIORS,
    "emu_log_sd": published.EMU_LOG_SD,
}


def _constants(description: str) -> Any:
    return Field(default_factory=dict, validate_default=True, description=description)


class EmuSettings(Section):
    """From service statistics to estimated modern use."""

    women: Literal["all", "married"] = Field(
        default="all", description="Whom service statistics describe, and EMUs that do not say."
    )
    minimum_reporting_rate: Share = Field(
        default=0.6, description="A year with a lower reporting rate gets no EMU."
    )
    require_reporting_rate: bool = Field(
        default=False,
        description="Also drop a series that has no reporting rate in any year; else it is flagged.",
    )
    exclude_condoms: list[DataType] = Field(
        default=[], description="Data types whose EMU leaves condoms out."
    )
    history: dict[DataType, dict[str, NotNegative]] = Field(
        default={},
        description="By data type and long-acting method: yearly acceptors before the data start, as a "
        "share of the first year's (0 new, 0.5 scaled up, 1 steady). Overrides an ingested table.",
    )
    sectors_reporting: dict[DataType, dict[Sector, Share]] = Field(
        default={},
        description="By data type and sector: 1 if it reports, 0 if not, 0.5 if partly. Overrides an "
        "ingested table. With neither, the public sector alone reports.",
    )
    partial_reporting_sd: NotNegative = Field(default=0.1, description="SD of the share that partly reports.")
    private_ratio_limits: tuple[Share, Share] = Field(
        default=(1e-6, 0.99999),
        description="Limits of the private part of non-public supply, before its logit.",
    )
    unadjusted_groups: list[MethodGroup] = Field(
        default=[], description="Method groups with no private-sector adjustment in the nation's EMU."
    )
    unadjusted_groups_subnational: list[MethodGroup] | None = Field(
        default=None, description="The same for areas below the nation. By default, the nation's."
    )
    nearest_supply_shares: bool = Field(
        default=False,
        description="A year without supply shares takes the nearest year's; else it is not adjusted.",
    )
    monthly_users: Literal["sum", "mean"] = Field(
        default="sum",
        description="How monthly counts of the data type users make a year's: mean if each is a stock.",
    )
    area_sum_tolerance: Share = Field(
        default=0.05,
        description="Without a hierarchy, areas that fall further short of their parent's figure are only "
        "a part of it.",
    )
    largest_total_gap: Share = Field(
        default=0.25,
        description="The same with a hierarchy, against another source's women. Without one, areas that "
        "exceed their parent by more are taken to overlap.",
    )
    total_tolerance: Share = Field(
        default=0.01,
        description="A total of women or of counts disagrees with its parts if they differ by more.",
    )
    regular_monthly_count: NotNegative = Field(
        default=10,
        description="A unit's blanks of a method are lacking if it averages this many a month. Below "
        "that they are zeros, where it reports other methods.",
    )
    completion_error: NotNegative = Field(
        default=0.1,
        description="SD of what is put into an EMU's change for absent areas and months, as a share of it.",
    )
    reporting_error: NotNegative = Field(
        default=1,
        description="Multiplies `reporting_se`, by which the model discounts a change that may be one "
        "in reporting. 0 is the paper's rule.",
    )
    change_tolerance: Share = Field(
        default=0.01,
        description="Reporting that moves an EMU or its change by more than this share of the EMU is a finding.",
    )
    method_aliases: dict[str, str] = Field(
        default={}, description='More names for the keys of `methods`, such as Implant = "implanon".'
    )
    emu_draws: int = Field(default=5000, ge=100, description="Monte Carlo draws for the SD of EMUs.")
    hmis_indicators: dict[str, HmisService] = Field(
        default={},
        description="HMIS indicators that are service statistics, each with its method and data type. One "
        "named fp_<data type>_<method> needs no entry.",
    )
    methods: dict[str, ContraceptiveMethod] = _constants(
        "Each method's group, and its factors or continuation. Track20's 2022 values; add or change any."
    )


class SurveyRuleSettings(Section):
    """How survey results become observations."""

    smallest_proportion: float = Field(
        default=0.001, gt=0, lt=0.5, description="Lower use is raised to this."
    )
    smallest_logit_se: float = Field(
        default=0.01, gt=0, description="Floor of a sampling SD on the logit scale."
    )
    default_sample_size: float = Field(
        default=500, gt=0, description="Effective size of a survey with no SE."
    )
    early_survey_year: float = Field(default=1990, description="A DHS begun by then is a possible outlier.")
    same_survey_years: NotNegative = Field(
        default=0.5,
        description="Two files' surveys of one programme are the same if their fieldwork overlaps, or its "
        "middles are at most this many years apart.",
    )
    same_survey_mcpr: Share = Field(
        default=0.005,
        description="So are those of different programmes, if their modern use also differs no more.",
    )
    prefer_surveys: Literal["ingested", "database"] = Field(
        default="ingested", description="Which of the two is used where they are one survey."
    )


class FitSettings(Section):
    """When and how the model is fitted."""

    fit: bool = Field(default=True, description="Whether to fit the model, the slow step of a refresh.")
    seed: int = Field(default=2025, ge=0, description="Seed of the draws, mixed with the country's code.")
    chains: int = Field(default=4, ge=2, le=64, description="Chains of NUTS.")
    warmup: int = Field(default=120, ge=20, description="Warm-up iterations of each chain.")
    draws: int = Field(default=600, ge=10, description="Draws of each chain at the first attempt.")
    target_acceptance: float = Field(
        default=0.75,
        gt=0,
        lt=1,
        description="What NUTS tunes for: its acceptance rate at the full step size.",
    )
    attempts: int = Field(
        default=7, ge=1, le=12, description="Most attempts at convergence, each half as long again."
    )
    maximum_r_hat: float = Field(
        default=1.01, gt=1, description="R-hat of mCPR must be under this in every year."
    )
    minimum_effective_size: float = Field(
        default=400, gt=0, description="Effective size of mCPR must be over this."
    )
    maximum_divergent_share: Share = Field(
        default=0.01, description="Most draws that may end in a divergence."
    )


class FamilyPlanningSettings(EmuSettings, SurveyRuleSettings, FitSettings):
    """Estimated modern use and the FPET model. A table of constants is changed key by key."""

    first_year: int = Field(
        default=1970, ge=1950, description="First year modelled; earlier surveys are left out."
    )
    last_year: int = Field(
        default=2035, le=2100, description="Last year modelled, unless `years_ahead` is later."
    )
    years_ahead: int = Field(
        default=5, ge=0, le=50, description="Least years to project, from this year or the data."
    )
    reference_year: int = Field(default=2004, description="The year that the prior of each level describes.")
    rate_min: NotNegative = Field(
        default=0.01, description="Lowest spline coefficient of the rate of change."
    )
    rate_max: float = Field(
        default=0.5, gt=0, description="Highest spline coefficient of the rate of change."
    )
    processes: dict[MaritalGroup, dict[Process, ProcessConstants]] = _constants(
        "AR(1) constants and lowest asymptote, by marital group and process. From fpet2's global fit."
    )
    survey_errors: dict[MaritalGroup, dict[Outcome, SurveyErrorConstants]] = _constants(
        "Non-sampling errors, by marital group and outcome. From fpet2's global fit."
    )
    global_priors: dict[MaritalGroup, dict[Process, dict[Parameter, GlobalPrior]]] = _constants(
        "Priors for a country without `fp_priors`, by marital group, process and parameter. From fpet2."
    )

    emu_data_types: list[DataType] | None = Field(
        default=None,
        description="Data types whose EMUs inform the model. By default all; the paper chooses one.",
    )
    first_emu_year: int | None = Field(
        default=None,
        description="EMUs of earlier years do not inform the model, as before DHIS2 was rolled out.",
    )
    emu_log_sd: dict[DataType, float] = _constants(
        "Mean of the log SD of an EMU's yearly change about mCPR's, by data type: Mooney's Table 1."
    )
    emu_log_sd_spread: float = Field(
        default=published.EMU_LOG_SD_SPREAD, gt=0, description="SD of that log SD between countries."
    )
    emu_variance: Literal["published", "estimated"] = Field(
        default="published",
        description="Use the two settings above, or estimate them from the project's countries.",
    )
    emu_variance_countries: int = Field(
        default=3, ge=2, description="Fewest countries to estimate them from."
    )
    emu_log_sd_prior_sd: float = Field(
        default=2, gt=0, description="In that estimate, prior SD of each mean."
    )
    emu_spread_prior_scale: float = Field(
        default=1, gt=0, description="And the half-Cauchy scale of the spread."
    )

    @field_validator(*_PUBLISHED, mode="before")
    @classmethod
    def _over_published(cls, given: Any, info: ValidationInfo) -> Any:
        return _laid_over(_PUBLISHED[str(info.field_name)], given)

    # A country's settings are laid over the project's through a dump of what was set. That dump must hold
    # the constants as they were given, or the published ones filled in would undo the project's changes.
    _constants_given: dict[str, Any] = PrivateAttr(default_factory=dict)

    @model_validator(mode="wrap")
    @classmethod
    def _remember_constants_given(cls, given: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        settings = validate(given)
        if isinstance(given, dict):
            settings._constants_given = {name: given[name] for name in _PUBLISHED if name in given}
        return settings

    @field_serializer(*_PUBLISHED, mode="wrap")
    def _as_given(self, value: Any, dump: SerializerFunctionWrapHandler, info: FieldSerializationInfo) -> Any:
        was_given = info.exclude_unset and info.field_name in self._constants_given
        return self._constants_given[info.field_name] if was_given else dump(value)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if not self.first_year < self.reference_year < self.last_year:
            raise ValueError("reference_year must lie between first_year and last_year")
        if self.rate_min >= self.rate_max:
            raise ValueError("rate_min must be below rate_max")
        if not 0 < self.private_ratio_limits[0] < self.private_ratio_limits[1] < 1:
            raise ValueError("private_ratio_limits must rise, and lie strictly between 0 and 1")
        named = [*self.method_aliases.values(), *(each.method for each in self.hmis_indicators.values())]
        for name in [*named, *(name for methods in self.history.values() for name in methods)]:
            if name not in self.methods:
                raise ValueError(
                    f"{name!r} is not a method. Did you mean {nearest_name(name, self.methods)!r}?"
                )
        return self


def _laid_over(base: Any, top: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(top, dict)):
        return top
    return base | {key: _laid_over(base.get(key), value) for key, value in top.items()}
