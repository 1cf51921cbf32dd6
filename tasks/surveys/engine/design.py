"""A stratified sample of clusters, and the variance of a total under it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from ....schemas.errors import Misfit

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

MOST_CELLS = 8_000_000

Lonely = Literal["centred", "certainty"]
"""A stratum of one cluster adds its squared score (DHS's rule, R's "adjust"), or nothing."""


@dataclass(frozen=True, eq=False)
class Design:
    """Clusters 0..K-1, numbered so that those of a stratum stand together."""

    stratum: Ints  # of each cluster, ascending from 0
    sampling_fraction: Floats  # of each stratum; 0 for no finite population correction
    lonely: Lonely = "centred"

    @property
    def clusters(self) -> int:
        return len(self.stratum)

    @cached_property
    def stratum_clusters(self) -> Ints:
        return np.bincount(self.stratum)

    @cached_property
    def stratum_starts(self) -> Ints:
        return run_starts(self.stratum)

    @cached_property
    def stratum_factor(self) -> Floats:
        """(1 - f) k / (k - 1), which multiplies a stratum's sum of squares."""
        k = self.stratum_clusters
        alone = 1.0 if self.lonely == "centred" else 0.0
        return (1 - self.sampling_fraction) * np.where(k > 1, k / np.maximum(k - 1, 1), alone)

    @cached_property
    def centring(self) -> Floats:
        """What turns a stratum's sum into its centre. A lone cluster's is the mean of all scores: zero."""
        return np.where(self.stratum_clusters > 1, 1 / self.stratum_clusters, 0.0)

    def deviations(self, scores: Floats) -> Floats:
        """Cluster scores [K, ...], centred and scaled so that their sum of squares is the variance."""
        flat = scores.reshape(self.clusters, -1)
        centre = sum_runs(flat, self.stratum_starts) * self.centring[:, None]
        scaled = (flat - centre[self.stratum]) * np.sqrt(self.stratum_factor)[self.stratum, None]
        return scaled.reshape(scores.shape)

    def variance(self, scores: Floats) -> Floats:
        """The variances [...] of the estimates whose cluster scores are [K, ...]."""
        return np.square(self.deviations(scores)).sum(axis=0)


@dataclass(frozen=True, eq=False)
class Sample:
    """Records under a design. Keep every record: a subgroup is a domain, never a filter."""

    design: Design
    cluster: Ints  # of each record, as the design numbers them
    weight: Floats

    @classmethod
    def build(
        cls,
        weight: Any,
        cluster: Any = None,
        stratum: Any = None,
        stratum_size: Any = None,
        lonely: Lonely = "centred",
    ) -> Self:
        """From arrays with one entry a record. Clusters are nested in strata, whatever their labels.

        Without `cluster` each record is its own. `stratum_size`, the clusters on the frame in the record's
        stratum, turns on the finite population correction.
        """
        weight = np.asarray(weight, dtype=float)
        if not len(weight) or not np.all(np.isfinite(weight) & (weight >= 0)):
            raise Misfit("a sample needs records, each with a weight of zero or more")
        strata = np.zeros(len(weight), np.intp) if stratum is None else _numbered(stratum, "stratum")[0]
        if cluster is None:
            labels, count = np.arange(len(weight)), len(weight)
        else:
            labels, count = _numbered(cluster, "cluster")
        nested, pairs = pd.factorize(strata * count + labels, sort=True)
        stratum_of_cluster = np.asarray(pairs) // count
        fraction = _sampling_fraction(np.bincount(stratum_of_cluster), strata, stratum_size)
        return cls(Design(stratum_of_cluster, fraction, lonely), nested, weight)

    def subset(self, keep: Bools) -> Self:
        """Some of the records, under the whole design: the clusters that lose them all still count."""
        return type(self)(self.design, self.cluster[keep], self.weight[keep])


def sum_by(slot: Ints, slots: int, values: NDArray[Any], weight: Floats) -> Floats:
    """Weighted sums [slots, p] of the rows of values [n, p], added in the order of the rows."""
    adder = sparse.csc_array((weight, slot, np.arange(len(slot) + 1)), shape=(slots, len(slot)))
    if values.size <= MOST_CELLS or values.ndim == 1:
        return np.asarray(adder @ values)
    # The product makes a copy in double precision, eight times the size of yes-or-no columns.
    blocks = np.array_split(values, min(-(-values.size // MOST_CELLS), values.shape[1]), axis=1)
    return np.hstack([adder @ block for block in blocks])


def run_starts(keys: Ints) -> Ints:
    """Where each run of equal keys begins."""
    return np.flatnonzero(np.diff(keys, prepend=-1))


def sum_runs(values: Floats, starts: Ints) -> Floats:
    """Sums of consecutive rows: `np.add.reduceat`, which is several times slower down columns."""
    rows = len(values)
    adder = sparse.csr_array((np.ones(rows), np.arange(rows), np.append(starts, rows)), (len(starts), rows))
    return np.asarray(adder @ values)


def _numbered(labels: Any, meaning: str) -> tuple[Ints, int]:
    codes, distinct = pd.factorize(np.asarray(labels), sort=True)
    if codes.min() < 0:
        raise Misfit(f"{np.sum(codes < 0)} records have no {meaning}")
    return codes, len(distinct)


def _sampling_fraction(sampled: Ints, strata: Ints, stratum_size: Any) -> Floats:
    if stratum_size is None:
        return np.zeros(len(sampled))
    sizes = np.asarray(stratum_size, dtype=float)
    on_frame = np.zeros(len(sampled))
    on_frame[strata] = sizes
    if np.any(on_frame[strata] != sizes):
        raise Misfit("the stratum size must be given, and be the same, for all records of a stratum")
    if np.any(on_frame < sampled):
        raise Misfit("a stratum's size is smaller than the number sampled from it")
    return sampled / on_frame
