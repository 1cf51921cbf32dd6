"""A regional estimate from a clustered household survey and small samples of four facility types.

Each replicate is laid out as one region of a large survey, so the intervals come from the very functions
that make the published ones.
"""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from itertools import product
from typing import Literal

import numpy as np
import pandas as pd

from ...surveys.engine import Design, Floats, Ints, Sample
from ..methods.intervals import Interval
from ..methods.readiness import SHARE_SPREAD, LinkedReadiness, Readiness
from ..methods.score import score
from ..methods.service_use import SurveyUse
from ..published_rows import analytic_intervals

USE = (0.1, 0.5, 0.8, 0.97)
SPLIT = np.array([0.1, 0.3, 0.5, 0.1])  # of the users, over the facility types
READINESS = {"low": (0.3, 0.1, 0.05, 0.2), "mid": (0.8, 0.6, 0.4, 0.7), "high": (0.99, 0.96, 0.92, 0.97)}
FACILITIES = {"few": (3, 8, 15, 4), "many": (12, 40, 80, 15)}
CLUSTERS = 30
FURTHER_BIRTHS = 9  # a cluster has one birth and a Poisson number more
CLUSTER_CORRELATION = 0.1
WEIGHT_SIGMA = 0.5  # of log weights: a coefficient of variation of 0.53, and a design effect of 1.28
ITEMS, ITEM_CORRELATION = 8, 0.2  # of a score
BATCH = 1000


@dataclass(frozen=True)
class Scenario:
    use: float
    readiness: str
    facilities: str
    weights: Literal["equal", "unequal"] = "equal"
    measure: Literal["binary", "score"] = "binary"

    @property
    def truth(self) -> float:
        return float(self.use * SPLIT @ READINESS[self.readiness])


def scenarios(measure: Literal["binary", "score"] = "binary") -> list[Scenario]:
    """24 with equal weights, and the same with unequal weights in both surveys."""
    return [
        Scenario(use, readiness, facilities, weights, measure)
        for weights in ("equal", "unequal")
        for use, readiness, facilities in product(USE, READINESS, FACILITIES)
    ]


def clustered_study(
    chosen: Iterable[Scenario], replicates: int = 10_000, seed: int = 1, z: float = 1.96
) -> pd.DataFrame:
    """Each method's coverage, mean width, and undefined and invalid shares. `score_z` is score without t."""
    rows = []
    for scenario in chosen:
        rng = np.random.default_rng([seed, *repr(scenario).encode()])
        sizes = [min(BATCH, replicates - done) for done in range(0, replicates, BATCH)]
        batches = [_intervals(*simulate_surveys(scenario, size, rng), z) for size in sizes]
        for method in batches[0]:
            interval = Interval(*np.hstack([np.array(batch[method])[:, 1:, 0] for batch in batches]))
            rows.append(asdict(scenario) | {"method": method} | _performance(interval, scenario.truth))
    return pd.DataFrame(rows)


def simulate_surveys(
    scenario: Scenario, replicates: int, rng: np.random.Generator
) -> tuple[SurveyUse, LinkedReadiness]:
    readiness = LinkedReadiness.link(_facility_survey(scenario, replicates, rng), np.arange(replicates))
    return _household_survey(scenario, replicates, rng), readiness


def _intervals(use: SurveyUse, readiness: LinkedReadiness, z: float) -> dict[str, Interval]:
    return analytic_intervals(use, readiness, z) | {"score_z": score(use, readiness, z, student=False)}


def _household_survey(scenario: Scenario, replicates: int, rng: np.random.Generator) -> SurveyUse:
    clusters, types = replicates * CLUSTERS, len(SPLIT)
    shares = np.append(1 - scenario.use, scenario.use * SPLIT)
    own_shares = rng.dirichlet(shares * (1 / CLUSTER_CORRELATION - 1), clusters)
    counts = rng.multinomial(1 + rng.poisson(FURTHER_BIRTHS, clusters), own_shares)
    cluster, outcome = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), 1 + types)
    design = _design(np.arange(clusters) // CLUSTERS)
    sample = Sample(design, cluster, _weights(scenario, clusters, rng)[cluster])
    return SurveyUse.tabulate(sample, cluster // CLUSTERS, outcome - 1, (replicates, types))


def _facility_survey(scenario: Scenario, replicates: int, rng: np.random.Generator) -> Readiness:
    sizes = np.tile(FACILITIES[scenario.facilities], replicates)
    stratum = np.repeat(np.arange(len(sizes)), sizes)
    area, kind = np.divmod(stratum, len(SPLIT))
    mean = np.array(READINESS[scenario.readiness])[kind]
    items = 1 if scenario.measure == "binary" else ITEMS
    if items > 1:
        concentration = 1 / ITEM_CORRELATION - 1
        mean = rng.beta(mean * concentration, (1 - mean) * concentration)
    value = rng.binomial(items, mean) / items
    sample = Sample(_design(stratum), np.arange(len(stratum)), _weights(scenario, len(stratum), rng))
    return Readiness.estimate(sample, value, area, kind, (replicates, len(SPLIT)), SHARE_SPREAD / items)


def _design(stratum: Ints) -> Design:
    return Design(stratum, np.zeros(stratum[-1] + 1))


def _weights(scenario: Scenario, count: int, rng: np.random.Generator) -> Floats:
    return np.ones(count) if scenario.weights == "equal" else rng.lognormal(0, WEIGHT_SIGMA, count)


def _performance(interval: Interval, truth: float) -> dict[str, float]:
    defined = ~np.isnan(interval.low)
    low, high, kept = interval.low[defined], interval.high[defined], defined.sum() or np.nan
    return {
        "coverage": np.sum((low <= truth) & (truth <= high)) / kept,
        "width": np.sum(high - low) / kept,
        "undefined": float(np.mean(~defined)),
        "invalid": interval.is_invalid().sum() / kept,
    }
