"""The rows of `checks` that say what was inferred, what was left unclear, and whose figures that can move."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping

from ....schemas.settings import MethodSettings
from ...common.calendars import label_of
from ...common.wording.sentences import sentence
from .dating import Row, home_of
from .verdicts import Change, Newcomer, Verdicts, given_year
from .witnesses import Place, Witness


def change_findings(verdicts: Verdicts, places: Mapping[str, Place], settings: MethodSettings) -> list[Row]:
    rows = [
        *(row for change in verdicts.changes for row in _of_change(change, places, settings)),
        *(row for newcomer in verdicts.newcomers for row in _of_newcomer(newcomer, settings)),
    ]
    key = ("area_id", "year", "check_name", "subject", "period")
    return list({tuple(row[name] for name in key): row for row in reversed(rows)}.values())


def name_findings(findings: Iterable[Row], verdicts: Verdicts) -> list[Row]:
    """Without those that a change explains: the parts of a district are neither unknown nor misspelt."""
    explained = {
        (event.place.area_id, cause)
        for change in verdicts.changes
        for event in change.group.events
        for cause in (("misspelt",) if change.doubt else ("misspelt", "unknown"))
        if not event.goes_on
    }
    return [row for row in findings if (row["area_id"], row["cause"]) not in explained]


def _of_change(change: Change, places: Mapping[str, Place], settings: MethodSettings) -> Iterator[Row]:
    group = change.group
    witness, period = group.timeline.witness, label_of(group.month, 1)
    edges = [event for event in group.events if not event.goes_on]
    is_given = not change.doubt and all(given_year(event, settings) for event in edges)
    old, new = (sorted(event.place.area for event in side) for side in (group.givers, group.takers))
    ratio = group.taken / group.given if group.given else None
    said = sentence(
        f"area_change.{'unclear' if change.doubt else group.kind}", old=old, new=new, period=period
    )
    said += sentence("area_change.sizes", source=witness.source, ratio=ratio)
    if change.doubt:
        said += change.doubt + sentence("area_change.proposed", rows=_proposal(change, places))
    elif not is_given:
        said += sentence("area_change.inferred", rows=_proposal(change, places))
        said += sentence("area_change.or_alias") if group.kind == "renaming" and old != new else ""
    if is_counted_twice := not change.doubt and group.is_counted_twice:
        shared = [label_of(witness.first_months[at], witness.month_count) for at in group.shared_columns]
        said += sentence("area_change.counted_twice", periods=shared)
    for event in group.events:
        yield {
            "area_id": event.place.area_id,
            "year": group.month // 12 if event.goes_on else change.year_of(event),
            "check_name": "area_change_unclear" if change.doubt else "area_change",
            "subject": "all",
            "period": period,
            "value": ratio,
            "status": "pass" if is_given and not is_counted_twice else "flag",
            "cause": group.kind,
            "message": said,
        }
    if change.doubt or is_counted_twice:
        concerned = [event.place for event in group.events]
        parent = next((place.parent_area_id for place in concerned if place.is_placed), None)
        said = sentence("area_share_in_doubt.unclear", areas=sorted({*old, *new}), period=period)
        last_year = witness.first_months[-1] // 12 if change.doubt else group.month // 12
        years = range(
            min(witness.first_months[0] // 12, last_year) if change.doubt else last_year, last_year + 1
        )
        yield from _beside(concerned, parent, witness, years, said)


def _proposal(change: Change, places: Mapping[str, Place]) -> list[str]:
    """Lines of an `areas` file."""
    rows = []
    for event in sorted(change.group.events, key=lambda event: (not event.gives, event.place.area)):
        if not event.goes_on:
            is_housed = any(each.place.is_placed for each in change.group.events)
            parent = places[(home_of(event, change) if is_housed else event.place).parent_area_id or ""]
            country, year = event.place.area_id.split(".")[0], change.year_of(event)
            dates = ("", year) if event.gives else (year, "")
            line = io.StringIO()
            cells = [country, event.place.area, parent.area if parent.area_level else country, *dates]
            csv.writer(line, lineterminator="").writerow(cells)
            rows.append(f"`{line.getvalue()}`")
    return rows


def _of_newcomer(newcomer: Newcomer, settings: MethodSettings) -> Iterator[Row]:
    place, period, year = newcomer.place, label_of(newcomer.month, 1), newcomer.month // 12
    figures = {"area": place.area, "period": period, "share": newcomer.share, "year": year}
    said = sentence("area_newcomer.begins", **figures)
    if newcomer.within:
        said += sentence("area_newcomer.may_be_part", within=newcomer.within.area)
    elif newcomer.is_drawn_from_many:
        said += sentence("area_newcomer.drawn_from_many")
    elif settings.areas.infer_changes:
        said += sentence("area_newcomer.taken_as_late")
    said += "" if place.valid_from else sentence("area_newcomer.if_new", year=year)
    yield {
        "area_id": place.area_id,
        "year": year,
        "check_name": "area_newcomer",
        "subject": "all",
        "period": period,
        "value": newcomer.share,
        "status": "flag",
        "message": said,
    }
    if not place.valid_from and 100 * newcomer.share >= settings.areas.doubt_share_pct:
        first, last = (newcomer.witness.first_months[at] // 12 for at in (0, -1))
        years = range(year, last + 1) if newcomer.within else range(first, year + bool(newcomer.month % 12))
        said = sentence("area_share_in_doubt.newcomer", **figures)
        yield from _beside([place], place.parent_area_id, newcomer.witness, years, said)


def _beside(
    concerned: list[Place], parent: str | None, witness: Witness, years: range, said: str
) -> Iterator[Row]:
    """The parent's births are shared among its areas, so one too many or too few moves all the others."""
    for place in witness.places:
        if place.parent_area_id == parent and place not in concerned:
            yield {
                "area_id": place.area_id,
                "year": years[-1],
                "check_name": "area_share_in_doubt",
                "subject": concerned[0].area,
                "period": str(years[0]) if len(years) == 1 else f"{years[0]}-{years[-1]}",
                "status": "flag",
                "message": said,
            }
