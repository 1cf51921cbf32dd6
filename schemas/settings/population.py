"""Settings of target populations. Steps and sections are those of the WHO guide (2015)."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from .section import Section

RoutineMethod = Literal["hmis", "anc1", "dtp1", "combined"]
SharedMethod = Literal["crvs", "projection", "census", "reported", "reconciled", "retrospective"]
NationalMethod = (
    SharedMethod
    | Literal["survey_cbr", "abbreviated_projection", "wpp", "retrospective_reported"]
    | RoutineMethod
)
AreaMethod = (
    SharedMethod
    | Literal["prorated_population", "prorated_under5", "prorated_bcg", "prorated_incomplete_crvs"]
    | Literal["prorated_crvs", "prorated_projection", "prorated_census", "prorated_reported"]
    | Literal["prorated_best_ages"]
    | RoutineMethod
)
GrowthSource = Literal["given", "crvs", "projection", "under5", "wpp", "abbreviated_projection"]


def _limit(default: float, description: str) -> Any:
    return Field(default=default, ge=0, description=description)


class BoundaryChange(Section):
    """Areas that were split or merged within one outer boundary (15.7)."""

    year: int = Field(description="First year of the new areas.")
    before: list[str] = Field(min_length=1, description="Names of the old areas.")
    after: list[str] = Field(min_length=1, description="Names of the new areas; one may keep an old name.")
    shares: list[float] | None = Field(
        default=None,
        description="Each new area's part, as shares or persons; needed until a census has counted them.",
    )

    @model_validator(mode="after")
    def _one_share_for_each_area(self) -> Self:
        if self.shares is not None and (len(self.shares) != len(self.after) or min(self.shares) <= 0):
            raise ValueError("shares needs one positive number for each area in `after`")
        return self


class IntervalSettings(Section):
    """Standard deviations of the logarithm of a denominator: 0.05 is about 5%."""

    z: float = Field(default=1.96, gt=0, description="Standard deviations on each side of a denominator.")
    wpp_sd: float = _limit(0.061, "WPP's births, in years that its data reach. Fitted.")
    wpp_sd_per_year: float = _limit(0.014, "Growth of that error with each later year. Fitted.")
    wpp_data_lag_years: int = _limit(5, "Years before a revision at which its error starts to grow.")
    reported_sd: float = _limit(0.155, "The programme's own targets. Fitted.")
    census_sd: float = _limit(
        0.05, "National births from a census or projection, in the census year. Assumed."
    )
    survey_cbr_sd: float = _limit(0.03, "A survey's CBR that has no standard error. Assumed.")
    crvs_sd: float = _limit(0.01, "Births from complete civil registration. Assumed.")
    unregistered_error: float = _limit(0.25, "Relative error in the share not registered. Assumed.")
    unstated_completeness_sd: float = _limit(0.04, "Added where completeness is not stated. Assumed.")
    growth_sd_per_year: float = _limit(0.015, "Error added by each year of extrapolation. Fitted.")
    national_disagreement_weight: float = _limit(
        0.28, "Error added by the distance to other sources. Fitted."
    )
    population_share_sd: float = _limit(
        0.175, "An area's share by total population, targets or doses. Calibrated."
    )
    child_share_sd: float = _limit(0.07, "An area's share by under-ones or births. Calibrated.")
    adult_age: float = Field(
        default=20,
        gt=0,
        description="Ages from 0 up to this one are no better than total population. Assumed.",
    )
    small_area_sd: float = _limit(0.13, "Added for its smallness to an area of 1,000 births. Set on Brazil.")
    small_area_power: float = _limit(0.25, "That error goes as 1 over births to this power. Assumed.")
    share_sd_per_year: float = _limit(
        0.007, "Growth of a share's error with the age of its base. Calibrated."
    )
    trend_error_ratio: float = _limit(
        0.93, "Part of the error of `prorated_best_ages` that is left with a second census. Calibrated."
    )
    area_disagreement_weight: float = _limit(
        0.8, "Error added by an unusual distance to other bases. Assumed."
    )
    usual_area_disagreement: float = _limit(0.1, "Distance to other bases that adds no error. Assumed.")
    age_disagreement_factor: float = _limit(
        2.5, "Times by which the other areas' disagreement counts for a share by child ages. Set on Kenya."
    )
    max_age_disagreement: float = _limit(
        0.3, "The most that `age_disagreement_factor` may raise it to. Set on Kenya."
    )
    drift_error: float = _limit(0.5, "Relative error of the drift of a share after the last census. Assumed.")
    imr_error: float = _limit(0.25, "Relative error of an infant mortality rate. Assumed.")


class PopulationSettings(Section):
    preference: Literal["evidence", "guide"] = Field(
        default="evidence",
        description="`guide` prefers the guide's own choice of target everywhere, with its values unchanged.",
    )
    least_relevelling_pct: float = _limit(
        1, "A smaller step between two methods is left in the preferred series."
    )
    national_method: NationalMethod | None = Field(
        default=None, description="Prefer this method for the nation, in place of the guide's choice."
    )
    area_method: AreaMethod | None = Field(
        default=None, description="Prefer this method below the nation, in place of the guide's choice."
    )
    growth_source: GrowthSource | None = Field(
        default=None, description="Take the growth rate of births from this source (chapter 14)."
    )
    wpp_revision: int | None = Field(
        default=None, description="Use this WPP revision, where it has a series, in place of the newest."
    )
    first_year: int = Field(
        default=1990, description="First year to estimate, unless own data start earlier."
    )
    years_ahead: int = _limit(1, "Years after the current one to estimate.")

    births_vaccines: list[str] = Field(
        default=["bcg", "hepb0", "opv0"],
        min_length=1,
        description="Vaccines whose target is births (1.3). An area's births are the first with any target.",
    )
    infant_vaccines: list[str] = Field(
        default=["dtp3", "dtp1", "dtp2", "mcv1", "opv1", "opv2", "opv3", "pol3", "hepb3", "hib3", "pcv1",
                 "pcv2", "pcv3", "rota1", "rota2", "rotac", "ipv1", "rcv1", "yfv"],
        min_length=1,
        description="Vaccines whose target is surviving infants (1.3), in the same order of choice.",
    )  # fmt: skip
    min_years: int = _limit(5, "Fewest years that should be assessed (step 1).")
    preferred_years: int = Field(default=10, ge=1, description="Years that are assessed together (step 1).")
    source_difference_pct: float = _limit(10, "Flag a target further than this from another source (step 2).")
    growth_pct: float = _limit(10, "Flag a target that rises or falls by more in a year (step 3).")
    implied_imr_difference_pct: float = _limit(
        20, "Flag an implied IMR further from another source (step 4)."
    )
    fixed_imr_tolerance: float = _limit(
        0.1, "Implied rates this close, per 1,000, count as one fixed factor."
    )
    fixed_imr_years: int = Field(default=3, ge=2, description="Years running that make a factor fixed.")
    stale_imr_years: int = _limit(25, "Years to look back for the time when an implied IMR was true.")
    stale_imr_match_pct: float = _limit(3, "An implied IMR this near an earlier year's rate is that rate.")
    sum_tolerance: float = _limit(0, "Persons by which areas may miss their parent's figure (step 5).")
    parts_tolerance_pct: float = _limit(
        0.1, "Parts may miss a total in their own file by this much, for persons of unknown sex or age."
    )
    max_coverage_pct: float = _limit(100, "Flag coverage above this (7.1).")
    jump_pct: float = _limit(5, "A target jumps if its growth is this far from its usual growth (4, 7.3).")
    doses_jump_ratio: float = Field(
        default=2, gt=1, description="Flag doses over this many times more or fewer than the year before's."
    )
    doses_jump_min: int = _limit(100, "Doses that one of the two years must reach for that flag.")
    frozen_years: int = Field(default=2, ge=2, description="Years running that make a target frozen (7.3).")
    frozen_change_pct: float = _limit(0, "A target that moves no more than this in a year is frozen (7.3).")
    interpolation_points: float = _limit(5, "Flag where interpolation moves coverage by more points (7.3).")
    coverage_tolerance_points: float = _limit(1, "Points by which reported coverage may miss doses / target.")
    partial_target_pct: float = _limit(80, "A target under this part of the others needs a note (8.1).")
    assumed_coverage_pct: float = _limit(90, "Coverage taken, to rank a finding, where doses are unknown.")

    min_crvs_completeness: float = Field(
        default=0.9, ge=0, le=1, description="Least share of births registered for step 1a or 2a (11.1)."
    )
    max_census_age_years: int = _limit(
        15, "Years for which the guide uses a census or its projection. Later use is flagged."
    )
    max_years_before_census: int = _limit(5, "Years before the first census for which its shares are used.")
    max_survey_distance_years: float = _limit(5, "Years from a census within which a survey is needed (1d).")
    max_cbr_line_reach: float = _limit(
        1,
        "The line through two surveys' CBRs is carried beyond them for this many times the years between them.",
    )
    max_extrapolation_years: int = _limit(10, "Years by which a base may be carried forward (chapter 14).")
    preferred_extrapolation_years: int = _limit(5, "Flag a preferred figure carried further (chapter 14).")
    crvs_growth_years: int = Field(
        default=10,
        ge=1,
        description="Take the median of this many years' growth; 1 is the last alone (14.2).",
    )
    max_source_ratio: float = Field(
        default=2,
        gt=1,
        description="National births this many times over or under every other source are unfit.",
    )
    max_latest_fall_pct: float = _limit(
        10, "The last year of registered births is provisional if it falls by more, and no other source does."
    )
    max_series_ratio: float = Field(
        default=1.25,
        gt=1,
        description="The same against their own series, unless another source is that near.",
    )
    max_area_series_ratio: float = Field(
        default=2, gt=1, description="An area's births this many times from its own series are left out."
    )
    area_series_min_births: int = _limit(100, "Births that the figure or its series must reach for that.")
    max_carried_growth_pct: float = _limit(10, "A faster yearly rise or fall does not carry births forward.")
    growth_fraction_below: float = _limit(0.1, "A given growth rate under this is a fraction, not per cent.")
    cbr_range: tuple[float, float] = Field(default=(4, 70), description="A CBR outside this is not used.")
    imr_range: tuple[float, float] = Field(default=(1, 350), description="An IMR outside this is not used.")
    share_drift: bool = Field(default=True, description="Carry on the change between two censuses (15.6).")
    max_drift_loss_pct: float = Field(
        default=50, ge=0, lt=100, description="Most of its share that an area may lose by drift."
    )
    min_ceded_part: float = _limit(
        0.5, "An area whose share fell by this part of a new area's may have ceded it: that fall is no trend."
    )
    oldest_child_age: int = _limit(19, "Oldest age in a range of child ages for `prorated_best_ages`.")
    trend_weight: float = Field(
        default=0.5,
        ge=0,
        le=1,
        description="Part of the trend in total population that `prorated_best_ages` carries on.",
    )
    basis_difference_pct: float = _limit(10, "Flag bases of proration, or a drift, this far apart (15.5).")
    boundary_changes: list[BoundaryChange] = Field(default=[], description="Splits and mergers (15.7).")
    bcg_max_level: int = _limit(
        2, "Deepest level prorated by BCG doses; a facility has no births of its own."
    )
    whole_tolerance_pct: float = _limit(
        1, "Areas whose sum is this near their parent's figure are all of it."
    )
    min_declared_share: float = Field(
        default=0.9, gt=0, le=1, description="The same as a share, where a hierarchy lists no other areas."
    )
    min_whole_share: float = Field(
        default=0.5, gt=0, le=1, description="Areas that sum to less of an outside total are only part of it."
    )
    max_imr_age_years: int = _limit(10, "Years for which an IMR is carried before a wider area's is taken.")
    retrospective_year: int | None = Field(
        default=None,
        description="A year whose method the programme's others are adjusted to (17.2); the last.",
    )
    intervals: IntervalSettings = Field(default_factory=IntervalSettings)
