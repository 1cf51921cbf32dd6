"""How the indicators go together: which follow which, and which can be no higher than another."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....schemas.settings.coverage import LEADERS, SAME_CLIENTS, SAME_CONTACT, CoverageSettings, Leader
from ...common.indicators import earlier_doses

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.intp]
Booleans = NDArray[np.bool_]


def leader_of(settings: CoverageSettings) -> dict[str, str]:
    """Every indicator that is modelled."""
    return SAME_CONTACT | SAME_CLIENTS | settings.follows | {code: code for code in LEADERS}


@dataclass(frozen=True)
class Indicators:
    """A country's indicators. The first `leading` are fitted together, and the others follow one of them.

    `correlation` is among those that lead. All else has an entry for every indicator.
    """

    codes: list[str]
    leading: int
    leader_at: Integers
    constants: list[Leader]
    programme: Integers
    is_same_contact: Booleans
    correlation: Floats

    def constant(self, name: str) -> Floats:
        return np.array([getattr(leader, name) for leader in self.constants])

    def covariance(self, sd: Floats) -> Floats:
        return np.outer(sd, sd) * self.correlation

    def leaders(self) -> "Indicators":
        at = slice(self.leading)
        own = self.leader_at[at], self.constants[at], self.programme[at], self.is_same_contact[at]
        return Indicators(self.codes[at], self.leading, *own, self.correlation)

    def earlier_doses(self) -> list[tuple[int, int]]:
        return earlier_doses(self.codes)


def related(figures: Mapping[str, int], settings: CoverageSettings) -> Indicators:
    """From the number of `figures` of each indicator. Where a leader has none, its best-known follower leads."""
    line, constants = leader_of(settings), settings.leaders()
    leads: dict[str, str] = {}
    for code in sorted(figures, key=lambda code: (code not in LEADERS, -figures[code], code)):
        leads.setdefault(line[code], code)
    codes = sorted(figures, key=lambda code: (leads[line[code]] != code, code))
    programme = np.unique([constants[line[code]].programme for code in codes], return_inverse=True)[1]
    within = max(settings.programme_correlation, settings.service_correlation)
    correlation = np.where(are_same(programme[: len(leads)]), within, settings.service_correlation)
    np.fill_diagonal(correlation, 1)
    return Indicators(
        codes=codes,
        leading=len(leads),
        leader_at=np.array([codes.index(leads[line[code]]) for code in codes]),
        constants=[constants[line[code]] for code in codes],
        programme=programme,
        is_same_contact=np.array([code in SAME_CONTACT and code not in settings.follows for code in codes]),
        correlation=correlation,
    )


def are_same(labels: Integers) -> Booleans:
    return labels[:, None] == labels
