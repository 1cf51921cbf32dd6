"""Each area's share of its parent's people, and what its areas' survey results say of a parent."""

from dataclasses import astuple
from typing import Any

import numpy as np

from ....schemas.settings.coverage import CoverageSettings
from .evidence import Country, SurveyResults, density, years_to
from .indicators import Floats

_ROUNDING = 0.01


def shares_of_parent(country: Country) -> Floats:
    """By area, indicator and year; 0 throughout a family whose targets do not make up their parent's.

    Births stand in for a target that is lacking, and the nearest year for one without targets.
    """
    shares = np.zeros_like(country.target)
    for level in range(1, country.level.max() + 1):
        for parent, areas in country.families(level):
            areas = areas[country.is_placed[areas]]
            exists = country.exists[areas, None]
            own = _whole_shares(country.target[areas] * exists, country.target[parent])
            births = _whole_shares(country.births[areas, None] * exists, country.births[parent, None])
            known = np.where(own.any(axis=0), own, births)
            nearest = years_to(known.sum(axis=0) > 0).argmin(axis=-1)
            carried = np.take_along_axis(known, nearest[None], axis=-1)
            shares[areas] = carried * ~((carried > 0) & ~exists).any(axis=0)
    return shares


def _whole_shares(parts: Floats, whole: Floats) -> Floats:
    parts = np.nan_to_num(parts)
    total = parts.sum(axis=0)
    return np.where(np.abs(total - whole) <= _ROUNDING * whole, parts / np.fmax(total, 1e-12), 0)


def with_pooled_results(country: Country, shares: Floats, settings: CoverageSettings) -> SurveyResults:
    """Adds a result for each parent that a survey gives only by its areas: their mean, by people.

    The areas that the survey lacks add to its variance, as they may differ from the others by a usual gap.
    """
    results = country.surveys
    gap_sd = country.indicators.constant("gap_sd")
    for level in range(country.level.max(), 0, -1):
        weight = shares[results.area, results.indicator, results.year]
        variance = results.variance + settings.area_survey_sd**2 * ~results.is_pooled
        given = set(zip(results.area, results.indicator, results.survey, strict=True))
        parts: dict[tuple[Any, ...], list[int]] = {}
        for at in np.flatnonzero((country.level[results.area] == level) & (weight > 0)):
            key = country.parent[results.area[at]], results.indicator[at], results.survey[at]
            if key not in given:
                parts.setdefault(key, []).append(int(at))
        pooled = []
        for (parent, indicator, survey), rows in parts.items():
            covered = weight[rows].sum()
            part = weight[rows] / covered
            share = part @ results.share[rows]
            sampling = (part * density(results.share[rows])) ** 2 @ variance[rows] / density(share) ** 2
            unseen = ((1 - covered) * gap_sd[indicator]) ** 2 * (1 + part @ part)
            is_whole = weight[rows] @ results.is_whole[rows] >= settings.whole_share
            place = parent, indicator, results.year[rows[0]], survey
            pooled.append((*place, share, results.size[rows].sum(), share, sampling + unseen, is_whole, True))
        if pooled:
            columns = zip(astuple(results), zip(*pooled, strict=True), strict=True)
            results = SurveyResults(*(np.concatenate([old, new]) for old, new in columns))
    return results
