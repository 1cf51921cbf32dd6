"""The gap in effective coverage between two subgroups of one survey."""

import numpy as np

from ...surveys.engine import Floats, divide
from .analytic import effective_coverage, joint_variance
from .intervals import Interval
from .readiness import LinkedReadiness
from .score import facility_part, score, shrunk
from .service_use import SurveyUse


def gap(first: SurveyUse, second: SurveyUse, readiness: LinkedReadiness, z: float) -> tuple[Floats, Interval]:
    """First minus second, by level.

    The subgroups share clusters and facilities, so their errors are correlated. The limits combine the two
    score intervals with that correlation (Newcombe's method for a difference), and so stay within -1 and 1.
    """
    scores = (a - b for a, b in zip(first.scores(readiness.y), second.scores(readiness.y), strict=True))
    gradient = readiness.gradient(first.x, first.w) - readiness.gradient(second.x, second.w)
    household = first.variance_of(*scores)

    # The correlation is that of the shrunk variances: what they add on the household side does not cancel.
    one, other = shrunk(first, readiness), shrunk(second, readiness)
    of_clusters = joint_variance(first, readiness)[0] + joint_variance(second, readiness)[0] - household
    of_facilities = one.facility + other.facility - facility_part(readiness, gradient)[0]
    spreads = np.sqrt((one.household + one.facility) * (other.household + other.facility))
    correlation = np.clip(np.nan_to_num(divide(of_clusters + of_facilities, 2 * spreads)), -1, 1)

    a, b = score(first, readiness, z), score(second, readiness, z)
    p, q = effective_coverage(first, readiness), effective_coverage(second, readiness)

    def margin(below: Floats, above: Floats) -> Floats:
        return np.sqrt(np.maximum(below**2 + above**2 - 2 * correlation * below * above, 0))

    low, high = p - q - margin(p - a.low, b.high - q), p - q + margin(a.high - p, q - b.low)
    return p - q, Interval(np.sqrt(household + readiness.variance(gradient)), low, high)
