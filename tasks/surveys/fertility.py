"""Age-specific and total fertility, and the crude birth rate, as the DHS Program calculates them.

Dates are century month codes. The month of the interview is left out, since it is incomplete.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...schemas.tables.surveys import QUINTILES, SUBGROUPS
from ..common.wording.sentences import sentence
from .engine import ClusterTotals, Floats, divide, jackknife_se, tabulate
from .engine.intervals import log_interval, t_quantile
from .files import SurveyFile
from .precision import estimate_with_se
from .published_rows import Estimates
from .survey import HouseholdSurvey, Unavailable

FIRST_AGES = np.arange(15, 50, 5)
GROUPS = len(FIRST_AGES)
ASFR_CODES = tuple(f"asfr_{age}_{age + 4}" for age in FIRST_AGES)
BIRTH_COLUMNS = ("interview_cmc", "birth_cmc", "mother_birth_cmc")


@dataclass(frozen=True, eq=False)
class FertilityTotals:
    """Births, then woman-years, by age. For the birth rate, the roster's women and all persons follow."""

    totals: ClusterTotals
    women: SurveyFile
    source_ids: tuple[str, ...]


def age_specific(totals: NDArray[Any]) -> NDArray[Any]:
    return divide(totals[..., :GROUPS], totals[..., GROUPS : 2 * GROUPS])


def total_fertility(totals: NDArray[Any]) -> NDArray[Any]:
    return 5 * age_specific(totals).sum(axis=-1, keepdims=True)


def crude_birth_rate(totals: NDArray[Any]) -> NDArray[Any]:
    women, persons = totals[..., 2 * GROUPS : 3 * GROUPS], totals[..., 3 * GROUPS : 3 * GROUPS + 1]
    return 1000 * divide((age_specific(totals) * women).sum(axis=-1, keepdims=True), persons)


def fertility_rates(totals: NDArray[Any]) -> NDArray[Any]:
    return np.concatenate([1000 * age_specific(totals), total_fertility(totals)], axis=-1)


def births_by_age(interview: Floats, born: Floats, mother_born: Floats, months: int) -> NDArray[np.bool_]:
    """[births, 7]: whether each fell in the period, by the mother's age group at the time."""
    ago, first_age = interview - born, 5 * np.floor((born - mother_born) / 60)
    return ((ago >= 1) & (ago <= months))[:, None] & (first_age[:, None] == FIRST_AGES)


def years_by_age(interview: Floats, born: Floats, months: int) -> Floats:
    """[women, 7]: the years of the period that each lived in each age group."""
    entered = born[:, None] + 12 * FIRST_AGES
    overlap = np.minimum(interview[:, None], entered + 60) - np.maximum(interview[:, None] - months, entered)
    return np.nan_to_num(np.maximum(overlap, 0)) / 12


def fertility_totals(survey: HouseholdSurvey) -> FertilityTotals:
    months = survey.method.fertility_months
    women = survey.file_with(["women"], ["interview_cmc", "birth_cmc"])
    births = survey.file_with(
        ["births", "children"] if survey.programme == "dhs" else ["births"], BIRTH_COLUMNS
    )
    require_one_design(women, births)
    dates = [births.numbers(name) for name in BIRTH_COLUMNS]
    if np.nanmax(dates[0] - dates[1]) < months:
        said = sentence("survey_indicator.short_history", file=births.name, months=months)
        raise Unavailable.saying(said, "unfit_file")
    events = tabulate(births.sample, births_by_age(dates[0], dates[1], dates[2], months), births.domains)
    years = years_by_age(women.numbers("interview_cmc"), women.numbers("birth_cmc"), months)
    exposure = (
        _of_all_women(women, years)
        if survey.is_ever_married
        else tabulate(women.sample, years, women.domains)
    )
    return FertilityTotals(
        ClusterTotals.side_by_side([events, exposure]), women, (women.source_id, births.source_id)
    )


def with_population(survey: HouseholdSurvey, fertility: FertilityTotals) -> FertilityTotals:
    """Adds the people who slept in the household, by which the birth rate divides."""
    members = survey.file_with(["members"], ["is_de_facto", "is_female", "age_years"])
    require_one_design(fertility.women, members)
    present, first_age = members.numbers("is_de_facto") == 1, 5 * np.floor(members.numbers("age_years") / 5)
    women = (present & (members.numbers("is_female") == 1))[:, None] & (first_age[:, None] == FIRST_AGES)
    population = tabulate(members.sample, np.column_stack([women, present]), members.domains)
    totals = ClusterTotals.side_by_side([fertility.totals, population])
    return FertilityTotals(totals, fertility.women, (*fertility.source_ids, members.source_id))


def estimate_fertility(
    survey: HouseholdSurvey, fertility: FertilityTotals, birth_rate: bool = False
) -> Estimates:
    """The age-specific rates and their total or, from totals `with_population`, the birth rate."""
    codes, statistic = (["cbr"], crude_birth_rate) if birth_rate else ([*ASFR_CODES, "tfr"], fertility_rates)
    totals, women = fertility.totals, fertility.women
    estimate, se = estimate_with_se(totals, statistic, survey.method, survey.rng("fertility"))
    limits = log_interval(estimate, se, t_quantile(survey.method.z, totals.degrees_of_freedom)[:, None])
    n = women.domains.sums((women.sample.weight > 0)[:, None])
    middle = survey.fieldwork.mean - (survey.method.fertility_months + 1) / 24
    return Estimates(
        codes, estimate, se, limits, n, middle, fertility.source_ids, jackknife_se(totals, statistic)
    )


def _of_all_women(women: SurveyFile, years: Floats) -> ClusterTotals:
    """An ever-married sample stands for all women through DHS's factors, one for each kind of domain."""
    kinds = ["", "_wealth", "_residence", "_region"]
    if women.lacks(["all_women_factor"]):
        raise Unavailable.saying(
            sentence("survey_indicator.no_all_women_factor", file=women.name), "no_column"
        )
    factors = [women.numbers(f"all_women_factor{kind}") for kind in kinds]
    totals = tabulate(women.sample, np.hstack([years * factor[:, None] for factor in factors]), women.domains)
    area, subgroup = np.divmod(totals.domain, len(SUBGROUPS))
    kind = np.select([area > 0, subgroup > len(QUINTILES), subgroup > 0], [3, 2, 1], 0)
    return replace(
        totals, values=totals.values.reshape(len(kind), len(kinds), GROUPS)[np.arange(len(kind)), kind]
    )


def require_one_design(first: SurveyFile, second: SurveyFile) -> None:
    if first.sample.design is not second.sample.design:
        said = sentence("survey_indicator.other_clusters", first=first.name, second=second.name)
        raise Unavailable.saying(said, "other_clusters")
