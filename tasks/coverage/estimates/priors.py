"""Coverage in probits before an area's own evidence: a nation's wanders, and an area's stays near its parent's."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ....schemas.settings.coverage import CoverageSettings
from .counts import shortfall
from .evidence import Country
from .indicators import Floats
from .observations import NEIGHBOURS, Observations
from .posterior import Belief


@dataclass(frozen=True)
class Prior:
    """x = mean + a process + the error of the parent's estimate.

    The process's covariance is a sum of `terms`, each a matrix over indicators times one over years. The first
    has one more row and column at its end: the gap that is common to all of an area's services, in SDs.
    """

    mean: Floats
    terms: list[tuple[Floats, Floats]]
    parent: Belief | None = None

    def at(self, seen: Observations) -> tuple[Floats, Floats]:
        """The mean and covariance of what the observations are of."""
        covariance = sum(
            (
                among[seen.indicator][:, seen.indicator] * over[seen.year][:, seen.year]
                for among, over in self.terms
            ),
            start=np.zeros((len(seen.year), len(seen.year))),
        )
        direct = self._direct(seen)
        if len(direct):
            inherited = self._inherited(seen)[seen.indicator[direct], seen.year[direct]]
            covariance[np.ix_(direct, direct)] += inherited
        return np.where(seen.kind == NEIGHBOURS, 0, self.mean[seen.indicator, seen.year]), covariance

    def covariance_with(self, seen: Observations, first: int) -> Floats:
        """By indicator, year from the `first`, and observation."""
        parts = [among[:-1, None, seen.indicator] * over[first:, seen.year] for among, over in self.terms]
        covariance = sum(parts[1:], start=parts[0])
        if len(direct := self._direct(seen)):
            covariance[..., direct] += self._inherited(seen)[:, first:]
        return covariance

    def variances(self) -> tuple[Floats, Floats]:
        """By indicator and year: the variance, and the covariance with the year before."""
        variance, lagged = np.zeros_like(self.mean), np.zeros_like(self.mean)
        for among, over in self.terms:
            variance += np.outer(among.diagonal()[:-1], over.diagonal())
            lagged[:, 1:] += np.outer(among.diagonal()[:-1], over.diagonal(1))
        if self.parent is None:
            return variance, lagged
        return variance + self.parent.variance, lagged + self.parent.lag_covariance

    def _direct(self, seen: Observations) -> np.ndarray:
        """A paired observation is of the gap alone; any other is of the parent's error too."""
        return np.flatnonzero(~seen.is_paired & (self.parent is not None))

    def _inherited(self, seen: Observations) -> Floats:
        assert self.parent is not None
        direct = self._direct(seen)
        cells = seen.indicator[direct], seen.year[direct]
        sd, clock = np.sqrt(self.parent.variance), self.parent.clock()
        is_same = np.arange(len(sd))[:, None, None] == cells[0]
        return is_same * sd[..., None] * sd[cells] * np.exp(-np.abs(clock[..., None] - clock[cells]))


def prior_of_nation(country: Country, width: float, settings: CoverageSettings) -> Prior:
    """A level in the usual year, and a random walk with drift to either side, in steps `width` times the usual."""
    indicators, since = country.indicators, country.years - settings.usual_year
    mean = indicators.constant("usual_level")[:, None] + indicators.constant("drift")[:, None] * since
    mean = _lowered(mean, shortfall(country, 0))
    level = indicators.covariance(np.full(len(mean), settings.level_sd))
    steps = indicators.covariance(width * indicators.constant("step_sd"))
    walked_together = np.minimum(np.abs(since[:, None]), np.abs(since)) * (since[:, None] * since > 0)
    drifts = indicators.covariance(settings.drift_spread * indicators.constant("drift"))
    terms = [
        (level, np.ones(walked_together.shape)),
        (steps, walked_together.astype(float)),
        (drifts, np.outer(since, since).astype(float)),
    ]
    return Prior(mean, [(np.pad(among, (0, 1)), over) for among, over in terms])


def prior_of_area(
    country: Country, area: int, parent: Belief, width: float, settings: CoverageSettings
) -> Prior:
    """The parent's estimate and a gap that fades, `width` times as wide as usual but with the usual steps."""
    indicators = country.indicators
    gap_sd = (
        width * indicators.constant("gap_sd") * (settings.lower_gap_ratio if country.level[area] > 1 else 1)
    )
    among = np.pad(indicators.covariance(gap_sd), (0, 1))
    among[-1] = among[:, -1] = width * np.append(gap_sd * np.sqrt(settings.service_correlation), width)
    over = settings.gap_persistence ** (np.abs(country.years[:, None] - country.years) / width**2)
    return Prior(_lowered(parent.mean, shortfall(country, area)), [(among, over)], parent)


def _lowered(mean: Floats, factor: Floats) -> Floats:
    """A prior is of the typical area. An area that holds badly served ones must start lower, or its others would be
    pushed towards 100% to make up its level."""
    return np.where(factor[:, None] < 1, ndtri(ndtr(mean) * factor[:, None]), mean)
