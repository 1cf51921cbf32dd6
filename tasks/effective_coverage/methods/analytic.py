"""The estimate, the paper's exact and delta intervals, and the delta interval on the joint variance."""

from functools import lru_cache

import numpy as np

from ...surveys.engine import Floats
from .intervals import Interval, delta_variance, exact_variance, logit_interval, wald
from .levels import roll_up
from .readiness import LinkedReadiness
from .service_use import Use


def effective_coverage(use: Use, readiness: LinkedReadiness) -> Floats:
    """Equations 1 to 3. Sums of shares can pass 1 by rounding."""
    return np.minimum(roll_up(use.x * readiness.y, use.w), 1)


def exact(use: Use, readiness: LinkedReadiness, z: float) -> Interval:
    variance = roll_up(exact_variance(use.x, use.vx, readiness.y, readiness.vy), use.w**2)
    return wald(effective_coverage(use, readiness), variance, z)


def delta(use: Use, readiness: LinkedReadiness, z: float) -> Interval:
    variance = roll_up(delta_variance(use.x, use.vx, readiness.y, readiness.vy), use.w**2)
    return logit_interval(effective_coverage(use, readiness), variance, z)


@lru_cache(maxsize=8)  # three of the methods and the table ask for it, for each of eight subgroups
def joint_variance(use: Use, readiness: LinkedReadiness) -> tuple[Floats, Floats]:
    """The household and facility parts, with the covariances between cells that the paper sets to zero."""
    return use.variance(readiness.y), readiness.variance(readiness.gradient(use.x, use.w))


def delta_joint(use: Use, readiness: LinkedReadiness, z: float) -> Interval:
    household, facility = joint_variance(use, readiness)
    return logit_interval(effective_coverage(use, readiness), household + facility, z)
