"""Coordinates in which the posterior is close to a standard normal, so that NUTS needs few steps.

Given the shape parameters, the paths are nearly normal: a Laplace approximation gives their covariance.
Their mean bends with the shape, though, which no mass matrix can follow. So the coordinates shift the paths
by the change in their expected rates. That shift depends on the shape alone, so its Jacobian is 1, and the
posterior is exactly the model's however poor the approximation.

The asymptote moves the paths much while its parameter is near 0, and hardly at all beyond 2. So its
coordinate is stretched there: the parameter is a multiple of the coordinate's sinh.
"""

from typing import NamedTuple

import numpy as np

from . import equations
from .data import ModelArrays
from .transition import SHAPE_PARAMETERS, Array

_NUDGE = 1e-6
_NEWTON_STEPS = 25
_LOG_HALF_CAUCHY_SD = np.pi / 2
_ASYMPTOTE_UNIT = 0.5
_IS_ASYMPTOTE = np.array([name == "asymptote" for name in SHAPE_PARAMETERS], float)


class Coordinates(NamedTuple):
    """The centre and scale of each unknown. `shape` is stretched, and `local_scale` is on the log scale."""

    centre: dict[str, Array]
    scale: dict[str, Array]
    centre_changes: Array
    shift: Array


def dimension(arrays: ModelArrays) -> int:
    return sum(value.size for value in _prior_centre(arrays).values())


def unknowns_at(position: Array, coordinates: Coordinates, arrays: ModelArrays) -> dict[str, Array]:
    """The model's unknowns at a position, or at many along leading axes."""
    centre, scale = coordinates.centre, coordinates.scale
    leading, start, standard = position.shape[:-1], 0, {}
    for name in sorted(centre):
        stop = start + centre[name].size
        standard[name], start = position[..., start:stop].reshape(leading + centre[name].shape), stop
    shape = _unstretched(
        centre["shape"] + _times(scale["shape"], standard["shape"]).reshape(standard["shape"].shape)
    )
    changes = _changes(centre["eta"], shape, arrays) - coordinates.centre_changes
    offset = _times(scale["eta"], standard["eta"]) + _times(coordinates.shift, changes)
    others = {name: centre[name] + scale[name] * standard[name] for name in ("local_scale", "log_sigma")}
    return {"eta": centre["eta"] + offset.reshape(standard["eta"].shape), "shape": shape, **others}


def log_jacobian(unknowns: dict[str, Array]) -> Array:
    """Of `unknowns_at`, up to a constant: the stretch alone is not linear in its own coordinate."""
    asymptotes = unknowns["shape"][..., 0]
    return 0.5 * asymptotes.__array_namespace__().log(_ASYMPTOTE_UNIT**2 + asymptotes**2).sum()


def positions_of(unknowns: dict[str, Array], coordinates: Coordinates, arrays: ModelArrays) -> np.ndarray:
    """The inverse of `unknowns_at`, for unknowns with one leading axis."""
    centre, scale = coordinates.centre, coordinates.scale
    gaps = {name: unknowns[name] - centre[name] for name in centre}
    gaps["shape"] = _stretched(unknowns["shape"]) - centre["shape"]
    changes = _changes(centre["eta"], unknowns["shape"], arrays) - coordinates.centre_changes
    gaps["eta"] = gaps["eta"] - _times(coordinates.shift, changes).reshape(gaps["eta"].shape)
    standard = [
        _times(np.linalg.inv(scale[name]), gaps[name])
        if name in ("eta", "shape")
        else gaps[name] / scale[name]
        for name in sorted(centre)
    ]
    return np.concatenate([part.reshape(len(part), -1) for part in standard], axis=1)


