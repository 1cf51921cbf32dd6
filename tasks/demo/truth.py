"""What is true of the synthetic country. Every input file is a noisy or faulty view of this."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .geography import COUNTRY_NAME, DISTRICTS, REGION_OF, REGIONS

SEED = 2026
YEARS = np.arange(1970, 2051)
LAST_DATA_YEAR = 2025
AGES = np.arange(91)
BASE_YEAR = 2018

# National coverage in the base year, and its yearly rise on the logit scale.
COVERAGE_TRENDS = {
    "anc1": (0.95, 0.04),
    "anc4": (0.60, 0.05),
    "facility_delivery": (0.80, 0.06),
    "csection": (0.07, 0.03),
    "bcg": (0.94, 0.03),
    "dtp1": (0.94, 0.03),
    "dtp3": (0.84, 0.04),
    "mcv1": (0.81, 0.04),
    "mcv2": (0.52, 0.08),
}
MCV2_INTRODUCED = 2017

# Every service reaches far fewer here, by this much on the logit scale. Yalonde lies in the best served region.
UNDERSERVED_DISTRICTS = ("Ekundu", "Lendi", "Yalonde")
UNDERSERVICE = 2.3

# Countdown to 2030's default losses, by which births are 0.958 of pregnancies.
BIRTHS_PER_PREGNANCY = (1 - 0.03) * (1 - 0.02) / (1 - 0.015 / 2)
NEONATAL_SHARE_OF_INFANT_DEATHS = 0.52
CHILD_DEATHS_PER_INFANT_DEATH = 0.45

# Fertility of the age groups 15-19 to 45-49, relative to one another.
FERTILITY_PATTERN = np.repeat([0.11, 0.23, 0.23, 0.19, 0.14, 0.07, 0.02], 5)
MOTHERS_AGES = slice(15, 50)
MARRIED_SHARE = 0.64


def logistic(value: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(-value))


def logit(share: float | np.ndarray) -> np.ndarray:
    return np.log(share / (1 - share))


def at(year: int | np.ndarray) -> np.ndarray:
    """The position of a year on the truth's time axis."""
    return np.asarray(year) - YEARS[0]


@dataclass(frozen=True)
class Truth:
    """Arrays of districts by YEARS. Rates are shares, not per 1,000."""

    population: np.ndarray
    births: np.ndarray
    imr: np.ndarray
    coverage: dict[str, np.ndarray]

    @property
    def surviving_infants(self) -> np.ndarray:
        return self.births * (1 - self.imr)

    def in_need(self, indicator: str) -> np.ndarray:
        if indicator.startswith("anc"):
            return self.births / BIRTHS_PER_PREGNANCY
        at_birth = indicator in ("facility_delivery", "csection", "bcg")
        return self.births if at_birth else self.surviving_infants

    def served(self, indicator: str) -> np.ndarray:
        return self.in_need(indicator) * self.coverage[indicator]

    def true_coverage(self, area: str, indicator: str, year: int) -> float:
        """The share of those in need who were served, in the nation, a region or a district."""
        served, in_need = with_totals(self.served(indicator)), with_totals(self.in_need(indicator))
        return float((served / in_need)[AREAS.index(area), at(year)])

    def by_age(self, year: int) -> np.ndarray:
        """Persons by district and single age. Those under five are the survivors of the births."""
        born = np.maximum(at(year) - AGES[:5], 0)
        lost = self.imr[:, born] * (0.8 + np.minimum(AGES[:5], 1) * 0.2 + 0.1 * AGES[:5])
        children = self.births[:, born] * (1 - lost)
        shape = np.exp(-0.027 * AGES[5:] - (AGES[5:] / 72) ** 5)
        others = self.population[:, at(year)] - children.sum(axis=1)
        return np.hstack([children, np.outer(others, shape / shape.sum())])

    def women_15_49(self, year: int) -> np.ndarray:
        """By district and single age."""
        return self.by_age(year)[:, MOTHERS_AGES] / 2

    def fertility(self, year: int) -> np.ndarray:
        """Births per woman and year, by district and single age from 15 to 49."""
        level = self.births[:, at(year)] / (self.women_15_49(year) @ FERTILITY_PATTERN)
        return np.outer(level, FERTILITY_PATTERN)

    def table(self) -> pd.DataFrame:
        """One row per area and year, with its population, targets and coverage."""
        counts = {"population": self.population, "births": self.births}
        counts["surviving_infants"] = self.surviving_infants
        columns = {name: with_totals(values) for name, values in counts.items()}
        for name in self.coverage:
            columns[name] = with_totals(self.served(name)) / with_totals(self.in_need(name))
        index = pd.MultiIndex.from_product([AREAS, YEARS], names=["area", "year"])
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index).reset_index()


AREAS = (COUNTRY_NAME, *REGIONS, *DISTRICTS)


def by_region(counts: np.ndarray) -> np.ndarray:
    return np.stack([counts[region == REGION_OF].sum(axis=0) for region in range(len(REGIONS))])


def with_totals(counts: np.ndarray) -> np.ndarray:
    """The districts' counts under those of the nation and the regions, in the order of AREAS."""
    return np.concatenate([counts.sum(axis=0, keepdims=True), by_region(counts), counts])


def make_truth(seed: int = SEED) -> Truth:
    """About 21 million people in 2025. Better-off districts grow faster, and have fewer births and deaths."""
    rng = np.random.default_rng(seed)
    count, time = len(DISTRICTS), YEARS - BASE_YEAR
    regional = np.array([-0.4, -1.1, 0.0, 1.0, -0.1, 0.6])[REGION_OF]
    advantage = (regional + rng.normal(0, 0.5, count))[:, None]
    growth = 0.024 + 0.004 * advantage + rng.normal(0, 0.005, (count, 1))
    population = 470_000 * rng.lognormal(0, 0.35, (count, 1)) * np.exp(growth * time - 0.0001 * time**2)
    birth_rate = 0.034 * np.exp(-0.07 * advantage + rng.normal(0, 0.03, (count, 1)) - 0.009 * time)
    access = 0.5 * advantage - UNDERSERVICE * np.isin(DISTRICTS, UNDERSERVED_DISTRICTS)[:, None]
    coverage = {
        name: logistic(logit(level) + rise * time + access) for name, (level, rise) in COVERAGE_TRENDS.items()
    }
    coverage["mcv2"] = coverage["mcv2"] * (YEARS >= MCV2_INTRODUCED)
    return Truth(
        population, population * birth_rate, 0.045 * np.exp(-0.15 * advantage - 0.025 * time), coverage
    )


def contraception(year: float | np.ndarray, married: bool | np.ndarray) -> dict[str, np.ndarray]:
    """National shares of women who use a modern method, use a traditional one, or have an unmet need."""
    time = np.asarray(year) - BASE_YEAR
    demand = np.where(married, logistic(0.35 + 0.035 * time), logistic(-1.15 + 0.03 * time))
    modern = demand * logistic(0.35 + 0.07 * time)
    traditional = 0.15 * (demand - modern)
    return {"modern": modern, "traditional": traditional, "unmet": demand - modern - traditional}
