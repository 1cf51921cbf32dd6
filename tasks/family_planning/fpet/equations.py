"""The equations of FPET, each as a standardised residual. They take NumPy or JAX arrays.

`eta` has the axes group, process and year; `shape` has group, process and SHAPE_PARAMETERS. Either may have
more axes in front.
"""

import numpy as np

from .data import EmuArrays, ProcessArrays, SurveyArrays
from .transition import Array, link, log_odds, rate_of_change


def expected_changes(eta: Array, shape: Array, process: ProcessArrays) -> Array:
    """The rate in each step between two years, taken at the end that is nearer the reference year."""
    xp = eta.__array_namespace__()
    is_forward = process.is_after_reference[1:]
    nearer = is_forward * eta[..., :2, :-1] + (1 - is_forward) * eta[..., :2, 1:]
    rates = rate_of_change(nearer, shape, process.asymptote_min, process.rate_limits)
    return xp.concat([rates, xp.zeros_like(rates[..., :1, :])], axis=-2)


def deviations(eta: Array, shape: Array, process: ProcessArrays) -> Array:
    """Epsilon: each yearly change less the expected one."""
    return eta[..., 1:] - eta[..., :-1] - expected_changes(eta, shape, process)


def innovations(epsilon: Array, process: ProcessArrays) -> Array:
    """The standard normal terms of a stationary AR(1), which is the same process in either direction."""
    xp = epsilon.__array_namespace__()
    rho, tau = process.rho[..., None], process.tau[..., None]
    first = epsilon[..., :1] * xp.sqrt(1 - rho**2)
    later = epsilon[..., 1:] - rho * epsilon[..., :-1]
    return xp.concat([first, later], axis=-1) / tau * process.is_modelled[1:]


def level(eta: Array, process: ProcessArrays) -> Array:
    return (eta * process.is_reference).sum(axis=-1)


def survey_means(eta: Array, surveys: SurveyArrays) -> Array:
    """The logit that each observation measures."""
    xp = eta.__array_namespace__()
    logits = log_odds(eta @ surveys.year)
    demand, satisfied, traditional = (logits[..., index, :] for index in range(3))
    # With mCPR = D S and unmet need U = D (1 - S), each share's odds follow from the odds d, s, z of D, S, Z.
    # Unlike 1 - D S, these lose no precision near 0 or 1.
    d, s, z = xp.exp(demand), xp.exp(satisfied), xp.exp(traditional)
    by_kind = (
        demand + satisfied - xp.log(1 + d + s),  # mCPR
        demand - xp.log(1 + s),  # U / (1 - mCPR)
        traditional,  # Z
        demand + traditional - xp.log((1 + s) * (1 + z) + d),  # Z U / (1 - mCPR)
    )
    return sum(surveys.kind[:, index] * mean for index, mean in enumerate(by_kind))


def survey_sds(local_scale: Array, fixed_variance: Array, global_scale: Array, slab_variance: Array) -> Array:
    """Sampling, source and mismatch error, and a regularised horseshoe for a possible outlier."""
    horseshoe = (global_scale * local_scale) ** 2
    return _sqrt(fixed_variance + slab_variance * horseshoe / (slab_variance + horseshoe))


def survey_residuals(eta: Array, sds: Array, surveys: SurveyArrays) -> Array:
    """Each observation's error, less what the PMA round before it foretells."""
    errors = (surveys.logit - survey_means(eta, surveys)) / sds
    before = errors.__array_namespace__().roll(errors, 1, axis=-1)
    return (errors - surveys.correlation * before) / _sqrt(1 - surveys.correlation**2)


def emu_sds(sigma: Array, emus: EmuArrays) -> Array:
    """Mooney's equation 1: the EMU's own variance, and one for the country and data type."""
    return _sqrt(emus.is_given * (emus.variance + sigma[..., np.newaxis] ** 2) + 1 - emus.is_given)


def emu_residuals(eta: Array, sds: Array, emus: EmuArrays) -> Array:
    """Each yearly change of EMU less that of mCPR among the same women."""
    mcpr = (link(eta[..., 0, :]) * link(eta[..., 1, :]))[..., np.newaxis, :, :]
    expected = (emus.weight * mcpr[..., 1:] - emus.weight_before * mcpr[..., :-1]).sum(axis=-2)
    return (emus.change - expected) / sds


def _sqrt(values: Array) -> Array:
    """A power of 0.5 would be compiled as a general power, which is several times slower."""
    return getattr(values, "__array_namespace__", lambda: np)().sqrt(values)
