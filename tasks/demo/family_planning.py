"""The demo's family-planning files: earlier surveys, numbers of women, service statistics and priors."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from ...schemas.settings.family_planning_constants import GLOBAL_PRIORS
from .files import DemoFile, write_csv
from .geography import COUNTRY, COUNTRY_NAME
from .truth import LAST_DATA_YEAR, MARRIED_SHARE, YEARS, Truth, contraception

# The two later DHS rounds come as records.
SURVEYS = {1995: "DHS", 2000: "MICS", 2005: "DHS", 2010: "DHS", 2019: "MICS"}
EFFECTIVE_SAMPLE = 2500
FIRST_SERVICE_YEAR = 2017

# Method: its group, its share of modern users, and the commodities that one user takes in a year.
# For a long-acting method that is one over the years for which it is kept.
METHOD_MIX = {
    "Depo Provera (DMPA)": ("Injectable", 0.50, 4),
    "Combined Oral (COC)": ("OC Pills", 0.17, 15),
    "Male Condom": ("Condom (M)", 0.06, 120),
    "Implanon": ("Implant", 0.21, 1 / 2.9),
    "Copper- T 380-A IUD": ("IUD", 0.06, 1 / 4.7),
}
PUBLIC_SHARES = {"Injectable": 0.85, "OC Pills": 0.60, "Condom (M)": 0.50, "Implant": 0.92, "IUD": 0.88}


def write_family_planning(truth: Truth, folder: Path, rng: np.random.Generator) -> list[DemoFile]:
    women = {year: truth.women_15_49(year).sum() for year in YEARS.tolist()}
    files = (
        ("fp-surveys", "fp_surveys", _surveys(rng)),
        ("fp-population", "fp_population", _population(women)),
        ("fp-services", "fp_services", _commodities(women, rng)),
        ("fp-supply-shares", "fp_supply_shares", _supply_shares()),
        ("fp-supply-share-sds", "fp_supply_shares", _supply_share_sds()),
        ("fp-emu", "emu", _ready_made_emus(rng)),
        ("fp-priors", "fp_priors", _priors()),
    )
    return [DemoFile(write_csv(table, folder / f"{name}.csv"), kind, COUNTRY) for name, kind, table in files]


def true_mcpr(year: int) -> float:
    """Modern use among all women."""
    married, unmarried = contraception(year, np.array([True, False]))["modern"]
    return MARRIED_SHARE * married + (1 - MARRIED_SHARE) * unmarried


def _surveys(rng: np.random.Generator) -> pd.DataFrame:
    """In the layout of Track20's database."""
    rows = []
    for year, series in SURVEYS.items():
        for married in (True, False):
            shares = np.array(list(contraception(year, married).values()))
            seen = rng.multinomial(EFFECTIVE_SAMPLE, [*shares, 1 - shares.sum()])[:3] / EFFECTIVE_SAMPLE
            errors = np.sqrt(seen * (1 - seen) / EFFECTIVE_SAMPLE)
            rows.append(
                {
                    "country": COUNTRY,
                    "start_date": year + 0.3,
                    "end_date": year + 0.7,
                    "is_in_union": "Y" if married else "N",
                    "age_range": "15-49",
                    "data_series_type": series,
                    "group_type_relative_to_baseline": "MW" if married else "UW",
                    "contraceptive_use_modern": seen[0],
                    "contraceptive_use_traditional": seen[1],
                    "contraceptive_use_any": seen[0] + seen[1],
                    "unmet_need_any": seen[2],
                    "has_geographical_region_bias": "N",
                    "has_non_pregnant_and_other_positive_biases": "N",
                    "age_group_bias": "None",
                    "modern_method_bias": "None",
                    **dict(zip(("se_modern", "se_traditional", "se_unmet_need"), errors, strict=True)),
                }
            )
    return pd.DataFrame(rows).round(4)


def _population(women: dict[int, float]) -> pd.DataFrame:
    rows = [
        (COUNTRY, in_union, "15-49", year, round(count * share))
        for year, count in women.items()
        for in_union, share in (("Y", MARRIED_SHARE), ("N", 1 - MARRIED_SHARE))
    ]
    return pd.DataFrame(rows, columns=["country", "is_in_union", "age_range", "year", "population_count"])


def _commodities(women: dict[int, float], rng: np.random.Generator) -> pd.DataFrame:
    """What public facilities gave to clients."""
    rows = []
    for year in range(FIRST_SERVICE_YEAR, LAST_DATA_YEAR + 1):
        for method, (group, mix, per_user) in METHOD_MIX.items():
            given = women[year] * true_mcpr(year) * mix * per_user * PUBLIC_SHARES[group]
            rows.append((COUNTRY, year, "clients", method, round(given * rng.normal(1, 0.015)), 0.92))
    return pd.DataFrame(rows, columns=["country", "year", "data_type", "method", "value", "reporting_rate"])


def _supply_shares() -> pd.DataFrame:
    others = {"NGO": 0.15, "Private Hospital/ Clinic Delivery": 0.35, "Pharmacy": 0.4}
    others |= {"Shop/ Church/ Friend": 0.05, "Other": 0.05}
    rows = [
        {"name": COUNTRY_NAME, "year": year, "method_overview": group, "Public Medical Sector": public}
        | {sector: round(part * (1 - public), 4) for sector, part in others.items()}
        for year in range(FIRST_SERVICE_YEAR, LAST_DATA_YEAR + 1)
        for group, public in PUBLIC_SHARES.items()
    ]
    return pd.DataFrame(rows)


def _supply_share_sds() -> pd.DataFrame:
    return _supply_shares()[["name", "year", "method_overview"]].assign(
        sd_logit_pub=0.15, sd_logit_priv_ratio=0.4
    )


def _ready_made_emus(rng: np.random.Generator) -> pd.DataFrame:
    """From visits, by another tool. Their level is too low, which does not matter to the model."""
    years = range(LAST_DATA_YEAR - 4, LAST_DATA_YEAR + 1)
    levels = [round(true_mcpr(year) - 0.04 + rng.normal(0, 0.003), 4) for year in years]
    return pd.DataFrame({"year": years, "data_type": "visits", "women": "all", "emu": levels, "se": 0.004})


def _priors() -> pd.DataFrame:
    """Those of a country in an average region: the global ones, less the spread among regions."""
    rows = [
        (COUNTRY, women, process, parameter, prior["intercept"], round(math.hypot(*prior["sds"][1:]), 4))
        for women, processes in GLOBAL_PRIORS.items()
        for process, parameters in processes.items()
        for parameter, prior in parameters.items()
    ]
    return pd.DataFrame(
        rows, columns=["country", "marital_status", "process", "parameter", "prior_mean", "prior_sd"]
    )
