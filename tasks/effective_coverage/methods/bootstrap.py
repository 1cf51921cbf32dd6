"""The paper's parametric bootstrap, and Rao and Wu's bootstrap of both surveys."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import bdtr

from ...surveys.engine import Floats, Ints, Sample, divide, replicate_totals
from ...surveys.engine.intervals import ROUNDING
from .intervals import Interval, percentile_interval
from .levels import roll_up, with_all_types
from .readiness import LinkedReadiness, Readiness, cell_membership
from .service_use import SurveyUse, Use

MOST_TRIALS = 10**6
SPAN = 8  # standard deviations beyond which a binomial is never drawn


def shuffles(shape: tuple[int, ...], draws: int, rng: np.random.Generator) -> NDArray[np.int32]:
    """An independent order of the draws for each cell: [*shape, draws]."""
    return rng.permuted(np.broadcast_to(np.arange(draws, dtype=np.int32), (*shape, draws)), axis=-1)


def draw_share(mean: float, variance: float, order: NDArray[np.int32]) -> Floats:
    """Binomial shares on the effective sample size.

    They are evenly spaced quantiles in a random order (a Latin hypercube), which is several times quicker
    than drawing each one, and has less Monte Carlo error.
    """
    if _is_fixed(mean, variance):
        return np.full(len(order), mean)
    trials = min(max(round(mean * (1 - mean) / variance), 1), MOST_TRIALS)
    reach = SPAN * (math.sqrt(trials * mean * (1 - mean)) + 1)
    counts = np.arange(max(int(trials * mean - reach), 0), min(int(trials * mean + reach), trials) + 1)
    at_most = np.rint(bdtr(counts, trials, mean) * len(order)).astype(np.intp)
    return np.repeat(counts / trials, np.diff(at_most, prepend=0)).take(order)


def draw_readiness(readiness: Readiness, draws: int, rng: np.random.Generator) -> Floats:
    """[C, draws]. A score is drawn from the Beta of its mean and variance."""

    def draw(y: float, vy: float, is_share: bool) -> Floats:
        size = 0 if _is_fixed(y, vy) else y * (1 - y) / vy
        if is_share or size <= 1 + ROUNDING:  # no Beta is that wide
            return draw_share(y, vy, shuffles((), draws, rng))
        return rng.beta(y * (size - 1), (1 - y) * (size - 1), draws)

    return np.array([draw(*cell) for cell in zip(readiness.y, readiness.vy, readiness.is_share, strict=True)])


def parametric(
    use: Use, readiness: LinkedReadiness, orders: NDArray[np.int32], y_draws: Floats, z: float
) -> Interval:
    """Every x and y is drawn on its own, as in the paper, so a sum over types can pass 1."""
    nation, regions = np.zeros((1 + use.x.shape[1], y_draws.shape[1])), []
    for x, vx, order, w, cells in zip(use.x, use.vx, orders, use.w, readiness.cell, strict=True):
        x_draws = np.array([draw_share(*cell) for cell in zip(x, vx, order, strict=True)])
        region = with_all_types((x_draws * y_draws[cells])[None])[0]
        if w != 0:
            nation += w * region
        regions.append(percentile_interval(region, z))
    return Interval(*np.stack([percentile_interval(nation, z), *regions], axis=1))


def _is_fixed(mean: float, variance: float) -> bool:
    return not (variance > ROUNDING**2 and ROUNDING < mean < 1 - ROUNDING)


def replicate_readiness(
    readiness: Readiness, sample: Sample, value: Floats, area: Ints, kind: Ints, multipliers: Floats
) -> Floats:
    """[C, replicates]. A cell that loses all its facilities in a replicate keeps its full-sample value."""
    shape = (len(readiness.y) // readiness.types - 1, readiness.types)
    membership = sparse.csr_array(cell_membership(area, kind, shape).T)
    weights = multipliers.T[sample.cluster] * sample.weight[:, None]
    y = divide(membership @ (weights * value[:, None]), membership @ weights)
    return np.where(np.isnan(y), readiness.y[:, None], y)


def rao_wu_interval(
    use: SurveyUse, readiness: LinkedReadiness, multipliers: Floats, y_replicates: Floats, z: float
) -> Interval:
    """The whole estimate again under each replicate's weights. Respondents keep their source of care."""
    totals = np.moveaxis(replicate_totals(use.totals, multipliers), 0, -1)
    served, need = totals[:, :-1], totals[:, -1]
    cells = divide(served, need[:, None]) * y_replicates[readiness.cell]
    return percentile_interval(np.minimum(roll_up(cells, divide(need, need.sum(axis=0))), 1), z)
