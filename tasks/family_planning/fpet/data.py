"""What one fit sees, as frames, and the same as padded arrays."""

from dataclasses import dataclass, field
from typing import NamedTuple, get_args

import numpy as np
import pandas as pd

from ....schemas.settings.family_planning import DataType, FamilyPlanningSettings
from .observations import KINDS
from .transition import PROCESSES, SHAPE_PARAMETERS, Array

GROUPS = ("married", "unmarried")
DATA_TYPES: tuple[DataType, ...] = get_args(DataType)
CHANGE_COLUMNS = [
    "data_type",
    "women",
    "year",
    "change",
    "change_se",
    "married_share",
    "married_share_before",
]


@dataclass(frozen=True)
class CountryData:
    """One country's observations, priors and EMU changes. The marital groups fitted are those with priors.

    priors       women, process, parameter, prior_mean, prior_sd
    emu_changes  CHANGE_COLUMNS; the married shares, of the year and the one before, weigh EMUs of all women
    """

    observations: pd.DataFrame
    priors: pd.DataFrame
    emu_changes: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=CHANGE_COLUMNS))

    @property
    def groups(self) -> list[str]:
        return [group for group in GROUPS if (self.priors.women == group).any()]


class ProcessArrays(NamedTuple):
    """Axes are group, process and year. The years are those that are sampled, then padding."""

    level_mean: Array
    level_sd: Array
    shape_mean: Array
    shape_sd: Array
    rho: Array
    tau: Array
    asymptote_min: Array
    rate_limits: Array
    is_modelled: Array
    is_reference: Array
    is_after_reference: Array


class SurveyArrays(NamedTuple):
    """Axes are group and observation. `year` and `kind` have one more, with a 1 in the right place."""

    year: Array
    kind: Array
    logit: Array
    fixed_variance: Array
    outlier_scale: Array
    slab_variance: Array
    correlation: Array


class EmuArrays(NamedTuple):
    """Axes are data type and year, from the second. The weights of mCPR have group before year."""

    change: Array
    variance: Array
    is_given: Array
    weight: Array
    weight_before: Array
    log_sd_mean: Array
    log_sd_spread: Array


class ModelArrays(NamedTuple):
    process: ProcessArrays
    surveys: SurveyArrays
    emus: EmuArrays


def sampled_years(data: CountryData, settings: FamilyPlanningSettings) -> range:
    """From the first year with data to the last, with the reference year. No datum bears on the others."""
    emu_years = data.emu_changes.year.to_numpy(int)
    reference = [settings.reference_year, settings.reference_year + 1]
    years = [*reference, *data.observations.year, *emu_years, *(emu_years - 1)]
    return range(int(min(years)), int(max(years)) + 1)


def model_arrays(data: CountryData, settings: FamilyPlanningSettings) -> ModelArrays:
    """The data in one of a few standard sizes, so that one compilation of the sampler serves many fits."""
    years = sampled_years(data, settings)
    by_group = [data.observations[data.observations.women == group] for group in data.groups]
    width = 16
    while width < len(years) or _room_for_observations(width) < max(map(len, by_group)):
        width += 16
    grid = years.start + np.arange(width)
    surveys = [_survey_arrays(rows, grid, settings) for rows in by_group]
    return ModelArrays(
        process_arrays(data, grid, years.stop, settings),
        SurveyArrays(*map(np.stack, zip(*surveys, strict=True))),
        _emu_arrays(data, grid, settings),
    )


def process_arrays(
    data: CountryData, grid: np.ndarray, stop: int, settings: FamilyPlanningSettings
) -> ProcessArrays:
    priors = data.priors.set_index(["women", "process", "parameter"])[["prior_mean", "prior_sd"]]
    level = priors.loc[[(g, p, "level") for g in data.groups for p in PROCESSES]].to_numpy(float)
    shape = priors.loc[
        [(g, p, name) for g in data.groups for p in PROCESSES[:2] for name in SHAPE_PARAMETERS]
    ]
    processes = {str(group): constants for group, constants in settings.processes.items()}
    constants = [[processes[group][process] for process in PROCESSES] for group in data.groups]
    return ProcessArrays(
        *level.T.reshape(2, -1, len(PROCESSES)),
        *shape.to_numpy(float).T.reshape(2, -1, 2, len(SHAPE_PARAMETERS)),
        rho=np.array([[each.rho for each in group] for group in constants]),
        tau=np.array([[each.tau for each in group] for group in constants]),
        asymptote_min=np.array([[each.asymptote_min for each in group[:2]] for group in constants]),
        rate_limits=np.array([settings.rate_min, settings.rate_max], float),
        is_modelled=(grid < stop) * 1.0,
        is_reference=(grid == settings.reference_year) * 1.0,
        is_after_reference=(grid > settings.reference_year) * 1.0,
    )


