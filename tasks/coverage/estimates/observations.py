"""An area's surveys and counts as observations, each with the errors that it shares with others."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri

from ....schemas.settings.coverage import CoverageSettings
from .counts import Counts
from .evidence import Country
from .fitting import Likelihood, SharedError
from .indicators import Booleans, Floats, Integers, are_same

SURVEY, COUNT, NEIGHBOURS = range(3)


@dataclass(frozen=True)
class Observations:
    """One entry for each.

    source     the survey, or the basis of the count
    is_paired  the area above was observed in the same way, and the errors that the two share are taken off
    area_sd    of a survey's error in this area, beyond sampling
    """

    kind: Integers
    indicator: Integers
    year: Integers
    source: Integers
    value: Floats
    sampling_variance: Floats
    is_paired: Booleans
    area_sd: Floats

    def __add__(self, other: "Observations") -> "Observations":
        return Observations(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))


def of_surveys(
    country: Country, area: int, national_mean: Floats | None, settings: CoverageSettings
) -> Observations:
    """Where the survey gives the nation too, its distance from the nation's estimate is the survey's error."""
    results = country.surveys
    own, national = results.only(results.area == area), results.only((results.area == 0) & results.is_whole)
    error = np.full(len(own.year), np.nan)
    if national_mean is not None:
        errors = ndtri(national.share) - national_mean[national.indicator, national.year]
        known = dict(zip(zip(national.survey, national.indicator, strict=True), errors, strict=True))
        error[:] = [known.get(key, np.nan) for key in zip(own.survey, own.indicator, strict=True)]
    return Observations(
        np.full(len(own.year), SURVEY),
        own.indicator,
        own.year,
        own.survey,
        ndtri(own.share) - np.nan_to_num(error),
        own.variance,
        ~np.isnan(error) & (country.parent[area] == 0),
        settings.area_survey_sd * ((area > 0) & ~own.is_pooled),
    )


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
        np.zeros(len(year)),
    )


def likelihood(
    seen: Observations, country: Country, area: int, counts: Counts, settings: CoverageSettings
) -> Likelihood:
    indicators, is_count, is_survey = country.indicators, seen.kind == COUNT, seen.kind == SURVEY
    indicator = np.where(seen.kind == NEIGHBOURS, 0, seen.indicator)

    def shared(
        labels: Integers, sd: Floats, correlation: Floats | float = 1.0, may_be_low: bool = True
    ) -> list[SharedError]:
        return (
            [SharedError(labels, np.outer(sd, sd) * are_same(labels) * correlation, may_be_low)]
            if sd.any()
            else []
        )

    survey = np.where(is_survey, seen.source, 0)
    survey_sd = is_survey * np.hypot(
        seen.area_sd, national_survey_sd(country, settings)[survey] * ~seen.is_paired
    )
    in_survey = 2 * survey + indicators.programme[indicator]

    lasting = settings.bias_persistence ** np.arange(len(country.years))
    lasting = lasting[np.abs(seen.year[:, None] - seen.year)]
    lasting *= np.where(are_same(seen.source), 1, settings.break_correlation)
    common_sd = is_count * np.hypot(counts.bias_sd, settings.bias_sd * ~seen.is_paired)
    own_sd = is_count * np.hypot(settings.service_bias_sd, counts.doubt)[indicator]
    # Counts that an area's survey belies say little of its level, while those that agree with it add to it.
    level_sd = is_count * settings.excess_bias_ratio * (area > 0) * _conflict(seen, settings)
    part_year = np.nan_to_num(12 / country.months[area, indicator, seen.year], nan=1)
    noise_sd = is_count * settings.noise_sd * np.sqrt(part_year)
    return Likelihood(
        value=seen.value,
        is_count=is_count,
        series=indicator,
        # An area that a survey finds far from the others is what the model is there to find; so is a fall in a DHS.
        may_be_wild=is_count | (area == 0) & ~np.append(country.is_standard_survey, False)[survey],
        own_variance=seen.sampling_variance + noise_sd**2 + (1 - settings.survey_correlation) * survey_sd**2,
        shared_errors=[
            *shared(in_survey, survey_sd, settings.survey_correlation),
            # Only a survey can show that low counts mean few children, and not few served.
            *shared(np.zeros_like(indicator), common_sd, lasting, may_be_low=is_checked(seen, settings)),
            *shared(indicator, own_sd, lasting),
            *shared(seen.year, noise_sd),
            *shared(np.zeros_like(indicator), level_sd),
        ],
    )


def is_checked(seen: Observations, settings: CoverageSettings) -> bool:
    """There are no counts, or there is a survey near the years that have some."""
    surveyed, counted = (seen.year[seen.kind == kind] for kind in (SURVEY, COUNT))
    return not len(counted) or bool(
        (np.abs(surveyed[:, None] - counted) <= settings.recent_survey_years).any()
    )


def _conflict(seen: Observations, settings: CoverageSettings) -> float:
    """How far, in logarithms, counts lie from the surveys of their indicators in the years around."""
    surveys, counts = (np.flatnonzero(seen.kind == kind) for kind in (SURVEY, COUNT))
    is_near = np.abs(seen.year[surveys, None] - seen.year[counts]) <= settings.recent_survey_years
    is_pair = is_near & (seen.indicator[surveys, None] == seen.indicator[counts])
    distances = (seen.value[counts] - log_ndtr(seen.value[surveys, None]))[is_pair]
    return abs(float(np.median(distances))) if len(distances) else 0.0


def national_survey_sd(country: Country, settings: CoverageSettings) -> Floats:
    """For each survey. One more entry at the end serves a country that has none."""
    is_standard = np.append(country.is_standard_survey, False)
    return np.where(is_standard, settings.standard_survey_sd, settings.survey_sd)
