"""What a fit gives. It needs no JAX, which is slow to import."""

from dataclasses import dataclass

import numpy as np

from ....schemas.settings.family_planning import FitSettings


@dataclass(frozen=True)
class Diagnostics:
    """The worst over all the quantities looked at."""

    r_hat: float
    effective_size: float
    divergences: int
    draws: int

    def failures(self, settings: FitSettings) -> list[str]:
        """The names of the limits that are not met. A NaN meets none."""
        is_met = {
            "r_hat": self.r_hat < settings.maximum_r_hat,
            "effective_size": self.effective_size > settings.minimum_effective_size,
            "divergences": self.divergences <= settings.maximum_divergent_share * self.draws,
        }
        return [name for name, met in is_met.items() if not met]


@dataclass(frozen=True)
class Fit:
    """`shares` holds each group's latent series (PROCESSES), by draw, process and year."""

    years: range
    shares: dict[str, np.ndarray]
    diagnostics: dict[str, Diagnostics]
    attempts: int

    def mcpr(self, group: str) -> np.ndarray:
        return self.shares[group][:, 0] * self.shares[group][:, 1]
