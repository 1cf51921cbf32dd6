"""Some events taken as one change: how much ground each side has, and in which month it changed hands."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .events import Event, Timeline


@dataclass(frozen=True, eq=False)
class Group:
    timeline: Timeline
    events: tuple[Event, ...]

    @cached_property
    def givers(self) -> list[Event]:
        return [event for event in self.events if event.gives]

    @cached_property
    def takers(self) -> list[Event]:
        return [event for event in self.events if not event.gives]

    @cached_property
    def columns(self) -> tuple[int, int]:
        """Sizes are compared before the first and from the last, since periods between may be shared."""
        if self._part_year:
            return self._part_year[0], self._part_year[0] + 1
        return min(event.column for event in self.events), max(event.column for event in self.events)

    @cached_property
    def _part_year(self) -> tuple[int, float] | None:
        """The year in which ground left or joined an area that goes on, and how much of that year came before.

        Yearly figures show it only by a short first year of the area that begins, or last year of the one that ends.
        """
        witness = self.timeline.witness
        edges = [event for event in self.events if not event.goes_on]
        sides = {(event.gives, event.column) for event in edges}
        if witness.month_count < 12 or len(edges) == len(self.events) or len(sides) != 1:
            return None
        gives, column = sides.pop()
        short, whole = (column - 1, column - 2) if gives else (column, column + 1)
        if not (0 < short < len(witness.first_months) - 1):
            return None
        sizes = witness.sizes[[event.line for event in edges]].sum(axis=0)
        part = sizes[short] / sizes[whole]
        return (short, part if gives else 1 - part) if part < 1 - self.timeline.tolerance else None

    def levels(self, event: Event) -> tuple[float, float]:
        first, last = self.columns
        return self.timeline.before(event.line, first), self.timeline.after(event.line, last)

    def amount(self, event: Event) -> float:
        before, after = self.levels(event)
        return abs(after - before) if event.goes_on else before if event.gives else after

    @cached_property
    def given(self) -> float:
        return sum(map(self.amount, self.givers))

    @cached_property
    def taken(self) -> float:
        return sum(map(self.amount, self.takers))

    @cached_property
    def gap(self) -> float:
        """How far what was taken is from what was given, beyond the error of any step, as a share of the latter."""
        error = sum(
            self.timeline.step_sd(event.line, event.column) * max(self.levels(event))
            for event in self.events
            if event.goes_on
        )
        if not (self.given > 0 and self.taken > 0):
            return np.inf
        return max(abs(self.taken - self.given) - error, 0) / self.given

    @cached_property
    def shared_columns(self) -> range:
        """The periods in which both sides report. It runs backwards over those in which neither does."""
        return range(min(event.column for event in self.takers), max(event.column for event in self.givers))

    def _in_shared_periods(self, events: list[Event]) -> float:
        lines = [event.line for event in events if not event.goes_on]
        return float(np.nansum(self.timeline.witness.sizes[np.ix_(lines, self.shared_columns)]))

    @property
    def is_counted_twice(self) -> bool:
        """In the shared periods the two sides together are nearer to twice the ground than to once."""
        return self._in_shared_periods(list(self.events)) > 1.5 * self.given * len(self.shared_columns)

    @cached_property
    def month(self) -> int:
        """The first on the new borders. New Year is taken wherever the data allow it."""
        witness, shared = self.timeline.witness, self.shared_columns
        if self._part_year:
            return witness.first_months[self._part_year[0]] + round(12 * self._part_year[1])
        start = witness.first_months[shared.start]
        end = witness.first_months[shared.stop - 1] + witness.month_count
        new_year = max(start, end) // 12 * 12
        if new_year >= min(start, end) and end - start < 12:
            return new_year
        old, both = self._in_shared_periods(self.givers), self._in_shared_periods(list(self.events))
        return start + round((end - start) * old / both) if both else start

    @property
    def kind(self) -> str:
        sides = (len(self.givers), len(self.takers))
        if not any(event.goes_on for event in self.events):
            kinds = {(True, True): "renaming", (True, False): "split", (False, True): "merger"}
            return kinds.get((sides[0] == 1, sides[1] == 1), "redrawing")
        if all(event.goes_on == event.gives for event in self.events):
            return "carving"
        return "absorption" if all(event.goes_on != event.gives for event in self.events) else "redrawing"
