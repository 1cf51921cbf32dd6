"""NumPyro's NUTS transition, compiled once for a model and a size of data.

`numpyro.infer.MCMC` compiles the gradient several times over, and again for each data set, which takes longer
than all our sampling. So only the transition is compiled, and the chains are driven from here.
"""

import math
import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, cast

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
from numpyro.infer.hmc_util import IntegratorState, build_tree

from ....schemas.errors import HealthcovError
from .nuts_leaf import Trail, kinetic_energy, leaf_integrator

# The negative log density at a position, given a context of arrays.
Potential = Callable[[Any, Any], Any]

_TREE_DEPTH = 6
# A standard normal turns back after a time of pi. Three leaves of this length just pass that, so no doubling
# of the tree is wasted.
_LEAF_TIME = 1.1
_MOST_STEPS_PER_LEAF = 32
# XLA's older code generator compiles this in 60% of the time, and the result is as fast. One thread to a
# chain keeps sums in one order, whatever the machine.
_COMPILER_OPTIONS = {
    "xla_cpu_use_fusion_emitters": False,
    "xla_cpu_enable_concurrency_optimized_scheduler": False,
    "xla_cpu_multi_thread_eigen": False,
    "xla_cpu_parallel_codegen_split_count": 1,
    "xla_llvm_disable_expensive_passes": True,
}

_MOST_COMPILED = 8
_compiled: dict[Any, Future[Any]] = {}


class Run(NamedTuple):
    """Axes are chain and iteration. `step_size` is the one that the run ended on."""

    positions: np.ndarray
    is_divergent: np.ndarray
    steps: np.ndarray
    step_size: float

    @property
    def length(self) -> int:
        return self.positions.shape[1]

    def followed_by(self, later: "Run") -> "Run":
        positions, is_divergent, steps = (
            np.concatenate(pair, axis=1) for pair in zip(self[:3], later[:3], strict=True)
        )
        return Run(positions, is_divergent, steps, later.step_size)


class Nuts:
    """NUTS with a unit mass matrix. Compilation starts at once, in the background."""

    def __init__(self, potential: Potential, dimension: int, example_context: Any) -> None:
        key = (potential, dimension, *(np.shape(leaf) for leaf in jax.tree.leaves(example_context)))
        if key not in _compiled:
            if len(_compiled) == _MOST_COMPILED:
                del _compiled[next(iter(_compiled))]
            _compiled[key] = _start_compiling(potential, dimension, example_context)
        self._transition = _compiled[key]

    def run(
        self,
        context: Any,
        starts: np.ndarray,
        iterations: int,
        step_size: float,
        rng: np.random.Generator,
        tune_for: float | None = None,
    ) -> Run:
        """A chain from each start. With `tune_for`, the step size adapts: a warm-up.

        `tune_for` is the acceptance rate times the share of leaves whose step was not halved.
        """
        one_chain = partial(_chain, self._transition.result(), context, iterations, step_size, tune_for)
        with ThreadPoolExecutor(os.cpu_count()) as threads:
            chains = list(threads.map(one_chain, starts, rng.spawn(len(starts))))
        positions, is_divergent, steps, step_sizes = map(np.array, zip(*chains, strict=True))
        return Run(positions, is_divergent, steps, float(np.median(step_sizes)))


@dataclass
class _StepSizeTuner:
    """Dual averaging (Hoffman and Gelman 2014), damped so that a short warm-up is enough."""

    start: float
    target: float
    count: int = 0
    shortfall: float = 0
    log_average: float = 0

    def next_step_size(self, acceptance: float) -> float:
        self.count += 1
        self.shortfall += (self.target - acceptance - self.shortfall) / (self.count + 10)
        log_step = np.log(self.start) - self.shortfall * np.sqrt(self.count) / 0.15
        self.log_average += (log_step - self.log_average) * self.count**-0.75
        return float(np.exp(log_step))


def _chain(
    transition: Callable[..., Any],
    context: Any,
    iterations: int,
    step_size: float,
    tune_for: float | None,
    start: np.ndarray,
    rng: np.random.Generator,
) -> Run:
    tuner = None if tune_for is None else _StepSizeTuner(step_size, tune_for)
    keys = rng.integers(2**32, size=(iterations, 2), dtype=np.uint32)
    record = []
    with jax.enable_x64(True):
        context = jax.device_put(context)
        # A step of no length from a hopeless state is always taken, and so gives the start's gradient.
        rest = np.zeros_like(start)
        state, _ = transition((start, 1e300, rest), rest, keys[0], 0.0, 1, 1, context)
        for key in keys:
            per_leaf = min(math.ceil(_LEAF_TIME / step_size), _MOST_STEPS_PER_LEAF)
            momentum = rng.normal(size=len(start))
            state, report = transition(
                state, momentum, key, step_size * per_leaf, per_leaf, _TREE_DEPTH, context
            )
            acceptance, is_divergent, steps = np.asarray(report)
            record.append((np.array(state[0]), bool(is_divergent), int(steps)))
            if tuner:
                step_size = tuner.next_step_size(acceptance)
    positions, divergences, steps = map(np.array, zip(*record, strict=True))
    return Run(positions, divergences, steps, float(np.exp(tuner.log_average)) if tuner else step_size)


def _transition(
    potential: Potential, state: Any, momentum: Any, key: Any, time: Any, steps: Any, depth: Any, context: Any
) -> Any:
    position, energy, gradient = state
    tree = build_tree(
        leaf_integrator(lambda position: potential(position, context), steps),
        kinetic_energy,
        IntegratorState(position, momentum, energy, Trail(gradient, energy, 0, 0, False)),
        jnp.ones_like(position),
        time,
        jax.random.wrap_key_data(key, impl="threefry2x32"),
        max_tree_depth=cast(int, (depth, _TREE_DEPTH)),  # the limit now, and the largest
    )
    left, right = tree.z_left_grad, tree.z_right_grad
    unhalved = 1 - (left.halved_leaves + right.halved_leaves) / tree.num_proposals
    acceptance = unhalved * tree.sum_accept_probs / tree.num_proposals
    is_divergent = tree.diverging & ~left.is_irreversible & ~right.is_irreversible
    report = jnp.array([acceptance, is_divergent, left.steps + right.steps])
    return (tree.z_proposal, tree.z_proposal_pe, tree.z_proposal_grad.gradient), report


def _start_backend() -> None:
    """JAX's own error may be a bare assertion."""
    try:
        jax.devices()
    except (AssertionError, RuntimeError) as error:
        platforms = os.environ.get("JAX_PLATFORMS")
        remedy = (
            f"JAX_PLATFORMS is set to '{platforms}': unset it, or set it to 'cpu'"
            if platforms
            else "Reinstall jax and jaxlib"
        )
        why = next((f" ({line})" for line in str(error).splitlines()), "")
        raise HealthcovError(f"JAX cannot start its backend. {remedy}{why}") from error


def _start_compiling(potential: Potential, dimension: int, context: Any) -> Future[Any]:
    _start_backend()
    vector, key = np.zeros(dimension), np.zeros(2, np.uint32)
    with jax.enable_x64(True), numpyro.validation_enabled(False):
        traced = jax.jit(partial(_transition, potential))
        lowered = traced.lower((vector, np.float64(0), vector), vector, key, 0.0, 1, 1, context)

    def compile_it() -> Any:
        with jax.enable_x64(True):
            try:
                return lowered.compile(compiler_options=dict(_COMPILER_OPTIONS))
            except jax.errors.JaxRuntimeError:  # another version of XLA may not know the options
                return lowered.compile()

    return ThreadPoolExecutor(1).submit(compile_it)
