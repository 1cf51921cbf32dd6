"""Fitting FPET to one country."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpyro.infer.util import potential_energy
from threadpoolctl import threadpool_limits

from ....schemas.settings.family_planning import FamilyPlanningSettings
from . import coordinates as mapping
from .coordinates import Coordinates
from .data import CountryData, ModelArrays, model_arrays, sampled_years
from .diagnostics import diagnose
from .model import fpet
from .nuts import Nuts, Run
from .posterior import Fit
from .projection import extend
from .transition import link

_FIRST_STEP_SIZE = 0.15
_WARMUP_WINDOWS = (0.25, 0.5, 0.25)
# Chains further apart than this were badly tuned, and running on would be slower than starting again.
_HOPELESS_R_HAT = 1.04


def fit_fpet(
    data: CountryData,
    settings: FamilyPlanningSettings,
    rng: np.random.Generator,
    last_year: int | None = None,
) -> Fit:
    """Sample all the data's marital groups at once, and again for longer until they converge.

    The last attempt is returned even if it has not: see `Diagnostics.failures`.
    """
    # With more threads BLAS adds in another order, and a chain magnifies the last digit.
    with threadpool_limits(1, "blas"):
        sampled = sampled_years(data, settings)
        years = range(
            min(settings.first_year, sampled[0]), max(last_year or settings.last_year, sampled[-1]) + 1
        )
        arrays = model_arrays(data, settings)
        coordinates = mapping.at_mode(arrays)
        nuts = Nuts(potential, mapping.dimension(arrays), (coordinates, arrays))
        sampler = _Sampler(nuts, coordinates, arrays, settings, rng)
        run = sampler.warm_up(rng.uniform(-1, 1, (settings.chains, mapping.dimension(arrays))), 0)
        run = sampler.run_on(run, settings.draws)
        attempt, restarts = 1, 0
        while True:
            draws = sampler.unknowns(run)
            before, after = sampled.start - years.start, years.stop - sampled.stop
            eta = extend(
                draws["eta"][..., : len(sampled)], draws["shape"], arrays.process, before, after, rng
            )
            fit = _as_fit(years, link(eta), data.groups, run, attempt)
            failures = {name for each in fit.diagnostics.values() for name in each.failures(settings)}
            if not failures or attempt == settings.attempts:
                return fit
            if "divergences" in failures or any(
                each.r_hat > _HOPELESS_R_HAT for each in fit.diagnostics.values()
            ):
                restarts += 1
                run = sampler.run_on(sampler.warm_up(run.positions[:, -1], restarts), 3 * run.length // 2)
            else:
                run = run.followed_by(sampler.run_on(run, run.length // 2))
            attempt += 1


def potential(position: Any, context: tuple[Coordinates, ModelArrays]) -> Any:
    """The model's negative log density in the sampler's coordinates."""
    coordinates, arrays = context
    unknowns = mapping.unknowns_at(position, coordinates, arrays)
    return potential_energy(fpet, (arrays,), {}, unknowns) - mapping.log_jacobian(unknowns)


@dataclass
class _Sampler:
    nuts: Nuts
    coordinates: Coordinates
    arrays: ModelArrays
    settings: FamilyPlanningSettings
    rng: np.random.Generator

    def warm_up(self, starts: np.ndarray, retries: int) -> Run:
        """Tune the step size, and refit the coordinates after each window. A retry is more careful."""
        acceptance = 1 - (1 - self.settings.target_acceptance) / (1 + retries / 2)
        lengths = [round(share * self.settings.warmup * (1 + retries)) for share in _WARMUP_WINDOWS]
        run = self._run(starts, lengths[0], _FIRST_STEP_SIZE, acceptance)
        for length in lengths[1:]:
            ends = mapping.unknowns_at(run.positions[:, -1], self.coordinates, self.arrays)
            self.coordinates = mapping.from_draws(self.unknowns(run), self.arrays)
            run = self._run(
                mapping.positions_of(ends, self.coordinates, self.arrays), length, run.step_size, acceptance
            )
        return run

    def run_on(self, run: Run, iterations: int) -> Run:
        return self._run(run.positions[:, -1], iterations, run.step_size)

    def unknowns(self, run: Run) -> dict[str, np.ndarray]:
        return mapping.unknowns_at(
            run.positions.reshape(-1, run.positions.shape[-1]), self.coordinates, self.arrays
        )

    def _run(
        self, starts: np.ndarray, iterations: int, step_size: float, tune_for: float | None = None
    ) -> Run:
        return self.nuts.run(
            (self.coordinates, self.arrays), starts, iterations, step_size, self.rng, tune_for
        )


def _as_fit(years: range, shares: np.ndarray, groups: list[str], run: Run, attempts: int) -> Fit:
    mcpr = (shares[:, :, 0] * shares[:, :, 1]).reshape(*run.is_divergent.shape, len(groups), -1)
    return Fit(
        years,
        {group: shares[:, index] for index, group in enumerate(groups)},
        {group: diagnose(mcpr[:, :, index], run.is_divergent) for index, group in enumerate(groups)},
        attempts,
    )
