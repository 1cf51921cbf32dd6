"""Childhood mortality by the DHS Program's synthetic-cohort life table."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .engine import Floats, divide, jackknife_se, tabulate
from .engine.intervals import share_interval, t_quantile
from .precision import estimate_with_se
from .published_rows import Estimates
from .survey import HouseholdSurvey

CUTS = np.array([0, 1, 3, 6, 12, 24, 36, 48, 60])  # the age segments [a, b), in months
CODES = ("nmr", "pnmr", "imr", "u5mr")


def deaths_and_risk(months_ago: Floats, death_age: Floats, months: int) -> NDArray[np.float32]:
    """[births, 16]: deaths in each segment, then children at risk in it.

    A cohort that is in the segment for only part of the period counts half. Deaths in the latest one count
    whole, since all that were reported happened before the interview.
    """
    a, b, t, died = CUTS[:-1], CUTS[1:], months_ago[:, None], death_age[:, None]
    latest, whole, earliest = (
        (a < t) & (t <= b),
        (b < t) & (t <= months + a),
        (months + a < t) & (t <= months + b),
    )
    half = np.float32(0.5)
    deaths = ((a <= died) & (died < b)) * (half * earliest + (latest | whole))
    return np.hstack([deaths, ~(died < a) * (half * (latest | earliest) + whole)])


def mortality(totals: NDArray[Any]) -> NDArray[Any]:
    """Probabilities of dying, in the order of CODES. DHS takes the postneonatal rate as a difference."""
    dead = 1 - np.cumprod(1 - divide(*np.split(totals, 2, axis=-1)), axis=-1)
    neonatal, infant, under_five = dead[..., 0], dead[..., 3], dead[..., 7]
    return np.stack([neonatal, infant - neonatal, infant, under_five], axis=-1)


def estimate_mortality(survey: HouseholdSurvey) -> Estimates:
    months = survey.method.mortality_months
    births = survey.file_with(["births"], ["interview_cmc", "birth_cmc", "death_age_months"])
    months_ago, death_age = (
        births.numbers("interview_cmc") - births.numbers("birth_cmc"),
        births.numbers("death_age_months"),
    )
    counts = months_ago <= months + CUTS[-1]  # older children were past every segment when the period began
    totals = tabulate(
        births.sample.subset(counts),
        deaths_and_risk(months_ago[counts], death_age[counts], months),
        replace(births.domains, cell=births.domains.cell[counts]),
    )
    estimate, se = estimate_with_se(totals, mortality, survey.method, survey.rng("mortality"))
    n = births.domains.sums(
        ((months_ago >= 1) & (months_ago <= months) & (births.sample.weight > 0))[:, None]
    )
    low, high = share_interval(
        estimate, se, n, t_quantile(survey.method.z, totals.degrees_of_freedom)[:, None]
    )
    return Estimates(
        CODES,
        1000 * estimate,
        1000 * se,
        (1000 * low, 1000 * high),
        n,
        survey.fieldwork.mean - (months + 1) / 24,
        [births.source_id],
        1000 * jackknife_se(totals, mortality),
    )
