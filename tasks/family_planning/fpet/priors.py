"""The priors of a country's levels and shapes."""

import math

import pandas as pd

from ....schemas.settings.family_planning import FamilyPlanningSettings

PARAMETER = ["women", "process", "parameter"]


def global_priors(settings: FamilyPlanningSettings) -> pd.DataFrame:
    """For a country of unknown region: the global intercept, with the variance of every level below it."""
    rows = [
        (women, process, parameter, prior.intercept, math.hypot(*prior.sds))
        for women, processes in settings.global_priors.items()
        for process, parameters in processes.items()
        for parameter, prior in parameters.items()
    ]
    return pd.DataFrame(rows, columns=[*PARAMETER, "prior_mean", "prior_sd"])


def country_priors(given: pd.DataFrame, settings: FamilyPlanningSettings) -> pd.DataFrame:
    """Every parameter's prior: as given, or `is_global` where the marital group has none at all.

    A parameter that a group's own priors lack is null.
    """
    worldwide = global_priors(settings)
    own = worldwide[PARAMETER].merge(given[worldwide.columns], on=PARAMETER, how="left")
    is_global = ~worldwide["women"].isin(given["women"])
    return own.mask(is_global, worldwide, axis=0).assign(is_global=is_global)
