"""Settings of the checks, adjustment and denominators from routine data."""

from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from .hmis_inputs import HmisInputSettings

Share = Annotated[float, Field(ge=0, le=1)]
Coverage = Annotated[float, Field(gt=0, le=1)]
# The bound refuses a rate typed per 1,000 or in per cent, which would ruin every denominator.
Loss = Annotated[float, Field(ge=0, lt=0.4)]
Percent = Annotated[float, Field(ge=0, le=100)]
Positive = Annotated[float, Field(gt=0)]
Pair = Annotated[str, StringConstraints(pattern=r"^[a-z0-9_]+/[a-z0-9_]+$")]
ChainTarget = Literal[
    "pregnancies",
    "deliveries",
    "total_births",
    "births",
    "surviving_neonates",
    "surviving_infants",
    "surviving_second_year",
]

_INDICATORS_BY_TARGET: dict[ChainTarget, str] = {
    "pregnancies": "anc1 anc4 anc8 anc_1trimester ipt1 ipt2 ipt3 ifa90 syphilis_test hiv_test",
    "deliveries": "facility_delivery csection sba",
    "births": "facility_live_births pnc_48h bcg hepb0 hepb_bd opv0",
    "surviving_neonates": "dtp1 dtp2 dtp3 hepb1 hepb2 hepb3 hib1 hib2 hib3 opv1 opv2 opv3 pol1 pol2 pol3 "
    "ipv1 pcv1 pcv2 pcv3 rota1 rota2 rota3 rotac",
    "surviving_infants": "mcv1 rcv1 yfv mena ipv2",
    "surviving_second_year": "mcv2",
}
USUAL_TARGETS: dict[str, ChainTarget] = {
    indicator: target
    for target, indicators in _INDICATORS_BY_TARGET.items()
    for indicator in indicators.split()
}
USUAL_RATIOS = {
    "anc1/dtp1": (1.0, 1.5),
    "dtp1/dtp3": (1.0, 1.5),
    "anc1/ipt1": (0.9, 1.1),
    "bcg/facility_delivery": (0.7, 1.3),
}


