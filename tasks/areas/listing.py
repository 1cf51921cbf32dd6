"""The areas that one file defines or names, linked to their parents within that file."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from .names import code_key, is_dhis2_id, loose_name_key, may_be_one_area, name_key

Row = Mapping[str, Any]

FACTS = ("valid_from", "valid_to", "geometry")


@dataclass(eq=False)
class Entry:
    """One area of a file. `spellings` are the (area, parent) pairs of the rows that mean it.

    Its parent is in doubt if it `is_in_circle` with it, or if there are `parent_namesakes`.
    """

    name: str
    parent_name: str = ""
    code: str = ""
    row: int | None = None
    aliases: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)
    spellings: list[tuple[str, str]] = field(default_factory=list)
    row_count: int = 0
    is_nation: bool = False
    parent: "Entry | None" = None
    has_children: bool = False
    is_in_circle: bool = False
    parent_namesakes: int = 0

    @property
    def depth(self) -> int:
        """Steps below the file's highest area, the nation aside."""
        return 0 if self.parent is None or self.parent.is_nation else self.parent.depth + 1


@dataclass
class Listing:
    """`input_table` is the table whose rows name the areas, and None for a file that defines them."""

    source_id: str
    file_name: str
    sequence: int
    input_table: str | None
    entries: list[Entry]

    @property
    def defines(self) -> bool:
        return self.input_table is None

    @property
    def dates_every_area(self) -> bool:
        rows = [entry for entry in self.entries if entry.spellings]
        return self.defines and all({"valid_from", "valid_to"} & set(entry.facts) for entry in rows)

    @property
    def precedence(self) -> tuple[object, ...]:
        """Those that say most about the hierarchy come first, so that the order of ingestion hardly matters."""
        return (
            not self.defines,
            not any(entry.aliases for entry in self.entries),
            -max(entry.depth for entry in self.entries),
            any("geometry" in entry.facts for entry in self.entries),
            self.sequence,
            self.input_table or "",
        )


def units_by_id(definitions: Iterable[Row]) -> dict[str, Row]:
    """Each DHIS2 unit's last definition, and one with a parent if there is any."""
    fullest_last = sorted(definitions, key=lambda row: bool(row["parent"]))
    return {row["code"]: row for row in fullest_last if is_dhis2_id(row["code"])}


def with_known_parents(rows: list[Row], units: dict[str, Row]) -> list[Row]:
    """One page of DHIS2's units may give a parent by an id that only another page explains."""
    seen, completed = {row["code"] for row in rows}, list(rows)
    for row in completed:
        if row["parent"] not in seen and (parent := units.get(row["parent"])):
            seen.add(row["parent"])
            completed.append({**parent, "source_row": None, **dict.fromkeys(FACTS)})
    return completed


def entries_of(rows: Iterable[Row], names_nation: Callable[[str], bool], defines: bool) -> list[Entry]:
    """The file's areas, parents before their children."""
    entries: dict[tuple[str, ...], Entry] = {}
    for row in rows:
        name, parent, code = row["area"], row["parent"], row.get("code") or ""
        key = (name_key(name), name_key(parent), code_key(code))
        entry = entries.setdefault(key, Entry(name or code, parent, code, row["source_row"]))
        entry.spellings.append((name, parent))
        entry.row_count += row.get("row_count") or 0
        entry.aliases += [row["alias"]] if row.get("alias") else []
        entry.facts |= {fact: row[fact] for fact in FACTS if row.get(fact) is not None}
        entry.is_nation |= bool(row.get("is_nation")) or not entry.name or (not parent and names_nation(name))
    listed = _alias_rows_joined(list(entries.values())) if defines else list(entries.values())
    _link_parents(listed, names_nation)
    return sorted(listed, key=lambda entry: (not entry.is_nation, entry.depth))


def _alias_rows_joined(entries: list[Entry]) -> list[Entry]:
    """A second row for an area, there to give an alias, need not repeat the parent and the code."""
    by_name = defaultdict(list)
    for entry in entries:
        by_name[name_key(entry.name)].append(entry)
    joined = []
    for entry in entries:
        fuller = [
            other
            for other in by_name[name_key(entry.name)]
            if other is not entry
            and entry.aliases
            and name_key(other.parent_name) != name_key(entry.name)
            and name_key(entry.parent_name) in ("", name_key(other.parent_name))
            and entry.code in ("", other.code)
        ]
        if len(fuller) == 1:
            fuller[0].aliases += entry.aliases
            fuller[0].facts = entry.facts | fuller[0].facts
        else:
            joined.append(entry)
    return joined


def _link_parents(entries: list[Entry], names_nation: Callable[[str], bool]) -> None:
    """A parent that has no row of its own gets an entry."""
    by_code = {code_key(entry.code): entry for entry in entries if entry.code}
    by_name, by_loose_name = defaultdict(list), defaultdict(list)
    for entry in entries:
        by_loose_name[loose_name_key(entry.name)].append(entry)
        for key in {name_key(name) for name in (entry.name, *entry.aliases)}:
            by_name[key].append(entry)
    undecided = []
    for entry in [entry for entry in entries if entry.parent_name and not entry.is_nation]:
        name = entry.parent_name
        own_key = name_key(entry.name)
        # Where a county has its province's name, the county's parent is the province.
        named = [
            other
            for other in by_name[name_key(name)]
            if name_key(other.name) != own_key or name_key(other.parent_name) != name_key(name)
        ]
        if (coded := by_code.get(code_key(name))) and coded is not entry:
            named = [coded]
        elif names_nation(name) and not any(other.is_nation for other in named):
            named.insert(0, _implied(name, entry, entries, by_name, is_nation=True))
        named = named or [
            other
            for other in by_loose_name[loose_name_key(name)]
            if loose_name_key(other.parent_name) != loose_name_key(name) and may_be_one_area(other.name, name)
        ]
        # The nation may have two rows, one with its code and one without.
        named = [other for other in named if other.is_nation][:1] + [o for o in named if not o.is_nation]
        if len(named) > 1:
            undecided.append((entry, named))
        else:
            _link(entry, named[0] if named else _implied(name, entry, entries, by_name))
    parent_names = {name_key(entry.parent_name) for entry in entries}
    deepest = max(entry.depth for entry in entries)
    for entry, named in undecided:
        _link_to_namesake(entry, named, name_key(entry.name) in parent_names, deepest)


def _implied(
    name: str, child: Entry, entries: list[Entry], by_name: dict[str, list[Entry]], is_nation: bool = False
) -> Entry:
    entries.append(Entry(name, code=name if is_dhis2_id(name) else "", row=child.row, is_nation=is_nation))
    by_name[name_key(name)].append(entries[-1])
    return entries[-1]


def _link(entry: Entry, parent: Entry) -> None:
    above: Entry | None = parent
    while above is not None and above is not entry:
        above = above.parent
    if above is entry:
        entry.is_in_circle = True
    else:
        entry.parent, parent.has_children = parent, True


def _link_to_namesake(entry: Entry, named: list[Entry], is_a_parent: bool, deepest: int) -> None:
    """Of a province and its county of the same name, the parent is the one that fits the file's levels."""
    upper, lower = sorted(named, key=lambda other: (not other.is_nation, other.depth))[:2]
    if len(named) == 2 and lower.parent is upper:
        _link(entry, lower if not is_a_parent and lower.depth < deepest else upper)
    else:
        entry.parent_namesakes = len(named)
