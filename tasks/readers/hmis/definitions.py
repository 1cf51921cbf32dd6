"""The units and items that a DHIS2 file describes, gathered while it is read."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ....schemas.declaration import Table
from ....schemas.frames import PANDAS_TYPES
from ....schemas.tables.core import AREA_DEFINITIONS
from ..contract import Batch


def batch_of(table: Table, rows: Sequence[dict[Any, Any]], sheet: str | None = None) -> Iterator[Batch]:
    """Nothing, if there are no rows."""
    if rows:
        frame = pd.DataFrame(rows)
        types = {c.name: PANDAS_TYPES[c.type] for c in table.columns if c.name in frame}
        yield Batch(table, frame.astype(types), sheet)


@dataclass
class Units:
    country: str
    rows: list[dict[str, Any]] = field(default_factory=list)
    _named: list[tuple[dict[str, Any], tuple[str, ...]]] = field(default_factory=list)

    def add(
        self, row: int, name: str, uid: str = "", parent: str = "", alias: str = "", **facts: Any
    ) -> None:
        place = {"country": self.country, "area": name.strip() or uid, "parent": parent, "code": uid}
        self.rows.append(place | {"alias": alias, "source_row": row} | facts)

    def add_by_path(self, row: int, path: Sequence[str], uid: str = "", alias: str = "") -> None:
        """`path` holds the names from the root down to the unit itself."""
        self.add(row, path[-1], uid, alias=alias, is_nation=len(path) == 1)
        self._named.append((self.rows[-1], tuple(path)))

    def link_paths(self) -> dict[tuple[str, ...], str]:
        """Define the units above, which have only names. Returns how to refer to the unit at each path.

        A name that stands at several places, such as for a district and its town, gets its path as a code.
        """
        paths = {path[:depth]: row for row, path in self._named for depth in range(1, len(path) + 1)}
        own = {path: row for row, path in self._named}
        places = defaultdict(list)
        for path in paths:
            places[path[-1].casefold()].append(path)
        codes = {
            path: own.get(path, {}).get("code")
            or (" / ".join(path) if len(places[path[-1].casefold()]) > 1 else "")
            for path in paths
        }
        references = {path: codes[path] or path[-1] for path in paths}
        for path in paths.keys() - own.keys():
            self.add_by_path(paths[path]["source_row"], path)
        for row, path in self._named:
            row["code"] = row["code"] or codes[path]
            row["parent"] = references.get(path[:-1], "")
        self._named.clear()
        return references

    def batches(self, sheet: str | None = None) -> Iterator[Batch]:
        self.link_paths()
        ordered = sorted(self.rows, key=lambda row: (row["source_row"], row["area"], row["code"]))
        return batch_of(AREA_DEFINITIONS, ordered, sheet)
