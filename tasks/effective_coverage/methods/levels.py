"""From cells to regions and the nation (equations 2 and 3)."""

import numpy as np

from ...surveys.engine import Floats


def with_all_types(cells: Floats) -> Floats:
    """[rows, F, ...] to [rows, 1 + F, ...], the sum first."""
    return np.concatenate([cells.sum(axis=1, keepdims=True), cells], axis=1)


def roll_up(cells: Floats, weights: Floats) -> Floats:
    """Levels from cells [R, F, ...] and the regions' weights, [R] or [R, ...].

    A region of weight zero has nobody in the subgroup. Its cells may be NaN, and do not reach the nation.
    """
    regions = with_all_types(cells)
    weights = weights.reshape(len(weights), *[1] * (regions.ndim - weights.ndim), *weights.shape[1:])
    nation = np.where(weights == 0, 0, weights * regions).sum(axis=0, keepdims=True)
    return np.concatenate([nation, regions])
