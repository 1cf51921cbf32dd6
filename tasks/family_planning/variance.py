"""How far EMUs stray from mCPR, by data type: Mooney's hierarchical model (equations 3 to 6)."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
import pandas as pd
from numpyro.infer.util import potential_energy

from ...schemas.settings.family_planning import FamilyPlanningSettings
from .fpet.data import DATA_TYPES
from .fpet.diagnostics import Diagnostics, diagnose
from .fpet.nuts import Nuts

# The posterior's rough scale, which stands in for a mass matrix.
_SCALE = 0.4


class VarianceFit(NamedTuple):
    """`estimates` has data_type, log_sd, log_sd_se, log_sd_spread and n, for the data types with changes."""

    estimates: pd.DataFrame
    diagnostics: Diagnostics


class _Changes(NamedTuple):
    gap: Any
    se: Any
    series: Any
    type_of_series: Any
    log_sd_prior_sd: Any
    spread_prior_scale: Any


def emu_variance(changes: _Changes) -> None:
    theta = numpyro.sample("theta", dist.Normal(0, changes.log_sd_prior_sd).expand([len(DATA_TYPES)]))
    tau = numpyro.sample("tau", dist.HalfCauchy(changes.spread_prior_scale))
    standard = numpyro.sample("standard", dist.Normal(0, 1).expand(changes.type_of_series.shape))
    sigma = jnp.exp(jnp.asarray(theta)[changes.type_of_series] + tau * standard)
    numpyro.sample("gap", dist.Normal(0, jnp.hypot(changes.se, sigma[changes.series])), obs=changes.gap)


def fit_variance(
    training: pd.DataFrame, settings: FamilyPlanningSettings, rng: np.random.Generator
) -> VarianceFit:
    """Posterior means, from rows with country, data_type, gap and change_se. It runs on to converge."""
    by_series = training.groupby(["country", "data_type"])
    changes = _Changes(
        training["gap"].to_numpy(float),
        training["change_se"].to_numpy(float),
        by_series.ngroup().to_numpy(),
        np.array([DATA_TYPES.index(data_type) for _, data_type in by_series.size().index]),
        np.float64(settings.emu_log_sd_prior_sd),
        np.float64(settings.emu_spread_prior_scale),
    )
    centre = np.array([*(settings.emu_log_sd[name] for name in DATA_TYPES), *np.zeros(1 + by_series.ngroups)])
    nuts = Nuts(_potential, len(centre), changes)
    starts = centre / _SCALE + rng.uniform(-1, 1, (settings.chains, len(centre)))
    run = nuts.run(changes, starts, settings.warmup, 0.2, rng, settings.target_acceptance)
    run = nuts.run(changes, run.positions[:, -1], settings.draws, run.step_size, rng)
    counts = training["data_type"].value_counts().reindex(DATA_TYPES, fill_value=0).to_numpy()
    watched = np.flatnonzero(np.append(counts, 1))
    diagnostics = diagnose(run.positions[..., watched], run.is_divergent)
    for _ in range(settings.attempts - 1):
        if diagnostics.failures(settings):
            run = run.followed_by(
                nuts.run(changes, run.positions[:, -1], run.length // 2, run.step_size, rng)
            )
            diagnostics = diagnose(run.positions[..., watched], run.is_divergent)
    draws = _unknowns(run.positions.reshape(-1, len(centre)).T)
    estimates = pd.DataFrame(
        {
            "data_type": DATA_TYPES,
            "log_sd": draws["theta"].mean(axis=1),
            "log_sd_se": draws["theta"].std(axis=1),
            "log_sd_spread": np.exp(draws["tau"]).mean(),
            "n": counts,
        }
    )
    return VarianceFit(estimates[counts > 0], diagnostics)


def _unknowns(position: Any) -> dict[str, Any]:
    """`tau` is on the log scale, as NumPyro samples it."""
    values, types = _SCALE * position, len(DATA_TYPES)
    return {"theta": values[:types], "tau": values[types], "standard": values[types + 1 :]}


def _potential(position: jax.Array, changes: _Changes) -> Any:
    return potential_energy(emu_variance, (changes,), {}, _unknowns(position))
