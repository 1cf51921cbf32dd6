"""The score interval: Wilson's, on the effective sample size that the joint variance implies.

The variance is taken at estimates moved slightly off 0 and 1, where a sample's own variance is zero however
small the sample. The interval is then centred on the estimate as it stands.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...surveys.engine import Bools, Floats, divide
from ...surveys.engine.intervals import ROUNDING, effective_size, t_quantile, wilson
from .analytic import effective_coverage, joint_variance
from .intervals import Interval, shrink
from .levels import roll_up
from .readiness import LinkedReadiness
from .service_use import Use


class Shrunk(NamedTuple):
    """The estimate and its joint variance at the shrunk figures, by level."""

    p: Floats
    household: Floats
    facility: Floats
    facility_noise: Floats


def score(use: Use, readiness: LinkedReadiness, z: float, student: bool = True) -> Interval:
    """Without `student`, the quantile is z however few clusters the variance rests on."""
    p, household, facility, facility_noise = shrunk(use, readiness)
    variance = household + facility
    size = effective_size(p, variance, otherwise=use.size[:, None])

    # Satterthwaite: each part of the variance is as uncertain as its degrees of freedom make it.
    noise = household**2 / use.degrees_of_freedom[:, None] + facility_noise
    quantile = t_quantile(z, divide(variance**2, noise)) if student else z
    low, high = wilson(effective_coverage(use, readiness), size, quantile)
    return Interval(np.sqrt(np.add(*joint_variance(use, readiness))), low, high)


@lru_cache(maxsize=8)  # the equity gaps ask again
def shrunk(use: Use, readiness: LinkedReadiness) -> Shrunk:
    single = _is_single_cell(use)
    x = np.where(use.exists, shrink(use.x, use.cell_size), 0)
    y = readiness.source.shrunk[readiness.cell]
    household = np.where(single, _of_single_cells(use, x, y), _of_several_cells(use, y))
    facility = [facility_part(readiness, readiness.gradient(shares, use.w)) for shares in (x, use.x)]
    return Shrunk(*household, *np.where(single, *facility))


def _is_single_cell(use: Use) -> Bools:
    return roll_up(use.exists.astype(float), (use.w > 0).astype(float)) == 1


def _of_single_cells(use: Use, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """The shrunk estimate and its household variance, for the levels that are one product."""
    variance = np.where(use.exists, divide(y**2 * x * (1 - x), use.cell_size), 0)
    return roll_up(x * y, use.w), roll_up(variance, use.w**2)


def _of_several_cells(use: Use, y: Floats) -> tuple[Floats, Floats]:
    """The same for sums. An outcome that nobody reported, "not served" included, gets half a respondent."""
    p = roll_up(use.x * y, use.w)
    variance = np.maximum(use.variance(y), use.least_variance(y))

    served, possible = roll_up(use.x, use.w), roll_up(use.exists.astype(float), use.w)
    unseen_type = (served < ROUNDING) & (possible > 0)
    unseen_type[:, 0] = False
    value = np.nan_to_num(divide(roll_up(use.exists * y, use.w), possible))
    nobody_unserved = served > 1 - ROUNDING

    def over_unseen(term: Floats, term_for_all_types: Floats) -> Floats:
        sums = np.where(unseen_type, term, 0)
        sums[:, 0] = np.where(unseen_type, term_for_all_types, 0).sum(axis=1)
        return sums

    size = use.size[:, None]
    added = 0.5 / (size + 1)
    shift = over_unseen(value - p, value - p[:, :1]) - nobody_unserved * p
    spread = over_unseen((value - p) ** 2, (value - p[:, :1]) ** 2) + nobody_unserved * p**2
    return p + added * shift, variance + added * spread / size


def facility_part(readiness: LinkedReadiness, gradient: sparse.csr_array) -> tuple[Floats, Floats]:
    """g' Ṽ g, and the sum of its terms squared over their degrees of freedom."""
    source = readiness.source
    squares = sparse.csr_array(gradient @ source.pooling).power(2)
    variance = readiness.as_levels(squares @ source.shrunk_variance)
    noise = readiness.as_levels(squares.power(2) @ (source.shrunk_variance**2 / source.degrees_of_freedom))
    if source.clustering is not None:
        variance = variance + readiness.variance(gradient, source.clustering)
    return variance, noise
