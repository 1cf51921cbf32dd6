"""What its neighbours say of the gap that is common to all of an area's services."""

import json
from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ...common.geometry import rings_of
from .indicators import Booleans, Floats


def adjacency(geometries: Sequence[str | None], distance: float) -> Booleans:
    """Areas touch where their outlines come within `distance`: users' files need not share vertices."""
    outlines = [_along_outline(geometry, distance) for geometry in geometries]
    owner = np.repeat(np.arange(len(outlines)), [len(points) for points in outlines])
    pairs = owner[KDTree(np.concatenate(outlines)).query_pairs(distance, output_type="ndarray")]
    touch = np.zeros((len(outlines), len(outlines)), dtype=bool)
    touch[pairs[:, 0], pairs[:, 1]] = True
    return (touch | touch.T) & ~np.eye(len(outlines), dtype=bool)


def _along_outline(geometry: str | None, spacing: float) -> Floats:
    points = [np.empty((0, 2))]
    for corners in rings_of(geometry and json.loads(geometry)):
        travelled = np.append(0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T)))
        stops = np.arange(0, travelled[-1], spacing)
        points.append(np.column_stack([np.interp(stops, travelled, axis) for axis in corners.T]))
    return np.concatenate(points)


def map_correlation(touch: Booleans, share: float) -> Floats:
    """BYM2 (Riebler and others 2016), scaled for each group of areas that touch. An island stands alone."""
    spatial = np.eye(len(touch))
    count, group = connected_components(touch, directed=False)
    for members in (np.flatnonzero(group == label) for label in range(count)):
        if len(members) > 1:
            within = touch[np.ix_(members, members)]
            covariance = np.linalg.pinv(np.diag(within.sum(axis=0)) - within, hermitian=True)
            spatial[np.ix_(members, members)] = covariance / np.exp(np.log(covariance.diagonal()).mean())
    covariance = share * spatial + (1 - share) * np.eye(len(touch))
    return covariance / np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))


def told_by_others(correlation: Floats, value: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """From each area's own measurement of its gap, what all the others' amount to as one more measurement.

    Leaving each out in turn takes one inverse (Rasmussen and Williams 2006, equation 5.12).
    """
    precision = np.linalg.inv(correlation + np.diag(variance))
    mean = value - precision @ value / precision.diagonal()
    return as_measurement(mean, 1 / precision.diagonal() - variance, 1.0)


def as_measurement(mean: Floats, variance: Floats, prior_variance: float) -> tuple[Floats, Floats]:
    """The value and variance of the one measurement that would turn a prior about 0 into this posterior."""
    added = np.fmax(1 / variance - 1 / prior_variance, 1e-4)
    return mean / variance / added, 1 / added
