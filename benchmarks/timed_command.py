"""The healthcov command, which then prints for how many seconds a method was running, and a model's fit."""

import atexit
import time
from collections.abc import Callable
from typing import Any

from healthcov.flows import cli

Spans = list[tuple[float, float]]


def covered(spans: Spans) -> float:
    """A fit runs beside other steps, and a moment counts once."""
    seconds, reached = 0.0, 0.0
    for start, end in sorted(spans):
        seconds += max(end - max(start, reached), 0)
        reached = max(reached, end)
    return seconds


def timed(function: Callable[..., Any], spans: Spans, counts: Callable[..., bool]) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        started = time.perf_counter()
        result = function(*arguments)
        if counts(*arguments):
            spans.append((started, time.perf_counter()))
        return result

    return call


if __name__ == "__main__":
    from healthcov.tasks.refresh import step_jobs
    from healthcov.tasks.refresh.computation import Computation

    methods: Spans = []
    fits: Spans = []
    step_jobs._compute = timed(step_jobs._compute, methods, lambda *_: True)
    Computation.run = timed(Computation.run, fits, lambda _, step: step.one_country_at_a_time)
    atexit.register(lambda: print(f"methods {covered(methods)} fits {covered(fits)}"))
    cli.main()
