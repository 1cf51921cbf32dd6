"""Leaving a survey out, to see how well the model and some simple rules foretell it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri
from threadpoolctl import threadpool_limits

from ....schemas.settings import Settings
from ....schemas.settings.coverage import CoverageSettings
from .evidence import Country, SurveyResults, Tables, each_country, probit_variance
from .model import Fit, fit_country
from .observations import national_survey_sd
from .posterior import reach

PREDICTION_COLUMNS = [
    *("country", "area_id", "test", "survey", "year", "indicator"),
    *("model", "observed", "estimate", "ci_low", "ci_high"),
]
SUMMARY_COLUMNS = ["test", "model", "n", "coverage_pct", "me", "mae", "model_mae", "worst_error"]
MODEL = "coverage_estimates"
_CASE = ["country", "area_id", "survey", "indicator"]

Prediction = tuple[str, float, float, float]


def last_surveys_left_out(
    tables: Tables, settings: Settings, until: int | None = None
) -> dict[str, pd.DataFrame]:
    """For each country with a survey whose fieldwork began no later than `until`."""
    surveys = tables.surveys[tables.surveys["year"] <= (until or np.inf)]
    predictions = {}
    with threadpool_limits(1, "blas"):
        for code, own in surveys.groupby("country"):
            counts = tables.counts[tables.counts["country"] == code]
            constants = settings.for_country(str(code)).coverage
            for country in each_country(replace(tables, surveys=own, counts=counts), 0, constants):
                predictions[country.code] = _leave_last_out(country, constants)
    return predictions


def _leave_last_out(country: Country, settings: CoverageSettings) -> pd.DataFrame:
    """The last survey of the nation, and the last of its areas."""
    results = country.surveys
    tested = [
        leave_out(country, int(results.survey[among][results.year[among].argmax()]), test, settings)
        for test, among in (("nation", results.area == 0), ("areas", results.area > 0))
        if among.any()
    ]
    return pd.DataFrame([row for rows in tested for row in rows], columns=PREDICTION_COLUMNS)


def leave_out(country: Country, survey: int, test: str, settings: CoverageSettings) -> list[tuple[Any, ...]]:
    """One survey's results beside their predictions from earlier surveys, and from counts up to its cohort's year.

    The test `nation` hides all of the survey; `areas` hides the areas' results, and tells the nation's.
    """
    results = country.surveys
    is_left_out = results.survey == survey
    is_tested = is_left_out & ((results.area == 0) if test == "nation" else (results.area > 0))
    years = results.year[is_tested]
    is_later = np.isin(results.survey, results.survey[results.year >= years.max()]) & ~is_left_out
    is_told = is_left_out & (results.area == 0) & (test == "areas")
    known = results.only((~is_left_out & ~is_later) | is_told)
    is_counted = np.where(np.arange(len(country.years)) <= years.max(), 1, np.nan)
    before = replace(
        country, surveys=known, count=country.count * is_counted, ratio=country.ratio * is_counted
    )
    fit = fit_country(before, settings, depth=0 if test == "nation" else None)
    rows = []
    for at in np.flatnonzero(is_tested).tolist():
        area, indicator, year = cell = results.area[at], results.indicator[at], results.year[at]
        if area not in fit.posteriors or not fit.is_published[cell]:
            continue
        case = country.code, country.area_ids[area], test, country.survey_ids[survey], country.years[year]
        predictions = [_by_model(fit, results, at, settings), *_by_simple_rules(before, survey, *cell)]
        code = country.indicators.codes[indicator]
        rows += [(*case, code, model, results.observed[at], *figures) for model, *figures in predictions]
    return rows


def _national_share(results: SurveyResults, survey: int, indicator: int) -> float:
    shares = results.share[
        (results.area == 0) & (results.survey == survey) & (results.indicator == indicator)
    ]
    return shares[0] if len(shares) else np.nan


def _by_model(fit: Fit, results: SurveyResults, at: int, settings: CoverageSettings) -> Prediction:
    """The interval is of the survey's result, so it has the survey's errors too, at the predicted share."""
    area, survey, cell = results.area[at], results.survey[at], (results.indicator[at], results.year[at])
    posterior, nation = fit.posteriors[area], fit.posteriors[0].moments
    scales = reach(settings.interval_df) * settings.interval_scale
    mean, spreads = (
        posterior.moments.mean[cell],
        np.array([posterior.below[cell], posterior.above[cell]]) / scales,
    )
    survey_variance = national_survey_sd(fit.country, settings)[survey] ** 2
    told = _national_share(fit.country.surveys, survey, cell[0])
    if area > 0 and not np.isnan(told):
        # The survey's error in the nation is then known, and the nation's uncertainty is no longer the area's.
        mean, survey_variance = mean + ndtri(told) - nation.mean[cell], 0
        spreads = np.sqrt(np.fmax(spreads**2 - nation.variance[cell], 0))
    share, size = ndtr(mean / np.sqrt(1 + posterior.moments.variance[cell])), results.size[at]
    survey_variance += probit_variance(share, size)
    below, above = scales * np.sqrt(spreads**2 + survey_variance + (area > 0) * settings.area_survey_sd**2)
    # The model sees a result with half a case added on each side, so 0 and 100% can lie inside.
    low, high = np.clip((ndtr([mean - below, mean + above]) * (size + 1) - 0.5) / size, 0, 1)
    return MODEL, share, low, high


def _by_simple_rules(
    country: Country, survey: int, area: int, indicator: int, year: int
) -> Iterator[Prediction]:
    results, ratio = country.surveys, np.minimum(country.ratio[area, indicator], 1)
    told = _national_share(results, survey, indicator)
    rules = {"administrative": ratio[year], "nation": told}
    earlier = np.flatnonzero((results.area == area) & (results.indicator == indicator))
    if len(earlier):
        last = earlier[results.year[earlier].argmax()]
        share = results.observed[last]
        rules |= {
            "last_survey": share,
            "last_survey_and_routine_change": share + ratio[year] - ratio[results.year[last]],
            "last_survey_and_national_change": share
            + (told - _national_share(results, int(results.survey[last]), indicator)),
        }
    for name, value in rules.items():
        if not np.isnan(value):
            yield name, float(np.clip(value, 0, 1)), np.nan, np.nan


def summarise_errors(predictions: pd.DataFrame) -> pd.DataFrame:
    """Observed less predicted, in points. A rule may lack some cases; `model_mae` is the model's on the same ones."""
    rows = predictions.assign(error=100 * (predictions["observed"] - predictions["estimate"]))
    of_model = rows[rows["model"] == MODEL].set_index(["test", *_CASE])["error"].rename("model_error")
    rows = rows.join(of_model, on=["test", *_CASE])
    summary = [
        (
            *key,
            len(cases),
            100 * cases["observed"].between(cases["ci_low"], cases["ci_high"]).mean()
            if cases["ci_low"].notna().all()
            else np.nan,
            cases["error"].mean(),
            cases["error"].abs().mean(),
            cases["model_error"].abs().mean(),
            max(cases["error"], key=abs),
        )
        for key, cases in rows.groupby(["test", "model"])
    ]
    ordered = sorted(summary, key=lambda row: (row[0] != "nation", row[1] != MODEL, row[1]))
    return pd.DataFrame(ordered, columns=SUMMARY_COLUMNS)
