"""What is believed of an area's coverage, in probits, before and after its own evidence."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, reduce

import numpy as np
from scipy.special import stdtr, stdtrit

from ....schemas.settings.coverage import CoverageSettings
from .indicators import Floats

# What an estimate rests on. The prior of an area is the estimate of the area above.
SOURCES = ("surveys", "counts", "related", "neighbours", "prior")
_HALVINGS = 10


@dataclass(frozen=True)
class Belief:
    """Normal. Arrays are by indicator and year; `lag_covariance` is with the year before.

    `weights` has a last axis for `SOURCES`, and `survey_weights` one for the country's surveys.
    """

    mean: Floats
    variance: Floats
    lag_covariance: Floats
    weights: Floats
    survey_weights: Floats

    def expected(self) -> Floats:
        """The probit of the mean of coverage. Means add up over areas, where medians do not."""
        return self.mean / np.sqrt(1 + self.variance)

    def clock(self) -> Floats:
        """Times at which exp(-distance) is the correlation of two years, as it is in a Markov process."""
        sd = np.sqrt(self.variance)
        correlation = self.lag_covariance / (sd * np.roll(sd, 1, axis=-1))
        return np.cumsum(-np.log(np.clip(correlation, 1e-6, 1)), axis=-1)


@dataclass(frozen=True)
class Posterior:
    """A mixture of beliefs: its moments, and its 95% limits as distances from its mean."""

    moments: Belief
    below: Floats
    above: Floats

    def expecting(self, expected: Floats) -> "Posterior":
        """Moved to agree with others. That makes it no surer, so the limits keep what they held."""
        mean = expected * np.sqrt(1 + self.moments.variance)
        move = mean - self.moments.mean
        below, above = self.below + np.fmax(move, 0), self.above + np.fmax(-move, 0)
        return Posterior(replace(self.moments, mean=mean), below, above)


def mixture(beliefs: Sequence[Belief], chances: Floats, settings: CoverageSettings) -> Posterior:
    def mean_of(parts: Iterable[Floats]) -> Floats:
        return reduce(np.add, (chance * part for chance, part in zip(chances, parts, strict=True)))

    mean = mean_of(belief.mean for belief in beliefs)
    offsets = np.array([belief.mean - mean for belief in beliefs])
    variances = np.array([belief.variance for belief in beliefs])
    moments = Belief(
        mean,
        mean_of(variances + offsets**2),
        mean_of([belief.lag_covariance for belief in beliefs] + offsets * np.roll(offsets, 1, axis=-1)),
        mean_of(belief.weights for belief in beliefs),
        mean_of(belief.survey_weights for belief in beliefs),
    )
    scales = settings.interval_scale * np.sqrt(variances)
    sides = np.stack([-offsets, offsets], axis=1)
    return Posterior(moments, *_upper_limit(sides, scales[:, None], chances, settings.interval_df))


def joined(first: Posterior, then: Posterior) -> Posterior:
    """The indicators of both."""
    parts = zip(vars(first.moments).values(), vars(then.moments).values(), strict=True)
    limits = (first.below, then.below), (first.above, then.above)
    return Posterior(Belief(*map(np.concatenate, parts)), *map(np.concatenate, limits))


def _upper_limit(centres: Floats, scales: Floats, chances: Floats, df: float) -> Floats:
    """The 97.5th centile of a mixture of Student's t lies among those of its parts, and is found by halving."""
    own = centres + reach(df) * scales
    step = (own.max(axis=0) - own.min(axis=0)) / 2
    limit = own.min(axis=0) + step
    for _ in range(_HALVINGS if len(chances) > 1 else 0):
        reached = chances @ chance_under((limit - centres) / scales, df).reshape(len(chances), -1)
        step /= 2
        limit += np.copysign(step, 0.975 - reached.reshape(limit.shape))
    return np.fmax(limit, 1e-6)


@cache
def reach(df: float) -> float:
    """Scales from the centre of Student's t to its 95% limits."""
    return float(stdtrit(df, 0.975))


def chance_under(scales: Floats, df: float) -> Floats:
    """Student's distribution function, from a table: there are millions of values to find."""
    return np.interp(scales, *_table(df))


@cache
def _table(df: float) -> tuple[Floats, Floats]:
    scales = np.sinh(np.linspace(-4.5, 4.5, 601))
    return scales, stdtr(df, scales)
