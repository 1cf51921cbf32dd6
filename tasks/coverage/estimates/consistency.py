"""Estimates made to agree: no dose above the one before it, and areas that average to their parent.

The first `settled` indicators are made to agree before the others, and do not move for them.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from .fitting import slope_of_log
from .indicators import Booleans, Floats

Doses = list[tuple[int, int]]

_HALVINGS = 42
_FURTHEST_PROBIT = 7.0
_HIGH_COVERAGE = float(ndtri(0.9))
# In probits, for an area of average uncertainty.
_FURTHEST_SHIFT = 256.0


def in_order(mean: Floats, variance: Floats, doses: Doses, settled: int) -> Floats:
    """By indicator and year. Two doses out of order meet at their mean, weighted by precision."""
    mean = mean.copy()
    for later, earlier in reversed(doses):
        if min(later, earlier) >= settled:
            excess = np.fmax(mean[later] - mean[earlier], 0)
            mean[earlier] += excess * variance[earlier] / (variance[earlier] + variance[later])
    return capped(np.maximum(mean, _floors(mean, doses, settled)), doses)


def capped(values: Floats, doses: Doses) -> Floats:
    """The last two axes are indicator and year."""
    values = values.copy()
    for later, earlier in doses:
        values[..., later, :] = np.minimum(values[..., later, :], values[..., earlier, :])
    return values


def raised(values: Floats, doses: Doses) -> Floats:
    """As `capped`, for lower limits: a dose is at least as high as the one after it."""
    values = values.copy()
    for later, earlier in reversed(doses):
        values[..., earlier, :] = np.maximum(values[..., later, :], values[..., earlier, :])
    return values


def _floors(mean: Floats, doses: Doses, settled: int) -> Floats:
    """The nearest later dose that is settled."""
    floor = np.full_like(mean, -_FURTHEST_PROBIT)
    for later, earlier in reversed(doses):
        floor[..., earlier, :] = (mean if later < settled else floor)[..., later, :]
    return floor


def averaged_to(
    parent: Floats,
    mean: Floats,
    variance: Floats,
    shares: Floats,
    applies: Booleans,
    doses: Doses,
    settled: int,
) -> Floats:
    """By area, indicator and year.

    Areas move in proportion to their coverage and their variance: the least known move most, and a badly served
    one is not lifted to make up the total.
    """
    mean, floor, ceiling = mean.copy(), _floors(mean, doses, settled), np.full_like(mean, _FURTHEST_PROBIT)
    applies = applies & shares.any(axis=0)
    applies[:settled] = False
    depth = np.zeros(len(parent), dtype=int)
    for later, earlier in doses:
        depth[later] = depth[earlier] + 1
    for dose in range(depth.max() + 1):
        for later, earlier in doses:
            ceiling[:, later] = mean[:, earlier]
        cells = (slice(None), *np.nonzero(applies & (depth == dose)[:, None]))
        pace = (shares[cells] > 0) * variance[cells] / slope_of_log(np.fmin(mean[cells], _HIGH_COVERAGE))
        pace /= (shares[cells] * pace).sum(axis=0)
        limits = floor[cells], ceiling[cells]
        mean[cells] += pace * _shift(ndtr(parent[cells[1:]]), mean[cells], pace, limits, shares[cells])
        mean[:, depth == dose] = np.clip(mean, floor, ceiling)[:, depth == dose]
    return mean


def _shift(
    wanted: Floats, mean: Floats, pace: Floats, limits: tuple[Floats, Floats], shares: Floats
) -> Floats:
    """From 0, by ever smaller steps. Where ceilings leave several answers, this takes the least."""
    shift, step = np.zeros_like(wanted), _FURTHEST_SHIFT / 2
    for _ in range(_HALVINGS if len(wanted) else 0):
        average = (shares * ndtr(np.clip(mean + pace * shift, *limits))).sum(axis=0)
        shift += np.where(average < wanted - 1e-12, step, -step)
        step /= 2
    return shift
