"""Replicate variances: Rao and Wu's rescaled bootstrap, and DHS's drop-one-cluster jackknife."""

from collections.abc import Iterator

import numpy as np

from .design import Design, Floats
from .totals import ClusterTotals, Statistic, divide

BATCH = 100  # replicates held at once: 24 MB of multipliers for India's 30,000 clusters


def rao_wu(design: Design, replicates: int, rng: np.random.Generator) -> Floats:
    """Multipliers [replicates, K] of each cluster's weights.

    Each replicate draws k - 1 of a stratum's k clusters with replacement. A cluster drawn m times gets
    1 - c + c m k / (k - 1), where c = sqrt(1 - sampling fraction). A one-cluster stratum stays as it is.
    """
    k = design.stratum_clusters
    stratum_of_draw = np.repeat(np.arange(len(k)), k - 1)
    first, choices = design.stratum_starts[stratum_of_draw], k[stratum_of_draw]
    c = np.where(k > 1, np.sqrt(1 - design.sampling_fraction), 0.0)
    base, per_draw = (1 - c)[design.stratum], (c * k / np.maximum(k - 1, 1))[design.stratum]

    multipliers = np.empty((replicates, design.clusters))
    for replicate in multipliers:
        drawn = first + (rng.random(len(first)) * choices).astype(np.intp)
        replicate[:] = base + per_draw * np.bincount(drawn, minlength=design.clusters)
    return multipliers


def replicate_totals(totals: ClusterTotals, multipliers: Floats) -> Floats:
    """Each domain's totals under each replicate's weights: [replicates, domains, p]."""
    by_cluster = np.ascontiguousarray(multipliers.T)
    return np.stack(
        [by_cluster[totals.cluster[rows]].T @ totals.values[rows] for rows in totals.domain_rows()], axis=1
    )


def bootstrap_se(
    totals: ClusterTotals, statistic: Statistic, replicates: int, rng: np.random.Generator
) -> Floats:
    """Root mean square [domains, q] of replicate minus estimate, over the replicates that have a value."""
    estimate = statistic(totals.overall)
    squares, defined = np.zeros_like(estimate), np.zeros_like(estimate)
    for size in _batches(replicates):
        errors = statistic(replicate_totals(totals, rao_wu(totals.design, size, rng))) - estimate
        squares += np.nansum(errors**2, axis=0)
        defined += np.isfinite(errors).sum(axis=0)
    return np.sqrt(divide(squares, defined))


def jackknife_se(totals: ClusterTotals, statistic: Statistic) -> Floats:
    """DHS's standard errors [domains, q]: drop each of the K clusters in turn, ignoring strata.

    Dropping a cluster outside a domain changes nothing there, so only the rows of `totals` are visited.
    """
    estimate = statistic(totals.overall)
    without = statistic(totals.overall[totals.domain] - totals.values)
    squares = totals.sum_by_domain((without - estimate[totals.domain]) ** 2)
    clusters = totals.design.clusters
    return np.where(np.isnan(estimate), np.nan, np.sqrt((clusters - 1) / clusters * squares))


def _batches(replicates: int) -> Iterator[int]:
    return (min(BATCH, replicates - done) for done in range(0, replicates, BATCH))
