"""The requests for values, cut so that each stays under the server's limit on rows."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from .metadata import Listing
from .server import Parameters

Subject = Literal["values", "reports", "dataElement", "dataSet"]


@dataclass(frozen=True)
class Query:
    """Some items in one period, for the units at `level` under `units`; no units means the whole country.

    `subject` is values or reports for analytics, and otherwise what the items of a data value set are.
    A data value set has no level: it holds every unit below.
    """

    subject: Subject
    items: tuple[str, ...]
    period: str
    units: tuple[str, ...] = ()
    level: int | None = None

    @property
    def resource(self) -> str:
        return "analytics" if self.level else "dataValueSets"


class Hierarchy:
    def __init__(self, units: Listing) -> None:
        self.paths = {
            uid: (unit.get("path") or f"/{uid}").split("/")[1:] for uid, unit in units.entries.items()
        }
        self.children: dict[str, list[str]] = defaultdict(list)
        self._sizes: Counter[tuple[str, int | None]] = Counter()
        for uid, path in sorted(self.paths.items()):
            self.children[path[-2] if len(path) > 1 and path[-2] in self.paths else ""].append(uid)
            self._sizes.update((above, level) for above in ("", *path) for level in (len(path), None))

    @property
    def roots(self) -> tuple[str, ...]:
        return tuple(self.children[""])

    def level(self, unit: str) -> int:
        return len(self.paths[unit])

    def size(self, units: tuple[str, ...], level: int | None) -> int:
        """How many units at a level, or at any, lie in or under these."""
        return sum(self._sizes[unit, level] for unit in units or ("",))


@dataclass(frozen=True)
class Splitter:
    """`rows_per_unit` is the most rows that an item can give for one unit and period."""

    hierarchy: Hierarchy
    rows_per_unit: Mapping[str, int]
    row_limit: int
    most_items: int

    def fitted(self, query: Query) -> Iterator[Query]:
        rows = sum(self.rows_per_unit.get(item, 1) for item in query.items)
        rows *= self.hierarchy.size(query.units, query.level)
        parts = []
        if len(query.units) > self.most_items:
            parts = [replace(query, units=half) for half in _halves(query.units)]
        elif rows > self.row_limit or len(query.items) > self.most_items:
            parts = self.halved(query)
        if not parts:
            yield query
        for part in parts:
            yield from self.fitted(part)

    def halved(self, query: Query) -> list[Query]:
        """Smaller queries that together ask the same. None, if it cannot be made smaller."""
        if len(query.items) > 1:
            return [replace(query, items=half) for half in _halves(query.items)]
        units: tuple[str, ...] = query.units or self.hierarchy.roots
        if len(units) > 1:
            return [replace(query, units=half) for half in _halves(units)]
        # Values may be entered for a unit itself, so its children do not stand for it in a data value set.
        unit = next(iter(units))
        if query.level is None or self.hierarchy.level(unit) >= query.level:
            return []
        below = [
            child for child in self.hierarchy.children[unit] if self.hierarchy.size((child,), query.level)
        ]
        return self.halved(replace(query, units=tuple(below))) if below else []

    def parameters(self, query: Query) -> Parameters:
        if query.level is None:
            return [
                *((query.subject, item) for item in query.items),
                ("period", query.period),
                *(("orgUnit", unit) for unit in query.units or self.hierarchy.roots),
                ("children", "true"),
                ("includeDeleted", "true"),
            ]
        are_wanted = query.units and all(self.hierarchy.level(unit) == query.level for unit in query.units)
        units = query.units if are_wanted else (f"LEVEL-{query.level}", *query.units)
        dimensions = [f"dx:{';'.join(query.items)}", f"ou:{';'.join(units)}", f"pe:{query.period}"]
        dimensions += ["co"] if query.subject == "values" else []
        return [*(("dimension", dimension) for dimension in dimensions), ("skipRounding", "true")]


def _halves(things: tuple[str, ...]) -> list[tuple[str, ...]]:
    return [things[: len(things) // 2], things[len(things) // 2 :]]
