"""What the counts say of each area beside its family, and how far all the areas together let them be trusted."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from ....schemas.settings.coverage import CoverageSettings
from .evidence import Country
from .indicators import Booleans, Floats, Integers

# Without a denominator, counts tell only how one service compares with another.
_UNKNOWN_SIZE_SD = 3.0
_FEWEST_AREAS = 5
_FEWEST_FOR_A_MEDIAN = 3
_SDS_PER_MAD = 1.4826
# In a family's mean, so that one mistyped count does not make all the other areas look low.
_HIGHEST_MULTIPLE_OF_MEDIAN = 1.5


@dataclass(frozen=True)
class Counts:
    """One area's counts.

    logs       by indicator and year: of its ratio, or where the indicator `is_paired`, of that over its family's
    bias_sd    of the area's own bias
    doubt      added, for each indicator, to the SD of that indicator's bias
    """

    logs: Floats
    is_paired: Booleans
    bias_sd: float
    doubt: Floats


def counts_of_nation(country: Country) -> Counts:
    doubt = np.zeros(len(country.indicators.codes))
    is_paired = doubt.astype(bool)
    if _has_denominators(country, 0):
        return Counts(np.log(country.ratio[0]), is_paired, 0, doubt)
    return Counts(_centred(np.log(country.count[0])), is_paired, _UNKNOWN_SIZE_SD, doubt)


def counts_of_level(
    country: Country, level: int, national_mean: Floats, settings: CoverageSettings
) -> dict[int, Counts]:
    """Areas whose ratios lie close together have good denominators, so one that stands out is believed."""
    found, sized, doubt = {}, {}, _doubt(country, national_mean)
    for parent, areas in country.families(level):
        is_paired = ~np.isnan(country.count[parent]).all(axis=-1)
        of_family = np.where(is_paired[:, None], _family_ratio(country, parent, areas, settings), 1)
        for area in areas.tolist():
            if _has_denominators(country, area):
                sized[area] = np.log(country.ratio[area] / of_family), is_paired
            else:
                logs = _centred(np.log(country.count[area] / country.count[parent]))
                found[area] = Counts(logs, is_paired, _UNKNOWN_SIZE_SD, doubt)
    typical = np.array([median(logs.ravel()) for logs, _ in sized.values()])
    bias_sd = settings.area_bias_sd
    if (~np.isnan(typical)).sum() >= _FEWEST_AREAS:
        scatter = _SDS_PER_MAD * float(median(np.abs(typical - median(typical))))
        bias_sd = max(scatter, settings.least_area_bias_sd)
    # Coverage has little room above the family's, so counts that stand far above it tell only of the denominator.
    own_sds = np.hypot(bias_sd, settings.excess_bias_ratio * np.fmax(typical, 0))
    return found | {
        area: Counts(logs, is_paired, own_sd, doubt)
        for (area, (logs, is_paired)), own_sd in zip(sized.items(), own_sds, strict=True)
    }


def counted_within(country: Country, area: int) -> Integers:
    """The areas at the lowest level under this one that has ratios throughout; failing any, itself."""
    inside = np.array([area])
    while area in country.parent and len(children := np.flatnonzero(np.isin(country.parent, inside))):
        counted = children[~np.isnan(country.ratio[children]).all(axis=(1, 2))]
        if len(counted) < len(inside):
            break
        inside = counted
    return inside


def shortfall(country: Country, area: int) -> Floats:
    """By indicator: an area's ratio over that of the median area in it, where badly served ones put it lower."""
    inside = counted_within(country, area)
    if len(inside) < _FEWEST_FOR_A_MEDIAN:
        return np.ones(len(country.indicators.codes))
    ratio, count = country.ratio[inside], country.count[inside]
    size = np.nansum(count / ratio, axis=0)
    mean = np.nansum(count * (ratio > 0), axis=0) / np.where(size > 0, size, np.nan)
    return np.fmin(median((mean / median(ratio)).T), 1)


def _doubt(country: Country, national_mean: Floats) -> Floats:
    """A count that misses the nation's coverage by much more than the others do will miss areas' unevenly."""
    misses = median((np.log(country.ratio[0]) - log_ndtr(national_mean)).T)
    return np.nan_to_num(np.abs(misses - median(misses))) / 2


def _has_denominators(country: Country, area: int) -> bool:
    return 2 * (~np.isnan(country.ratio[area])).sum() >= (~np.isnan(country.count[area])).sum()


def _family_ratio(country: Country, parent: int, areas: Integers, settings: CoverageSettings) -> Floats:
    """The areas' own mean, whose denominators are of one kind; the parent's where they are only part of it."""
    ratio, count = country.ratio[areas], country.count[areas]
    size = np.nan_to_num(count / ratio)
    capped = np.nan_to_num(np.minimum(ratio, _HIGHEST_MULTIPLE_OF_MEDIAN * median(ratio)))
    total = size.sum(axis=0)
    mean = (size * capped).sum(axis=0) / np.where(total > 0, total, np.nan)
    is_part = np.nansum(count * (size > 0), axis=0) < settings.whole_share * country.count[parent]
    return np.where(is_part | np.isnan(mean), np.nan_to_num(country.ratio[parent], nan=1), mean)


def _centred(logs: Floats) -> Floats:
    return logs - median(logs.ravel())


def median(values: Floats) -> Floats:
    """Along the first axis, of those that are not NaN; NaN where there are none."""
    if not len(values):
        return np.full(values.shape[1:], np.nan)
    ordered, known = np.sort(values, axis=0), (~np.isnan(values)).sum(axis=0)
    low, high = (
        np.take_along_axis(ordered, np.asarray(at)[None], axis=0)[0] for at in ((known - 1) // 2, known // 2)
    )
    return (low + high) / 2
