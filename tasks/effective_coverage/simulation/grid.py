"""Sauer et al.'s study: one cell, two simple random samples, true shares on a grid.

The paper draws 10,000 samples for each setting. Here every pair of binomial outcomes is weighted by its
probability, which is faster and has no Monte Carlo error. The bootstrap is the limit of endless draws.
"""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from scipy.stats import binom

from ...surveys.engine import Floats, divide
from ...surveys.engine.intervals import at_boundary, wilson
from ..methods.intervals import (
    Interval,
    delta_variance,
    exact_variance,
    logit_interval,
    shrink,
    tail_of,
    wald,
)

# Table 1 of the paper.
SHARES = tuple(percent / 100 for percent in (2, 4, 6, 8, *range(10, 91, 5), 92, 94, 96, 98))
SIZES = ((50, 50), *((n, n) for n in range(100, 501, 100)), *((n, 50) for n in range(100, 501, 100)))
NEGLIGIBLE = 1e-13  # outcomes less likely than this are skipped


def grid_study(
    sizes: Iterable[tuple[int, int]] = SIZES, shares: Sequence[float] = SHARES, z: float = 1.96
) -> pd.DataFrame:
    """Each method's true coverage, and its undefined and invalid shares, for each (nx, ny, px, py)."""
    rows = [row for nx, ny in sizes for row in _study(nx, ny, shares, z)]
    columns = ["method", "nx", "ny", "px", "py", "coverage", "undefined", "invalid"]
    return pd.DataFrame(rows, columns=columns).sort_values(columns[:5], ignore_index=True)


def single_cell_intervals(x: Floats, nx: int, y: Floats, ny: int, z: float) -> dict[str, Interval]:
    """The analytic intervals of outcomes x and y. Those that the paper's study drops are NaN."""
    vx, vy, p = x * (1 - x) / nx, y * (1 - y) / ny, x * y
    xs, ys = shrink(x, np.array(nx)), shrink(y, np.array(ny))
    shrunk_variance = delta_variance(xs, xs * (1 - xs) / nx, ys, ys * (1 - ys) / ny)
    size = xs * ys * (1 - xs * ys) / shrunk_variance
    variance = delta_variance(x, vx, y, vy)
    return {
        "exact": wald(p, exact_variance(x, vx, y, vy), z),
        "delta": logit_interval(np.where((x == 1) | (y == 1), np.nan, p), variance, z),
        "score": Interval(np.sqrt(variance), *wilson(p, size, z)),
    }


def _study(nx: int, ny: int, shares: Sequence[float], z: float) -> Iterable[tuple[object, ...]]:
    # Row k is the distribution of a bootstrap draw after k successes.
    redraw_x = binom.pmf(np.arange(nx + 1), nx, np.arange(nx + 1)[:, None] / nx)
    redraw_y_at_most = binom.cdf(np.arange(-1, ny + 1), ny, np.arange(ny + 1)[:, None] / ny)
    outcomes_y = [_likely_outcomes(ny, py) for py in shares]
    for px in shares:
        kx, chance_x = _likely_outcomes(nx, px)
        for py, (ky, chance_y) in zip(shares, outcomes_y, strict=True):
            x, y, truth = kx[:, None] / nx, ky / ny, px * py
            chance = np.outer(chance_x, chance_y)
            for method, limits in single_cell_intervals(x, nx, y, ny, z).items():
                holds = (limits.low <= truth) & (truth <= limits.high)
                yield (
                    method,
                    nx,
                    ny,
                    px,
                    py,
                    *_shares(chance, ~np.isnan(limits.low), holds, limits.is_invalid()),
                )
            holds = _bootstrap_holds(redraw_x[kx], redraw_y_at_most[ky], truth, tail_of(z))
            yield "bootstrap", nx, ny, px, py, *_shares(chance, ~at_boundary(x * y), holds, np.array(False))


def _likely_outcomes(n: int, p: float) -> tuple[np.ndarray, Floats]:
    chance = binom.pmf(np.arange(n + 1), n, p)
    likely = np.flatnonzero(chance > NEGLIGIBLE)
    return likely, chance[likely]


def _bootstrap_holds(redraw_x: Floats, redraw_y_at_most: Floats, truth: float, tail: float) -> np.ndarray:
    """The percentiles enclose the truth when neither side of it has under `tail` of the draws.

    P(i j <= t) is the sum over i of P(i) P(j <= t / i): one matrix product for all outcomes at once.
    """
    nx, ny = redraw_x.shape[1] - 1, redraw_y_at_most.shape[1] - 2
    i = np.flatnonzero(redraw_x.max(axis=0) > NEGLIGIBLE)

    def share_at_most(product: float) -> Floats:
        j = np.where(i == 0, ny, np.minimum(product // np.maximum(i, 1), ny)).astype(int)
        return redraw_x[:, i] @ redraw_y_at_most[:, j + 1].T

    product = round(truth * nx * ny, 6)  # a draw equal to the truth must count as equal
    return (share_at_most(np.floor(product)) >= tail) & (share_at_most(np.ceil(product) - 1) < 1 - tail)


def _shares(chance: Floats, defined: np.ndarray, holds: np.ndarray, invalid: np.ndarray) -> list[float]:
    kept = np.where(defined, chance, 0)
    total = kept.sum()
    coverage, crossing = divide(np.array([(kept * holds).sum(), (kept * invalid).sum()]), total)
    return [coverage, (chance - kept).sum(), crossing]
