"""What the demo's immunisation programme reports each year: its targets and doses."""

from pathlib import Path

import numpy as np
import pandas as pd

from . import faults
from .demography import CENSUS_YEARS
from .files import DemoFile, write_csv
from .geography import COUNTRY, COUNTRY_NAME, DISTRICTS
from .truth import AREAS, LAST_DATA_YEAR, MCV2_INTRODUCED, Truth, at, with_totals

FIRST_YEAR = 2010
LAST_JRF_YEAR = 2012  # The programme has kept no records of its own from these years.
FROZEN_AT = 2015
VACCINES = ("bcg", "dtp1", "dtp3", "mcv1", "mcv2")


def write_programme(truth: Truth, folder: Path, rng: np.random.Generator) -> list[DemoFile]:
    years = range(FIRST_YEAR, LAST_DATA_YEAR + 1)
    rows = pd.concat([_report(truth, year, vaccine, rng) for year in years for vaccine in VACCINES])
    rows = _with_faults(rows.reset_index(drop=True))
    is_national = rows["area"] == COUNTRY_NAME
    national, by_area = rows[is_national].drop(columns="area"), rows[~is_national]
    by_area = by_area[by_area["year"] >= faults.REBASED_TARGET.year]
    is_early = national["year"] <= LAST_JRF_YEAR
    jrf = national[is_early & (national["vaccine"] != "mcv2")].drop(columns=["source", "method"])
    introductions = pd.DataFrame(
        {"country": [COUNTRY], "vaccine": "mcv2", "year_introduced": MCV2_INTRODUCED}
    )
    return [
        DemoFile(write_csv(jrf.rename(columns={"target": "target_number"}), folder / "jrf.csv"), "jrf"),
        DemoFile(write_csv(introductions, folder / "vaccine-introductions.csv"), "vaccine_introductions"),
        DemoFile(write_csv(national[~is_early], folder / "programme-national.csv"), "programme"),
        DemoFile(write_csv(by_area, folder / "programme-areas.csv"), "programme"),
    ]


def _report(truth: Truth, year: int, vaccine: str, rng: np.random.Generator) -> pd.DataFrame:
    """Targets are shared out by census population, blind to differences in fertility and growth."""
    is_rebased = year >= faults.REBASED_TARGET.year
    census = CENSUS_YEARS[is_rebased]
    counts_births = vaccine == "bcg" or year == faults.ONE_TARGET_FOR_ALL.year
    in_need = (truth.births if counts_births else truth.surviving_infants).sum(axis=0)
    national = 1.02 * in_need[at(year)] if is_rebased else 0.93 * in_need[at(min(year, FROZEN_AT))]
    if (year, vaccine) == (faults.OWN_MEASLES_TARGET.year, "mcv1"):
        national *= 1.06
    shares = truth.population[:, at(census)] / truth.population[:, at(census)].sum()
    doses = truth.served(vaccine)[:, at(year)] * rng.normal(1, 0.01, len(DISTRICTS))
    return pd.DataFrame(
        {
            "country": COUNTRY,
            "area": AREAS,
            "year": year,
            "vaccine": vaccine,
            "target": with_totals(np.rint(national * shares).astype(int)),
            "doses": with_totals(np.rint(doses).astype(int)),
            "source": f"Census {census}",
            "method": "Prorated projection",
        }
    )


def _with_faults(rows: pd.DataFrame) -> pd.DataFrame:
    rows.loc[(rows["area"] == "Kaluma") & (rows["year"] == faults.DISTRICT_COUNTED_TWICE.year), "target"] *= 2
    rows = rows.astype({"target": str, "doses": str})
    missing = faults.MISSING_DOSES
    rows.loc[(rows["year"] == missing.year) & (rows["vaccine"] == missing.subject), "doses"] = "m"
    rows.loc[(rows["year"] < MCV2_INTRODUCED) & (rows["vaccine"] == "mcv2"), ["target", "doses"]] = "u"
    return rows
