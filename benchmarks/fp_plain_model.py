"""FPET for one marital group, written the plain way: non-centred, with a loop over years, and NumPyro's MCMC.

It is the yardstick for speed, and a second implementation of the model.
"""

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from jax.scipy.special import expit, logit
from numpyro.infer import MCMC, NUTS

from healthcov.schemas.settings.family_planning import FamilyPlanningSettings
from healthcov.tasks.family_planning.fpet.data import CountryData, error_terms, process_arrays
from healthcov.tasks.family_planning.fpet.observations import KINDS

SETTINGS = FamilyPlanningSettings()
YEARS = np.arange(SETTINGS.first_year, SETTINGS.last_year + 1)
REFERENCE = SETTINGS.reference_year - SETTINGS.first_year


def phi(x: jax.Array) -> jax.Array:
    return expit(0.07056 * x**3 + 1.5976 * x)


def model(data: CountryData) -> None:
    process = process_arrays(data, YEARS, YEARS[-1] + 1, SETTINGS)
    rho, tau = process.rho[0], process.tau[0]

    def standard(name: str, *shape: int) -> jax.Array:
        return numpyro.sample(name, dist.Normal().expand(shape))

    level = process.level_mean[0] + process.level_sd[0] * standard("level", 3)
    shape = process.shape_mean[0] + process.shape_sd[0] * standard("shape", 2, 5)
    shocks = tau * standard("shocks", len(YEARS), 3)
    asymptote = process.asymptote_min[0] + (1 - process.asymptote_min[0]) * phi(shape[:, 0])
    a = 0.01 + 0.49 * expit(shape[:, 1:].T)

    def rate(eta: jax.Array) -> jax.Array:
        q1, q2, q3, q4 = (jnp.maximum(k - 4 * phi(eta[:2]) / asymptote, 0) ** 2 for k in (1, 2, 3, 4))
        splines = [q1, q2 / 2 - 2 * q1, q3 / 2 - 1.5 * q2 + 1.5 * q1, q4 / 2 - 1.5 * q3 + 1.5 * q2 - q1 / 2]
        return jnp.append((a * jnp.stack(splines)).sum(axis=0), 0)

    def forward(state: tuple, shock: jax.Array) -> tuple:
        epsilon = rho * state[1] + shock
        eta = state[0] + rate(state[0]) + epsilon
        return (eta, epsilon), eta

    def backward(state: tuple, shock: jax.Array) -> tuple:
        eta = state[0] - rate(state[0]) - state[1]
        return (eta, rho * state[1] + shock), eta

    start = (level, shocks[REFERENCE] / np.sqrt(1 - rho**2))
    _, later = jax.lax.scan(forward, start, shocks[REFERENCE + 1 :])
    _, earlier = jax.lax.scan(backward, start, shocks[:REFERENCE], reverse=True)
    demand, satisfied, z = phi(jnp.concatenate([earlier, level[None], later])).T
    mcpr = numpyro.deterministic("mcpr", demand * satisfied)
    unmet = (demand - mcpr) / (1 - mcpr)

    for outcome, rows in error_terms(data.observations, SETTINGS).groupby("outcome"):
        terms = {name: values.to_numpy() for name, values in rows.items()}
        kinds = [KINDS.index(kind) for kind in terms["kind"]]
        mean = logit(jnp.stack([mcpr, unmet, z, z * unmet])[np.array(kinds), terms["year"] - YEARS[0]])
        spike = (
            terms["outlier_scale"] * numpyro.sample(f"{outcome}_scale", dist.HalfCauchy().expand([len(rows)]))
        ) ** 2
        sd = jnp.sqrt(
            terms["fixed_variance"] + terms["slab_variance"] * spike / (terms["slab_variance"] + spike)
        )
        is_pma = terms["source"] == "pma"
        gaps = np.abs(np.subtract.outer(terms["mid_time"], terms["mid_time"]))
        correlation = np.where(np.outer(is_pma, is_pma), terms["pma_rho"] ** gaps, np.eye(len(rows)))
        errors = dist.MultivariateNormal(mean, scale_tril=sd[:, None] * np.linalg.cholesky(correlation))
        numpyro.sample(outcome, errors, obs=terms["logit"])


def fit_plainly(data: CountryData) -> tuple[np.ndarray, np.ndarray]:
    """mCPR by chain, draw and year, and divergences: 4 chains in turn of 300 + 500, at 0.9, in float64."""
    numpyro.enable_x64()
    sampler = NUTS(lambda: model(data), target_accept_prob=0.9)
    mcmc = MCMC(
        sampler, num_warmup=300, num_samples=500, num_chains=4, chain_method="sequential", progress_bar=False
    )
    mcmc.run(jax.random.key(SETTINGS.seed))
    return np.asarray(mcmc.get_samples(True)["mcpr"]), np.asarray(mcmc.get_extra_fields(True)["diverging"])
