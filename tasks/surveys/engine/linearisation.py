"""Taylor linearisation: an estimate varies as the total of its scores, gradient times cluster totals."""

import numpy as np

from .design import Floats
from .totals import ClusterTotals, Statistic, divide, ratios

COMPLEX_STEP = 1e-30


def linearise_ratios(totals: ClusterTotals) -> tuple[Floats, Floats]:
    """`linearise(totals, ratios)` in closed form: the score of y / x is (y - ratio x) / sum of x."""
    estimate = ratios(totals.overall)
    numerator, denominator = np.split(totals.values, 2, axis=1)
    residuals = numerator - estimate[totals.domain] * denominator
    return estimate, divide(np.sqrt(totals.variance(residuals)), np.split(totals.overall, 2, axis=1)[1])


def linearise(totals: ClusterTotals, statistic: Statistic) -> tuple[Floats, Floats]:
    """Estimates and standard errors, each [domains, q], of any smooth function of totals."""
    estimate = statistic(totals.overall)
    gradients = _gradients(statistic, totals.overall)
    scores = np.empty((len(totals.values), estimate.shape[1]))
    for rows, gradient in zip(totals.domain_rows(), gradients, strict=True):
        scores[rows] = totals.values[rows] @ gradient
    return estimate, np.where(np.isnan(estimate), np.nan, np.sqrt(totals.variance(scores)))


def _gradients(statistic: Statistic, totals: Floats) -> Floats:
    """[domains, p, q]. Im f(t + ih) / h is f'(t) to machine precision, so no rate is derived by hand."""
    steps = 1j * COMPLEX_STEP * np.eye(totals.shape[1])
    return np.imag(statistic(totals[:, None, :] + steps)) / COMPLEX_STEP
