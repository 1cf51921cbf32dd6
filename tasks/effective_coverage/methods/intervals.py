"""The formulas of intervals for a share. A limit that is undefined is NaN."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit, ndtr

from ...surveys.engine import Bools, Floats
from ...surveys.engine.intervals import ROUNDING, at_boundary


class Interval(NamedTuple):
    se: Floats
    low: Floats
    high: Floats

    def is_invalid(self) -> Bools:
        return (self.low < -ROUNDING) | (self.high > 1 + ROUNDING)


def exact_variance(x: Floats, vx: Floats, y: Floats, vy: Floats) -> Floats:
    """Goodman's variance of a product (equation 5), multiplied out so that nothing cancels."""
    return delta_variance(x, vx, y, vy) + vx * vy


def delta_variance(x: Floats, vx: Floats, y: Floats, vy: Floats) -> Floats:
    """Equations 15 and 18 on the scale of the share, where they stay finite at 0 and 1."""
    return y**2 * vx + x**2 * vy


def wald(p: Floats, variance: Floats, z: float) -> Interval:
    """Equation 7. It may cross 0 or 1."""
    se = np.sqrt(variance)
    half = np.where(se > ROUNDING, z * se, np.nan)
    return Interval(se, p - half, p + half)


def logit_interval(p: Floats, variance: Floats, z: float) -> Interval:
    """Equations 9 and 10."""
    se = np.sqrt(variance)
    p = np.where(at_boundary(p) | (se <= ROUNDING), np.nan, p)
    half = z * se / (p * (1 - p))
    return Interval(se, expit(logit(p) - half), expit(logit(p) + half))


def tail_of(z: float) -> float:
    """The share of a normal beyond z: 0.025 for 1.96."""
    return round(float(ndtr(-z)), 5)


def percentile_interval(draws: Floats, z: float) -> Interval:
    """From draws [..., B]. NaN draws are left out."""
    tail = tail_of(z)
    figures = np.array([_percentiles(row, tail) for row in draws.reshape(-1, draws.shape[-1])])
    return Interval(*figures.T.reshape(3, *draws.shape[:-1]))


def _percentiles(draws: Floats, tail: float) -> tuple[float, float, float]:
    """The standard deviation and the limits. Selecting two ranks is quicker than sorting."""
    kept = draws[~np.isnan(draws)]
    if len(kept) < 2:
        return math.nan, math.nan, math.nan
    deviations = kept - kept.sum() / len(kept)
    se = math.sqrt(np.square(deviations, out=deviations).sum() / (len(kept) - 1))
    if se <= ROUNDING:
        return se, math.nan, math.nan
    limits = []
    for share in (tail, 1 - tail):
        rank = max(math.ceil(round(share * len(kept), 6)) - 1, 0)
        kept.partition(rank)
        limits.append(kept[rank])
    return se, limits[0], limits[1]


def shrink(share: Floats, size: Floats) -> Floats:
    """(k + 1/2) / (m + 1) for k of m: the sample with one more member, half of it a success."""
    return share + (0.5 - share) / (size + 1)
