"""How sure an estimate is: its standard error by the chosen method, and the status that its size gives it."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...schemas.settings.surveys import SurveySettings
from .engine import (
    ClusterTotals,
    Floats,
    Statistic,
    bootstrap_se,
    jackknife_se,
    linearise,
    linearise_ratios,
    ratios,
)


def estimate_with_se(
    totals: ClusterTotals, statistic: Statistic, method: SurveySettings, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Estimates and standard errors, each [domains, q]."""
    if method.variance == "bootstrap":
        return statistic(totals.overall), bootstrap_se(totals, statistic, method.replicates, rng)
    if method.variance == "jackknife":
        return statistic(totals.overall), jackknife_se(totals, statistic)
    return linearise_ratios(totals) if statistic is ratios else linearise(totals, statistic)


def sample_status(n: ArrayLike, method: SurveySettings) -> NDArray[np.str_]:
    """ok, small_sample or suppressed, for each number of cases."""
    n = np.asarray(n)
    limits = [n < method.suppress_below, n < method.small_sample_below]
    return np.select(limits, ["suppressed", "small_sample"], "ok")
