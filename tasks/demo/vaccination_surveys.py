"""The demo's surveys of children's vaccines: a MICS, a cluster survey in its own layout, and a report by district."""

from pathlib import Path

import numpy as np
import pandas as pd

from .files import DemoFile, write_csv, write_spss
from .geography import COUNTRY, DISTRICTS, REGIONS
from .households import draw_clusters
from .truth import AREAS, Truth, at, with_totals

MICS_YEAR, CLUSTER_SURVEY_YEAR = 2019, 2021
CHILDREN_PER_CLUSTER = 8
DISTRICT_SURVEY_YEAR, CHILDREN_PER_DISTRICT = 2025, 200
VACCINES = ("bcg", "dtp1", "dtp3", "mcv1")
YES, NO = 1, 2


def write_vaccination_surveys(truth: Truth, folder: Path, rng: np.random.Generator) -> list[DemoFile]:
    mics = _as_mics(_children(truth, MICS_YEAR, rng))
    own = _as_cluster_survey(_children(truth, CLUSTER_SURVEY_YEAR, rng))
    return [
        DemoFile(write_spss(mics, folder / "ch.sav", {"HH7": dict(enumerate(REGIONS, 1))}), "mics", COUNTRY),
        DemoFile(
            write_csv(own, folder / "coverage-survey-2021.csv"), "household", COUNTRY, CLUSTER_SURVEY_YEAR
        ),
        DemoFile(
            write_csv(_district_report(truth, rng), folder / "district-survey-2025.csv"), "survey_results"
        ),
    ]


def _district_report(truth: Truth, rng: np.random.Generator) -> pd.DataFrame:
    """A simple random sample in each district, weighted up to the regions and the nation."""
    cohort = at(DISTRICT_SURVEY_YEAR - 1)
    draw = rng.random((len(DISTRICTS), CHILDREN_PER_DISTRICT))
    infants = truth.surviving_infants[:, cohort]
    figures = []
    for vaccine in VACCINES:
        share = (draw < truth.coverage[vaccine][:, cohort, None]).mean(axis=1)
        variance = share * (1 - share) / CHILDREN_PER_DISTRICT
        columns = {
            "estimate": with_totals(infants * share) / with_totals(infants),
            "se": np.sqrt(with_totals(infants**2 * variance)) / with_totals(infants),
            "n": with_totals(np.full(len(DISTRICTS), CHILDREN_PER_DISTRICT)),
        }
        figures.append(pd.DataFrame({"area": AREAS, "indicator": vaccine, **columns}))
    return (
        pd.concat(figures)
        .round(4)
        .assign(country=COUNTRY, year=DISTRICT_SURVEY_YEAR, source="District survey")
    )


def _children(truth: Truth, year: int, rng: np.random.Generator) -> pd.DataFrame:
    """Aged 12 to 23 months. One draw for each child, so that nobody has a later dose without the earlier."""
    clusters = draw_clusters(truth, year, rng)
    children = clusters.loc[clusters.index.repeat(CHILDREN_PER_CLUSTER)].reset_index(drop=True)
    place, draw = (children["district"].to_numpy(), at(year - 1)), rng.random(len(children))
    return children.assign(
        weight=(children["v005"] / 1e6 * (truth.births[place] / truth.population[place]) / 0.034).round(4),
        age_months=rng.integers(12, 24, len(children)),
        **{vaccine: draw < truth.coverage[vaccine][place] for vaccine in VACCINES},
    )


def _as_mics(children: pd.DataFrame) -> pd.DataFrame:
    """Every dose is on the child's card, which has the day on which it was given, or 0."""
    names = {"v001": "HH1", "v025": "HH6", "v024": "HH7", "v022": "stratum", "v006": "UF7M", "v007": "UF7Y"}
    names |= {"weight": "chweight", "age_months": "CAGE"}
    cards = dict(zip(("IM6BD", "IM6PENTA1D", "IM6PENTA3D", "IM6M1D"), VACCINES, strict=True))
    return (
        children[list(names)]
        .rename(columns=names)
        .assign(UF17=YES, **{column: 15 * children[vaccine] for column, vaccine in cards.items()})
        .assign(IM14=NO, IM20=NO, IM21=np.nan, IM26=NO)
    )


def _as_cluster_survey(children: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "region": np.array(REGIONS)[children["v024"] - 1],
            "setting": np.where(children["v025"] == 1, "urban", "rural"),
            "cluster": children["v001"],
            "weight": children["weight"],
            **{vaccine: np.where(children[vaccine], "yes", "no") for vaccine in VACCINES},
        }
    )
