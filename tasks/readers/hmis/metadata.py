"""DHIS2's metadata as JSON: one list from the API, one page of it, or an export that holds several."""

import json
from collections.abc import Iterator
from typing import Any

from ....schemas.errors import Fault
from ....schemas.tables.hmis_inputs import DHIS2_FORM_ELEMENTS, DHIS2_ITEMS, DHIS2_SERVERS
from ...common.calendars import SERVER_CALENDARS
from ..contract import Batch, SourceFile
from .country import dhis2_country
from .definitions import Units, batch_of
from .json_files import json_content, json_object, listed_objects
from .org_units import years_open

Entry = dict[str, Any]

ITEM_TYPES = {
    "dataElements": "element",
    "indicators": "element",
    "categoryOptionCombos": "option_combo",
    "dataSets": "form",
    "organisationUnitGroups": "unit_group",
    "organisationUnitLevels": "unit_level",
}
SUMMED = ("SUM", "COUNT", "DEFAULT")
NO_COUNTS = ("PERCENTAGE", "UNIT_INTERVAL")


def _lists(file: SourceFile) -> dict[str, Any]:
    content = json_content(file)
    if (
        isinstance(content, list)
        and content
        and all(isinstance(e, dict) and {"id", "level"} <= e.keys() for e in content)
    ):
        return {
            "organisationUnits"
            if {"path", "parent"} & content[-1].keys()
            else "organisationUnitLevels": content
        }
    return {
        name: entries
        for name, entries in json_object(file).items()
        if name in ("organisationUnits", *ITEM_TYPES)
    }


def is_metadata(file: SourceFile) -> bool:
    return bool(_lists(file))


def read_metadata(file: SourceFile) -> Iterator[Batch]:
    lists = {name: _with_ids(file, name, entries) for name, entries in _lists(file).items()}
    units = lists.pop("organisationUnits", [])
    country = dhis2_country(file, next((_name(unit) for _, unit in units if _is_root(unit)), None))
    yield from _units(country, units).batches()
    items = [
        {"country": country, "item_id": entry["id"], "item_type": ITEM_TYPES[name], "source_row": number}
        | {"name": _name(entry) or None, "code": entry.get("code"), "is_count": _is_count(entry)}
        | {"stores_zeros": entry.get("zeroIsSignificant")}
        for name, entries in lists.items()
        for number, entry in entries
    ]
    yield from batch_of(DHIS2_ITEMS, items)
    on_forms = [
        {"country": country, "form": form["id"], "element": link["dataElement"]["id"], "source_row": number}
        for number, form in lists.get("dataSets", [])
        for link in form.get("dataSetElements", [])
        if "dataElement" in link
    ]
    yield from batch_of(DHIS2_FORM_ELEMENTS, on_forms)
    if (pager := json_object(file).get("pager", {})).get("pageCount", 1) > 1:
        file.note(f"It is page {pager.get('page')} of {pager['pageCount']}.")


def _with_ids(file: SourceFile, name: str, entries: Any) -> list[tuple[int, Entry]]:
    numbered = list(enumerate(listed_objects(file, entries, name), 1))
    remedy = "Download it with id among its fields"
    file.faults += [
        Fault("is empty", remedy, None, number, "id") for number, e in numbered if not e.get("id")
    ]
    return [(number, entry) for number, entry in numbered if entry.get("id")]


def _name(entry: Entry) -> str:
    return str(entry.get("name") or entry.get("displayName") or "").strip()


def _is_count(entry: Entry) -> bool | None:
    if "denominator" in entry:
        return str(entry["denominator"]).strip() == "1"
    if entry.get("valueType") in NO_COUNTS:
        return False
    return entry["aggregationType"] in SUMMED if "aggregationType" in entry else None


def _is_root(unit: Entry) -> bool:
    return unit.get("level") == 1 or unit.get("path") == f"/{unit['id']}"


def _units(country: str, entries: list[tuple[int, Entry]]) -> Units:
    units = Units(country)
    for number, unit in entries:
        above = (unit.get("path") or "").strip("/").split("/")[-2:-1]
        geometry = unit.get("geometry") or {}
        units.add(
            number,
            _name(unit),
            unit["id"],
            (unit.get("parent") or {}).get("id") or "".join(above),
            unit.get("code") or "",
            is_nation=_is_root(unit),
            geometry=json.dumps(geometry, separators=(",", ":"))
            if "Polygon" in geometry.get("type", "")
            else None,
            **years_open(unit.get("openingDate"), unit.get("closedDate")),
        )
    return units


def is_system_info(file: SourceFile) -> bool:
    content = json_object(file)
    return "calendar" in content and bool({"version", "contextPath", "serverDate"} & content.keys())


def read_system_info(file: SourceFile) -> Iterator[Batch]:
    stated = json_object(file)["calendar"]
    if stated not in SERVER_CALENDARS:
        remedy = "healthcov reads Gregorian, Ethiopian and Nepali periods only"
        raise file.refusal(f"the server's calendar is {stated!r}", remedy)
    row = {"country": dhis2_country(file), "calendar": SERVER_CALENDARS[stated], "source_row": 1}
    return batch_of(DHIS2_SERVERS, [row])
