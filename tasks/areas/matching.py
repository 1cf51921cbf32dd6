"""Which known area each entry of a file means: by its code, its name or an alias, and never by likeness."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from .listing import Entry, Listing
from .names import code_key, differ_by_level_word, is_dhis2_id, loose_name_key, may_be_one_area, name_key
from .tree import Area, AreaTree


@dataclass
class Matcher:
    """Ask for parents before their children, and record each answer with `claim`."""

    tree: AreaTree
    listing: Listing
    meant: dict[Entry, Area] = field(default_factory=dict)
    claimed: set[Area] = field(default_factory=set)

    def __post_init__(self) -> None:
        entries = [entry for entry in self.listing.entries if not entry.is_nation]
        self._name_counts = Counter(name_key(entry.name) for entry in entries)
        self._namesakes: dict[str, set[str]] = defaultdict(set)
        for entry in entries:
            self._namesakes[loose_name_key(entry.name)].add(entry.name)
        self.codes_agree = self._codes_agree(entries)
        found = {entry: self._by_code(entry) or self._by_name(entry) for entry in entries}
        # A file most of whose areas are known describes the same places again.
        self.restates = 2 * sum(map(bool, found.values())) >= len(entries)
        self._levels: dict[int, set[int]] = defaultdict(set)
        for entry, areas in found.items():
            if len(areas) == 1:
                self._levels[entry.depth].add(areas[0].level)

    def claim(self, entry: Entry, area: Area) -> None:
        self.meant[entry] = area
        self.claimed.add(area)

    def parent_of(self, entry: Entry) -> Area | None:
        return self.meant[entry.parent] if entry.parent else None

    def candidates(self, entry: Entry) -> list[Area]:
        """No area if the entry is new, one if it is known, and several if the file does not say which."""
        if len(areas := self._by_code(entry)) == 1:
            return areas
        areas = [area for area in self._by_name(entry) if self._may_be(entry, area)]
        if (parent := self.parent_of(entry)) is not None:
            areas = self._under(parent, entry, areas)
        elif entry.has_children and self._name_counts[name_key(entry.name)] > 1:
            # Of a province and its county of the same name, only the province can be that county's parent.
            areas = [area for area in areas if not any(map(area.lies_in, areas))]
        for narrowed in (self._placed, self._at_the_files_level, self._innermost_of_one_territory):
            if len(areas) > 1:
                areas = narrowed(entry, areas) or areas
        return areas

    def _codes_agree(self, entries: list[Entry]) -> bool:
        """Two files may number their areas differently, so short codes count only if most names agree."""
        agreements = [
            any(area in self._by_name(entry) for area in coded)
            for entry in entries
            if entry.code and (coded := self.tree.by_code.get(code_key(entry.code)))
        ]
        return 2 * sum(agreements) > len(agreements) or not agreements

    def _by_code(self, entry: Entry) -> list[Area]:
        if not entry.code:
            is_a_name = name_key(entry.name) in self.tree.by_name and not is_dhis2_id(entry.name)
            return [] if is_a_name else self.tree.by_code.get(code_key(entry.name), [])
        if not (self.codes_agree or is_dhis2_id(entry.code)):
            return []
        areas = self.tree.by_code.get(code_key(entry.code), [])
        named = self._by_name(entry)
        if is_dhis2_id(entry.code):
            return areas
        # Each level may count its areas from 1, and a code never outvotes another area's name.
        free = [area for area in areas if area not in self.claimed]
        unnamed = [area for area in free if not any(name_key(s) in self._name_counts for s in area.spellings)]
        return [area for area in free if area in named] if named else unnamed

    def _by_name(self, entry: Entry) -> list[Area]:
        for name in (entry.name, *entry.aliases):
            if areas := self.tree.by_name.get(name_key(name)):
                return areas
        key = loose_name_key(entry.name)
        return [area for area in self.tree.by_loose_name.get(key, []) if self._fits_loosely(entry.name, area)]

    def _fits_loosely(self, name: str, area: Area) -> bool:
        key = loose_name_key(name)
        spellings = [spelling for spelling in area.spellings if loose_name_key(spelling) == key]
        if not all(may_be_one_area(name, spelling) for spelling in spellings):
            return False
        # The file may have another name that fits the area as well, such as "Lilongwe" beside "Lilongwe City".
        rivals = [
            other for other in self._namesakes[key] if any(may_be_one_area(other, s) for s in spellings)
        ]
        if all(differ_by_level_word(name, rival) for rival in rivals):
            return True
        closest = [rival for rival in rivals if any(differ_by_level_word(rival, s) for s in spellings)]
        return name in closest and all(differ_by_level_word(name, rival) for rival in closest)

    def _may_be(self, entry: Entry, area: Area) -> bool:
        if self.listing.defines and area in self.claimed:
            return False
        other_ids = [code for code in area.codes if is_dhis2_id(code) and code != entry.code]
        return not (is_dhis2_id(entry.code) and other_ids)

    def _under(self, parent: Area, entry: Entry, areas: list[Area]) -> list[Area]:
        areas = [area for area in areas if area is not parent and not parent.lies_in(area)]
        if within := [a for a in areas if a.parent is parent] or [a for a in areas if a.lies_in(parent)]:
            return within
        if len(areas) != 1 or self._name_counts[name_key(entry.name)] > 1:
            return []
        above = areas[0].parent
        assert above is not None
        is_more_exact = above is self.tree.nation or parent.lies_in(above)
        return areas if is_more_exact or self.restates else []

    def _placed(self, entry: Entry, areas: list[Area]) -> list[Area]:
        return [area for area in areas if area.is_placed]

    def _at_the_files_level(self, entry: Entry, areas: list[Area]) -> list[Area]:
        return [area for area in areas if area.level in self._levels[entry.depth]]

    def _innermost_of_one_territory(self, entry: Entry, areas: list[Area]) -> list[Area]:
        """A province whose only county has its name is the same place as that county."""
        inner = max(areas, key=lambda area: area.level)
        if len(areas) == 2 and inner.parent in areas:
            children = [area for area in self.tree.areas if area.parent is inner.parent]
            return [inner] if len(children) == 1 else []
        return []
