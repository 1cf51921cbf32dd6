"""Synthetic countries drawn from the model itself, whose truth is known."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...schemas.settings.family_planning import FamilyPlanningSettings
from .fpet.data import CHANGE_COLUMNS, GROUPS, CountryData, error_terms, process_arrays, with_correlations
from .fpet.equations import survey_sds
from .fpet.observations import COLUMNS as OBSERVATION_COLUMNS
from .fpet.priors import PARAMETER
from .fpet.projection import change_from, walk
from .fpet.transition import PROCESSES, link

# Mooney's training data: the yearly changes of each data type, from 19 countries.
PAPER_CHANGES = {"clients": 73, "facilities": 30, "visits": 60, "users": 40}
PAPER_COUNTRIES = 19
_WITH_NEED = [("unmet", 0.05), ("traditional", 0.1)]


class Simulated(NamedTuple):
    """`mcpr` is the truth, with a row for each year and a column for each marital group."""

    data: CountryData
    mcpr: pd.DataFrame


def typical_design() -> CountryData:
    """A made-up country of rising use: seven surveys from 1998 to 2015, and EMUs of all women to 2023."""
    levels = {"married": (0.2, -0.1, -1.0), "unmarried": (-0.9, 0.1, -1.0)}
    shapes = {
        "asymptote": (1.2, 0.8),
        "rate1": (-3.5, 1),
        "rate2": (-3, 0.8),
        "rate3": (-3, 0.8),
        "rate4": (-3, 0.3),
    }
    priors = [
        (women, PROCESSES[at], "level", mean, 0.35)
        for women in GROUPS
        for at, mean in enumerate(levels[women])
    ]
    priors += [
        (women, process, name, *shapes[name])
        for women in GROUPS
        for process in PROCESSES[:2]
        for name in shapes
    ]
    surveys = {1998: "dhs", 2002: "other", 2005: "dhs", 2009: "mics", 2012: "pma", 2013: "pma", 2015: "dhs"}
    observations = [
        (
            women,
            f"{source} {year}",
            source,
            year,
            year + 0.5,
            source == "other",
            source != "dhs",
            kind,
            0.0,
            se,
        )
        for women in GROUPS
        for year, source in surveys.items()
        for kind, se in (
            ("modern", 0.04),
            *([("traditional_of_nonusers", 0.1)] if source == "other" else _WITH_NEED),
        )
    ]
    changes = [("clients", "all", year, 0.0, 0.003, 0.65, 0.65) for year in range(2010, 2024)]
    return CountryData(
        pd.DataFrame(observations, columns=OBSERVATION_COLUMNS),
        pd.DataFrame(priors, columns=[*PARAMETER, "prior_mean", "prior_sd"]),
        pd.DataFrame(changes, columns=CHANGE_COLUMNS),
    )


def simulate_country(
    design: CountryData, settings: FamilyPlanningSettings, rng: np.random.Generator
) -> Simulated:
    """New paths from the design's priors, and new results for its surveys and EMUs, with their errors."""
    years = np.arange(settings.first_year, settings.last_year + 1)
    process = process_arrays(design, years, years[-1] + 1, settings)
    level, shape = (
        rng.normal(process.level_mean, process.level_sd),
        rng.normal(process.shape_mean, process.shape_sd),
    )
    # `epsilon` is the deviation in the step up to the reference year; both directions go on from it.
    epsilon = rng.normal(0, process.tau / np.sqrt(1 - process.rho**2))
    later = walk(level, epsilon, shape, process, settings.last_year - settings.reference_year, rng)
    before = level - change_from(level, epsilon, shape, process)
    earlier = walk(before, epsilon, shape, process, settings.first_year - settings.reference_year + 1, rng)
    eta = np.concatenate([earlier[..., ::-1], before[..., None], level[..., None], later], axis=-1)
    demand, satisfied, traditional = link(eta).swapaxes(0, 1)
    mcpr, unmet = demand * satisfied, demand * (1 - satisfied)
    shares = {
        "modern": mcpr,
        "unmet": unmet / (1 - mcpr),
        "traditional": traditional,
        "traditional_of_nonusers": traditional * unmet / (1 - mcpr),
    }

    rows = with_correlations(error_terms(design.observations, settings))
    errors = rng.normal(size=len(rows))
    for at, correlation in enumerate(rows["correlation"]):
        errors[at] = correlation * errors[at - 1] + np.sqrt(1 - correlation**2) * errors[at]
    local_scale = np.abs(rng.standard_cauchy(len(rows)))
    sds = survey_sds(local_scale, rows["fixed_variance"], rows["outlier_scale"], rows["slab_variance"])
    places = zip(rows["kind"], rows["women"], rows["year"], strict=True)
    true = np.array(
        [shares[kind][design.groups.index(women), year - years[0]] for kind, women, year in places]
    )
    observations = design.observations.assign(logit=np.log(true / (1 - true)) + sds * errors)
    truth = pd.DataFrame(mcpr.T, index=years, columns=design.groups)
    return Simulated(
        CountryData(observations, design.priors, _emus(design.emu_changes, truth, settings, rng)), truth
    )


def simulate_gaps(settings: FamilyPlanningSettings, rng: np.random.Generator) -> pd.DataFrame:
    """Training data for the variance model, as many as the paper's, in series of about five years."""
    frames = []
    for data_type, log_sd in settings.emu_log_sd.items():
        count = PAPER_CHANGES[data_type]
        countries = rng.permutation(PAPER_COUNTRIES)[np.arange(count) % (count // 5)]
        sigma = np.exp(rng.normal(log_sd, settings.emu_log_sd_spread, PAPER_COUNTRIES))[countries]
        se = rng.uniform(0.001, 0.01, count)
        gaps = {"country": countries, "change_se": se, "gap": rng.normal(0, np.hypot(se, sigma))}
        frames.append(pd.DataFrame(gaps).assign(data_type=data_type))
    return pd.concat(frames, ignore_index=True)


def _emus(
    design: pd.DataFrame, mcpr: pd.DataFrame, settings: FamilyPlanningSettings, rng: np.random.Generator
) -> pd.DataFrame:
    sigma = {
        name: np.exp(rng.normal(mean, settings.emu_log_sd_spread))
        for name, mean in settings.emu_log_sd.items()
    }

    def level(women: str, year: int, married: float) -> Any:
        row = mcpr.loc[year]
        return (
            row["married"]
            if women == "married"
            else married * row["married"] + (1 - married) * row["unmarried"]
        )

    changes = [
        level(row["women"], row["year"], row["married_share"])
        - level(row["women"], row["year"] - 1, row["married_share_before"])
        + rng.normal(0, np.hypot(row["change_se"], sigma[row["data_type"]]))
        for row in design.to_dict("records")
    ]
    return design.assign(change=changes)
