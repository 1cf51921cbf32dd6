"""How the indicators go together: which follow which, and which can be no higher than another."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....schemas.settings.coverage import LEADERS, SAME_CLIENTS, SAME_CONTACT, CoverageSettings, Leader

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.intp]
Booleans = NDArray[np.bool_]

# MCV2 is of an older cohort than MCV1, and IPV2 may be newer in the schedule than its year's IPV1 shows.
_IN_ORDER = re.compile(r"(dtp|hepb|hib|opv|pol|pcv|rota|anc|ipt)([1-9])")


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
        """Pairs of a dose and the nearest earlier one of its series, first doses first."""
        doses = sorted(
            (match[1], match[2], at)
            for at, code in enumerate(self.codes)
            if (match := _IN_ORDER.fullmatch(code))
        )
        return [(b[2], a[2]) for a, b in pairwise(doses) if a[0] == b[0]]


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
