"""What is made of each likely change, once the other files and the dates that were given have been heard."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import inf

import numpy as np

from ....schemas.settings import MethodSettings
from ...common.wording.sentences import sentence
from ..likeness import are_alike, are_kin, holds_name
from ..names import loose_name_key
from .events import Event, Timeline
from .groups import Group
from .pairing import pair_events
from .witnesses import Place, Witness


@dataclass(frozen=True)
class Change:
    """It is applied unless there is a sentence of `doubt`."""

    group: Group
    doubt: str = ""

    def year_of(self, event: Event) -> int:
        """The last year of an area that ends, or the first of one that begins."""
        return (self.group.month - event.gives) // 12


@dataclass(frozen=True)
class Newcomer:
    """An area that begins with no predecessor. It may be a part of the area `within`, which did not shrink.

    It `is_drawn_from_many` if the areas beside it shrank together by about its size, though none of them clearly.
    """

    place: Place
    witness: Witness
    month: int
    share: float
    within: Place | None
    is_drawn_from_many: bool

    @property
    def reports_late(self) -> bool:
        return not (self.within or self.is_drawn_from_many)


@dataclass
class Verdicts:
    changes: list[Change] = field(default_factory=list)
    newcomers: list[Newcomer] = field(default_factory=list)


def judge(
    witnesses: Sequence[Witness], censuses: Mapping[int, set[str]], settings: MethodSettings
) -> Verdicts:
    """For one country. `censuses` has the areas that each year's counted."""
    verdicts, settled = Verdicts(), set()
    alone: list[tuple[Timeline, Event]] = []
    for witness in witnesses:
        timeline = Timeline(witness, settings.areas)
        pairing = pair_events(timeline, settled, settings.areas)
        for group in (*pairing.changes, *pairing.unclear):
            settled |= {(event.place.area_id, event.gives) for event in group.events if not event.goes_on}
            doubts = _doubts(group, group in pairing.changes, witnesses, censuses, settings)
            if not (
                _is_misspelling(group)
                or _is_settled_by_hand(Change(group), group in pairing.changes, settings)
            ):
                verdicts.changes.append(Change(group, next(doubts, "")))
        alone += [(timeline, event) for event in pairing.alone if witness.source == "hmis"]
    for timeline, event in alone:
        key = (event.place.area_id, event.gives)
        if key not in settled and (newcomer := _newcomer(timeline, event, witnesses)):
            settled.add(key)
            verdicts.newcomers.append(newcomer)
    return verdicts


def _is_misspelling(group: Group) -> bool:
    """A name that the hierarchy lacks and nearly has is in no sum, and has a finding that asks for an alias."""
    places = [event.place for event in group.events]
    if group.kind != "renaming" or all(place.is_placed for place in places):
        return False
    return are_alike(places[0].area, places[1].area)


def given_year(event: Event, settings: MethodSettings) -> int | None:
    """What a file or `boundary_changes` says of the year in which an area ends or begins."""
    if year := event.place.valid_to if event.gives else event.place.valid_from:
        return year
    names = {loose_name_key(event.place.area), loose_name_key(event.place.area_id)}
    for change in settings.population.boundary_changes:
        was, is_now = (bool(names & set(map(loose_name_key, side))) for side in (change.before, change.after))
        if was != is_now and was == event.gives:
            return change.year - event.gives
    return None


def _misses(change: Change, settings: MethodSettings) -> list[int | None]:
    """By how many years each given date differs from the data's."""
    edges = [event for event in change.group.events if not event.goes_on]
    return [(year := given_year(event, settings)) and abs(year - change.year_of(event)) for event in edges]


def _is_settled_by_hand(change: Change, adds_up: bool, settings: MethodSettings) -> bool:
    """A date far from the data's refuses a change. One that is a year off may be a slip, and is pointed out."""
    misses = _misses(change, settings)
    return any(miss and miss > 1 for miss in misses) or not (adds_up or None in misses)


def _doubts(
    group: Group,
    adds_up: bool,
    witnesses: Sequence[Witness],
    censuses: Mapping[int, set[str]],
    settings: MethodSettings,
) -> Iterator[str]:
    misses = _misses(Change(group), settings)
    if any(misses):
        yield sentence("area_change.other_dates")
    if not adds_up:
        yield sentence("area_change.no_match")
    if None not in misses:
        return
    own = group.timeline.witness
    if group.is_counted_twice and own.month_count == 12:
        yield sentence("area_change.both_whole")
    for event in group.events:
        outside = (group.month, inf) if event.gives else (-inf, group.month)
        for other in witnesses if not event.goes_on else ():
            if other is not own and other.is_service and other.is_active(event.place.area_id, *outside):
                yield sentence("area_change.seen_elsewhere", area=event.place.area, source=other.source)
    for year, counted in censuses.items():
        for old in group.givers:
            for new in group.takers:
                # A census may list a district beside its parts. After a change it has the areas that went on.
                is_due = (old.goes_on and year >= group.month // 12) or (
                    new.goes_on and year <= group.month // 12
                )
                is_apart = not (
                    is_due or are_kin(old.place.area, new.place.area) or group.kind == "redrawing"
                )
                if is_apart and {old.place.area_id, new.place.area_id} <= counted:
                    yield sentence(
                        "area_change.counted_apart", year=year, old=old.place.area, new=new.place.area
                    )
    if not settings.areas.infer_changes:
        yield sentence("area_change.turned_off")


def _newcomer(timeline: Timeline, event: Event, witnesses: Sequence[Witness]) -> Newcomer | None:
    """None for one of many, which is an extract that grew, and for one that came and went, as a slip in a name does."""
    witness, place = timeline.witness, event.place
    month = witness.first_months[event.column]
    beside = {
        line: other
        for line, other in enumerate(witness.places)
        if other.parent_area_id == place.parent_area_id and other.is_placed and other is not place
    }
    older = {
        line: other for line, other in beside.items() if witness.columns_of[other.area_id][0] < event.column
    }
    is_lasting = witness.columns_of[place.area_id][1] + timeline.slack >= len(witness.first_months)
    was_seen = any(
        other.source == "hmis" and other.is_active(place.area_id, -inf, month) for other in witnesses
    )
    is_later_year = month // 12 > witness.first_months[0] // 12
    if was_seen or not (place.is_placed and is_lasting and is_later_year and 2 * len(older) > len(beside)):
        return None
    if place.valid_from and place.valid_from > witness.first_months[0] // 12:
        return None
    size = timeline.after(event.line, event.column)
    others = sum(level for line in older if (level := timeline.before(line, event.column)) > 0)
    within = next((other for other in older.values() if holds_name(place.area, other.area)), None)
    falls = [timeline.before(line, event.column) - timeline.after(line, event.column) for line in older]
    is_drawn = 1 / 2 <= np.nansum(falls) / size <= 2
    if place.valid_from:
        within, is_drawn = None, False
    return Newcomer(place, witness, month, size / (size + others), within, bool(is_drawn))
