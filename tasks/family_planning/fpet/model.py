"""The one-country FPET model in NumPyro.

The unknowns are the paths `eta` themselves, not their innovations. The two have the same posterior, since
the map between them is triangular with a constant diagonal. But this way the density needs no loop over
years, which makes it several times quicker to compile and to evaluate.
"""

import jax.numpy as jnp
import numpyro
import numpyro.distributions as dist

from . import equations
from .data import ModelArrays
from .transition import PROCESSES, Array


def fpet(arrays: ModelArrays) -> None:
    process, surveys, emus = arrays
    axes = (len(process.rho), len(PROCESSES), len(process.is_modelled))
    eta = numpyro.sample("eta", dist.ImproperUniform(dist.constraints.real, (), axes))
    shape = numpyro.sample("shape", dist.Normal(process.shape_mean, process.shape_sd))
    _normal("level", (equations.level(eta, process) - process.level_mean) / process.level_sd)
    _normal("innovations", equations.innovations(equations.deviations(eta, shape, process), process))
    _normal("padding", eta * (1 - process.is_modelled))

    local_scale = numpyro.sample("local_scale", dist.HalfCauchy(1.0).expand(surveys.logit.shape))
    sds = equations.survey_sds(
        local_scale, surveys.fixed_variance, surveys.outlier_scale, surveys.slab_variance
    )
    _normal("surveys", equations.survey_residuals(eta, sds, surveys), sds)

    log_sigma = numpyro.sample("log_sigma", dist.Normal(emus.log_sd_mean, emus.log_sd_spread))
    sds = equations.emu_sds(jnp.exp(log_sigma), emus)
    _normal("emus", equations.emu_residuals(eta, sds, emus), sds)


def _normal(name: str, residuals: Array, sds: Array = 1.0) -> None:
    """The log density, up to a constant, of normal terms that were divided by `sds`."""
    numpyro.factor(name, -jnp.sum(0.5 * residuals**2 + jnp.log(sds)))
