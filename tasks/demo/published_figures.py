"""Figures from the report of an early survey whose records are lost: the `cells` and `csection` layouts."""

from pathlib import Path

import numpy as np
import pandas as pd

from .care import SOURCE_SHARES, by_wealth
from .facilities import SAMPLED_PER_REGION, TYPES, true_availability
from .files import DemoFile, write_csv
from .geography import COUNTRY, REGIONS
from .households import FERTILITY_BY_WEALTH
from .truth import Truth, at, by_region

YEAR = 2010
BIRTHS_PER_REGION, BIRTHS_PER_QUINTILE = 400, 1000
BLOOD_PRESSURE_ITEM = "q1421a_1"
QUINTILES = np.arange(1, 6)


def write_published_figures(truth: Truth, folder: Path, rng: np.random.Generator) -> list[DemoFile]:
    return [
        DemoFile(write_csv(_cells(truth, rng), folder / f"anc-readiness-{YEAR}.csv"), "cells"),
        DemoFile(write_csv(_csection(truth, rng), folder / f"csection-{YEAR}.csv"), "csection"),
    ]


def _cells(truth: Truth, rng: np.random.Generator) -> pd.DataFrame:
    in_need, served = (
        by_region(truth.in_need("anc1")[:, at(YEAR)]),
        by_region(truth.served("anc1")[:, at(YEAR)]),
    )
    by_type = np.outer(served / in_need, SOURCE_SHARES.mean(axis=0)).astype(float)
    answers = rng.multinomial(BIRTHS_PER_REGION, np.column_stack([by_type, 1 - by_type.sum(axis=1)]))
    ready = rng.binomial(SAMPLED_PER_REGION, true_availability(BLOOD_PRESSURE_ITEM))
    index = pd.MultiIndex.from_product(
        [[COUNTRY], [YEAR], ["anc1"], REGIONS, TYPES],
        names=["country", "year", "indicator", "area", "facility_type"],
    )
    figures = {
        "area_share": np.repeat(in_need / in_need.sum(), len(TYPES)),
        "coverage": answers[:, :-1].ravel() / BIRTHS_PER_REGION,
        "coverage_n": BIRTHS_PER_REGION,
        "readiness": (ready / SAMPLED_PER_REGION).ravel(),
        "readiness_n": np.tile(SAMPLED_PER_REGION, len(REGIONS)),
    }
    return pd.DataFrame(figures, index).round(4).reset_index()


def _csection(truth: Truth, rng: np.random.Generator) -> pd.DataFrame:
    births = truth.births[:, at(YEAR)].sum()
    rates = by_wealth(truth.served("csection")[:, at(YEAR)].sum() / births, QUINTILES)
    figures = {
        "csection_rate_pct": 100 * rng.binomial(BIRTHS_PER_QUINTILE, rates) / BIRTHS_PER_QUINTILE,
        "tfr": truth.fertility(YEAR).sum(axis=1).mean() * FERTILITY_BY_WEALTH,
        "cbr": 1000 * births / truth.population[:, at(YEAR)].sum() * FERTILITY_BY_WEALTH,
        "n": BIRTHS_PER_QUINTILE,
    }
    return pd.DataFrame({"country": COUNTRY, "year": YEAR, "quintile": QUINTILES, **figures}).round(1)
