"""Settings of `coverage_estimates`. Coverage is modelled in probits, and a count's errors in logarithms."""

from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field, model_validator

from .section import Section

Goal = Annotated[float, Field(gt=0, lt=1)]
Positive = Annotated[float, Field(gt=0)]


class Leader(NamedTuple):
    """An indicator that surveys measure often, and that others follow."""

    programme: str
    usual_level: float
    drift: float
    step_sd: float
    gap_sd: float


# The steps of maternal care and the gaps start from the fits that bayescoveragemodel 0.14 stores.
LEADERS = {
    "bcg": Leader("vaccines", 1.6, 0.005, 0.11, 0.35),
    "dtp1": Leader("vaccines", 1.5, 0.005, 0.11, 0.35),
    "dtp3": Leader("vaccines", 1.0, 0.005, 0.11, 0.30),
    "mcv1": Leader("vaccines", 1.0, 0.005, 0.11, 0.25),
    "anc1": Leader("maternal", 1.4, 0.036, 0.074, 0.40),
    "anc4": Leader("maternal", 0.2, 0.03, 0.074, 0.30),
    "facility_delivery": Leader("maternal", 0.5, 0.059, 0.08, 0.50),
}


def _by_follower(followers: dict[str, str]) -> dict[str, str]:
    return {code: leader for leader, codes in followers.items() for code in codes.split()}


# Given at the same contact as their leader, or at the one before.
SAME_CONTACT = _by_follower(
    {
        "dtp1": "hepb1 hib1 opv1 pol1 pcv1 rota1",
        "dtp3": "dtp2 hepb2 hepb3 hib2 hib3 opv2 opv3 pol2 pol3 ipv1 pcv2 pcv3 rota2 rota3 rotac",
        "mcv1": "rcv1 yfv mena ipv2",
        "facility_delivery": "sba facility_live_births",
    }
)
SAME_CLIENTS = _by_follower(
    {
        "bcg": "hepb0 hepb_bd opv0",
        "mcv1": "mcv2",
        "anc4": "anc8 anc_1trimester ipt1 ipt2 ipt3 ifa90 syphilis_test hiv_test",
        "facility_delivery": "pnc_48h",
    }
)


def _sd(default: float, description: str) -> Any:
    return Field(default=default, gt=0, description=description)


def _correlation(default: float, description: str) -> Any:
    return Field(default=default, ge=0, lt=1, description=description)


def _by_leader(name: str, description: str) -> Any:
    usual = ", ".join(f"{code} {getattr(leader, name):g}" for code, leader in LEADERS.items())
    return Field(default={}, description=f"{description}, laid over these: {usual}.")


