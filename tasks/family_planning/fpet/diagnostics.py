"""Whether chains have converged: the rank-normalised R-hat and effective size of Vehtari et al. (2021)."""

import numpy as np
from numpyro.diagnostics import effective_sample_size, gelman_rubin
from scipy.special import ndtri

from .posterior import Diagnostics


def diagnose(draws: np.ndarray, is_divergent: np.ndarray) -> Diagnostics:
    """`draws` has the axes chain, iteration and quantity."""
    half = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :half], draws[:, -half:]])
    bulk = _normal_scores(halves)
    tails = _normal_scores(np.abs(halves - np.median(halves, axis=(0, 1))))
    r_hat = np.max([gelman_rubin(bulk), gelman_rubin(tails)])
    # Chains that alternate can give an autocorrelation time near or below zero; Stan bounds it likewise.
    size = is_divergent.size
    autocorrelation_time = np.maximum(size / effective_sample_size(bulk), 1 / np.log10(size))
    return Diagnostics(float(r_hat), float(size / autocorrelation_time.max()), int(is_divergent.sum()), size)


def _normal_scores(draws: np.ndarray) -> np.ndarray:
    pooled = draws.reshape(-1, draws.shape[-1])
    ranks = pooled.argsort(axis=0, kind="stable").argsort(axis=0) + 1
    return ndtri((ranks - 3 / 8) / (len(pooled) + 1 / 4)).reshape(draws.shape)
