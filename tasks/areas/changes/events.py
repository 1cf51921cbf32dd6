"""The areas that begin or end in one witness, and those that lastingly shrink or grow at the same time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from statistics import median

import numpy as np

from ....schemas.settings.areas import AreaSettings
from .witnesses import Floats, Place, Witness

# The SD of a normal variable over its median absolute deviation, and the SE of its median over that of its mean.
_MAD_SCALE = 1.4826
_MEDIAN_ERROR = 1.2533


@dataclass(frozen=True, eq=False)
class Event:
    """An area gives ground or takes it, from the witness's period `column` on. If it `goes_on`, only a part."""

    place: Place
    line: int
    column: int
    gives: bool
    goes_on: bool = False


class Timeline:
    def __init__(self, witness: Witness, settings: AreaSettings) -> None:
        self.witness, self._settings = witness, settings
        self.window = self.columns_in(settings.compared_months)
        self.slack = self.columns_in(settings.slack_months)
        self.tolerance = settings.size_tolerance_pct / 100
        self._levels: dict[tuple[int, int, int], float] = {}
        self._scatters: dict[int, float] = {}

    def columns_in(self, months: int) -> int:
        return max(1, months // self.witness.month_count)

    def before(self, line: int, column: int, length: int | None = None) -> float:
        return self._level(line, max(column - (length or self.window), 0), column)

    def after(self, line: int, column: int, length: int | None = None) -> float:
        return self._level(line, column, column + (length or self.window))

    def _level(self, line: int, start: int, end: int) -> float:
        if (line, start, end) not in self._levels:
            known = _known(self.witness.sizes[line, start:end])
            self._levels[line, start, end] = median(known.tolist()) if len(known) else np.nan
        return self._levels[line, start, end]

    @cached_property
    def edges(self) -> list[Event]:
        """The ends and beginnings of areas whose figures are large and regular enough for a silence to tell."""
        found = []
        for line, place in enumerate(self.witness.places):
            first, end = self.witness.columns_of[place.area_id]
            if first > 0 and self._is_regular(line, first, min(first + self.window, end)):
                found.append(Event(place, line, first, gives=False))
            if end < len(self.witness.first_months) and self._is_regular(
                line, max(end - self.window, first), end
            ):
                found.append(Event(place, line, end, gives=True))
        return found

    def _is_regular(self, line: int, start: int, end: int) -> bool:
        counts = _known(self.witness.counts[line, start:end])
        return 2 * len(counts) > end - start and counts.sum() >= self._settings.least_count

    def steps(self, lines: Iterable[int], column: int, gives: bool) -> Iterator[Event]:
        """Those of the areas that shrink, or grow, at that very period and by more than chance."""
        least = np.log1p(self._settings.least_step_pct / 100)
        for line in () if self.is_unsteady(column) else lines:
            step, sudden = (
                self._step(line, column, length) * (-1 if gives else 1) for length in (None, self.slack)
            )
            if (
                step > least
                and sudden > step / 2
                and step > self._settings.step_sds * self.step_sd(line, column)
            ):
                yield Event(self.witness.places[line], line, column, gives, goes_on=True)

    def _step(self, line: int, column: int, length: int | None = None) -> float:
        return float(np.log(self.after(line, column, length) / self.before(line, column, length)))

    def scatter(self, column: int) -> float:
        """The SD of all areas' steps at a period, in logarithms."""
        if column not in self._scatters:
            steps = np.array([self._step(line, column) for line in range(len(self.witness.places))])
            self._scatters[column] = _spread(_known(steps))
        return self._scatters[column]

    def is_unsteady(self, column: int) -> bool:
        """Where most areas jump, as when counts sit on the wrong rows, sizes that agree prove nothing."""
        return self.scatter(column) > self.tolerance

    def step_sd(self, line: int, column: int) -> float:
        """Of the logarithm of a step: by the area's own ups and downs, or the steps of all areas if that is more."""
        logs = np.log(self.witness.sizes[line])
        sides = [
            _known(logs[max(column - self.window, 0) : column]),
            _known(logs[column : column + self.window]),
        ]
        noise = _spread(np.concatenate([np.diff(side) for side in sides])) / np.sqrt(2)
        own = _MEDIAN_ERROR * noise * np.sqrt(sum(1 / len(side) for side in sides))
        return max(float(own), self.scatter(column))


def _known(values: Floats) -> Floats:
    return values[~np.isnan(values)]


def _spread(values: Floats) -> float:
    """An SD about 0 that the few areas which did change cannot raise."""
    return _MAD_SCALE * float(np.sort(np.abs(values))[(len(values) - 1) // 2]) if len(values) else 0.0
