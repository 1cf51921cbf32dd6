"""Indicators that follow a leader: its coverage times the ratio of their counts, corrected by their own surveys.

Nothing flows back. A vaccine in its first year, or a column that few facilities fill in, must not move DTP3.
"""

from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr, ndtri

from ....schemas.settings.coverage import CoverageSettings
from .counts import Counts
from .evidence import Country, years_to
from .fitting import Likelihood, find_mode, slope_of_log
from .indicators import Booleans, Floats, Integers
from .observations import Observations, likelihood, of_surveys
from .posterior import SOURCES, Belief, Posterior, joined, mixture
from .priors import Prior
from .updating import updated

# Above the coverage expected, kept within these, the probit of what counts imply goes on as a straight line.
_KNEES = ndtri([0.9, 0.999])
_LOWEST_LOG = np.log(1e-6)
_COUNTS, _RELATED, _PRIOR = map(SOURCES.index, ("counts", "related", "prior"))


def with_followers(
    country: Country, area: int, led: Posterior, above: Posterior | None, settings: CoverageSettings
) -> Posterior:
    """All the indicators of an area, from the posterior of those that lead and the parent's of all."""
    indicators, parent = country.indicators, above and above.moments
    own = np.arange(indicators.leading, len(indicators.codes))
    if not len(own):
        return led
    leader = indicators.leader_at[own]
    mean, inherited = led.moments.mean[leader], 0
    implied, bias_sd = _implied_by_counts(country, area, own, mean, parent, settings)
    usual_sd = np.where(
        indicators.is_same_contact[own, None], settings.same_contact_sd, settings.same_clients_sd
    )
    if parent is None:
        usual_sd *= settings.follower_level_ratio
    else:
        mean = mean + parent.mean[own] - parent.mean[leader]
        inherited = np.fmax(parent.variance[own] - parent.variance[leader], 0)
    noise = settings.noise_sd**2 + np.nan_to_num(1 / country.count[area, own])
    shift, lasting, yearly, removed = _departure(implied, mean, bias_sd**2, noise, usual_sd**2, settings)
    uncounted, mean, lasting = mean, mean + shift, lasting + inherited

    seen, errors = _own_surveys(country, area, settings)
    missed = _missed_by(seen, mean, ~np.isnan(implied)) ** 2
    lasting = np.where(missed > settings.outlier_sds**2 * lasting, missed, lasting)

    lagged = settings.gap_persistence * np.sqrt(lasting * np.roll(lasting, 1, axis=-1))
    variance = led.moments.variance[leader] + lasting + yearly
    before = Belief(mean, variance, led.moments.lag_covariance[leader] + lagged, np.empty(0), np.empty(0))
    prior = Prior(mean, [(np.zeros((len(own) + 1,) * 2), np.zeros((len(country.years),) * 2))], before)
    mode = find_mode(*prior.at(seen), errors, settings.outlier_sds)
    belief = updated(prior, seen, mode, 0, len(country.survey_ids))

    left, of_counts = belief.weights[..., _PRIOR].copy(), removed / (removed + variance)
    belief.weights[..., _COUNTS] = left * of_counts
    belief.weights[..., _RELATED] += left * (1 - of_counts)
    belief.weights[..., _PRIOR] = 0
    # Without a survey, a column that few facilities fill in cannot be told from a service that few get.
    has_survey = np.isin(np.arange(len(own)), seen.indicator)[:, None]
    if_wrong = replace(belief, mean=np.where(has_survey, belief.mean, uncounted))
    chances = np.array([1 - settings.wrong_counts_chance, settings.wrong_counts_chance])
    return joined(led, mixture([belief, if_wrong], chances, settings))


def _own_surveys(country: Country, area: int, settings: CoverageSettings) -> tuple[Observations, Likelihood]:
    """With the followers numbered from 0."""
    results, leading = country.surveys, country.indicators.leading
    seen = of_surveys(
        replace(country, surveys=results.only(results.indicator >= leading)), area, None, settings
    )
    no_counts = Counts(np.empty(0), np.empty(0, dtype=bool), 0, np.zeros(len(country.indicators.codes)))
    errors = likelihood(seen, country, area, no_counts, settings)
    return replace(seen, indicator=seen.indicator - leading), errors