def at_mode(arrays: ModelArrays) -> Coordinates:
    """Coordinates from the mode of paths and shapes, with the variances at their prior medians."""
    centre = _prior_centre(arrays)
    sds = _sds(centre, arrays)
    for _ in range(_NEWTON_STEPS):
        if _gauss_newton_step(centre, sds, arrays) < 0.1:
            break
    jacobians = _jacobians(centre, sds, arrays)
    shapes = centre["shape"][0].size
    covariances = np.linalg.inv(jacobians.mT @ jacobians)
    cholesky = np.linalg.cholesky(covariances[:, -shapes:, -shapes:])
    sd = np.linalg.norm(cholesky, axis=-1).reshape(centre["shape"].shape)
    stretch = (_stretched(centre["shape"] + sd) - _stretched(centre["shape"] - sd)) / (2 * sd)
    scale = {
        "shape": cholesky * stretch.reshape(-1, shapes, 1),
        "local_scale": np.full(centre["local_scale"].shape, _LOG_HALF_CAUCHY_SD),
        "log_sigma": np.full(centre["log_sigma"].shape, arrays.emus.log_sd_spread),
    }
    return _with_paths(centre, scale, [jacobians], arrays)


def from_draws(draws: dict[str, np.ndarray], arrays: ModelArrays) -> Coordinates:
    """Better coordinates, from warm-up draws along one leading axis."""
    centre = {name: values.mean(axis=0) for name, values in draws.items()}
    count = len(draws["shape"])
    stretched = _stretched(draws["shape"])
    centre["shape"] = _unstretched(stretched.mean(axis=0))
    gaps = (stretched - stretched.mean(axis=0)).reshape(count, len(centre["shape"]), -1).swapaxes(0, 1)
    covariance = gaps.mT @ gaps / count
    diagonal = np.eye(gaps.shape[-1]) * (covariance + 1e-4)
    scale = {name: draws[name].std(axis=0) + 0.01 for name in ("local_scale", "log_sigma")}
    scale["shape"] = np.linalg.cholesky(0.8 * covariance + 0.2 * diagonal)
    sds = [np.mean(each**-2, axis=0) ** -0.5 for each in _sds(draws, arrays)]
    some = [{name: values[i] for name, values in draws.items()} for i in range(0, count, -(-count // 8))]
    return _with_paths(centre, scale, [_jacobians(draw, sds, arrays) for draw in some], arrays)


def _with_paths(
    centre: dict[str, Array], scale: dict[str, Array], jacobians: list[np.ndarray], arrays: ModelArrays
) -> Coordinates:
    """Add the paths' covariance given the shape, and how their mean follows the expected rates."""
    groups, _, years = centre["eta"].shape
    of_paths = np.stack(jacobians)[..., : 3 * years]
    covariance = np.linalg.inv((of_paths.mT @ of_paths).mean(axis=0))
    # The innovations are the first residuals, and are linear in the expected rates.
    steps = years - 1
    unit_changes = np.eye(3 * steps)[: 2 * steps].reshape(-1, 1, 3, steps)
    response = equations.innovations(unit_changes, arrays.process).reshape(-1, groups, 3 * steps)
    shift = covariance @ of_paths.mean(axis=0)[:, : 3 * steps].mT @ response.transpose(1, 2, 0)
    scale = scale | {"eta": np.linalg.cholesky(covariance)}
    changes = _changes(centre["eta"], centre["shape"], arrays)
    return Coordinates(centre | {"shape": _stretched(centre["shape"])}, scale, changes, shift)


def _stretched(shape: np.ndarray) -> np.ndarray:
    return np.where(_IS_ASYMPTOTE, np.arcsinh(shape / _ASYMPTOTE_UNIT), shape)


def _unstretched(stretched: Array) -> Array:
    sinh = stretched.__array_namespace__().sinh(stretched * _IS_ASYMPTOTE)
    return _ASYMPTOTE_UNIT * sinh + stretched * (1 - _IS_ASYMPTOTE)


def _changes(eta: Array, shape: Array, arrays: ModelArrays) -> Array:
    eta = shape.__array_namespace__().broadcast_to(eta, shape.shape[:-3] + eta.shape)
    return equations.expected_changes(eta, shape, arrays.process)[..., :2, :]


def _times(matrices: Array, values: Array) -> Array:
    """Each group's matrix times that group's values, with their last two axes flattened."""
    flat = values.reshape(*values.shape[:-2], -1)
    return flat.__array_namespace__().einsum("gij,...gj->...gi", matrices, flat, optimize=True)


def _prior_centre(arrays: ModelArrays) -> dict[str, Array]:
    process = arrays.process
    return {
        "eta": process.level_mean[..., None] * process.is_modelled,
        "shape": process.shape_mean,
        "local_scale": np.zeros(arrays.surveys.logit.shape),
        "log_sigma": arrays.emus.log_sd_mean,
    }


def _sds(unknowns: dict[str, Array], arrays: ModelArrays) -> list[Array]:
    _, surveys, emus = arrays
    local_scale = np.exp(unknowns["local_scale"])
    return [
        equations.survey_sds(
            local_scale, surveys.fixed_variance, surveys.outlier_scale, surveys.slab_variance
        ),
        equations.emu_sds(np.exp(unknowns["log_sigma"]), emus),
    ]


def _residuals(eta: Array, shape: Array, sds: list[Array], arrays: ModelArrays) -> np.ndarray:
    """Each group's standardised residuals, given the variances. EMUs, which join the groups, are left out."""
    process, surveys, _ = arrays
    parts = [
        equations.innovations(equations.deviations(eta, shape, process), process),
        (equations.level(eta, process) - process.level_mean) / process.level_sd,
        (shape - process.shape_mean) / process.shape_sd,
        eta * (1 - process.is_modelled),
        equations.survey_residuals(eta, sds[0], surveys),
    ]
    return np.concatenate([part.reshape(*eta.shape[:-2], -1) for part in parts], axis=-1)


def _moved(unknowns: dict[str, Array], step: np.ndarray) -> tuple[Array, Array]:
    """Paths and shapes after a step that lists, for each group, the first and then the second."""
    eta, shape = unknowns["eta"], unknowns["shape"]
    of_eta, of_shape = np.split(step, [eta[0].size], axis=-1)
    leading = step.shape[:-1]
    return eta + of_eta.reshape(leading + eta.shape[1:]), shape + of_shape.reshape(leading + shape.shape[1:])


def _jacobians(unknowns: dict[str, Array], sds: list[Array], arrays: ModelArrays) -> np.ndarray:
    """By differences in NumPy, which takes milliseconds and runs while the sampler compiles."""
    count = unknowns["eta"][0].size + unknowns["shape"][0].size
    nudged = _residuals(*_moved(unknowns, _NUDGE * np.eye(count)[:, None]), sds, arrays)
    here = _residuals(unknowns["eta"], unknowns["shape"], sds, arrays)
    return ((nudged - here) / _NUDGE).transpose(1, 2, 0)


def _gauss_newton_step(unknowns: dict[str, Array], sds: list[Array], arrays: ModelArrays) -> float:
    """Move the paths and shapes towards their mode, and return the fall in the sum of squares."""
    jacobians = _jacobians(unknowns, sds, arrays)
    here = _residuals(unknowns["eta"], unknowns["shape"], sds, arrays)
    step = -np.linalg.solve(jacobians.mT @ jacobians, jacobians.mT @ here[..., None])[..., 0]
    eta, shape = _moved(unknowns, np.append(0.5 ** np.arange(10), 0)[:, None, None] * step)
    with np.errstate(all="ignore"):
        squares = (_residuals(eta, shape, sds, arrays) ** 2).sum(axis=-1)
    best = np.nanargmin(squares, axis=0), np.arange(len(step))
    unknowns["eta"], unknowns["shape"] = eta[best], shape[best]
    return float((here**2).sum() - squares[best].sum())
