"""The areas with the dates of the changes that were applied, and those changes as rows for the methods."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .events import Event
from .verdicts import Change, Verdicts
from .witnesses import Place

Row = dict[str, Any]


def home_of(event: Event, change: Change) -> Place:
    """The area, or for a name that the hierarchy lacks, the one whose place in it that name takes."""
    return next(each.place for each in (event, *change.group.events) if each.place.is_placed)


def with_dates(areas: Sequence[Row], verdicts: Verdicts) -> list[Row]:
    """One country's rows of `areas`, from those of `listed_areas`."""
    dated = {row["area_id"]: row | {"has_inferred_dates": False} for row in areas}
    noticed = set()
    for change in verdicts.changes:
        for event in change.group.events if not change.doubt else ():
            if not event.goes_on:
                name = "valid_to" if event.gives else "valid_from"
                _date(dated[event.place.area_id], name, event, change)
                noticed.add((event.place.area_id, name))
    # The districts of a region end with it, whether or not their own successors are known.
    for row in sorted(dated.values(), key=lambda row: row["area_level"]) if noticed else ():
        for name in ("valid_from", "valid_to"):
            if row[name] is None and (row["parent_area_id"], name) in noticed:
                above, month = dated[row["parent_area_id"]], f"{name}_month"
                row |= {name: above[name], month: above.get(month), "has_inferred_dates": True}
                noticed.add((row["area_id"], name))
    return list(dated.values())


def _date(row: Row, name: str, event: Event, change: Change) -> None:
    home = home_of(event, change)
    row["has_inferred_dates"] |= row[name] is None
    row[name] = change.year_of(event)
    if change.group.month % 12:
        row[f"{name}_month"] = (change.group.month - event.gives) % 12 + 1
    row |= {"is_placed": True, "parent_area_id": home.parent_area_id, "area_level": home.area_level}


def part_years(areas: Sequence[Row]) -> Iterator[Row]:
    for row in areas:
        first, last = row.get("valid_from_month"), row.get("valid_to_month")
        for year in sorted(
            {year for year, month in ((row["valid_from"], first), (row["valid_to"], last)) if month}
        ):
            start = first if first and year == row["valid_from"] else 1
            end = last if last and year == row["valid_to"] else 12
            yield {"area_id": row["area_id"], "year": year, "months_there": max(end - start + 1, 1)}


def change_rows(verdicts: Verdicts, places: Mapping[str, Place], infers: bool) -> Iterator[Row]:
    """One country's rows of `area_changes`."""
    for number, change in enumerate(verdicts.changes, 1):
        for event in change.group.events if not change.doubt else ():
            before, after = change.group.levels(event)
            role = "goes_on" if event.goes_on else "ends" if event.gives else "begins"
            weights = {
                "weight_before": None if role == "begins" else before,
                "weight_after": None if role == "ends" else after,
            }
            yield _row(number, event.place, change.group.month, role) | weights
    for number, newcomer in enumerate(verdicts.newcomers, len(verdicts.changes) + 1):
        # Until then the counts of the regions above it are short too.
        place = newcomer.place
        while infers and newcomer.reports_late and place.parent_area_id:
            yield _row(number, place, newcomer.month, "reports_late")
            place = places[place.parent_area_id]


def _row(number: int, place: Place, month: int, role: str) -> Row:
    return {
        "area_id": place.area_id,
        "change": number,
        "year": month // 12,
        "month": month % 12 + 1,
        "role": role,
    }
