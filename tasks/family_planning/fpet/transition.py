"""How demand, demand satisfied and traditional use change from year to year.

Each is p = link(eta). The yearly change of eta is a rate that depends on p, plus an AR(1) deviation.
The functions take NumPy or JAX arrays, so that the sampler, the projection and the simulation share them.
"""

from typing import Any

import numpy as np

Array = Any

PROCESSES = ("demand", "satisfied", "traditional")
# Demand and demand satisfied have these; the traditional share has only a level, and no rate.
SHAPE_PARAMETERS = ("asymptote", "rate1", "rate2", "rate3", "rate4")

# Row j gives the quadratic B-spline j + 1 from the truncated squares (k - v)+^2, k = 1..4, with v = 4x.
_SPLINES = np.array([[1, 0, 0, 0], [-2, 0.5, 0, 0], [1.5, -1.5, 0.5, 0], [-0.5, 1.5, -1.5, 0.5]])


def log_odds(eta: Array) -> Array:
    """The logit of FPET's approximation to the normal CDF, with which its constants were fitted."""
    return eta * (0.07056 * eta * eta + 1.5976)


def logistic(x: Array) -> Array:
    return 0.5 + 0.5 * x.__array_namespace__().tanh(0.5 * x)


def link(eta: Array) -> Array:
    return logistic(log_odds(eta))


def rate_of_change(eta: Array, shape: Array, asymptote_min: Array, rate_limits: Array) -> Array:
    """f(p / asymptote), for `eta` (..., years) and `shape` (..., SHAPE_PARAMETERS). It ends at 0."""
    xp = eta.__array_namespace__()
    asymptote = asymptote_min + (1 - asymptote_min) * link(shape[..., 0])
    coefficients = rate_limits[0] + (rate_limits[1] - rate_limits[0]) * logistic(shape[..., 1:])
    weights = xp.sum(coefficients[..., None] * _SPLINES, axis=-2)
    v = 4 * link(eta) / asymptote[..., None]
    squares = xp.maximum(np.arange(1.0, 5.0)[:, None] - v[..., None, :], 0) ** 2
    return xp.sum(weights[..., None] * squares, axis=-2)