class AdjustmentSettings(HmisInputSettings):
    """Countdown to 2030's adjustment, and what facility data need beside it."""

    k: Share = Field(
        default=0.25, description="Services at a facility that did not report, relative to one that did."
    )
    k_by_form: dict[str, Share] = Field(default={}, description="`k` for single forms, such as `{vacc = 0}`.")
    lowest_usable_rate_pct: Annotated[float, Field(gt=0, le=100)] = Field(
        default=75, description="A reporting rate below this is replaced by the unit's median rate."
    )
    outlier_mads: Positive = Field(
        default=5, description="A month further than this many scaled MADs from the median is an outlier."
    )
    mad_scale: Positive = Field(default=1.4826, description="Turns a median absolute deviation into an SD.")
    replace_outliers: bool = Field(default=True, description="Give outliers the median of their year.")
    fill_gaps: bool = Field(default=True, description="Give blank months the median of their year.")
    unadjusted: list[str] = Field(
        default=["death", "stillbirth"],
        description="Indicators whose code contains one of these stay as reported: for rare events a blank "
        "often means none, and a peak is news. `death` and `stillbirth` stand for their spellings and "
        "abbreviations in English, French, Spanish and Portuguese.",
    )
    keep_common_changes: bool = Field(
        default=True,
        description="Keep a fall or rise that most of an area's units show at once though their reports came, "
        "the start or end of a service, and patients' moves between facilities. False gives Countdown's rule, "
        "which replaces them.",
    )
    common_units_pct: Annotated[float, Field(ge=50, lt=100)] = Field(
        default=50, description="More than this share of the units must report, and of those show the change."
    )
    common_units: int = Field(
        default=3, ge=2, description="Fewest units that show it. In a country of two units, both."
    )
    common_mads: Positive = Field(
        default=2,
        description="A unit shows it as an outlier, or from this many scaled MADs and `common_pct` from its median.",
    )
    common_pct: Percent = Field(default=20, description="The least change of a unit that is no outlier.")
    common_excess: float = Field(
        default=2,
        ge=1,
        description="A unit that changes by more than this many times the common change, and is an outlier among "
        "the units' changes, is still an outlier.",
    )
    scattered_pct: Percent = Field(
        default=10,
        description="A month is shuffled, and has no common change, if this share of a country's units fall, as "
        "many rise, and their correlation with the usual counts is under `pattern_correlation`.",
    )
    late_months: int = Field(
        default=2,
        ge=0,
        description="Without reporting rates, a fall that begins in this many last months is taken for late entry.",
    )
    lasting_months: int = Field(
        default=3, ge=1, description="Months that a new service, or a move between facilities, must last."
    )
    lasting_count: Positive = Field(
        default=5, description="Smallest monthly count of a service at which a run of zeros is no chance."
    )
    stray_pct: Percent = Field(
        default=5,
        description="A count under this share of a unit's level does not start or prolong a service.",
    )
    launch_excess: float = Field(
        default=4,
        ge=1,
        description="In a service's first `lasting_months`, counts up to this many times its level are no outliers.",
    )
    phased_units_pct: Percent = Field(
        default=10,
        description="An indicator that most units first give in one January is being brought in only if more than "
        "this share begin later. Likewise for an end in December.",
    )
    long_established: list[str] = Field(
        default=[
            *("anc1", "anc4", "facility_delivery", "facility_live_births", "sba"),
            *("bcg", "dtp1", "dtp2", "dtp3", "mcv1"),
        ],
        description="Indicators that no district is taken to begin or end, so that their blanks are missing counts.",
    )
    weekly_steps_pct: Positive = Field(
        default=75,
        description="Monthly counts were gathered from weeks if this share of the steps between months of four "
        "and five weeks show it. Over 100, none is taken to be.",
    )
    facility_level: int | None = Field(
        default=None,
        ge=0,
        description="Units from this `area_level` down are facilities. Unset, a unit is one unless its "
        "reporting figures show that several reports are expected from it.",
    )
    territory_level: int = Field(
        default=2,
        ge=0,
        description="Where no reporting figures tell, areas down to this level are districts or the like: "
        "a sum that lacks one is incomplete.",
    )
    most_districts: int = Field(
        default=200,
        ge=0,
        description="Up to this many units under one parent, with no reporting figures and not named "
        "like facilities, are districts: they are never taken as closed.",
    )
    inactive_months: int = Field(
        default=6,
        ge=1,
        description="A facility with this many empty months at the start or end of a series was inactive. "
        "As many zeros there show that any unit had not begun the service, or had ended it.",
    )
    history_months: int = Field(
        default=6, ge=3, description="Fewest months before the last year that outliers are judged against."
    )
    replace_without_history: bool = Field(
        default=False,
        description="A series without those months is judged by its own, and its outliers are flagged. "
        "This replaces them too, which Countdown's code does not.",
    )
    smallest_mad: float = Field(
        default=1,
        ge=0,
        description="Least MAD of a facility or a series without history, so 1 among zeros is no outlier.",
    )


