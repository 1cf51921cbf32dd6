"""Paths carried forward and back, by the transition model, over years that no datum bears on."""

import numpy as np

from .data import ProcessArrays
from .equations import deviations
from .transition import rate_of_change


def extend(
    eta: np.ndarray,
    shape: np.ndarray,
    process: ProcessArrays,
    before: int,
    after: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """`eta`, whose years are the first of `process` and span the reference year, with more at both ends."""
    own_years = process._replace(is_after_reference=process.is_after_reference[: eta.shape[-1]])
    epsilon = deviations(eta, shape, own_years)
    earlier = walk(eta[..., 0], epsilon[..., 0], shape, process, -before, rng)
    later = walk(eta[..., -1], epsilon[..., -1], shape, process, after, rng)
    return np.concatenate([earlier[..., ::-1], eta, later], axis=-1)


def walk(
    eta: np.ndarray,
    epsilon: np.ndarray,
    shape: np.ndarray,
    process: ProcessArrays,
    years: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """The next `years` values after `eta`, or before it if negative. `epsilon` is the last deviation."""
    path = np.empty((*eta.shape, abs(years)))
    for year in range(abs(years)):
        epsilon = process.rho * epsilon + process.tau * rng.normal(size=eta.shape)
        path[..., year] = eta = eta + np.sign(years) * change_from(eta, epsilon, shape, process)
    return path


def change_from(
    eta: np.ndarray, epsilon: np.ndarray, shape: np.ndarray, process: ProcessArrays
) -> np.ndarray:
    """The rate at `eta`, which the traditional share lacks, plus the deviation."""
    change = epsilon.copy()
    change[..., :2] += rate_of_change(eta[..., :2, None], shape, process.asymptote_min, process.rate_limits)[
        ..., 0
    ]
    return change
