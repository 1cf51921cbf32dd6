"""The leading indicators of one country's areas, fitted together from their surveys and counts."""

import numpy as np
from scipy.special import softmax

from ....schemas.settings.coverage import CoverageSettings
from . import neighbours
from .counts import Counts, counts_of_level, counts_of_nation
from .evidence import Country
from .fitting import Mode, find_mode
from .indicators import Floats
from .observations import NEIGHBOURS, Observations, likelihood, of_counts, of_surveys
from .posterior import Belief, Posterior, mixture
from .priors import Prior, prior_of_area, prior_of_nation
from .updating import updated

_FEWEST_BOUNDARIES = 3


def fit_nation(country: Country, settings: CoverageSettings) -> Posterior:
    prior, counts = prior_of_nation(country, settings), counts_of_nation(country)
    seen = _observations(country, 0, counts, prior.mean)
    mode = _mode(country, 0, prior, seen, counts, settings)
    return mixture([updated(prior, seen, mode, 0, len(country.survey_ids))], np.ones(1), settings)


def fit_areas(
    country: Country, parents: dict[int, Belief], doubt: Floats, first: int, settings: CoverageSettings
) -> dict[int, Posterior]:
    """The areas of one level, given the belief about each one's parent, from the year `first` on.

    An area is either usual or far from its parent, and its evidence says how likely each is.
    """
    counts = counts_of_level(country, country.level[min(parents)], doubt, settings)
    seen = {area: _observations(country, area, counts[area], parent.mean) for area, parent in parents.items()}
    for area, told in _told_by_neighbours(country, seen, counts, parents, settings).items():
        seen[area] += told
    with np.errstate(divide="ignore"):
        log_chances = np.log([1 - settings.unusual_gap_chance, settings.unusual_gap_chance])
    posteriors = {}
    for area, parent in parents.items():
        beliefs, log_evidence = [], []
        for width in (1, settings.unusual_gap_ratio):
            prior = prior_of_area(country, parent, width, settings)
            mode = _mode(country, area, prior, seen[area], counts[area], settings)
            beliefs.append(updated(prior, seen[area], mode, first, len(country.survey_ids)))
            log_evidence.append(mode.log_evidence)
        posteriors[area] = mixture(beliefs, softmax(log_chances + log_evidence), settings)
    return posteriors


def _observations(country: Country, area: int, counts: Counts, mean: Floats) -> Observations:
    return of_surveys(country.surveys, area, country.parent[area], mean) + of_counts(
        country, area, counts, mean
    )


def _mode(
    country: Country, area: int, prior: Prior, seen: Observations, counts: Counts, settings: CoverageSettings
) -> Mode:
    return find_mode(*prior.at(seen), likelihood(seen, country, area, counts, settings), settings.outlier_sds)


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
    width, found = settings.unusual_gap_ratio, []
    for area, own in seen.items():
        prior = prior_of_area(country, parents[area], width, settings)
        mode = _mode(country, area, prior, own, counts[area], settings)
        among, over = prior.terms[0]
        covariance = among[-1, own.indicator] * over[year, own.year]
        gain = mode.gain(covariance)
        found.append((gain @ mode.residual, width**2 - gain @ (covariance * mode.slope)))
    touch = neighbours.adjacency(geometries, settings.neighbour_distance)
    values, variances = neighbours.told_by_others(
        neighbours.map_correlation(touch, settings.neighbour_share),
        *neighbours.as_measurement(*np.transpose(found), width**2),
    )
    return {
        area: Observations(*(np.array([part]) for part in (NEIGHBOURS, -1, year, 0, value, variance, True)))
        for area, value, variance, touches in zip(seen, values, variances, touch.any(axis=0), strict=True)
        if touches
    }
