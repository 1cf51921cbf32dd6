"""The household side: x and w, with their sampling error, from survey records or from published figures."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ...surveys.engine import Bools, ClusterTotals, Domains, Floats, Ints, Sample, divide, tabulate
from ...surveys.engine.design import sum_by
from ...surveys.engine.intervals import ROUNDING, effective_size, t_quantile, wilson
from .levels import roll_up, with_all_types


@dataclass(frozen=True, eq=False)
class SurveyUse:
    """The people in need in one subgroup, as cluster totals by region."""

    totals: ClusterTotals  # columns: served by each type, then in need
    n: Floats  # [1 + R] respondents
    size: Floats  # [1 + R] Kish's effective number

    @classmethod
    def tabulate(
        cls, sample: Sample, region: Ints, source: Ints, shape: tuple[int, int], subgroup: Bools | None = None
    ) -> Self:
        """`sample` holds those in need. `source` is the type that served each, or -1.

        Those outside the subgroup stay with weight zero, so that all subgroups' totals have the same rows.
        """
        regions, types = shape
        weight = sample.weight if subgroup is None else sample.weight * subgroup
        values = np.column_stack([source[:, None] == np.arange(types), np.ones(len(source), bool)])
        totals = tabulate(
            Sample(sample.design, sample.cluster, weight), values, Domains.groups(region, regions)
        )

        def by_level(terms: Floats) -> Floats:
            sums = np.bincount(region, terms, regions)
            return np.append(sums.sum(), sums)

        counted = np.ones(len(weight)) if subgroup is None else subgroup.astype(float)
        return cls(totals, by_level(counted), divide(by_level(weight) ** 2, by_level(weight**2)))

    @cached_property
    def x(self) -> Floats:
        return divide(self.totals.overall[:, :-1], self.totals.overall[:, -1:])

    @cached_property
    def w(self) -> Floats:
        need = self.totals.overall[:, -1]
        return divide(need, need.sum())

    @cached_property
    def vx(self) -> Floats:
        return self.variance(np.ones_like(self.x))[1:, 1:]

    @property
    def exists(self) -> Bools:
        """The cells that a respondent could have named."""
        return np.ones(self.x.shape, bool)

    @cached_property
    def cell_size(self) -> Floats:
        """Each x's effective sample size, at most the number of respondents."""
        return np.minimum(effective_size(self.x, self.vx, self.size[1:, None]), self.n[1:, None])

    @cached_property
    def degrees_of_freedom(self) -> Floats:
        """[1 + R]: clusters minus strata, among those with someone in need (Korn and Graubard).

        A variance that a few heavy clusters dominate is less sure than their number suggests, so the count
        is scaled by Satterthwaite's effective share of clusters.
        """
        totals, design = self.totals, self.totals.design
        weight = totals.values[:, -1]
        by_cluster = np.bincount(totals.cluster, weight, design.clusters).astype(float)
        nation = _degrees_of_freedom(np.zeros(design.clusters, np.intp), 1, design.stratum, by_cluster)
        regions = _degrees_of_freedom(totals.domain, totals.domains, design.stratum[totals.cluster], weight)
        return np.append(nation, regions)

    def scores(self, y: Floats) -> tuple[Floats, Floats]:
        """National and regional cluster scores of the mean of "the readiness of my cell", y being fixed."""
        totals, p = self.totals, roll_up(self.x * y, self.w)
        served, need = with_all_types(totals.values[:, :-1] * y[totals.domain]), totals.values[:, -1:]
        national = divide(served - p[0] * need, need.sum())
        regional = divide(served - p[1:][totals.domain] * need, totals.overall[totals.domain, -1:])
        return sum_by(totals.cluster, totals.design.clusters, national, np.ones(len(need))), regional

    def variance_of(self, national: Floats, regional: Floats) -> Floats:
        return np.vstack([self.totals.design.variance(national), self.totals.variance(regional)])

    def variance(self, y: Floats) -> Floats:
        """The household survey's part of the joint variance, by level. It covers the error in w too."""
        return self.variance_of(*self.scores(y))

    def share_served(self, z: float) -> tuple[Floats, Floats, Floats]:
        """By level, the share served at all, and Wilson's limits on its effective sample size."""
        ones = np.ones_like(self.x)
        share = np.minimum(roll_up(self.x, self.w), 1)
        size = np.minimum(effective_size(share, self.variance(ones), self.size[:, None]), self.n[:, None])
        return share, *wilson(share, size, t_quantile(z, self.degrees_of_freedom)[:, None])

    def least_variance(self, y: Floats) -> Floats:
        """That of a simple random sample. Few clusters can give a design variance far too small."""
        spread = roll_up(self.x * y**2, self.w) - roll_up(self.x * y, self.w) ** 2
        return divide(np.maximum(spread, 0), self.n[:, None])


@dataclass(frozen=True, eq=False)
class SummaryUse:
    """Published x's with their variances. The regions' weights are taken as known."""

    x: Floats
    vx: Floats
    w: Floats
    exists: Bools
    cell_size: Floats
    n: Floats  # [1 + R] respondents; NaN where not given

    @cached_property
    def size(self) -> Floats:
        regional = np.where(self.exists, self.cell_size, np.inf).min(axis=1)
        with np.errstate(divide="ignore"):
            return np.append(1 / np.sum(self.w**2 / regional), regional)

    @property
    def degrees_of_freedom(self) -> Floats:
        return np.full(len(self.x) + 1, np.inf)

    def variance(self, y: Floats) -> Floats:
        """A region's x's are shares of one sample, so they are given the correlations of a multinomial."""
        scaled = y * np.sqrt(np.nan_to_num(divide(self.vx, self.x * (1 - self.x))))
        x = self.x / np.maximum(self.x.sum(axis=1, keepdims=True), 1)  # rounded shares may pass 1
        together = (x * scaled**2).sum(axis=1) - (x * scaled).sum(axis=1) ** 2
        variance = roll_up(y**2 * self.vx, self.w**2)
        variance[1:, 0] = np.where(together > ROUNDING * variance[1:, 0], together, 0)
        variance[0, 0] = self.w**2 @ variance[1:, 0]
        return variance

    def least_variance(self, y: Floats) -> Floats:
        return np.zeros(np.add(y.shape, 1))


Use = SurveyUse | SummaryUse


def _degrees_of_freedom(area: Ints, areas: int, stratum: Ints, weight: Floats) -> Floats:
    area, stratum, weight = area[weight > 0], stratum[weight > 0], weight[weight > 0]
    clusters = np.bincount(area, minlength=areas)
    width = stratum.max(initial=0) + 1
    strata = np.bincount(np.unique(area * width + stratum) // width, minlength=areas)
    effective = divide(np.bincount(area, weight**2, areas) ** 2, np.bincount(area, weight**4, areas))
    return np.fmax(divide((clusters - strata) * effective, clusters), 1)
