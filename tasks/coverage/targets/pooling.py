"""One figure from several that disagree: a robust, precision-weighted mean of their logarithms."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A fixed number, so that a row's result does not depend on the rows pooled with it.
ROUNDS = 25


@dataclass(frozen=True)
class Pooled:
    """For each row: the mean, its SD, and the weight of each column. NaN where a row has no figure."""

    mean: Floats
    sd: Floats
    weights: Floats


def pool(logs: Floats, sds: Floats, groups: Sequence[str], correlation: float, huber_limit: float) -> Pooled:
    """Pools each row of `logs`, in which NaN is a missing figure.

    Columns of one group have correlated errors, so three services count for less than three witnesses. A
    figure more than `huber_limit` SDs from the mean has its variance raised in proportion (Huber's weights).
    The SD is widened where the figures disagree more than their own SDs allow (Birge's ratio).
    """
    # With one line for each kind of figure, sums run in a fixed order whatever else is pooled at once.
    logs, sds = np.ascontiguousarray(logs.T), np.ascontiguousarray(sds.T)
    is_given = ~np.isnan(logs)
    logs, precision = np.where(is_given, logs, 0), np.where(is_given, sds**-2.0, 0)
    group_of = np.unique(groups, return_inverse=True)[1]
    trust = np.ones_like(logs)
    with np.errstate(divide="ignore", invalid="ignore"):
        for _ in range(ROUNDS):
            weights, _ = _weights(precision * trust, group_of, correlation)
            distance = np.abs(logs - (weights * logs).sum(axis=0)) * np.sqrt(precision)
            trust = huber_limit / np.fmax(distance, huber_limit)
        weights, variance = _weights(precision * trust, group_of, correlation)
        mean, count = (weights * logs).sum(axis=0), is_given.sum(axis=0)
        misfit = (precision * trust * (logs - mean) ** 2).sum(axis=0)
        sd = np.sqrt(variance * np.fmax(misfit / np.maximum(count - 1, 1), 1))
    return Pooled(np.where(count > 0, mean, np.nan), np.where(count > 0, sd, np.nan), weights.T)


def _weights(precision: Floats, group_of: NDArray[np.intp], correlation: float) -> tuple[Floats, Floats]:
    """Figures are weighted by precision within their group, and groups by the precision of their means."""
    groups = [precision[group_of == group] for group in range(group_of.max() + 1)]
    total = np.array([group.sum(axis=0) for group in groups])
    mean_sd = np.array([np.sqrt(group).sum(axis=0) for group in groups]) / total
    of_groups = np.where(total > 0, 1 / ((1 - correlation) / total + correlation * mean_sd**2), 0)
    per_precision = np.where(total > 0, of_groups / total / of_groups.sum(axis=0), 0)
    return precision * per_precision[group_of], 1 / of_groups.sum(axis=0)
