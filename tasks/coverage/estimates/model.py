"""The model of one country, from the nation down: at each level the leaders, then their followers."""

from dataclasses import dataclass, replace

import numpy as np

from ....schemas.settings.coverage import CoverageSettings
from .consistency import averaged_to, in_order
from .evidence import Country
from .extent import published_cells
from .followers import with_followers
from .indicators import Booleans, Floats
from .leaders import fit_areas, fit_nation
from .posterior import Posterior
from .weights import shares_of_parent, with_pooled_results

Posteriors = dict[int, Posterior]


@dataclass(frozen=True)
class Fit:
    """`shares` of the parent's people and `is_published` are by area, indicator and year."""

    country: Country
    shares: Floats
    is_published: Booleans
    posteriors: Posteriors


def fit_country(country: Country, settings: CoverageSettings, depth: int | None = None) -> Fit:
    """Down to the level `depth`; by default, every level."""
    shares = shares_of_parent(country)
    country = replace(country, surveys=with_pooled_results(country, shares, settings))
    whole = Fit(country, shares, published_cells(country, shares), {})
    leading = country.indicators.leading
    led = Fit(country.of_leaders(), shares[:, :leading], whole.is_published[:, :leading], {})

    def settle(leaders: Posteriors) -> None:
        _add(led, leaders, settled=0)
        followed = {
            area: with_followers(
                country, area, led.posteriors[area], whole.posteriors.get(country.parent[area]), settings
            )
            for area in leaders
        }
        _add(whole, followed, settled=leading)

    settle({0: fit_nation(led.country, settings)})
    for level in range(1, (country.level.max() if depth is None else depth) + 1):
        if wanted := _wanted(whole, level):
            parents = {area: led.posteriors[country.parent[area]].moments for area in wanted}
            first = int(whole.is_published[country.level >= level].any(axis=(0, 1)).argmax())
            settle(fit_areas(led.country, parents, led.posteriors[0].moments, first, settings))
    return whole


def _wanted(fit: Fit, level: int) -> list[int]:
    """The areas of a level that have rows, or that stand above any that do."""
    country, is_wanted = fit.country, np.logical_or.reduce(fit.is_published, axis=(1, 2))
    for deeper in range(country.level.max(), level, -1):
        is_wanted[country.parent[is_wanted & (country.level == deeper)]] = True
    return np.flatnonzero(is_wanted & (country.level == level)).tolist()


def _add(fit: Fit, fitted: Posteriors, settled: int) -> None:
    """One level's areas, with their doses in order, and averaging to their parents."""
    doses, areas = fit.country.indicators.earlier_doses(), np.array(list(fitted))
    beliefs = [posterior.moments for posterior in fitted.values()]
    means = np.array([in_order(belief.expected(), belief.variance, doses, settled) for belief in beliefs])
    variances, parents = np.array([belief.variance for belief in beliefs]), fit.country.parent[areas]
    for parent in np.unique(parents[parents >= 0]):
        family = parents == parent
        applies = fit.is_published[parent] & fit.is_published[areas[family]].any(axis=0)
        above, shares = fit.posteriors[parent].moments.expected(), fit.shares[areas[family]]
        means[family] = averaged_to(above, means[family], variances[family], shares, applies, doses, settled)
    for (area, posterior), mean in zip(fitted.items(), means, strict=True):
        fit.posteriors[area] = posterior.expecting(mean)
