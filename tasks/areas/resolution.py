"""Putting one country's files' areas into one tree. Every name gets an area; a doubtful one gets a finding too."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from ..common.wording.sentences import sentence
from .likeness import ALIKE, likeness, nearest_key, split_series
from .listing import Entry, Listing
from .matching import Matcher
from .names import differ_by_level_word, is_dhis2_id, loose_name_key, name_key
from .tree import Area, AreaTree

# Past this many comparisons in a file, a finding proposes no name.
MOST_COMPARISONS = 300_000
# A file with less than this share of the areas of the longest lists only some of them.
WHOLE_LIST = 0.8


@dataclass(frozen=True)
class Finding:
    area: Area
    check_name: str
    subject: str
    status: str
    message: str
    cause: str | None


@dataclass
class Resolution:
    """`meanings` has the area behind each (source, input table, area, parent) of the data."""

    tree: AreaTree
    meanings: dict[tuple[str, str, str, str], Area] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    # Areas whose parent one file left unclear, until another file settles it.
    parentless: dict[Area, Finding] = field(default_factory=dict)


def resolve_areas(country: str, nation_name: str, listings: Iterable[Listing]) -> Resolution:
    resolution = Resolution(AreaTree(country, nation_name))
    listings = sorted(listings, key=lambda listing: listing.precedence)
    longest = max((len(listing.entries) for listing in listings), default=0)

    def only_gives_dates(listing: Listing) -> bool:
        """The few rows that date a split say nothing of which other areas there are."""
        rows = sum(bool(entry.spellings) for entry in listing.entries)
        return listing.dates_every_area and rows < WHOLE_LIST * longest

    for listing in sorted(listings, key=lambda listing: (not listing.defines, only_gives_dates(listing))):
        _Placing(resolution, listing, only_gives_dates(listing)).place_all()
    return resolution


def _describes_its_place(entry: Entry) -> bool:
    """A list of aliases, or of the DHIS2 units in one extract, says nothing of which areas there are."""
    return bool(entry.parent or "geometry" in entry.facts or not (entry.aliases or is_dhis2_id(entry.code)))


class _Placing:
    def __init__(self, resolution: Resolution, listing: Listing, only_gives_dates: bool) -> None:
        self.resolution, self.tree, self.listing = resolution, resolution.tree, listing
        self.matcher = Matcher(self.tree, listing)
        self.known = list(self.tree.areas)
        self.placed_by_key = {loose_name_key(area.name): area for area in self.known if area.is_placed}
        defined = [area for area in self.known if area.is_defined]
        self.defined_parents = {area.parent for area in defined}
        self.has_levels = len(self.defined_parents) > 1
        # A few areas that were defined in passing are no hierarchy for a file that has many more.
        self.has_hierarchy = self.has_levels or 2 * len(defined) >= len(listing.entries)
        self.only_gives_dates = only_gives_dates
        self.is_a_hierarchy = (
            bool(defined) if only_gives_dates else any(map(_describes_its_place, listing.entries))
        )
        self.added: set[Area] = set()
        self.comparisons = 0

    def place_all(self) -> None:
        new = []
        for entry in self.listing.entries:
            candidates = [self.tree.nation] if entry.is_nation else self.matcher.candidates(entry)
            if len(candidates) == 1:
                area = candidates[0]
                self._recognise(entry, area)
            else:
                area = self.tree.add(entry.name, self.matcher.parent_of(entry) or self.tree.nation)
                area.learn("parent", entry.parent and area.parent, self.listing.sequence)
                self.added.add(area)
                new.append((entry, area, candidates))
            self.matcher.claim(entry, area)
            self._record(entry, area)
        # Only now is it known which areas the file leaves out, and a new name might therefore be.
        unclaimed = [area for area in self.known if area not in self.matcher.claimed and area.is_placed]
        others = {loose_name_key(area.name): area for area in unclaimed}
        for entry, area, candidates in new:
            self._judge_new(entry, area, candidates, others)
        self._report_two_spellings()
        self._report_split_series()

    def _recognise(self, entry: Entry, area: Area) -> None:
        if area is self.tree.nation:
            return
        if self._is_loose_match(entry, area) and not differ_by_level_word(entry.name, area.name):
            said = sentence("area_name.read_as", given=self._given(entry), area=area.name)
            self._report(entry, area, "area_name", said, status="pass")
        parent, before = self.matcher.parent_of(entry), area.parent
        assert before is not None
        if parent is not None and self.listing.defines and area in self.resolution.parentless:
            self.resolution.findings.remove(self.resolution.parentless.pop(area))
            area.is_placed = True
        if parent is None or parent is area or area.lies_in(parent) or parent.lies_in(area):
            return
        is_more_exact = parent.lies_in(before)
        may_move = self.listing.defines or not area.is_defined
        if (may_move and area.learn("parent", parent, self.listing.sequence)) or (
            is_more_exact and not area.fact("parent")
        ):
            area.parent = parent
        if not is_more_exact:
            assert area.parent is not None
            names = {"parent": parent.name, "before": before.name, "kept": area.parent.name}
            said = sentence("area_parent.two_parents", given=self._given(entry), **names)
            self._report(entry, area, "area_parent", said)

    def _is_loose_match(self, entry: Entry, area: Area) -> bool:
        is_loose = area in self.tree.by_loose_name.get(loose_name_key(entry.name), [])
        return is_loose and area not in self.tree.by_name.get(name_key(entry.name), [])

    def _record(self, entry: Entry, area: Area) -> None:
        listing = self.listing
        if listing.input_table is not None:
            for name, parent in entry.spellings:
                self.resolution.meanings[listing.source_id, listing.input_table, name, parent] = area
            return
        area.is_defined |= self.is_a_hierarchy
        for fact, value in entry.facts.items():
            area.learn(fact, value, listing.sequence)
        if self.matcher.codes_agree or is_dhis2_id(entry.code):
            self.tree.add_code(area, entry.code)
        if area is self.tree.nation or entry.name == entry.code:
            return
        is_new_spelling = name_key(entry.name) not in map(name_key, area.spellings)
        is_renamed = is_new_spelling and entry.parent is not None and not self._is_loose_match(entry, area)
        takes_name = entry.name == area.name or area.name in area.codes or is_renamed
        if takes_name and area.learn("name", entry.name, listing.sequence):
            area.name = entry.name
        for name in (entry.name, *entry.aliases):
            self.tree.add_spelling(area, name)

    def _judge_new(self, entry: Entry, area: Area, candidates: list[Area], others: dict[str, Area]) -> None:
        assert area.parent is not None
        if entry.is_in_circle or entry.parent_namesakes:
            area.is_placed = False
            given, parent = self._given(entry), entry.parent_name
            if entry.is_in_circle:
                said = sentence("area_parent.circle", given=given, parent=parent)
            else:
                said = sentence(
                    "area_parent.namesakes", given=given, parent=parent, count=entry.parent_namesakes
                )
            self._report(entry, area, "area_parent", said)
            self.resolution.parentless[area] = self.resolution.findings[-1]
        elif candidates:
            area.is_placed = False
            *first, last = (
                sentence("area_name.one_in", parent=other.parent.name)
                for other in candidates[:4]
                if other.parent
            )
            said = sentence("area_name.ambiguous", given=self._given(entry), others="".join(first), last=last)
            self._report(entry, area, "area_name", said, cause="ambiguous")
        elif self.known and not (self.listing.defines and entry.has_children):
            self._judge_unknown(entry, area, others)

    def _judge_unknown(self, entry: Entry, area: Area, others: dict[str, Area]) -> None:
        has_parent = entry.parent is not None
        if has_parent and area.parent in self.added:
            return
        nearest, score = self._nearest(entry.name, others)
        is_alike = score >= ALIKE and (
            not has_parent or (nearest is not None and nearest.parent is area.parent)
        )
        if self.listing.defines:
            is_stray = (
                not has_parent and self.has_hierarchy and (self.has_levels or "geometry" in entry.facts)
            )
            is_doubtful = is_stray or (is_alike and self.matcher.restates and not self.only_gives_dates)
            area.is_placed = not is_stray
        elif self.has_hierarchy and area.parent in self.defined_parents:
            is_doubtful = True
            area.is_placed = has_parent and not is_alike
        else:
            is_doubtful = is_alike or (self.matcher.restates and bool(others))
        if is_doubtful:
            assert area.parent is not None
            given, parent = self._given(entry), area.parent.name
            if nearest is None:
                said = sentence("area_name.unknown", given=given, parent=parent)
            else:
                said = sentence(
                    "area_name.unknown_but_near", given=given, parent=parent, nearest=nearest.name
                )
            self._report(entry, area, "area_name", said, cause="unknown")

    def _nearest(self, name: str, unclaimed: dict[str, Area]) -> tuple[Area | None, float]:
        """An area that the file leaves out, if one is alike. Else any area, as one that it also spells rightly."""
        key, nearest = loose_name_key(name), None
        for others in (unclaimed, self.placed_by_key):
            self.comparisons += len(others)
            if others and self.comparisons <= MOST_COMPARISONS:
                found = nearest_key(key, others)
                nearest = others[found]
                if others is unclaimed and (score := likeness(key, found)) >= ALIKE:
                    return nearest, score
        return nearest, 0

    def _report_split_series(self) -> None:
        for rarer, other in split_series(self.listing.entries):
            first, second = self.matcher.meant[rarer], self.matcher.meant[other]
            if (
                first is not second
                and not (first.is_defined and second.is_defined)
                and first.is_placed
                and second.is_placed
            ):
                said = sentence("area_name.misspelt", given=self._given(rarer), other=other.name)
                self._report(rarer, first, "area_name", said, cause="misspelt")

    def _report_two_spellings(self) -> None:
        spellings = defaultdict(list)
        for entry, area in self.matcher.meant.items():
            spellings[area] += [(entry, name) for name, _ in entry.spellings]
        for area, found in spellings.items():
            names = sorted({name for _, name in found}, key=str.casefold)
            if len(set(map(str.casefold, names))) > 1 and not self.listing.defines:
                first = found[0][0]
                also = "".join(
                    sentence("area_in_file.quoted", name=name) for name in names if name != first.name
                )
                said = sentence("area_spellings.several", given=self._given(first), also=also, area=area.name)
                self._report(first, area, "area_spellings", said)

    def _given(self, entry: Entry) -> str:
        if entry.row:
            return sentence("area_in_file.row", name=entry.name, file=self.listing.file_name, row=entry.row)
        return sentence("area_in_file.file", name=entry.name, file=self.listing.file_name)

    def _report(
        self,
        entry: Entry,
        area: Area,
        check_name: str,
        said: str,
        status: str = "flag",
        cause: str | None = None,
    ) -> None:
        self.resolution.findings.append(Finding(area, check_name, entry.name or "all", status, said, cause))