def error_terms(observations: pd.DataFrame, settings: FamilyPlanningSettings) -> pd.DataFrame:
    """The observations with their outcome, and the constants of their errors."""
    rows = observations.assign(outcome=observations.kind.replace("traditional_of_nonusers", "traditional"))
    terms = []
    for row in rows.to_dict("records"):
        errors = settings.survey_errors[row["women"]][row["outcome"]]
        source_sd = 0 if row["source"] == "dhs" else errors.source_sd[row["source"]]
        variance = row["logit_se"] ** 2 + source_sd**2 + row["is_mismatched"] * errors.mismatch_sd**2
        scale = row["is_possible_outlier"] * errors.outlier_global_scale
        terms.append((variance, scale, errors.outlier_slab_variance, errors.pma_rho))
    names = ["fixed_variance", "outlier_scale", "slab_variance", "pma_rho"]
    return rows.join(pd.DataFrame(terms, columns=names, index=rows.index, dtype=float))


def with_correlations(terms: pd.DataFrame) -> pd.DataFrame:
    """The rows ordered so that each outcome's PMA surveys follow one another, with each one's correlation
    to the row before. A correlation of rho^|gap| makes their errors a Markov chain, so that says it all."""
    series = ["women", "outcome", "source"]
    rows = terms.sort_values([*series, "mid_time", "survey"])
    # Two rounds of one date would be perfectly correlated, which has no density.
    gap = rows.groupby(series).mid_time.diff().astype(float).clip(lower=1 / 12)
    return rows.assign(correlation=(rows.pma_rho**gap).where(rows.source == "pma").fillna(0))


def _room_for_observations(width: int) -> int:
    return width * width // 32 + 8


def _survey_arrays(rows: pd.DataFrame, grid: np.ndarray, settings: FamilyPlanningSettings) -> SurveyArrays:
    """Padding is of no kind, so its mean is 0, and it adds only a constant to the log density."""
    rows = with_correlations(error_terms(rows, settings)).reset_index(drop=True)
    rows = rows.reindex(range(_room_for_observations(len(grid))))
    padding = {"logit": 0, "fixed_variance": 1, "outlier_scale": 0, "slab_variance": 1, "correlation": 0}
    return SurveyArrays(
        year=(rows.year.to_numpy(float)[None, :] == grid[:, None]) * 1.0,
        kind=np.array([rows.kind == kind for kind in KINDS], float),
        **{name: rows[name].astype(float).fillna(value).to_numpy() for name, value in padding.items()},
    )


def _emu_arrays(data: CountryData, grid: np.ndarray, settings: FamilyPlanningSettings) -> EmuArrays:
    change, variance, is_given = np.zeros((3, len(DATA_TYPES), len(grid) - 1))
    weights = np.zeros((2, len(DATA_TYPES), len(data.groups), len(grid) - 1))
    for row in data.emu_changes.to_dict("records"):
        kind, year = DATA_TYPES.index(row["data_type"]), int(row["year"] - grid[1])
        change[kind, year], variance[kind, year], is_given[kind, year] = (
            row["change"],
            row["change_se"] ** 2,
            1,
        )
        shares = [1, 1] if row["women"] == "married" else [row["married_share"], row["married_share_before"]]
        weights[:, kind, :, year] = [[w if g == "married" else 1 - w for g in data.groups] for w in shares]
    log_sd_mean = np.array([settings.emu_log_sd[data_type] for data_type in DATA_TYPES], float)
    return EmuArrays(
        change, variance, is_given, weights[0], weights[1], log_sd_mean, np.array(settings.emu_log_sd_spread)
    )
