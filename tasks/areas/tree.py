"""One country's areas while they are put together, and the ids that they get."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from .names import code_key, loose_name_key, name_key, proper_words, words_of


@dataclass(eq=False)
class Area:
    """`is_defined` is true where a file describes the area, and false where data merely name it."""

    name: str
    parent: "Area | None"
    is_defined: bool = False
    is_placed: bool = True
    spellings: list[str] = field(default_factory=list)
    codes: list[str] = field(default_factory=list)
    facts: dict[str, tuple[int, Any]] = field(default_factory=dict)

    @property
    def level(self) -> int:
        return sum(1 for _ in self.ancestors())

    def ancestors(self) -> Iterator["Area"]:
        above = self.parent
        while above is not None:
            yield above
            above = above.parent

    def lies_in(self, other: "Area") -> bool:
        return other in self.ancestors()

    def learn(self, fact: str, value: Any, sequence: int) -> bool:
        """A later source supersedes an earlier one, and a blank erases nothing. True if the value was taken."""
        if value is None or (fact in self.facts and self.facts[fact][0] > sequence):
            return False
        self.facts[fact] = (sequence, value)
        return True

    def fact(self, name: str) -> Any:
        return self.facts[name][1] if name in self.facts else None


class AreaTree:
    def __init__(self, country: str, name: str) -> None:
        self.country = country
        self.nation = Area(name, None, is_defined=True)
        self.areas: list[Area] = []
        self.by_name: dict[str, list[Area]] = defaultdict(list)
        self.by_loose_name: dict[str, list[Area]] = defaultdict(list)
        self.by_code: dict[str, list[Area]] = defaultdict(list)

    def add(self, name: str, parent: Area) -> Area:
        area = Area(name, parent)
        self.areas.append(area)
        self.add_spelling(area, name)
        return area

    def add_spelling(self, area: Area, name: str) -> None:
        if name not in area.spellings:
            area.spellings.append(name)
            _index(self.by_name[name_key(name)], area)
            _index(self.by_loose_name[loose_name_key(name)], area)

    def add_code(self, area: Area, code: str) -> None:
        if code and code not in area.codes:
            area.codes.append(code)
            _index(self.by_code[code_key(code)], area)

    def ids(self) -> dict[Area, str]:
        """From the name alone (KEN.baringo), so that an id outlasts a change of hierarchy. Of areas that share
        a name only the highest has that id; the others' ids start with their parent's."""
        sharing: dict[str, list[tuple[int, bool]]] = defaultdict(list)
        for area in self.areas:
            sharing[_slug(proper_words(area.name))].append((area.level, not area.is_placed))
        ids = {self.nation: self.country}
        taken = {self.country}
        for area in sorted(self.areas, key=lambda a: (a.level, not a.is_placed, a.name, a.codes)):
            assert area.parent is not None
            slug, rank = _slug(proper_words(area.name)), (area.level, not area.is_placed)
            if sum(other <= rank for other in sharing[slug]) == 1:
                wanted = f"{self.country}.{slug}"
            else:
                wanted = f"{ids[area.parent]}.{_slug(words_of(area.name))}"
            ids[area], number = wanted, 1
            while ids[area] in taken:
                number += 1
                ids[area] = f"{wanted}~{number}"
            taken.add(ids[area])
        return ids


def _index(areas: list[Area], area: Area) -> None:
    if area not in areas:
        areas.append(area)


def _slug(words: tuple[str, ...]) -> str:
    return "-".join(words) or "area"
