"""Intervals from an estimate and its design-based standard error."""

import numpy as np
from scipy.special import ndtr, stdtrit

from .design import Bools, Floats
from .totals import divide

ROUNDING = 1e-12  # a share or standard error this near to 0 or 1 differs from it by floating point alone


def at_boundary(p: Floats) -> Bools:
    return (p < ROUNDING) | (p > 1 - ROUNDING)


def wilson(p: Floats, size: Floats, quantile: Floats | float) -> tuple[Floats, Floats]:
    """Wilson's limits on an effective sample size, which may be infinite. Always within [0, 1]."""
    p = np.clip(p, 0, 1)
    k = divide(np.square(quantile), size)
    centre, half = p + k / 2, np.sqrt(k * p * (1 - p) + k**2 / 4)
    return np.clip((centre - half) / (1 + k), 0, p), np.clip((centre + half) / (1 + k), p, 1)


def effective_size(share: Floats, variance: Floats, otherwise: Floats) -> Floats:
    """The simple random sample that has this variance; `otherwise` where the variance says nothing."""
    silent = at_boundary(share) | ~(variance > ROUNDING**2)
    return np.where(silent, otherwise, divide(share * (1 - share), variance))


def t_quantile(z: float, degrees_of_freedom: Floats) -> Floats:
    """The quantile of Student's t with the tails that z cuts off a normal."""
    finite = np.isfinite(degrees_of_freedom)
    return np.where(finite, stdtrit(np.where(finite, degrees_of_freedom, 1), ndtr(z)), z)


def share_interval(p: Floats, se: Floats, n: Floats, quantile: Floats | float) -> tuple[Floats, Floats]:
    """Wilson's limits on the effective sample size, which Korn and Graubard (1998) cap at the real one."""
    return wilson(p, np.minimum(effective_size(p, se**2, n), n), quantile)


def log_interval(rate: Floats, se: Floats, quantile: Floats | float) -> tuple[Floats, Floats]:
    """Limits of a positive rate, symmetric in its logarithm. NaN where the rate or its error is zero."""
    factor = np.exp(quantile * divide(np.where(se > ROUNDING, se, np.nan), rate))
    return rate / factor, rate * factor
