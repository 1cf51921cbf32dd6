"""A fit as rows of `coverage_estimates`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from scipy.special import ndtr, ndtri

from ....schemas.settings.coverage import CoverageSettings
from .consistency import capped, raised
from .extent import counted_cells, surveyed_cells
from .indicators import Floats
from .model import Fit
from .posterior import SOURCES, chance_under, reach

_NARROWEST = 1e-9


def as_table(fits: Sequence[dict[str, Any]]) -> pa.Table:
    """From the `columns_of` each country. NaN becomes null."""
    joined = {name: np.concatenate([columns[name] for columns in fits]) for name in fits[0]}
    return pa.table(
        {
            name: pa.array(values, pa.string() if values.dtype == object else None, from_pandas=True)
            for name, values in joined.items()
        }
    )


def columns_of(fit: Fit, groups: Mapping[str, str], settings: CoverageSettings) -> dict[str, Any]:
    """All but `evidence`, which is worded from the weights and the `main_survey`."""
    country, areas = fit.country, sorted(fit.posteriors)
    posteriors = [fit.posteriors[area] for area in areas]

    def stacked(name: str) -> Floats:
        return np.array([getattr(posterior.moments, name) for posterior in posteriors])

    mean, variance, doses = stacked("mean"), stacked("variance"), country.indicators.earlier_doses()
    expected = np.array([posterior.moments.expected() for posterior in posteriors])
    estimate = capped(ndtr(expected), doses)
    low = raised(np.fmin(ndtr(mean - [posterior.below for posterior in posteriors]), estimate), doses)
    high = capped(np.fmax(ndtr(mean + [posterior.above for posterior in posteriors]), estimate), doses)
    is_published = fit.is_published[areas]
    has_year_before = np.pad(is_published, ((0, 0), (0, 0), (1, 0)))[..., :-1]
    change, change_low, change_high = np.where(
        has_year_before, _change(expected, variance, stacked("lag_covariance"), settings), np.nan
    )[:, is_published]
    area, indicator, year = np.nonzero(is_published)
    estimate, low, high = estimate[is_published], low[is_published], high[is_published]
    target = country.target[areas][is_published]
    goal = np.array([settings.goals.get(code, settings.goal) for code in country.indicators.codes])[indicator]
    by_survey = np.pad(stacked("survey_weights")[is_published], ((0, 0), (1, 0)))
    return {
        "country": np.full(len(year), country.code, dtype=object),
        "area_id": np.array(country.area_ids, dtype=object)[areas][area],
        "year": country.years[year],
        "indicator": np.array(country.indicators.codes, dtype=object)[indicator],
        "estimate": estimate,
        "ci_low": low,
        "ci_high": high,
        "target": np.array([groups.get(code) for code in country.indicators.codes], dtype=object)[indicator],
        "unreached": target * (1 - estimate),
        "unreached_low": target * (1 - high),
        "unreached_high": target * (1 - low),
        "change": change,
        "change_low": change_low,
        "change_high": change_high,
        "goal": goal,
        "chance_below_goal": _chance_below(goal, mean[is_published], low, high, settings.interval_df),
        "status": _status(fit, settings)[areas][is_published],
        "is_nation": np.array(areas)[area] == 0,
        "main_survey": np.array([None, *country.survey_ids], dtype=object)[by_survey.argmax(axis=-1)],
        "main_survey_weight": by_survey.max(axis=-1),
        **{
            f"weight_{name}": part
            for name, part in zip(SOURCES, stacked("weights")[is_published].T, strict=True)
        },
    }


def _chance_below(goal: Floats, centre: Floats, low: Floats, high: Floats, df: float) -> Floats:
    """By the t distribution that has the published limits on each side of the probit `centre`."""
    low, high = ndtri(np.clip([low, high], _NARROWEST, 1 - _NARROWEST))
    centre = np.clip(centre, low, high)
    to_goal = ndtri(goal) - centre
    to_limit = np.fmax(np.where(to_goal < 0, centre - low, high - centre), _NARROWEST)
    return chance_under(reach(df) * to_goal / to_limit, df)


def _change(mean: Floats, variance: Floats, lag_covariance: Floats, settings: CoverageSettings) -> Floats:
    """Since the year before, and its limits by the delta method."""
    slope = np.exp(-(mean**2) / 2) / np.sqrt(2 * np.pi)
    before, slope_before, variance_before = (np.roll(of, 1, axis=-1) for of in (mean, slope, variance))
    spread = (
        slope**2 * variance + slope_before**2 * variance_before - 2 * slope * slope_before * lag_covariance
    )
    margin = reach(settings.interval_df) * settings.interval_scale * np.sqrt(np.fmax(spread, 0))
    change = ndtr(mean) - ndtr(before)
    return np.clip([change, change - margin, change + margin], -1, 1)


def _status(fit: Fit, settings: CoverageSettings) -> np.ndarray:
    years = fit.country.years
    is_surveyed = surveyed_cells(fit.country)
    is_recent = is_surveyed @ (np.abs(years[:, None] - years) <= settings.recent_survey_years)
    has_survey, has_count = (
        of.any(axis=-1, keepdims=True) for of in (is_surveyed, counted_cells(fit.country))
    )
    return np.select(
        [is_recent, has_survey, has_count], ["ok", "old_survey", "no_survey"], "indirect"
    ).astype(object)
