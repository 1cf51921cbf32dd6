"""One leaf of NUTS's tree: a fixed time of Hamiltonian motion, in as many leapfrog steps as it needs.

With few surveys the posterior has narrow places, where the asymptote comes close to the path. One step size
for all of it would be slow everywhere, and still diverge there. So a leaf whose energy drifts is done again
in half steps. That keeps the posterior exact provided the way back would choose the same steps; where it
would not, the trajectory ends. This is the rule of WALNUTS (Bou-Rabee, Carpenter, Kleppe and Liu 2025).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from numpyro.infer.hmc_util import IntegratorState, velocity_verlet

_ENERGY_TOLERANCE = 2.0
_MOST_HALVINGS = 7


class Trail(NamedTuple):
    """What one leaf hands to the next. NumPyro's tree carries it in the place of the gradient."""

    gradient: Any
    potential: Any
    steps: Any
    halved_leaves: Any
    is_irreversible: Any


class _Search(NamedTuple):
    halvings: Any
    is_going_back: Any
    is_done: Any
    is_irreversible: Any
    steps: Any
    end: IntegratorState


def kinetic_energy(_mass: Any, momentum: Any) -> Any:
    return 0.5 * jnp.sum(momentum * momentum)


def leaf_integrator(potential: Callable[[Any], Any], least_steps: Any) -> Callable[..., IntegratorState]:
    """An integrator for NumPyro's `build_tree`, whose step size is the time of a leaf."""
    _, leapfrog = velocity_verlet(potential, kinetic_energy)

    def energy(state: IntegratorState) -> Any:
        return state.potential_energy + kinetic_energy(None, state.r)

    def leaf(time: Any, mass: Any, previous: Any) -> IntegratorState:
        position, momentum, _, trail = previous
        start = IntegratorState(position, momentum, trail.potential, trail.gradient)

        # Forward with ever finer steps until the energy holds, then back with each coarser one, none of which
        # may hold. One loop does both, so that the gradient is compiled once.
        def attempt(search: _Search) -> _Search:
            back, steps = search.is_going_back, least_steps << search.halvings
            origin = _either(back, search.end, start)
            size = jnp.where(back, -time, time) / steps
            reached = jax.lax.fori_loop(0, steps, lambda _, now: leapfrog(size, mass, now), origin)
            holds = (jnp.abs(energy(reached) - energy(origin)) < _ENERGY_TOLERANCE) | (time == 0)
            turns = back | holds | (search.halvings == _MOST_HALVINGS)
            return _Search(
                halvings=search.halvings + jnp.where(turns, -1, 1),
                is_going_back=turns,
                is_done=(back & holds) | (turns & (search.halvings == 0)),
                is_irreversible=back & holds,
                steps=search.steps + steps,
                end=_either(back, search.end, reached),
            )

        found = jax.lax.while_loop(
            lambda search: ~search.is_done, attempt, _Search(0, False, False, False, 0, start)
        )
        end = found.end
        was_halved = found.steps > least_steps
        trail = Trail(
            end.z_grad,
            end.potential_energy,
            trail.steps + found.steps,
            trail.halved_leaves + was_halved,
            found.is_irreversible,
        )
        return IntegratorState(
            end.z, end.r, jnp.where(found.is_irreversible, jnp.inf, end.potential_energy), trail
        )

    return leaf


def _either(condition: Any, first: IntegratorState, second: IntegratorState) -> IntegratorState:
    return jax.tree.map(lambda one, other: jnp.where(condition, one, other), first, second)