class CoverageSettings(Section):
    """One estimate of coverage from surveys and counts. Coverage is in probits, a count's errors in logarithms."""

    goal: Goal = Field(
        default=0.9, description="The goal in `chance_below_goal`: Immunization Agenda 2030's."
    )
    goals: dict[str, Goal] = Field(default={}, description="Goals of single indicators: `{anc4 = 0.7}`.")
    recent_survey_years: int = Field(
        default=5, ge=0, description="A row further than this from a survey has the status `old_survey`."
    )
    follows: dict[str, str] = Field(
        default={},
        description="An indicator of your own, or one to move, and the leading one that it goes with: "
        '`{vitamin_a = "mcv1"}`.',
    )

    usual_level: dict[str, float] = _by_leader("usual_level", "A nation's coverage in `usual_year`")
    usual_year: int = Field(default=2010, description="The year of `usual_level`.")
    level_sd: float = _sd(0.7, "Nations about the usual level.")
    drift: dict[str, float] = _by_leader("drift", "The usual rise in a year")
    drift_spread: float = _sd(0.5, "Nations about the usual rise, as a part of it.")
    step_sd: dict[str, Positive] = _by_leader("step_sd", "A nation's change in a year")
    gap_sd: dict[str, Positive] = _by_leader("gap_sd", "Areas about the area above them")
    lower_gap_ratio: float = _sd(0.8, "Gaps below the first level are this part of those.")
    gap_persistence: float = _correlation(0.98, "Correlation of an area's gap with last year's.")
    unusual_chance: float = _correlation(
        0.1, "The odds that an area's gaps, or a nation's steps, are far wider."
    )
    unusual_ratio: float = _sd(2.5, "How many times wider they are.")
    programme_correlation: float = _correlation(0.75, "Between two vaccines, or two maternal services.")
    service_correlation: float = _correlation(0.6, "Between a vaccine and a maternal service.")
    same_contact_sd: float = _sd(0.15, "An area's departure from a leader at the same contact.")
    same_clients_sd: float = _sd(0.3, "The same for another service to the leader's clients.")
    follower_level_ratio: float = _sd(3, "A nation's departure in level is this many times those.")
    neighbour_share: float = _correlation(0.5, "Part of the gap common to all services that follows the map.")
    neighbour_distance: float = _sd(0.01, "Degrees within which two boundaries touch.")

    survey_sd: float = _sd(0.18, "A national survey's error beyond sampling.")
    standard_survey_sd: float = _sd(0.06, "The same for the programmes in `standard_surveys`.")
    standard_surveys: list[str] = Field(
        default=["DHS"], description="Words in a survey's `source` that mark it as standard."
    )
    area_survey_sd: float = _sd(0.1, "An area's own error beyond sampling.")
    survey_correlation: float = _correlation(0.7, "Of those errors, within a survey and a programme.")

    bias_sd: float = _sd(0.18, "The bias that all of a nation's counts share.")
    area_bias_sd: float = _sd(0.15, "An area's own, where too few areas show how far they scatter.")
    least_area_bias_sd: float = _sd(0.06, "The least that it is taken to be, where they do.")
    excess_bias_ratio: float = _sd(
        3,
        "An area's, over its counts' excess above the others' or distance from its survey.",
    )
    service_bias_sd: float = _sd(0.1, "The bias of one service's count; half of it at a leader's contact.")
    bias_persistence: float = _correlation(0.92, "Correlation of a bias with last year's.")
    break_correlation: float = _correlation(
        0.5, "What is left of it across a change of source or denominator."
    )
    noise_sd: float = _sd(0.05, "A year's error that all counts share; each has as much again of its own.")
    wrong_counts_chance: float = _correlation(
        0.06, "That the counts of an area with no survey say nothing of it."
    )
    real_fall_chance: float = _correlation(0.2, "That a steep fall in a nation's counts is one in coverage.")
    area_real_fall_chance: float = _correlation(0.5, "The same for an area against its family. Assumed.")
    outlier_sds: float = _sd(2, "An error beyond this many SDs has its SD widened.")

    interval_df: float = Field(default=5, gt=2, description="Degrees of freedom of Student's t in intervals.")
    interval_scale: float = _sd(0.85, "Its scale, as a multiple of the model's SD.")
    whole_share: Goal = Field(
        default=0.9, description="Areas with this share of the people speak for them all."
    )
    conflict_denominator_sd: float = _sd(
        0.1, "The denominator's error allowed for in `count_survey_conflict`."
    )

    @model_validator(mode="after")
    def _names_leaders(self) -> Self:
        named = {"follows": self.follows.values()} | {
            name: getattr(self, name) for name in Leader._fields[1:]
        }
        for name, codes in named.items():
            if unknown := sorted(set(codes) - set(LEADERS)):
                raise ValueError(f"{name} names {unknown[0]}, which is not one of {', '.join(LEADERS)}")
        if leading := sorted(set(self.follows) & set(LEADERS)):
            raise ValueError(f"follows cannot move {leading[0]}, which is a leading indicator")
        return self

    def leaders(self) -> dict[str, Leader]:
        """The leaders' constants, with any that are set here."""
        return {
            code: usual._replace(
                **{name: getattr(self, name).get(code, getattr(usual, name)) for name in Leader._fields[1:]}
            )
            for code, usual in LEADERS.items()
        }
