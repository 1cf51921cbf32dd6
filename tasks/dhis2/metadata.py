"""A server's lists of units, data elements and forms, page by page, and what the settings name in them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ...schemas.errors import HealthcovError, nearest_name
from ...warehouse.files import remove_folder
from ..hmis.series.elements import plain
from .answers import Answers

Entry = dict[str, Any]

FIELDS = {
    "organisationUnits": "id,name,code,level,path,openingDate,closedDate,geometry",
    "dataElements": "id,name,code,aggregationType,valueType,zeroIsSignificant,"
    "categoryCombo[categoryOptionCombos[id]]",
    "categoryOptionCombos": "id,name,code",
    "dataSets": "id,name,code,dataSetElements[dataElement[id]]",
}


@dataclass(frozen=True)
class Listing:
    """One list of the server's, by id."""

    what: str
    entries: dict[str, Entry]

    def matches(self, text: str) -> list[str]:
        if text in self.entries:
            return [text]
        return [
            uid
            for uid, entry in self.entries.items()
            if plain(text) in (plain(entry.get("name") or ""), plain(entry.get("code") or ""))
        ]

    def find(self, text: str, setting: str) -> str:
        """The id of the one entry with this id, code or name."""
        found = self.matches(text)
        if len(found) == 1:
            return found[0]
        if found:
            raise HealthcovError(
                f"{setting}: the server has {len(found)} {self.what} named {text!r}. "
                f"Give one of their ids: {', '.join(found)}."
            )
        nearest = nearest_name(text, (entry.get("name") or "" for entry in self.entries.values()))
        raise HealthcovError(
            f"{setting}: none of the {self.what} that this account can see has the id, code or name {text!r}."
            + (f" The nearest is {nearest!r}." if nearest else "")
        )

    def find_all(self, texts: Iterable[str], setting: str) -> list[str]:
        return [self.find(text, setting) for text in texts]

    def without_combo(self, text: str) -> str:
        """Of "element.combo", the element. Names may hold full stops themselves."""
        starts = [text, *(text[: stop.start()] for stop in reversed(list(re.finditer(r"\.", text))))]
        return next((start for start in starts if self.matches(start)), text)


@dataclass(frozen=True)
class Metadata:
    units: Listing
    elements: Listing
    data_sets: Listing


def fetch_metadata(answers: Answers) -> Metadata:
    lists = {resource: _all_pages(answers, resource) for resource in FIELDS}
    return Metadata(
        Listing("organisation units", lists["organisationUnits"]),
        Listing("data elements", lists["dataElements"]),
        Listing("data sets", lists["dataSets"]),
    )


def _all_pages(answers: Answers, resource: str) -> dict[str, Entry]:
    """Pages are asked for by number: behind a proxy, `nextPage` names another host."""
    asked = [
        ("fields", FIELDS[resource]),
        ("order", "id:asc"),
        ("pageSize", str(answers.server.settings.page_size)),
    ]
    entries: dict[str, Entry] = {}
    page, pager = 0, {"pageCount": 1}
    while page < pager.get("pageCount", 1):
        page += 1
        content = answers.get(f"page-{page}", resource, [*asked, ("page", str(page))], resource)
        before = len(entries)
        entries |= {entry["id"]: entry for entry in content.get(resource, [])}
        pager = content.get("pager", {})
        if len(entries) == before:
            break
    if len(entries) != pager.get("total", len(entries)):
        remove_folder(answers.folder)
        raise HealthcovError(
            f"The server counts {pager['total']:,} {resource} but its pages held {len(entries):,}: the list "
            "changed while it was fetched. Pull again."
        )
    return entries
