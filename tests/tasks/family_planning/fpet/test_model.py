"""The model's density against the equations written out plainly, and the sampler against known answers."""

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
from numpyro.infer.util import log_density
from scipy import stats
from scipy.interpolate import BSpline
from scipy.special import expit, logit

from healthcov.schemas.settings import family_planning_constants as published
from healthcov.schemas.settings.family_planning import FamilyPlanningSettings
from healthcov.tasks.family_planning.fpet import coordinates
from healthcov.tasks.family_planning.fpet.data import (
    DATA_TYPES,
    GROUPS,
    error_terms,
    model_arrays,
    with_correlations,
)
from healthcov.tasks.family_planning.fpet.diagnostics import diagnose
from healthcov.tasks.family_planning.fpet.model import fpet
from healthcov.tasks.family_planning.fpet.nuts import Nuts
from healthcov.tasks.family_planning.fpet.transition import PROCESSES, SHAPE_PARAMETERS
from healthcov.tasks.family_planning.simulation import simulate_country, simulate_gaps, typical_design
from healthcov.tasks.family_planning.variance import fit_variance

SETTINGS = FamilyPlanningSettings()
DATA = simulate_country(typical_design(), SETTINGS, np.random.default_rng(1)).data
YEARS = list(range(1998, 2024))


def phi(x):
    return expit(0.07056 * x**3 + 1.5976 * x)


def process_density(eta, shape, priors, constants):
    rate = np.zeros(len(eta))
    total = stats.norm.logpdf(eta[YEARS.index(2004)], *priors.loc["level"])
    if shape is not None:
        total += stats.norm.logpdf(shape, *priors.loc[list(SHAPE_PARAMETERS)].to_numpy().T).sum()
        spline = BSpline(
            [0, 0, 0, 0.25, 0.5, 0.75, 1, 1000, 1000, 1000], [*(0.01 + 0.49 * expit(shape[1:])), 0, 0, 0], 2
        )
        rate = spline(phi(eta) / (constants.asymptote_min + (1 - constants.asymptote_min) * phi(shape[0])))
    epsilon = [eta[t] - eta[t - 1] - rate[t - 1 if YEARS[t] > 2004 else t] for t in range(1, len(YEARS))]
    lags = np.abs(np.subtract.outer(YEARS[1:], YEARS[1:]))
    return total + stats.multivariate_normal.logpdf(
        epsilon, cov=constants.tau**2 / (1 - constants.rho**2) * constants.rho**lags
    )


def survey_density(eta, local_scale, rows, women):
    demand, satisfied, z = phi(eta)[:, rows["year"] - YEARS[0]]
    mcpr, unmet = demand * satisfied, demand - demand * satisfied
    means = {
        "modern": mcpr,
        "unmet": unmet / (1 - mcpr),
        "traditional": z,
        "traditional_of_nonusers": z * unmet / (1 - mcpr),
    }
    sds, mean = [], []
    for at, row in enumerate(rows.itertuples()):
        errors = SETTINGS.survey_errors[women][row.outcome]
        spike, slab = (errors.outlier_global_scale * local_scale[at]) ** 2, errors.outlier_slab_variance
        variance = (
            row.logit_se**2
            + errors.source_sd.get(row.source, 0) ** 2
            + row.is_mismatched * errors.mismatch_sd**2
        )
        sds.append(np.sqrt(variance + row.is_possible_outlier * slab * spike / (slab + spike)))
        mean.append(logit(means[row.kind][at]))
    correlation = [
        [
            SETTINGS.survey_errors[women][a.outcome].pma_rho ** abs(a.mid_time - b.mid_time)
            if a.source == b.source == "pma" and a.outcome == b.outcome
            else a == b
            for a in rows.itertuples()
        ]
        for b in rows.itertuples()
    ]
    return stats.multivariate_normal.logpdf(rows["logit"], mean, np.outer(sds, sds) * correlation)


def plain_density(unknowns):
    eta = unknowns["eta"][..., : len(YEARS)]
    priors = DATA.priors.set_index(["women", "process", "parameter"]).sort_index()
    total = stats.halfcauchy.logpdf(unknowns["local_scale"]).sum()
    for g, women in enumerate(GROUPS):
        for p, process in enumerate(PROCESSES):
            shape = unknowns["shape"][g, p] if p < 2 else None
            total += process_density(
                eta[g, p], shape, priors.loc[women, process], SETTINGS.processes[women][process]
            )
        rows = with_correlations(
            error_terms(DATA.observations[DATA.observations["women"] == women], SETTINGS)
        )
        total += survey_density(eta[g], unknowns["local_scale"][g], rows, women)
    all_women = pd.Series([0.65, 0.35] @ (phi(eta[:, 0]) * phi(eta[:, 1])), YEARS)
    changes = DATA.emu_changes
    sd = np.hypot(changes["change_se"], np.exp(unknowns["log_sigma"][DATA_TYPES.index("clients")]))
    total += stats.norm.logpdf(changes["change"], all_women.diff()[changes["year"]], sd).sum()
    means = [SETTINGS.emu_log_sd[name] for name in DATA_TYPES]
    return total + stats.norm.logpdf(unknowns["log_sigma"], means, SETTINGS.emu_log_sd_spread).sum()