def _missed_by(seen: Observations, mean: Floats, is_counted: Booleans) -> Floats:
    """By indicator and year: the nearest survey's distance from `mean`, which is wrong by about as much.

    A survey from before the counts, or long after, says nothing against them: the vaccine may have been new.
    """
    years = np.arange(mean.shape[1])
    to_count = years_to(is_counted).min(axis=-1)
    missed, nearest = np.zeros_like(mean), np.full_like(mean, np.inf)
    for indicator, year, value in zip(seen.indicator, seen.year, seen.value, strict=True):
        distance = np.abs(years - year)
        speaks = (to_count[indicator, year] <= 1) | (distance < to_count[indicator])
        speaks &= distance < nearest[indicator]
        missed[indicator, speaks], nearest[indicator, speaks] = (
            value - mean[indicator, year],
            distance[speaks],
        )
    return missed


def _implied_by_counts(
    country: Country,
    area: int,
    own: Integers,
    of_leader: Floats,
    parent: Belief | None,
    settings: CoverageSettings,
) -> tuple[Floats, Floats]:
    """The logarithm of the coverage that the counts imply, and the SD of its bias.

    Against the leader's count, the denominator's error drops out; against the parent's, the form's too.
    """
    leader = country.indicators.leader_at[own]

    def against_leader(place: int) -> Floats:
        ratios, counts = (np.log(of[place, own] / of[place, leader]) for of in (country.ratio, country.count))
        return np.where(np.isnan(ratios), counts, ratios)

    implied = against_leader(area) + log_ndtr(of_leader)
    alone = np.log(country.ratio[area, own])
    if parent is not None:
        above = country.parent[area]
        implied += np.nan_to_num(
            log_ndtr(parent.mean[own]) - log_ndtr(parent.mean[leader]) - against_leader(above)
        )
        alone += np.nan_to_num(log_ndtr(parent.mean[own]) - np.log(country.ratio[above, own]))
    paired_sd = settings.service_bias_sd * np.where(country.indicators.is_same_contact[own, None], 0.5, 1)
    is_alone = np.isnan(implied)
    return np.where(is_alone, alone, implied), np.where(is_alone, settings.bias_sd, paired_sd)


def _departure(
    implied: Floats, expected: Floats, bias: Floats, noise: Floats, usual: Floats, settings: CoverageSettings
) -> tuple[Floats, Floats, Floats, Floats]:
    """From the expected probit: its mean, its lasting and yearly variances, and the variance that counts removed.

    One that is far beyond the usual, as in a vaccine's first year, is believed. A year with no count keeps a
    fading part of the nearest one's.
    """
    is_counted = ~np.isnan(implied)
    knee = np.clip(expected, *_KNEES)
    within = np.fmin(implied, log_ndtr(knee)).clip(min=_LOWEST_LOG)
    probit = ndtri(np.exp(within))
    slope = slope_of_log(np.fmin(probit, knee))
    found = np.nan_to_num(np.fmin(probit, knee) + (implied - within) / slope - expected)
    # A count that implies more than everyone is wrong by at least that much.
    error = (bias + noise + np.fmax(implied, 0) ** 2) / slope**2
    spread = np.fmax(usual, found**2 - settings.outlier_sds**2 * error)
    trust = is_counted * spread / (spread + error)

    distance = years_to(is_counted)
    kept = settings.gap_persistence ** distance.min(axis=-1)

    def carried(values: Floats) -> Floats:
        return np.take_along_axis(values, distance.argmin(axis=-1), axis=-1)

    variance = kept**2 * carried((1 - trust) * spread) + (1 - kept**2) * usual
    yearly = trust**2 * noise / slope**2
    return kept * carried(trust * found), variance - yearly, yearly, kept**2 * carried(trust * spread)
