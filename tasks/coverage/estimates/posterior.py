"""What is believed of an area's coverage, in probits, before and after its own evidence."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.special import stdtr, stdtrit

from ....schemas.settings.coverage import CoverageSettings
from .indicators import Floats

# What an estimate rests on. The prior of an area is the estimate of the area above.
SOURCES = ("surveys", "counts", "related", "neighbours", "prior")
_HALVINGS = 14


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
    def mean_of(name: str) -> Floats:
        return np.tensordot(chances, [getattr(belief, name) for belief in beliefs], axes=1)

    mean = mean_of("mean")
    offsets = np.array([belief.mean - mean for belief in beliefs])
    moments = Belief(
        mean,
        mean_of("variance") + np.tensordot(chances, offsets**2, axes=1),
        mean_of("lag_covariance") + np.tensordot(chances, offsets * np.roll(offsets, 1, axis=-1), axes=1),
        mean_of("weights"),
        mean_of("survey_weights"),
    )
    scales = settings.interval_scale * np.sqrt([belief.variance for belief in beliefs])
    below, above = (_upper_limit(side * offsets, scales, chances, settings.interval_df) for side in (-1, 1))
    return Posterior(moments, below, above)


def joined(first: Posterior, then: Posterior) -> Posterior:
    """The indicators of both."""
    parts = zip(vars(first.moments).values(), vars(then.moments).values(), strict=True)
    limits = (first.below, then.below), (first.above, then.above)
    return Posterior(Belief(*map(np.concatenate, parts)), *map(np.concatenate, limits))


def _upper_limit(centres: Floats, scales: Floats, chances: Floats, df: float) -> Floats:
    """The 97.5th centile of a mixture of Student's t lies among those of its parts, and is found by halving."""
    own = centres + reach(df) * scales
    low, high = own.min(axis=0), own.max(axis=0)
    for _ in range(_HALVINGS if len(chances) > 1 else 0):
        middle = (low + high) / 2
        is_short = np.tensordot(chances, chance_under((middle - centres) / scales, df), axes=1) < 0.975
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    return np.fmax(high, 1e-6)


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
