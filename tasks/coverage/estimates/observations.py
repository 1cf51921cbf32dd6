"""An area's surveys and counts as observations, each with the errors that it shares with others."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri

from ....schemas.settings.coverage import CoverageSettings
from .counts import Counts
from .evidence import Country, SurveyResults
from .fitting import Likelihood, SharedError
from .indicators import Booleans, Floats, Integers, are_same

SURVEY, COUNT, NEIGHBOURS = range(3)


@dataclass(frozen=True)
class Observations:
    """One entry for each.

    source     the survey, or the basis of the count
    is_paired  the area above was observed in the same way, and the errors that the two share are taken off
    """

    kind: Integers
    indicator: Integers
    year: Integers
    source: Integers
    value: Floats
    sampling_variance: Floats
    is_paired: Booleans

    def __add__(self, other: "Observations") -> "Observations":
        return Observations(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))


def of_surveys(results: SurveyResults, area: int, parent: int, parent_mean: Floats) -> Observations:
    """Where the survey has the parent too, its distance from the parent's estimate is the survey's error."""
    own = np.flatnonzero(results.area == area)
    above = {
        (results.survey[at], results.indicator[at]): results.share[at]
        for at in np.flatnonzero((results.area == parent) & results.is_whole)
    }
    indicator, year, survey = results.indicator[own], results.year[own], results.survey[own]
    of_parent = np.array([above.get(key, np.nan) for key in zip(survey, indicator, strict=True)], dtype=float)
    error = ndtri(of_parent) - parent_mean[indicator, year]
    value = ndtri(results.share[own]) - np.nan_to_num(error)
    kind = np.full(len(own), SURVEY)
    return Observations(kind, indicator, year, survey, value, results.variance[own], ~np.isnan(error))


def of_counts(country: Country, area: int, counts: Counts, parent_mean: Floats) -> Observations:
    indicator, year = cells = np.nonzero(~np.isnan(counts.logs))
    paired = counts.is_paired[indicator]
    return Observations(
        np.full(len(year), COUNT),
        indicator,
        year,
        country.basis[area][cells].astype(np.intp),
        counts.logs[cells] + paired * log_ndtr(parent_mean[cells]),
        np.nan_to_num(1 / country.count[area][cells]),
        paired,
    )


def likelihood(
    seen: Observations, country: Country, area: int, counts: Counts, settings: CoverageSettings
) -> Likelihood:
    indicators, is_count, is_survey = country.indicators, seen.kind == COUNT, seen.kind == SURVEY
    indicator = np.where(seen.kind == NEIGHBOURS, 0, seen.indicator)

    def shared(labels: Integers, sd: Floats, correlation: Floats | float = 1.0) -> SharedError:
        return SharedError(labels, np.outer(sd, sd) * (are_same(labels) * correlation))

    survey = np.where(is_survey, seen.source, 0)
    survey_sd = is_survey * np.hypot(
        settings.area_survey_sd * (area > 0), national_survey_sd(country, settings)[survey] * ~seen.is_paired
    )
    in_survey = 2 * survey + indicators.programme[indicator]

    lasting = settings.bias_persistence ** np.arange(len(country.years))
    lasting = lasting[np.abs(seen.year[:, None] - seen.year)]
    lasting *= np.where(are_same(seen.source), 1, settings.break_correlation)
    common_sd = is_count * np.hypot(counts.bias_sd, settings.bias_sd * ~seen.is_paired)
    own_sd = is_count * np.hypot(settings.service_bias_sd, counts.doubt)[indicator]
    part_year = np.nan_to_num(12 / country.months[area, indicator, seen.year], nan=1)
    noise_sd = is_count * settings.noise_sd * np.sqrt(part_year)
    return Likelihood(
        seen.value,
        is_count,
        seen.sampling_variance + noise_sd**2 + (1 - settings.survey_correlation) * survey_sd**2,
        [
            shared(in_survey, survey_sd, settings.survey_correlation),
            shared(np.zeros_like(indicator), common_sd, lasting),
            shared(indicator, own_sd, lasting),
            shared(seen.year, noise_sd),
        ],
        indicator,
    )


def national_survey_sd(country: Country, settings: CoverageSettings) -> Floats:
    """For each survey. One more entry at the end serves a country that has none."""
    is_standard = np.append(country.is_standard_survey, False)
    return np.where(is_standard, settings.standard_survey_sd, settings.survey_sd)