class QualitySettings(AdjustmentSettings):
    """Thresholds of WHO's Data Quality Review and of Countdown's checks."""

    reporting_target_pct: Percent = Field(default=90, description="Least share of reports received.")
    timeliness_target_pct: Percent = Field(default=90, description="Least share of reports received on time.")
    values_target_pct: Percent = Field(default=90, description="Least share of expected values present.")
    whole_count_pct: Percent = Field(
        default=99,
        description="A year's count that holds less of its area is partial, and gives no `unreached`.",
    )
    units_target_pct: Percent = Field(
        default=75, description="Least share of an area's units passing a check."
    )
    score_target_pct: Percent = Field(default=80, description="A quality score below this is flagged.")
    moderate_sds: Positive = Field(default=2, description="SDs from the year's mean of a moderate outlier.")
    extreme_sds: Positive = Field(default=3, description="SDs from the year's mean of an extreme outlier.")
    modified_z: Positive = Field(default=3.5, description="Modified z-score of an outlier within its year.")
    adjustment_limit_pct: Positive = Field(
        default=10, description="Flag a year that adjustment, or closed facilities, move by more."
    )
    trend_years: int = Field(default=3, ge=1, description="Earlier years that a year is compared with.")
    trend_limit_pct: Positive = Field(default=33, description="Largest difference from their mean.")
    pattern_correlation: Annotated[float, Field(ge=-1, le=1)] = Field(
        default=0.5,
        description="Units' counts look shuffled when their correlation with earlier years is below this, "
        "and too few (`units_target_pct`) are within `trend_limit_pct`.",
    )
    pattern_units: int = Field(default=10, ge=3, description="Fewest units for that correlation.")
    ratios: dict[Pair, tuple[float, float]] = Field(
        default={},
        description="Plausible ranges of ratios, laid over these: "
        + ", ".join(f"{pair} {low} to {high}" for pair, (low, high) in USUAL_RATIOS.items())
        + ".",
    )
    score_ratios: list[Pair] = Field(default=["anc1/dtp1", "dtp1/dtp3"], description="Ratios in the score.")
    dropouts: list[Pair] = Field(
        default=["dtp1/dtp3", "dtp1/mcv1", "anc1/anc4"],
        description="Earlier and later contacts; a negative drop-out between them is flagged.",
    )
    anc1_per_dtp1: Positive = Field(
        default=1.07, description="First antenatal visits per first DTP dose where both reach everyone."
    )
    expected_ratio_pct: Positive = Field(
        default=10, description="Largest difference from the ratio so expected."
    )
    survey_limit_pct: Positive = Field(default=33, description="Largest difference from a survey's figure.")
    survey_years: float = Field(default=3, ge=0, description="Furthest year from a survey compared with it.")
    distance_indicators: list[str] = Field(
        default=["dtp3", "facility_live_births", "facility_delivery"],
        description="Indicators by which each denominator's distance from the survey is judged.",
    )
    programme_limit_pct: Positive = Field(
        default=10, description="Largest difference between the HMIS's count and the programme's."
    )
    wpp_population_limit_pct: Positive = Field(
        default=5, description="Largest difference between the HMIS's total population and WPP's."
    )
    wpp_births_limit_pct: Positive = Field(default=10, description="The same for live births.")
    wpp_growth_limit_pct: Positive = Field(default=0.3, description="The same for growth, in points a year.")
    wpp_cbr_limit: Positive = Field(default=5, description="The same for the crude birth rate, per 1,000.")
    lowest_death_rate: float = Field(
        default=5, description="Least plausible birth rate less growth, per 1,000."
    )
    total_break_pct: Positive = Field(
        default=5, description="A larger yearly change in the HMIS's total population is a break."
    )
    group_break_pct: Positive = Field(default=10, description="The same for births and age groups.")
    listed_units: int = Field(
        default=500,
        ge=0,
        description="With more reporting units than this, facilities get only their score and flags in "
        "`checks`, births and surviving infants of the years with data in `target_population`, and the "
        "preferred row in `admin_coverage`.",
    )
    listed_flags: int = Field(
        default=1000, ge=0, description="Then, the most flags of facilities listed for one check and year."
    )

    @model_validator(mode="after")
    def _ranges_are_ordered(self) -> Self:
        for pair, (low, high) in self.ratios.items():
            if low > high:
                raise ValueError(f"the range of {pair} must give its lower limit first")
        return self


