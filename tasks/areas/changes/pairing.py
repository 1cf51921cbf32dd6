"""Which of the areas that end, begin, shrink or grow belong together."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations

from ....schemas.settings.areas import AreaSettings
from ..likeness import are_kin, holds_name
from .events import Event, Timeline
from .groups import Group

# What counts against a reading, in the unit of its gap: each area whose name is unrelated, and no related name at all.
_UNRELATED_NAME = 0.03
_NO_RELATED_NAME = 0.15
# Two readings this close cannot be told apart.
_AS_GOOD = 0.05
# Beyond these, sets of unrelated areas would add up by chance, so only all of them together are tried.
_MOST_COMBINED = 10
_MOST_PARTS = 5


@dataclass(frozen=True)
class Pairing:
    """`unclear` has areas that end beside others that begin, and `alone` the beginnings with nothing beside them."""

    changes: list[Group]
    unclear: list[Group]
    alone: list[Event]


def pair_events(timeline: Timeline, settled: Collection[tuple[str, bool]], settings: AreaSettings) -> Pairing:
    """`settled` has the area and `gives` of each event that an earlier witness has accounted for."""
    edges = [event for event in timeline.edges if (event.place.area_id, event.gives) not in settled]
    pools = list(_pools(timeline, edges))
    readings = [found for pool in pools for found in _readings(timeline, pool, settings)]
    changes = _without_rivals([*readings, *_moves(timeline, edges, settings)])
    used = {_key(event) for change in changes for event in change.events}
    unclear = []
    for pool in pools:
        for events in _at_one_time([event for event in pool if _key(event) not in used], timeline.slack):
            whole = Group(timeline, events)
            ends = Group(timeline, tuple(event for event in events if not event.goes_on))
            if _is_whole(whole, settings):
                changes.append(whole)
                used |= set(map(_key, events))
            elif _is_suggestive(ends, settings):
                unclear.append(ends)
                used |= set(map(_key, ends.events))
    return Pairing(
        changes, unclear, [event for event in edges if not event.gives and _key(event) not in used]
    )


def _key(event: Event) -> tuple[int, bool, int]:
    return event.line, event.gives, event.column


def _pools(timeline: Timeline, edges: list[Event]) -> Iterator[list[Event]]:
    """Each family's events. A name that the hierarchy lacks may belong in any family of the lowest areas."""
    places = timeline.witness.places
    families = defaultdict(list)
    for line, place in enumerate(places):
        if place.is_placed:
            families[place.parent_area_id].append(line)
    strays = [event for event in edges if not event.place.is_placed]
    for parent, lines in families.items():
        pool = [event for event in edges if event.place.is_placed and event.place.parent_area_id == parent]
        if not any(places[line].area_id in families for line in lines):
            pool += strays
        moments = sorted({(event.column, not event.gives) for event in pool})
        steps = [step for column, gives in moments for step in timeline.steps(lines, column, gives)]
        # A step shows at the periods around its own too, and is taken at the first.
        firsts = {(step.line, step.gives, step.column // timeline.window): step for step in reversed(steps)}
        yield pool + list(firsts.values())


def _readings(timeline: Timeline, pool: list[Event], settings: AreaSettings) -> Iterator[tuple[float, Group]]:
    """Each way in which one area is about the sum of others, with what counts against it."""
    namesakes = {event: _named_after(event, pool, timeline.slack) for event in pool}
    for hub in pool:
        others = [
            other
            for other in pool
            if other.gives != hub.gives and other.line != hub.line and not (other.goes_on and hub.goes_on)
        ]
        kin = [other for other in others if are_kin(other.place.area, hub.place.area)]
        # Areas that bear the old name are its parts even if they were slow to report.
        delay = {other: (other.column - hub.column) * (1 if hub.gives else -1) for other in others}
        near = [other for other in others if abs(delay[other]) <= timeline.slack]
        kin = [other for other in kin if -timeline.slack <= delay[other] <= timeline.window]
        tried = list(dict.fromkeys(kin + near))
        sizes = range(1, _MOST_PARTS + 1) if len(tried) <= _MOST_COMBINED else [1]
        sets = [parts for size in sizes for parts in combinations(tried, size)]
        for parts in dict.fromkeys([*sets, tuple(kin), tuple(tried)]):
            group, unrelated = Group(timeline, (hub, *parts)), len(set(parts) - set(kin))
            lacks_part = not all(namesakes[event].issubset(group.events) for event in group.events)
            if lacks_part or (unrelated and timeline.is_unsteady(hub.column)):
                continue
            related_limit = max(settings.related_tolerance_pct, 100 * timeline.scatter(hub.column))
            limit = settings.size_tolerance_pct if unrelated else related_limit
            if 100 * group.gap <= limit and any(event.place.is_placed for event in group.events):
                yield (
                    group.gap + _UNRELATED_NAME * unrelated + _NO_RELATED_NAME * (unrelated == len(parts)),
                    group,
                )


def _named_after(event: Event, pool: list[Event], slack: int) -> set[Event]:
    """Juliet North cannot be all of Juliet while Juliet South begins beside it."""
    edges = [other for other in pool if not other.goes_on and abs(other.column - event.column) <= slack]
    return {
        part
        for part in edges
        if part.gives != event.gives
        and [
            whole
            for whole in edges
            if whole.gives == event.gives and holds_name(part.place.area, whole.place.area)
        ]
        == [event]
    }


def _moves(timeline: Timeline, edges: list[Event], settings: AreaSettings) -> Iterator[tuple[float, Group]]:
    """A district that passes to another region is two areas of one name, as its files give it."""
    begun = defaultdict(list)
    for event in edges:
        if not event.gives:
            begun[event.place.area, event.place.area_level].append(event)
    for old in edges:
        for new in begun[old.place.area, old.place.area_level] if old.gives else ():
            group = Group(timeline, (old, new))
            is_next = new.line != old.line and abs(new.column - old.column) <= timeline.slack
            if is_next and 100 * group.gap <= settings.related_tolerance_pct:
                yield group.gap, group


def _without_rivals(readings: Iterable[tuple[float, Group]]) -> list[Group]:
    """The best readings that share no event. One that another could replace is left, with all that it holds."""
    left = [(cost, set(map(_key, group.events)), group) for cost, group in readings]
    left.sort(key=lambda reading: reading[0])
    chosen = []
    while left:
        cost, keys, group = left[0]
        rivals = [
            other
            for other_cost, other, _ in left
            if other_cost < cost + _AS_GOOD and other & keys and other - keys and keys - other
        ]
        if not rivals:
            chosen.append(group)
        spent = keys.union(*rivals)
        left = [reading for reading in left if not reading[1] & spent]
    return chosen


def _at_one_time(events: list[Event], slack: int) -> Iterator[tuple[Event, ...]]:
    run: list[Event] = []
    for event in sorted(events, key=lambda event: event.column):
        if run and event.column - run[0].column > slack:
            yield tuple(run)
            run = []
        run.append(event)
    yield tuple(run)


def _is_whole(group: Group, settings: AreaSettings) -> bool:
    """Who took whose ground may be unknown while the dates are plain, if no area could be left out of the sum."""
    events = group.events
    if not (group.givers and group.takers) or len({event.line for event in events}) < len(events):
        return False
    if all(event.goes_on for event in events) or not any(event.place.is_placed for event in events):
        return False
    if all(not e.goes_on and (e.place.valid_to if e.gives else e.place.valid_from) for e in events):
        return group.gap < float("inf")
    if group.timeline.is_unsteady(group.columns[0]):
        return False
    smallest = min(map(group.amount, events))
    return 100 * group.gap <= settings.size_tolerance_pct and group.gap * group.given < smallest / 2


def _is_suggestive(group: Group, settings: AreaSettings) -> bool:
    if not (group.givers and group.takers) or len({event.line for event in group.events}) < 2:
        return False
    return (
        any(are_kin(old.place.area, new.place.area) for old in group.givers for new in group.takers)
        or group.timeline.is_unsteady(group.columns[0])
        or min(len(group.givers), len(group.takers)) > 1
        or any(
            1 / settings.unrelated_ratio <= taken / given <= settings.unrelated_ratio
            for given in (group.given, *map(group.amount, group.givers))
            for taken in (group.taken, *map(group.amount, group.takers))
        )
    )
