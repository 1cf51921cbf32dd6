"""The demo's WPP file, censuses, births and rates."""

from pathlib import Path

import numpy as np
import pandas as pd

from .files import DemoFile, write_csv
from .geography import COUNTRY, COUNTRY_NAME, DISTRICTS, REGIONS
from .truth import CHILD_DEATHS_PER_INFANT_DEATH, LAST_DATA_YEAR, Truth, at, by_region

CENSUS_YEARS = (2008, 2018)
AGE_GROUP_STARTS = [0, 1, *range(5, 85, 5)]
AGE_GROUPS = ["0", "1-4", *(f"{age}-{age + 4}" for age in range(5, 80, 5)), "80+"]


def write_demography(truth: Truth, folder: Path, rng: np.random.Generator) -> list[DemoFile]:
    return [
        DemoFile(
            write_csv(_wpp(truth), folder / "WPP2024_Demographic_Indicators_Medium_synthetic.csv"), "wpp"
        ),
        *(
            DemoFile(write_csv(_census(truth, year, rng), folder / f"census-{year}.csv"), "census")
            for year in CENSUS_YEARS
        ),
        DemoFile(write_csv(_births(truth, rng), folder / "births.csv"), "births"),
        DemoFile(write_csv(_rates(truth, rng), folder / "rates.csv"), "rates"),
    ]


def _wpp(truth: Truth) -> pd.DataFrame:
    """The UN's bulk layout, in thousands. Its births are 2% above the truth."""
    years = np.arange(1990, 2051)
    population = truth.population.sum(axis=0)
    births = truth.births.sum(axis=0)[at(years)] * 1.02
    imr = np.average(truth.imr, weights=truth.births, axis=0)[at(years)]
    women = [truth.women_15_49(year) for year in years.tolist()]
    tfr = [
        ((truth.fertility(y) * w).sum(axis=0) / w.sum(axis=0)).sum()
        for y, w in zip(years.tolist(), women, strict=True)
    ]
    place = {"LocID": 999, "ISO3_code": COUNTRY, "LocTypeID": 4, "LocTypeName": "Country/Area"}
    series = {
        "TPopulation1July": population[at(years)] / 1000,
        "PopGrowthRate": 100 * np.gradient(np.log(population))[at(years)],
        "Births": births / 1000,
        "CBR": 1000 * births / population[at(years)],
        "TFR": 1.02 * np.array(tfr),
        "InfantDeaths": births * imr / 1000,
        "IMR": 1000 * imr,
        "Q5": 1000 * imr * (1 + CHILD_DEATHS_PER_INFANT_DEATH),
    }
    labels = {"Location": COUNTRY_NAME, "VarID": 2, "Variant": "Medium", "Time": years}
    return pd.DataFrame({"SortOrder": 1, **place, **labels, **series}).round(3)


def _census(truth: Truth, year: int, rng: np.random.Generator) -> pd.DataFrame:
    """Districts by sex and age, each miscounted by about 1%."""
    persons = np.add.reduceat(truth.by_age(year), AGE_GROUP_STARTS, axis=1)
    persons = persons * rng.normal(1, 0.01, (len(DISTRICTS), 1))
    counted = rng.poisson(np.stack([persons / 2, persons / 2], axis=1))
    index = pd.MultiIndex.from_product(
        [[COUNTRY], DISTRICTS, [year], ["female", "male"], AGE_GROUPS],
        names=["country", "area", "year", "sex", "age_group"],
    )
    return pd.DataFrame({"population": counted.ravel()}, index).reset_index()


def _births(truth: Truth, rng: np.random.Generator) -> pd.DataFrame:
    """National births: the last census's, a projection from it that slowly drifts, and a partial register."""
    births, census = truth.births.sum(axis=0), CENSUS_YEARS[-1]
    rows: list[dict[str, object]] = [
        {"year": census, "births": round(births[at(census)] * 0.99), "source": "census"}
    ]
    for year in range(census, census + 13):
        projected = births[at(year)] * (0.99 + 0.003 * (year - census))
        rows.append({"year": year, "births": round(projected), "source": "projection", "base_year": census})
    for year in range(census + 2, LAST_DATA_YEAR + 1):
        completeness = round(0.55 + 0.025 * (year - census), 2)
        registered = round(births[at(year)] * completeness * rng.normal(1, 0.01))
        rows.append({"year": year, "births": registered, "source": "crvs", "completeness": completeness})
    return pd.DataFrame(rows).astype({"base_year": "Int64"}).assign(country=COUNTRY)


def _rates(truth: Truth, rng: np.random.Generator) -> pd.DataFrame:
    """Each census's national birth rate, and its infant mortality for the nation and the regions."""
    rows = []
    for year in CENSUS_YEARS:
        births, deaths = truth.births[:, at(year)], (truth.births * truth.imr)[:, at(year)]
        rates = [
            ("", "cbr", births.sum() / truth.population[:, at(year)].sum()),
            ("", "imr", deaths.sum() / births.sum()),
            *(
                (name, "imr", rate)
                for name, rate in zip(REGIONS, by_region(deaths) / by_region(births), strict=True)
            ),
        ]
        for area, rate, value in rates:
            rows.append(
                (COUNTRY, area, year, rate, round(1000 * value * rng.normal(1, 0.01), 1), f"Census {year}")
            )
    return pd.DataFrame(rows, columns=["country", "area", "year", "rate", "value", "source"])
