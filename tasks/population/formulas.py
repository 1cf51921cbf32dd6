"""The guide's arithmetic, by section. Each takes numbers or pandas series alike."""

from typing import Any

import numpy as np

Numbers = Any


def coverage_pct(doses: Numbers, target: Numbers) -> Numbers:
    """Formula 8.1."""
    return 100 * doses / target


def coverage_shift(coverage: Numbers, target: Numbers, other_target: Numbers) -> Numbers:
    """Points by which coverage (in per cent) changes if the other target is the true one (table 1.1)."""
    return coverage * (target / other_target - 1)


def relative_error_pct(error: Numbers, estimate: Numbers) -> Numbers:
    """Section 2.3. Step 2 of the checklist takes the programme's figure as the estimate."""
    return 100 * error / estimate


def growth_pct(earlier: Numbers, later: Numbers) -> Numbers:
    """Section 4.1."""
    return 100 * (later - earlier) / earlier


def implied_imr(births: Numbers, surviving: Numbers) -> Numbers:
    """Section 5.1, per 1,000."""
    return 1000 * (births - surviving) / births


def reconciled_total(sum_of_areas: Numbers, other_total: Numbers) -> Numbers:
    """Section 6.1: with no reason to trust one more than the other, their average."""
    return (sum_of_areas + other_total) / 2


def on_line(time: Numbers, time_1: Numbers, value_1: Numbers, time_2: Numbers, value_2: Numbers) -> Numbers:
    """The straight line through two points: of targets (7.3), CBRs (13.5), shares (15.6), factors (17.1)."""
    return value_1 + (value_2 - value_1) / (time_2 - time_1) * (time - time_1)


def births_from_cbr(population: Numbers, cbr: Numbers) -> Numbers:
    """Step 1c."""
    return population * cbr / 1000


def grown(base: Numbers, rate: Numbers, years: Numbers) -> Numbers:
    """Section 14.1."""
    return base * (1 + rate) ** years


def growth_rate_over(start: Numbers, end: Numbers, years: Numbers) -> Numbers:
    """Sections 14.3 and 14.5."""
    return np.log(end / start) / years


def surviving_infants(births: Numbers, imr: Numbers) -> Numbers:
    """Section 16.1."""
    return births * (1 - imr / 1000)
