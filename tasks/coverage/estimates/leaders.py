"""The leading indicators of one country's areas, fitted together from their surveys and counts."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from itertools import compress

import numpy as np
from scipy.special import xlogy

from ....schemas.settings.coverage import CoverageSettings
from . import neighbours
from .counts import Counts, counts_of_level, counts_of_nation
from .disruptions import if_falls_are_real
from .evidence import Country
from .fitting import find_mode
from .indicators import Floats
from .observations import NEIGHBOURS, Observations, is_checked, likelihood, of_counts, of_surveys
from .posterior import Belief, Posterior, mixture
from .priors import Prior, prior_of_area, prior_of_nation
from .updating import unchanged, updated

_FEWEST_BOUNDARIES = 3
_NEGLIGIBLE_ODDS = 0.001
_WIDTHS_OF_NATION, _WIDTHS_OF_AREA = 2, 3


def fit_nation(country: Country, settings: CoverageSettings) -> Posterior:
    prior = cache(partial(prior_of_nation, country, settings=settings))
    counts = counts_of_nation(country)
    seen = of_surveys(country, 0, None, settings) + of_counts(country, 0, counts, prior(1.0).mean)
    return mixture(*_stories(country, 0, prior, seen, counts, 0, settings), settings)


def fit_areas(
    country: Country, parents: dict[int, Belief], nation: Belief, first: int, settings: CoverageSettings
) -> dict[int, Posterior]:
    """The areas of one level, given the belief about each one's parent, from the year `first` on."""
    counts = counts_of_level(country, country.level[min(parents)], nation.mean, settings)
    seen = {
        area: of_surveys(country, area, nation.mean, settings)
        + of_counts(country, area, counts[area], parent.mean)
        for area, parent in parents.items()
    }
    for area, told in _told_by_neighbours(country, seen, counts, parents, settings).items():
        seen[area] += told
    posteriors = {}
    for area, parent in parents.items():
        prior = cache(partial(prior_of_area, country, area, parent, settings=settings))
        beliefs, chances = _stories(country, area, prior, seen[area], counts[area], first, settings)
        if not is_checked(seen[area], settings):
            # The counts may say nothing of the area at all, and no number of them can rule that out.
            unmoved = unchanged(prior(1.0), len(country.survey_ids))
            beliefs, chances = _with(beliefs, chances, unmoved, settings.wrong_counts_chance)
        posteriors[area] = mixture(beliefs, chances, settings)
    return posteriors


def _stories(
    country: Country,
    area: int,
    prior_of_width: Callable[[float], Prior],
    seen: Observations,
    counts: Counts,
    first: int,
    settings: CoverageSettings,
) -> tuple[list[Belief], Floats]:
    """The posteriors under ever wider priors, and if falls are real, with their chances."""
    errors = likelihood(seen, country, area, counts, settings)
    fits, log_chances = [], []
    for rarity in range(_WIDTHS_OF_AREA if area else _WIDTHS_OF_NATION):
        prior = prior_of_width(settings.unusual_ratio**rarity)
        mode = find_mode(*prior.at(seen), errors, settings.outlier_sds)
        fits.append((prior, mode))
        log_chances.append(xlogy(rarity, settings.unusual_chance) + mode.log_evidence)
        if log_chances[-1] < log_chances[0]:
            break
    odds = np.exp(log_chances - np.max(log_chances))
    matters = odds > _NEGLIGIBLE_ODDS
    chances, surveys = odds[matters] / odds[matters].sum(), len(country.survey_ids)
    beliefs = [updated(prior, seen, mode, first, surveys) for prior, mode in compress(fits, matters)]
    likeliest = beliefs[chances.argmax()]
    if (shift := if_falls_are_real(country, area, seen, likeliest.mean, settings)).any():
        chance = settings.area_real_fall_chance if area else settings.real_fall_chance
        return _with(beliefs, chances, replace(likeliest, mean=likeliest.mean + shift), chance)
    return beliefs, chances


def _with(
    beliefs: list[Belief], chances: Floats, another: Belief, chance: float
) -> tuple[list[Belief], Floats]:
    return [*beliefs, another], np.append((1 - chance) * chances, chance)


def _told_by_neighbours(
    country: Country,
    seen: dict[int, Observations],
    counts: dict[int, Counts],
    parents: dict[int, Belief],
    settings: CoverageSettings,
) -> dict[int, Observations]:
    """Each area measures its common gap in the last year of evidence; the map passes that on to the others."""
    geometries = [country.geometries.get(area) for area in seen]
    if sum(map(bool, geometries)) < _FEWEST_BOUNDARIES or not settings.neighbour_share:
        return {}
    year = max(observations.year.max(initial=0) for observations in seen.values())
    width, found = settings.unusual_ratio, []
    for area, own in seen.items():
        prior = prior_of_area(country, area, parents[area], width, settings)
        mode = find_mode(
            *prior.at(own), likelihood(own, country, area, counts[area], settings), settings.outlier_sds
        )
        among, over = prior.terms[0]
        covariance = among[-1, own.indicator] * over[year, own.year]
        gain = mode.gain(covariance)
        found.append((gain @ mode.residual, width**2 - gain @ (covariance * mode.slope)))
    touch = neighbours.adjacency(geometries, settings.neighbour_distance)
    means, left = np.transpose(found)
    values, variances = neighbours.told_by_others(
        neighbours.map_correlation(touch, settings.neighbour_share),
        *neighbours.as_measurement(means, left, width**2),
    )
    return {
        area: Observations(
            *(np.array([part]) for part in (NEIGHBOURS, -1, year, 0, value, variance, True, 0.0))
        )
        for area, value, variance, touches in zip(seen, values, variances, touch.sum(axis=0), strict=True)
        if touches
    }
