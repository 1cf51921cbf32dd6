"""Years in which counts fall far below their usual level, as in a strike, a stock-out or a war.

Later surveys show that most such falls are in the reporting, so the fit puts them down to the counts' errors.
Some are real, and the counts cannot tell which: the interval must hold both readings.
"""

import numpy as np
from scipy.special import log_ndtr, ndtri

from ....schemas.settings.coverage import CoverageSettings
from .counts import median
from .indicators import Floats
from .observations import COUNT, SURVEY, Observations


def if_falls_are_real(seen: Observations, mean: Floats, settings: CoverageSettings) -> Floats:
    """The shift in probits, by indicator and year, to the coverage that such a count implies.

    A year that a survey describes does not move, and no year goes below its count's own ratio.
    """
    counts, chance = np.full((2, *mean.shape), np.nan)
    is_count, is_survey = seen.kind == COUNT, seen.kind == SURVEY
    cells = seen.indicator[is_count], seen.year[is_count]
    counts[cells], chance[cells] = seen.value[is_count], seen.sampling_variance[is_count]
    bias = counts - log_ndtr(mean)
    fall = np.minimum(bias - np.fmin(median(bias.T), 0)[:, None], 0)
    fall[seen.indicator[is_survey], seen.year[is_survey]] = 0
    usual = settings.outlier_sds**2 * (2 * settings.noise_sd**2 + chance)
    real = np.nan_to_num(fall * np.fmax(1 - usual / np.fmax(fall**2, 1e-12), 0))
    return np.where(real < 0, ndtri(np.exp(log_ndtr(mean) + real)) - mean, 0)
