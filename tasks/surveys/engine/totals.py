"""The one pass over the records: weighted totals for each domain and cluster."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from .design import Design, Floats, Ints, Sample, run_starts, sum_by, sum_runs

Statistic = Callable[[NDArray[Any]], NDArray[Any]]
"""Estimates [..., q] as a function of totals [..., p], unchanged when all totals are scaled alike."""


@dataclass(frozen=True, eq=False)
class Domains:
    """Overlapping domains 0..count-1, each a union of cells, such as region by quintile by residence."""

    cell: Ints  # of each record
    of_cell: Ints  # [cells, m]: the domains that hold each cell; -1 fills the row
    count: int

    @classmethod
    def whole(cls, records: int) -> Self:
        return cls(np.zeros(records, np.intp), np.zeros((1, 1), np.intp), 1)

    @classmethod
    def groups(cls, group: Ints, count: int) -> Self:
        """One domain for each group. A record whose group is -1 is in none."""
        return cls(group + 1, np.arange(-1, count)[:, None], count)

    @classmethod
    def margins(cls, columns: Mapping[str, Any]) -> tuple[Self, list[tuple[str, Any]]]:
        """The whole sample, then each value of each column. Also each domain's column and value."""
        coded = {name: pd.factorize(np.asarray(values), sort=True) for name, values in columns.items()}
        shape = tuple(1 + len(values) for _, values in coded.values())  # 0 is a blank
        cell = np.ravel_multi_index(tuple(codes + 1 for codes, _ in coded.values()), shape)
        place = np.indices(shape).reshape(len(shape), -1).T
        before = np.cumsum([0, *np.subtract(shape[:-1], 1)])
        of_cell = np.column_stack([np.zeros(len(place), np.intp), np.where(place > 0, before + place, -1)])
        labels = [
            ("all", 0),
            *((name, value) for name, (_, values) in coded.items() for value in values.tolist()),
        ]
        return cls(np.asarray(cell), of_cell, len(labels)), labels

    def sums(self, values: Any) -> Floats:
        """Unweighted sums [count, p] of values [n, p]: the sample sizes."""
        by_cell = sum_by(self.cell, len(self.of_cell), values, np.ones(len(self.cell)))
        cell, place = np.nonzero(self.of_cell >= 0)
        return sum_by(self.of_cell[cell, place], self.count, by_cell[cell], np.ones(len(cell)))


@dataclass(frozen=True, eq=False)
class ClusterTotals:
    """One row for each domain and cluster that share a record, in that order. Other pairs are zeros."""

    design: Design
    domains: int
    domain: Ints
    cluster: Ints
    values: Floats  # [rows, p]

    @cached_property
    def domain_starts(self) -> Ints:
        return np.searchsorted(self.domain, np.arange(self.domains))

    @cached_property
    def overall(self) -> Floats:
        """Each domain's totals [domains, p]."""
        return sum_runs(self.values, self.domain_starts)

    def domain_rows(self) -> list[slice]:
        ends = [*self.domain_starts[1:], len(self.domain)]
        return [slice(start, end) for start, end in zip(self.domain_starts, ends, strict=True)]

    def sum_by_domain(self, values: Floats) -> Floats:
        return sum_runs(values, self.domain_starts)

    def variance(self, scores: Floats) -> Floats:
        """Variances [domains, q] from scores [rows, q]. The clusters outside a domain count, as zeros."""
        design = self.design
        stratum = design.stratum[self.cluster]
        starts = run_starts(self.domain * len(design.stratum_clusters) + stratum)
        present, stratum = np.diff(starts, append=len(scores)), stratum[starts]
        centre = sum_runs(scores, starts) * design.centring[stratum, None]
        deviations = scores - np.repeat(centre, present, axis=0)
        squares = sum_runs(np.square(deviations, out=deviations), starts)
        squares += (design.stratum_clusters[stratum] - present)[:, None] * centre**2
        return sum_by(self.domain[starts], self.domains, squares, design.stratum_factor[stratum])

    @cached_property
    def degrees_of_freedom(self) -> Floats:
        """Each domain's clusters minus its strata, and at least 1."""
        starts = run_starts(self.domain * self.design.clusters + self.design.stratum[self.cluster])
        clusters, strata = (
            np.bincount(d, minlength=self.domains) for d in (self.domain, self.domain[starts])
        )
        return np.maximum(clusters - strata, 1.0)

    def pooled(self, domains: Sequence[int]) -> Self:
        """One domain with these domains' columns one after another, for a statistic that spans them."""
        clusters, rows = self.design.clusters, self.domain_rows()
        values = np.zeros((clusters, len(domains), self.values.shape[1]))
        for place, domain in enumerate(domains):
            values[self.cluster[rows[domain]], place] = self.values[rows[domain]]
        whole = np.zeros(clusters, np.intp)
        return type(self)(self.design, 1, whole, np.arange(clusters), values.reshape(clusters, -1))

    @classmethod
    def side_by_side(cls, parts: Sequence[Self]) -> Self:
        """The columns of totals from several files of one design, such as births beside women."""
        design = parts[0].design
        keys = [part.domain * design.clusters + part.cluster for part in parts]
        union = np.unique(np.concatenate(keys))
        values = [
            sum_by(np.searchsorted(union, key), len(union), part.values, np.ones(len(key)))
            for key, part in zip(keys, parts, strict=True)
        ]
        domain, cluster = np.divmod(union, design.clusters)
        return cls(design, parts[0].domains, domain, cluster, np.hstack(values))


def tabulate(sample: Sample, values: Any, domains: Domains | None = None) -> ClusterTotals:
    """Weighted totals of values [n, p] for every domain and cluster."""
    domains = domains or Domains.whole(len(sample.weight))
    clusters, cells = sample.design.clusters, len(domains.of_cell)

    # Records are added up once, by cluster and cell. The domains are then put together from these pieces.
    piece, keys = pd.factorize(sample.cluster * cells + domains.cell)
    piece_totals = sum_by(piece, len(keys), np.asarray(values), sample.weight)
    cluster, cell = np.divmod(np.asarray(keys), cells)

    piece, place = np.nonzero(domains.of_cell[cell] >= 0)
    row, keys = pd.factorize(domains.of_cell[cell[piece], place] * clusters + cluster[piece], sort=True)
    adder = sparse.coo_array((np.ones(len(row)), (row, piece)), shape=(len(keys), len(piece_totals)))
    domain, cluster = np.divmod(np.asarray(keys), clusters)
    return ClusterTotals(sample.design, domains.count, domain, cluster, adder.tocsr() @ piece_totals)


def divide(numerator: NDArray[Any], denominator: NDArray[Any]) -> NDArray[Any]:
    """The quotient, or NaN where there is nothing to divide by."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return numerator / np.where(denominator == 0, np.nan, denominator)


def ratios(totals: NDArray[Any]) -> NDArray[Any]:
    """The statistic of shares and means: the first half of the columns over the second."""
    return divide(*np.split(totals, 2, axis=-1))
