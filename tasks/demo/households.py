"""The people whom the demo's household surveys meet: clusters, members, women and their births.

Dates are century month codes, and columns have the names of DHS recodes.
"""

import numpy as np
import pandas as pd

from .geography import REGION_OF, REGIONS
from .truth import (
    AGES,
    CHILD_DEATHS_PER_INFANT_DEATH,
    MARRIED_SHARE,
    NEONATAL_SHARE_OF_INFANT_DEATHS,
    Truth,
    at,
    by_region,
    contraception,
)

CLUSTERS_PER_REGION = {1: 16, 2: 32}  # Urban and rural, in proportion to the population.
PERSONS_PER_CLUSTER = 130
PERSONS_PER_HOUSEHOLD = 5
FERTILITY_BY_WEALTH = np.array([1.28, 1.14, 1.0, 0.87, 0.71])


def draw_members(truth: Truth, year: int, rng: np.random.Generator) -> pd.DataFrame:
    clusters = draw_clusters(truth, year, rng)
    members = clusters.loc[clusters.index.repeat(PERSONS_PER_CLUSTER)].reset_index(drop=True)
    household, line = np.divmod(members.index.to_numpy(), PERSONS_PER_HOUSEHOLD)
    persons = truth.by_age(year)
    age_distribution = persons.cumsum(axis=1) / persons.sum(axis=1, keepdims=True)
    age = (rng.random((len(members), 1)) > age_distribution[members["district"]]).sum(axis=1)
    assets = members["assets"] + rng.normal(0, 0.8, household.max() + 1)[household]
    # Quintiles are cut within regions, so that a gradient by wealth leaves each region's truth as it is.
    wealth = np.ceil(5 * assets.groupby(members["v024"]).rank(pct=True))
    return members.drop(columns="assets").assign(
        v002=household % (PERSONS_PER_CLUSTER // PERSONS_PER_HOUSEHOLD) + 1,
        v003=line + 1,
        v190=wealth.astype(int),
        sex=rng.integers(1, 3, len(members)),
        v012=np.minimum(age, AGES[-1]),
    )


def draw_clusters(truth: Truth, year: int, rng: np.random.Generator) -> pd.DataFrame:
    """In each region and residence, a systematic sample with probability proportional to size."""
    population = truth.population[:, at(year)]
    rows = []
    for region in range(len(REGIONS)):
        districts = np.flatnonzero(region == REGION_OF)
        edges = population[districts].cumsum() / population[districts].sum()
        for residence, count in CLUSTERS_PER_REGION.items():
            chosen = districts[np.searchsorted(edges, (np.arange(count) + rng.random()) / count)]
            rows += [(district, region + 1, residence, 2 * region + residence) for district in chosen]
    clusters = pd.DataFrame(rows, columns=["district", "v024", "v025", "v022"])
    weight = by_region(population)[clusters["v024"] - 1] * rng.uniform(0.85, 1.15, len(clusters))
    month = rng.integers(5, 9, len(clusters))
    return clusters.assign(
        v001=clusters.index + 1,
        v021=clusters.index + 1,
        v005=np.rint(1e6 * weight / weight.mean()).astype(int),
        v006=month,
        v007=year,
        v008=12 * (year - 1900) + month,
        assets=1.4 * (clusters["v025"] == 1) + rng.normal(0, 0.4, len(clusters)),
    )


def draw_women(members: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    women = members[(members["sex"] == 2) & members["v012"].between(15, 49)].drop(columns="sex")
    women = women.reset_index(drop=True)
    count = len(women)
    by_age = np.minimum((women["v012"].to_numpy() - 14) / 10, 1)
    married = rng.random(count) < MARRIED_SHARE * by_age / by_age.mean()
    shares = contraception(women["v007"].to_numpy(), married)
    draw = rng.random(count)
    modern, using, in_need = draw < np.cumsum(
        [shares["modern"], shares["traditional"], shares["unmet"]], axis=0
    )
    limiting = women["v012"].to_numpy() >= 33
    return women.assign(
        v011=women["v008"] - 12 * women["v012"] - rng.integers(0, 12, count),
        v020=0,
        v502=married.astype(int),
        v313=np.select([modern, using], [3, 2], 0),
        v626a=np.select([using, in_need, married], [3 + limiting, 1 + limiting, 7], 0),
        v528=np.where(married | in_need, rng.integers(0, 32, count), 31),
    )


def draw_births(truth: Truth, women: pd.DataFrame, year: int, rng: np.random.Generator) -> pd.DataFrame:
    """Every birth, most recent first, with its mother's columns and her row as `mother`."""
    district = women["district"].to_numpy()
    relative_fertility = FERTILITY_BY_WEALTH[women["v190"] - 1]
    latest = women["v008"].to_numpy() - rng.integers(0, 12, len(women))
    parts = []
    for years_ago in range(35):
        born = latest - 12 * years_ago
        age = (born - women["v011"].to_numpy()) // 12
        rate = truth.fertility(year - years_ago)[district, np.clip(age - 15, 0, 34)] * relative_fertility
        mothers = np.flatnonzero((age >= 15) & (rng.random(len(women)) < rate))
        parts.append(pd.DataFrame({"mother": mothers, "b3": born[mothers]}))
    births = pd.concat(parts).sort_values(["mother", "b3"], ascending=[True, False], ignore_index=True)
    births = births.join(women, on="mother")
    births["bidx"] = births.groupby("mother").cumcount() + 1
    births["birth_year"] = 1900 + (births["b3"] - 1) // 12
    births["b19"] = births["v008"] - births["b3"]
    death_age = _age_at_death(truth.imr[births["district"], at(births["birth_year"].to_numpy())], rng)
    has_died = death_age <= births["b19"].to_numpy()
    return births.assign(
        b4=rng.integers(1, 3, len(births)),
        b5=(~has_died).astype(int),
        b7=np.where(has_died, death_age, np.nan),
    )


def _age_at_death(imr: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """In months; infinite for a child who lives to five."""
    draw = rng.random(len(imr)) / imr
    limits = [NEONATAL_SHARE_OF_INFANT_DEATHS, 1, 1 + CHILD_DEATHS_PER_INFANT_DEATH]
    ages = [0, rng.integers(1, 12, len(imr)), rng.integers(12, 60, len(imr))]
    return np.select([draw < limit for limit in limits], ages, np.inf)
