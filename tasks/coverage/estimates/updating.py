"""From a prior and a fitted mode to the posterior in every year, with the weight of each kind of evidence."""

import numpy as np

from .fitting import Mode
from .observations import COUNT, NEIGHBOURS, SURVEY, Observations
from .posterior import SOURCES, Belief
from .priors import Prior


def unchanged(prior: Prior, survey_count: int) -> Belief:
    weights = np.broadcast_to(np.array(SOURCES) == "prior", (*prior.mean.shape, len(SOURCES))).astype(float)
    return Belief(prior.mean, *prior.variances(), weights, np.zeros((*prior.mean.shape, survey_count)))


def updated(prior: Prior, seen: Observations, mode: Mode, first: int, survey_count: int) -> Belief:
    """The prior after the observations, from the `first` year on.

    An observation's weight is the part of the prior's variance that it removes, and the prior's is what is left.
    """
    covariance = prior.covariance_with(seen, first)
    shape = covariance.shape
    gain = mode.gain(covariance.reshape(shape[0] * shape[1], -1)).reshape(shape)
    covariance *= mode.slope
    removed = gain * covariance

    indicators = np.arange(shape[0])[:, None]
    is_own = seen.indicator == indicators
    sources = [
        is_own & (seen.kind == SURVEY),
        is_own & (seen.kind == COUNT),
        ~is_own & (seen.kind != NEIGHBOURS),
    ]
    sources.append(np.broadcast_to(seen.kind == NEIGHBOURS, is_own.shape))
    of_survey = sources[0][..., None] & (seen.source[:, None] == np.arange(survey_count))
    parts = removed @ np.concatenate([np.stack(sources, axis=-1), of_survey], axis=-1).astype(float)
    parts = np.pad(parts, ((0, 0), (first, 0), (0, 0)))
    by_source, by_survey = parts[..., : len(sources)], parts[..., len(sources) :]

    mean, (variance, lagged) = prior.mean.copy(), prior.variances()
    mean[:, first:] += gain @ mode.residual
    variance = np.fmax(variance - by_source.sum(axis=-1), 1e-8)
    lagged[:, first + 1 :] -= np.einsum("kto,kto->kt", gain[:, 1:], covariance[:, :-1])
    weights = np.fmax(np.concatenate([by_source, variance[..., None]], axis=-1), 0)
    total = weights.sum(axis=-1, keepdims=True)
    return Belief(mean, variance, lagged, weights / total, np.fmax(by_survey, 0) / total)
