"""The facility side: y for each area and type, with its sampling error."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from ...surveys.engine import Bools, Design, Floats, Ints, Sample, divide
from .intervals import shrink

SHARE_SPREAD = 0.25  # the variance of a yes-or-no item that is present half the time


@dataclass(frozen=True, eq=False)
class Readiness:
    """One measure in C cells, numbered row by row over [1 + A areas, F types], the nation first."""

    types: int
    y: Floats  # NaN where no facility was sampled
    n: Floats
    size: Floats  # effective number of facilities; infinite for a census
    spread: Floats  # variance between the cell's facilities
    covariance: sparse.csr_array  # [C, C], design-based
    pooling: sparse.csr_array  # [C, C]: each cell as a weighted mean of independent cells
    is_share: Bools  # of ready facilities, as opposed to a mean score
    neutral_spread: float = SHARE_SPREAD  # of a facility that has each item with probability 1/2
    clustering: sparse.csr_array | None = None  # what sampling facilities in clusters adds to `covariance`

    @classmethod
    def estimate(
        cls,
        sample: Sample,
        value: Floats,
        area: Ints,
        kind: Ints,
        shape: tuple[int, int],
        neutral_spread: float = SHARE_SPREAD,
    ) -> Self:
        """From the facilities that offer the service, each with its value, area and type."""
        areas, types = shape
        count, weight = (1 + areas) * types, sample.weight
        membership = cell_membership(area, kind, shape)
        total = weight @ membership
        y = divide((weight * value) @ membership, total)
        unsampled = 1 - sample.design.sampling_fraction[sample.design.stratum[sample.cluster]]
        with np.errstate(divide="ignore", invalid="ignore"):
            size = total**2 / ((weight**2 * unsampled) @ membership)

        facility, cell = membership.nonzero()
        residuals = weight[facility] * (value[facility] - y[cell]) / total[cell]
        by_cluster = (sample.design.clusters, count)
        scores = sparse.csr_array((residuals, (sample.cluster[facility], cell)), shape=by_cluster)
        covariance, clustering = design_covariance(sample.design, scores), None
        if len(np.unique(sample.cluster)) < len(sample.cluster):
            alone = sparse.csr_array(
                (residuals * np.sqrt(unsampled[facility]), (facility, cell)), membership.shape
            )
            clustering = sparse.csr_array(covariance - alone.T @ alone)
        return cls(
            types=types,
            y=y,
            n=np.ones(len(value)) @ membership,
            size=size,
            spread=np.maximum(divide((weight * value**2) @ membership, total) - y**2, 0),
            covariance=covariance,
            pooling=national_pooling(total.reshape(-1, types)[1:]),
            is_share=np.full(count, neutral_spread == SHARE_SPREAD),
            neutral_spread=neutral_spread,
            clustering=clustering,
        )

    @cached_property
    def vy(self) -> Floats:
        return np.maximum(self.covariance.diagonal(), 0)

    @cached_property
    def shrunk(self) -> Floats:
        return self.pooling @ np.nan_to_num(shrink(self.y, self.size))

    @cached_property
    def shrunk_variance(self) -> Floats:
        """Of each independent cell, with one neutral facility added. For a share this is ỹ (1 - ỹ) / m."""
        added = 1 / (self.size + 1)
        within = (1 - added) * self.spread + added * self.neutral_spread
        return np.nan_to_num(divide(within + added * (1 - added) * (self.y - 0.5) ** 2, self.size))

    @property
    def degrees_of_freedom(self) -> Floats:
        """Of `shrunk_variance`. A share's variance follows from the share, as Wilson's formula knows."""
        return np.where(self.is_share, np.inf, np.maximum(np.nan_to_num(self.size, posinf=np.inf), 1))


@dataclass(frozen=True, eq=False)
class LinkedReadiness:
    """Readiness as the household survey's regions take it."""

    source: Readiness
    cell: Ints  # [R, F]: the cell of `source` that each takes

    @classmethod
    def link(cls, source: Readiness, area: Ints) -> Self:
        """`area` is each region's facility area, or -1. An empty cell borrows its type's national one."""
        national = np.arange(source.types)
        own = (area[:, None] + 1) * source.types + national
        return cls(source, np.where(np.isnan(source.y[own]), national, own))

    @property
    def y(self) -> Floats:
        return self.source.y[self.cell]

    @property
    def vy(self) -> Floats:
        return self.source.vy[self.cell]

    @property
    def is_borrowed(self) -> Bools:
        return self.cell < self.source.types

    def gradient(self, x: Floats, w: Floats) -> sparse.csr_array:
        """g [levels, C]: how far each level moves with each y. It is x in a region, and w x in the nation."""
        regions, types = x.shape
        region, kind = np.indices(x.shape).reshape(2, -1)
        row, regional = (1 + region) * (1 + types), np.nan_to_num(x).ravel()
        national = regional * np.nan_to_num(w)[region]
        rows = np.concatenate([np.zeros_like(kind), 1 + kind, row, row + 1 + kind])
        values = np.concatenate([national, national, regional, regional])
        shape = ((1 + regions) * (1 + types), len(self.source.y))
        return sparse.csr_array((values, (rows, np.tile(self.cell.ravel(), 4))), shape=shape)

    def variance(self, gradient: sparse.csr_array, covariance: sparse.csr_array | None = None) -> Floats:
        """g' V g by level: the facility survey's part of the joint variance."""
        matrix = self.source.covariance if covariance is None else covariance
        return self.as_levels(
            np.maximum(sparse.csr_array(gradient @ matrix).multiply(gradient).sum(axis=1), 0)
        )

    def as_levels(self, flat: Floats) -> Floats:
        return np.reshape(flat, np.add(self.cell.shape, 1))


def cell_membership(area: Ints, kind: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    """[facilities, C]: each facility is in its area's cell and in the nation's."""
    areas, types = shape
    cells = np.column_stack([kind, (1 + area) * types + kind]).ravel()
    starts = np.arange(0, len(cells) + 1, 2)
    return sparse.csr_array((np.ones(len(cells)), cells, starts), shape=(len(kind), (1 + areas) * types))


def national_pooling(weights: Floats) -> sparse.csr_array:
    """[C, C] from the cells' weights [A, F]: an area's cell is itself, and the nation's is their mean."""
    types = weights.shape[1]
    own = types + np.arange(weights.size)
    shares = np.nan_to_num(divide(weights, weights.sum(axis=0))).ravel()
    entries = (np.append(shares, np.ones(len(own))), (np.append(own % types, own), np.tile(own, 2)))
    return sparse.csr_array(entries, shape=(types + weights.size,) * 2)


def design_covariance(design: Design, scores: sparse.csr_array) -> sparse.csr_array:
    """The covariance of sparse scores [K, p]: within strata, the sum of products less that of the means."""
    clusters = np.arange(design.clusters)
    sums = sparse.csr_array((np.ones(len(clusters)), (design.stratum, clusters))) @ scores
    products = scores.T @ sparse.diags_array(design.stratum_factor[design.stratum]) @ scores
    means = sums.T @ sparse.diags_array(design.stratum_factor * design.centring) @ sums
    return sparse.csr_array(products - means)
