"""C-section coverage, after the Lives Saved Tool's technical note, with an interval that the note lacks.

In each wealth quintile, coverage is min(1, C-section rate / need): the cap removes elective operations. The
quintiles are weighted by their total fertility or crude birth rates.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...schemas.settings.surveys import CsectionSettings, SurveySettings
from ...schemas.tables.surveys import QUINTILES
from ..common.wording.sentences import sentence
from .engine import ClusterTotals, Floats, divide, ratios, tabulate
from .engine.intervals import share_interval, t_quantile
from .fertility import FertilityTotals, crude_birth_rate, require_one_design, total_fertility
from .precision import estimate_with_se, sample_status
from .survey import Cases, HouseholdSurvey, Unavailable

WEIGHTINGS = {"tfr": total_fertility, "cbr": crude_birth_rate}
COUNT = len(QUINTILES)


@dataclass(frozen=True, eq=False)
class Quintiles:
    """Arrays [5], the poorest first. An error or a size that is not known is NaN."""

    rate: Floats
    rate_se: Floats
    n: Floats
    fertility: Floats


def capped(rate: NDArray[Any], need: float) -> NDArray[Any]:
    return np.where(np.real(rate) >= need, 1, rate / need)


def csection_coverage(rate: NDArray[Any], fertility: NDArray[Any], need: float = 0.125) -> NDArray[Any]:
    """The note's total, from the quintiles' C-section rates [..., 5] and their TFRs or CBRs."""
    rate, fertility = np.asarray(rate), np.asarray(fertility)
    return divide((fertility * capped(rate, need)).sum(axis=-1), fertility.sum(axis=-1))


def from_records(
    survey: HouseholdSurvey, births: Cases, fertility: FertilityTotals, weighting: str, need: float
) -> pd.DataFrame:
    """The quintiles and their total. The error takes in the weights', and all that the quintiles share."""
    file, fertility_of = births.file, WEIGHTINGS[weighting]
    require_one_design(file, fertility.women)
    values = np.column_stack([births.is_covered, births.in_need])
    by_domain = ClusterTotals.side_by_side([tabulate(file.sample, values, file.domains), fertility.totals])
    totals = by_domain.pooled(range(1, 1 + COUNT))

    def statistic(sums: NDArray[Any]) -> NDArray[Any]:
        sums = sums.reshape(*sums.shape[:-1], COUNT, -1)
        rate, weight = ratios(sums[..., :2])[..., 0], fertility_of(sums[..., 2:])[..., 0]
        return np.concatenate([rate, weight, csection_coverage(rate, weight, need)[..., None]], axis=-1)

    (estimate,), (se,) = estimate_with_se(totals, statistic, survey.method, survey.rng("csection"))
    if np.isnan(estimate).any():
        said = sentence("survey_indicator.no_quintiles", survey_id=survey.survey_id, weighting=weighting)
        raise Unavailable.saying(said, "no_quintiles")
    n = file.domains.sums(values[:, 1:])[1 : 1 + COUNT, 0]
    quintiles = Quintiles(estimate[:COUNT], se[:COUNT], n, estimate[COUNT:-1])
    quantile = float(t_quantile(survey.method.z, totals.degrees_of_freedom)[0])
    return coverage_rows(quintiles, se[-1], need, quantile, survey.method)


def from_figures(
    figures: pd.DataFrame, weighting: str, settings: CsectionSettings, method: SurveySettings
) -> pd.DataFrame:
    """From five rows of `csection_rates`, the poorest first. Their errors are taken as independent."""
    rate, rate_se = (figures[name].to_numpy(float) / 100 for name in ("csection_rate_pct", "csection_se_pct"))
    n, fertility = figures["n"].to_numpy(float), figures[weighting].to_numpy(float)
    rate_se = np.where(np.isnan(rate_se), np.sqrt(settings.design_effect * rate * (1 - rate) / n), rate_se)
    need, weight = settings.need, fertility / fertility.sum()
    by_rate = weight * (rate < need) * rate_se / need
    by_weight = (capped(rate, need) - csection_coverage(rate, fertility, need)) / fertility.sum()
    by_weight *= np.nan_to_num(figures[f"{weighting}_se"].to_numpy(float))
    se = float(np.sqrt(np.sum(by_rate**2 + by_weight**2)))
    return coverage_rows(Quintiles(rate, rate_se, n, fertility), se, need, method.z, method)


def coverage_rows(
    quintiles: Quintiles, se: float, need: float, quantile: float, method: SurveySettings
) -> pd.DataFrame:
    """`se` is the total's.

    A quintile at the cap has no linearised error, though its true rate may lie below the need. So each
    quintile's limits are its rate's, capped, and the total's margins are their weighted root sum of squares
    (Zou and Donner's MOVER), with whatever variance the total has beyond its quintiles' own. The cap biases
    the total downwards, so upper margins count in full wherever a rate could be below the need.
    """
    rate, weight = quintiles.rate, quintiles.fertility / quintiles.fertility.sum()
    coverage, own_se = capped(rate, need), (rate < need) * quintiles.rate_se / need
    size = np.where(np.isnan(quintiles.n), divide(rate * (1 - rate), quintiles.rate_se**2), quintiles.n)
    least, most = share_interval(rate, quintiles.rate_se, size, quantile)
    low, high = capped(least, need), capped(most, need)
    total = float(csection_coverage(rate, quintiles.fertility, need))
    shared = quantile**2 * np.maximum(se**2 - np.sum((weight * own_se) ** 2), 0)
    margins = (coverage - low, (least < need) * (most - rate) / need)
    below, above = (np.sqrt(np.sum((weight * margin) ** 2) + shared) for margin in margins)
    rows = pd.DataFrame(
        {
            "subgroup": [*QUINTILES, "all"],
            "csection_rate": [*rate, weight @ rate],
            "weight": [*weight, 1.0],
            "estimate": [*coverage, total],
            "se": [*own_se, se],
            "ci_low": [*low, np.maximum(total - below, 0)],
            "ci_high": [*high, np.minimum(total + above, 1)],
            "n": [*quintiles.n, quintiles.n.sum()],
            "need": need,
        }
    )
    # The total would give away a suppressed quintile, and is no surer than it.
    status = sample_status([*quintiles.n, quintiles.n.min()], method)
    rows.loc[status == "suppressed", ["csection_rate", "estimate", "se", "ci_low", "ci_high"]] = np.nan
    return rows.assign(status=np.where((status != "suppressed") & rows["ci_low"].isna(), "undefined", status))
