"""The posterior of one area's coverage, for all its indicators and years at once.

Coverage is Φ(x), and x is a Gaussian process over indicators and years. A survey observes x, and a count
log Φ(x), each with errors that others may share. Gauss-Newton steps find the mode; Laplace's approximation gives
the rest (Rasmussen and Williams 2006, sections 2.2 and 3.4).
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack
from scipy.special import log_ndtr, ndtri

from .indicators import Booleans, Floats, Integers

MOST_STEPS = 12
_FEWEST_STEPS = 3
_LONGEST_STEP = 1.0
_SETTLED = 0.01


@dataclass(frozen=True)
class SharedError:
    """An error of the observations with one label. Those with different labels have no covariance.

    Unless it `may_be_low`, it is widened only to explain figures that are too high.
    """

    labels: Integers
    covariance: Floats
    may_be_low: bool = True


@dataclass(frozen=True)
class Likelihood:
    """`value` is a survey's probit or the logarithm of a count's ratio, less any error that is known.

    The errors of an observation that `may_be_wild` are widened where they turn out large.
    """

    value: Floats
    is_count: Booleans
    series: Integers
    may_be_wild: Booleans
    own_variance: Floats
    shared_errors: list[SharedError]


@dataclass(frozen=True)
class Mode:
    """The observations as linear ones at the mode: their `slope` in x, and the inverse of their covariance."""

    slope: Floats
    precision: Floats
    residual: Floats
    log_evidence: float

    def gain(self, covariance: Floats) -> Floats:
        """The weight of each observation's residual on quantities that have this covariance with its x."""
        return (covariance * self.slope) @ self.precision


def find_mode(mean: Floats, covariance: Floats, likelihood: Likelihood, outlier_sds: float) -> Mode:
    """`mean` and `covariance` are the prior's, at the observations.

    An error beyond `outlier_sds` SDs has its SD widened until it is that many, so a figure that is plainly wrong
    loses its pull. There may be several modes. The search starts where most counts point, and with the errors of
    the others already widened, so that a few of them cannot lead it away.
    """
    x, errors = _start(mean, likelihood), _Errors(likelihood, outlier_sds)
    if likelihood.is_count.any():
        unexplained = likelihood.is_count * (likelihood.value - log_ndtr(x))
        errors.widen(_solved(errors.factor(0), unexplained))
    step = 0
    while True:
        expected, slope = _observed(x, likelihood)
        residual = likelihood.value - expected + slope * (x - mean)
        factor = errors.factor(covariance * np.outer(slope, slope))
        pull = _solved(factor, residual)
        move = mean + covariance @ (slope * pull) - x
        step += 1
        if step == MOST_STEPS or (step >= _FEWEST_STEPS and np.abs(move).max(initial=0) < _SETTLED):
            precision = _solved(factor, np.eye(len(x)))
            return Mode(slope, precision, residual, -residual @ pull / 2 - np.log(np.diag(factor)).sum())
        x = x + np.clip(move, -_LONGEST_STEP, _LONGEST_STEP)
        errors.widen(pull)


class _Errors:
    """The errors' covariance, as far as it has been widened."""

    def __init__(self, likelihood: Likelihood, outlier_sds: float) -> None:
        self.likelihood, self.outlier_sds = likelihood, outlier_sds
        self.own = likelihood.own_variance
        self.shared = [error.covariance for error in likelihood.shared_errors]

    def factor(self, explained: Floats | float) -> Floats:
        """Cholesky's, of the observations' whole covariance."""
        total = np.diag(self.own) + explained
        for covariance in self.shared:
            total += covariance
        return np.linalg.cholesky(total)

    def widen(self, pull: Floats) -> None:
        """An error's fitted size is its covariance times the `pull`."""
        may_be_wild = self.likelihood.may_be_wild
        self.own = np.fmax(
            self.likelihood.own_variance, (may_be_wild * self.own * pull / self.outlier_sds) ** 2
        )
        self.shared = [
            _widened(error, may_be_wild * (now @ pull), self.outlier_sds)
            for error, now in zip(self.likelihood.shared_errors, self.shared, strict=True)
        ]


def _solved(factor: Floats, values: Floats) -> Floats:
    """By LAPACK itself: SciPy's checks would take longer than the solution, in thousands of small fits."""
    return lapack.dpotrs(factor.T, values)[0] if len(values) else values  # pyright: ignore[reportAttributeAccessIssue]


def _start(mean: Floats, likelihood: Likelihood) -> Floats:
    """As far below the prior as the median count. From near 100%, low counts would pass for errors."""
    is_count = likelihood.is_count
    shortfall = min(np.median((likelihood.value - log_ndtr(mean))[is_count]), 0) if is_count.any() else 0
    return np.where(is_count & (shortfall < 0), ndtri(np.exp(log_ndtr(mean) + shortfall)), mean)


def _observed(x: Floats, likelihood: Likelihood) -> tuple[Floats, Floats]:
    """What each observation would be without error, and its derivative.

    The counts of a series share the mean of their derivatives. Otherwise a restless series would be best
    explained by a coverage near 0, where small steps in x make large ones in the logarithm.
    """
    is_count, series = likelihood.is_count, likelihood.series
    slopes = np.bincount(series, slope_of_log(x) * is_count) / np.fmax(np.bincount(series, is_count), 1)
    return np.where(is_count, log_ndtr(x), x), np.where(is_count, slopes[series], 1.0)


def slope_of_log(x: Floats) -> Floats:
    """The derivative of log Φ(x)."""
    return np.exp(-(x**2) / 2 - log_ndtr(x)) / np.sqrt(2 * np.pi)


def _widened(error: SharedError, fitted: Floats, outlier_sds: float) -> Floats:
    fitted = fitted if error.may_be_low else np.fmax(fitted, 0)
    squares, variances = (np.bincount(error.labels, of) for of in (fitted**2, error.covariance.diagonal()))
    excess = squares / np.fmax(variances, 1e-12) / outlier_sds**2
    if excess.max(initial=0) <= 1:
        return error.covariance
    return error.covariance * np.fmax(excess, 1)[error.labels, None]