class HmisSettings(QualitySettings):
    """Reading, checking and adjusting routine data, and the denominators made from them.

    A coverage or mortality that is set here wins over a survey's; its default is used only without either.
    """

    anc1_survey: Coverage = Field(default=0.98, description="Share of pregnancies with an antenatal visit.")
    penta1_survey: Coverage = Field(default=0.97, description="Share of infants given a first DTP dose.")
    bcg_survey: Coverage = Field(default=0.97, description="Share of newborns given BCG; for `combined`.")
    nmr: Loss = Field(default=0.025, description="Neonatal deaths per live birth (a share, not per 1,000).")
    pnmr: Loss = Field(default=0.024, description="Post-neonatal deaths per live birth (a share).")
    sbr: Loss = Field(default=0.02, description="Share of all births that are stillbirths.")
    twin: Loss = Field(default=0.015, description="Share of births that are twins.")
    preg_loss: Loss = Field(default=0.03, description="Share of pregnancies lost after the first visit.")
    survey_coverage: dict[str, Share] = Field(
        default={},
        description="National survey coverage to compare with, by indicator, such as `{dtp3 = 0.869}`.",
    )
    survey_year: int | None = Field(
        default=None,
        description="The year of the coverages set here. Unset, every year is compared with them.",
    )
    targets: dict[str, ChainTarget] = Field(
        default={}, description="The target group of an indicator, where it has no usual one or another."
    )
    service_sd: Positive = Field(
        default=0.10, description="Relative SD of an area's births as implied by one service."
    )
    projection_sd: Positive = Field(
        default=0.20, description="The same for the HMIS's population or the programme's target."
    )
    census_sd: Positive = Field(
        default=0.10, description="The same for proration by the total population in a census of that year."
    )
    child_census_sd: Positive = Field(default=0.04, description="The same for proration by its children.")
    missed_infants_ratio: float = Field(
        default=1.25,
        ge=1,
        description="`combined` takes a census's ages 0-4 where they and services both give this many times the "
        "births that its younger ages do.",
    )
    direct_sd: Positive = Field(
        default=0.05, description="The same for the area's own registered, counted or projected births."
    )
    drift_sd: float = Field(
        default=0.01, ge=0, description="Added to these for each year of the evidence's age."
    )
    evidence_correlation: Annotated[float, Field(ge=0, lt=1)] = Field(
        default=0.5, description="Correlation of errors among services, and among population figures."
    )
    huber_limit: Positive = Field(
        default=1.345, description="Evidence further than this many SDs from the rest loses weight."
    )
    population_sd_ratio: float = Field(
        default=1.5,
        ge=1,
        description="Their gaps from services may show population figures to be this many times better or "
        "worse than assumed.",
    )
    underserved_share: Annotated[float, Field(ge=0, lt=1)] = Field(
        default=0.1, description="Share of areas taken to be underserved, before their counts are seen."
    )
    service_excess_sds: Positive = Field(
        default=5, description="Services further above population figures, in SDs, pull no harder."
    )
    service_shortfall_pct: Percent = Field(
        default=25,
        description="Services further under population figures may mean few served or few children.",
    )
    recent_census_years: int = Field(
        default=5, ge=0, description="Years for which a count of children or births tells those two apart."
    )
    lowest_service_reach: Coverage = Field(
        default=0.5,
        description="With no population figure, the interval allows that an area reaches only this part of the "
        "usual coverage.",
    )
    interval_widening: Positive = Field(
        default=1.2,
        description="Multiplies the assumed SDs in the interval of `combined`, for errors with heavier tails "
        "than normal ones. Fitted.",
    )
    carried_years: int = Field(default=5, ge=0, description="Years for which `combined` uses older evidence.")
    scaling_flag_pct: Positive = Field(
        default=10, description="Flag areas whose evidence is scaled by more to add up to their parent."
    )
    whole_share: Coverage = Field(
        default=0.5, description="Areas whose evidence is less of their parent's figure are only part of it."
    )
    numerator_source: Literal["hmis", "programme"] = Field(
        default="hmis", description="Whose count `admin_coverage` takes where both have a whole year's."
    )
    cohort_part_share: Coverage = Field(
        default=0.6,
        description="Doses are from part of a cohort where they and their own target are under this share of it.",
    )
    cohort_doubt_share: Coverage = Field(
        default=0.7,
        description="Under this share they get a note, or are taken for a part beside doses that clearly are.",
    )
    doses_limit_pct: float = Field(
        default=0, ge=0, description="`target_below_doses` flags doses that exceed the target by more."
    )
    high_coverage_pct: Positive = Field(default=110, description="Coverage above this gets a note.")
    low_year_share: Share = Field(
        default=0.1, description="A count under this share of the area's highest year gets a note."
    )
    interval_z: Positive = Field(default=1.96, description="Standard errors on each side of these intervals.")
