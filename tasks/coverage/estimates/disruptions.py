"""Years in which counts fall far below their usual level, as in a strike, a stock-out or a war.

Later surveys show that most such falls are in the reporting, so the fit puts them down to the counts' errors.
Some are real, and the counts cannot tell which: the interval must hold both readings.
"""

import numpy as np
from scipy.special import log_ndtr, ndtri

from ....schemas.settings.coverage import CoverageSettings
from .counts import counted_within, median
from .evidence import Country
from .indicators import Floats
from .observations import COUNT, SURVEY, Observations


def if_falls_are_real(
    country: Country, area: int, seen: Observations, mean: Floats, settings: CoverageSettings
) -> Floats:
    """The shift in probits, by indicator and year, to the coverage that such counts imply.

    A year that a survey describes does not move, and no year goes below its count's own ratio. A fall fades only
    slowly in the years that nothing describes.
    """
    counts, chance = np.full((2, *mean.shape), np.nan)
    is_count, is_survey = seen.kind == COUNT, seen.kind == SURVEY
    cells = seen.indicator[is_count], seen.year[is_count]
    counts[cells], chance[cells] = seen.value[is_count], seen.sampling_variance[is_count]
    fall = np.minimum(
        _steep_falls(counts - log_ndtr(mean), chance, settings), _within(country, area, settings)
    )
    fall[seen.indicator[is_survey], seen.year[is_survey]] = 0
    for year in range(1, fall.shape[1]):
        is_unseen = np.isnan(fall[:, year])
        fall[is_unseen, year] = settings.bias_persistence * fall[is_unseen, year - 1]
    return np.where(fall < 0, ndtri(np.exp(log_ndtr(mean) + fall)) - mean, 0)


def _steep_falls(logs: Floats, chance: Floats, settings: CoverageSettings) -> Floats:
    """Under the series' median, along the last axis. One within the usual noise is 0."""
    fall = np.minimum(logs - np.fmin(median(np.moveaxis(logs, -1, 0)), 0)[..., None], 0)
    usual = settings.outlier_sds**2 * (2 * settings.noise_sd**2 + chance)
    return fall * np.fmax(1 - usual / np.fmax(fall**2, 1e-12), 0)


def _within(country: Country, area: int, settings: CoverageSettings) -> Floats | float:
    """What steep falls in its smallest areas amount to. If it did not fall with them, they would be lifted to fit."""
    inside = counted_within(country, area)
    if inside[0] == area:
        return 0.0
    ratio, count = country.ratio[inside], country.count[inside]
    kept = np.exp(_steep_falls(np.log(ratio), np.nan_to_num(1 / count), settings))
    size = np.nan_to_num(count / ratio)
    return np.log((np.nansum(size * kept, axis=0) + 1e-9) / (size.sum(axis=0) + 1e-9))
