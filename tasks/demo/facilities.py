"""The demo's facility survey, laid out like an SPA inventory, and the true readiness behind it."""

from pathlib import Path

import numpy as np
import pandas as pd

from .files import DemoFile, write_stata
from .geography import COUNTRY, REGIONS
from .truth import LAST_DATA_YEAR, Truth, at, by_region, logistic, logit

SURVEY_YEAR = 2023
TYPES = ("hospital", "health_centre", "health_post", "private")
SAMPLED_PER_REGION = np.array([12, 32, 28, 16])
FACILITIES_PER_MILLION = np.array([6, 28, 42, 15])

# The share of health centres that have each item. healthcov.toml names the items.
ITEMS = {
    "q1410": ("ANC guidelines observed", 0.65),
    "q1421a_1": ("Blood pressure apparatus observed", 0.92),
    "q1406_4": ("Haemoglobin test observed", 0.75),
    "q1406_2": ("Urine protein test observed", 0.80),
    "q1422_3": ("Iron and folic acid observed", 0.85),
    "q1422_5": ("Tetanus toxoid observed", 0.88),
    "q1622_1": ("Injectable uterotonic observed", 0.90),
    "q1622_2": ("Magnesium sulphate observed", 0.72),
    "q1623_1": ("Newborn bag and mask observed", 0.78),
}
TYPE_EFFECTS = np.array([1.3, 0.0, -1.0, 0.7])
REGION_EFFECTS = np.array([-0.3, -0.7, 0.0, 0.6, -0.1, 0.4])

CODES = {
    "region": dict(enumerate(REGIONS, 1)),
    "factype": {1: "hospital", 2: "health centre", 3: "health post", 4: "clinic"},
    "mga": {1: "government", 2: "private"},
}


def true_availability(item: str) -> np.ndarray:
    """The share of facilities with an item, by region and type. Items are independent within these cells."""
    return logistic(logit(ITEMS[item][1]) + REGION_EFFECTS[:, None] + TYPE_EFFECTS)


def write_facility_survey(truth: Truth, folder: Path, rng: np.random.Generator) -> list[DemoFile]:
    kind = np.tile(np.repeat(np.arange(len(TYPES)), SAMPLED_PER_REGION), len(REGIONS))
    region = np.repeat(np.arange(len(REGIONS)), SAMPLED_PER_REGION.sum())
    people = by_region(truth.population[:, at(LAST_DATA_YEAR)])
    weight = people[region] * FACILITIES_PER_MILLION[kind] / SAMPLED_PER_REGION[kind]
    records = pd.DataFrame(
        {
            "facil": np.arange(len(kind)) + 1,
            "region": region + 1,
            "factype": kind + 1,
            "mga": np.where(kind == TYPES.index("private"), 2, 1),
            "facwt": np.rint(1e6 * weight / weight.mean()).astype(int),
            "q100": 1,
            "q102_05": (rng.random(len(kind)) < 0.96).astype(int),
            "q102_07": (rng.random(len(kind)) < 0.90).astype(int),
        }
    )
    for item in ITEMS:
        records[item] = np.where(rng.random(len(kind)) < true_availability(item)[region, kind], 1, 3)
    titles = {"q100": "Interviewed", "q102_05": "Offers antenatal care", "q102_07": "Offers normal delivery"}
    titles |= {item: title for item, (title, _) in ITEMS.items()}
    path = write_stata(records, folder / "XEFC7AFLSP.DTA", CODES, titles)
    return [DemoFile(path, "facility", COUNTRY, SURVEY_YEAR)]