@pytest.fixture(scope="module")
def mapped():
    arrays = model_arrays(DATA, SETTINGS)
    return coordinates.at_mode(arrays), arrays


def test_the_density_is_that_of_the_equations(mapped):
    arrays, gaps = mapped[1], []
    ours = jax.jit(lambda values: log_density(fpet, (arrays,), {}, values)[0])
    for position in np.random.default_rng(2).normal(size=(3, coordinates.dimension(arrays))):
        unknowns = coordinates.unknowns_at(position, *mapped)
        unknowns |= {
            "local_scale": np.exp(unknowns["local_scale"]),
            "eta": unknowns["eta"] * arrays.process.is_modelled,
        }
        with jax.enable_x64(True):
            gaps.append(float(ours(unknowns)) - plain_density(unknowns))
    assert np.ptp(gaps) < 1e-6


def test_the_coordinates_keep_the_density(mapped):
    size = coordinates.dimension(mapped[1])
    positions, gaps = np.random.default_rng(3).normal(size=(3, size)), []
    for position in positions:
        nudged = coordinates.unknowns_at(position + 1e-6 * np.vstack([np.zeros(size), np.eye(size)]), *mapped)
        flat = np.hstack([values.reshape(size + 1, -1) for values in nudged.values()])
        stated = coordinates.log_jacobian(coordinates.unknowns_at(position, *mapped))
        gaps.append(np.linalg.slogdet(flat[1:] - flat[0])[1] - stated)
    assert np.ptp(gaps) < 1e-3
    assert coordinates.positions_of(coordinates.unknowns_at(positions, *mapped), *mapped) == pytest.approx(
        positions
    )


def funnel(position, _):
    return position[0] ** 2 / 8 + 0.5 * jnp.sum(position[1:] ** 2 * jnp.exp(-position[0]) + position[0])


def test_halving_steps_explores_a_funnel_without_bias():
    rng = np.random.default_rng(4)
    run = Nuts(funnel, 3, ()).run((), rng.normal(size=(2, 3)), 4000, 0.6, rng)
    neck = run.positions[..., 0]
    assert run.is_divergent.sum() == 0
    assert np.quantile(neck, [0.025, 0.5, 0.975]) == pytest.approx([-3.92, 0, 3.92], abs=0.5)


def test_diagnostics_tell_chains_that_disagree():
    draws, no_divergences = np.random.default_rng(5).normal(size=(4, 1000, 2)), np.zeros((4, 1000), bool)
    assert diagnose(draws, no_divergences).failures(SETTINGS) == []
    assert diagnose(draws, ~no_divergences).failures(SETTINGS) == ["divergences"]
    assert "r_hat" in diagnose(draws * np.array([1, 1, 1, 2])[:, None, None], no_divergences).failures(
        SETTINGS
    )
    assert "effective_size" in diagnose(draws.cumsum(axis=1), no_divergences).failures(SETTINGS)


def test_the_variance_model_recovers_its_parameters():
    truth = FamilyPlanningSettings(emu_log_sd={"clients": -2.5, "facilities": -4.2}, emu_log_sd_spread=0.5)
    rng = np.random.default_rng(6)
    estimates, diagnostics = fit_variance(simulate_gaps(truth, rng), SETTINGS, rng)
    assert not diagnostics.failures(SETTINGS)
    errors = estimates["log_sd"] - estimates["data_type"].map(truth.emu_log_sd)
    assert (errors.abs() < 3 * estimates["log_sd_se"]).all() and (estimates["log_sd_se"] < 0.45).all()
    assert estimates["log_sd_spread"].iloc[0] == pytest.approx(0.5, abs=0.25)


def test_constants_are_the_published_ones(fp_data):
    for row in pd.read_csv(fp_data / "fpet_process_parameters.csv").itertuples():
        ours = published.PROCESSES[row.marital_status][row.process]
        assert (ours["rho"], ours["tau"]) == pytest.approx((row.rho, row.tau), abs=1e-6)
        assert ours.get("asymptote_min", np.nan) == pytest.approx(row.asymptote_min, nan_ok=True)
    for row in (
        pd.read_csv(fp_data / "fpet_survey_error_parameters.csv")
        .query("data_series_type != 'DHS'")
        .itertuples()
    ):
        ours = published.SURVEY_ERRORS[row.marital_status][row.outcome][row.parameter]
        ours = ours[row.data_series_type.split()[0].lower()] if row.parameter == "source_sd" else ours
        assert ours == pytest.approx(row.value, abs=1e-5)
    key = ["marital_status", "process", "parameter"]
    intercepts = (
        pd.read_csv(fp_data / "fpet_global_effects.csv")
        .query("group == 'intercept'")
        .set_index(key)["effect"]
    )
    for (women, process, parameter), rows in pd.read_csv(fp_data / "fpet_global_sds.csv").groupby(key):
        ours = published.GLOBAL_PRIORS[women][process][parameter]
        assert [ours["intercept"], *ours["sds"]] == pytest.approx(
            [intercepts[women, process, parameter], *rows["sd"]], abs=1e-6
        )
    for row in pd.read_csv(fp_data / "emu_hyperparameters.csv").itertuples():
        ours = published.EMU_LOG_SD[row.ss_type], published.EMU_LOG_SD_SPREAD
        assert ours == pytest.approx((row.mean_log_sigma_type, row.hierarchical_sigma), abs=1e-6)
