"""Decide which indicator each data element feeds, and how it combines with the others that do.

The figures for one indicator, area and period form a tree, whose levels are in turn alternatives and sums:

    route      alternatives: the elements that the settings list, or one element known by its name
    component  added: the elements of a route
    scheme     alternatives: an element's total, or one way of breaking it down
    part       added: the option combos and other items of a breakdown
"""

import re
from collections import defaultdict
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import pandas as pd

from ....schemas.settings.hmis_inputs import HmisInputSettings
from ...common.indicators import known_indicator, looks_like_ratio, spelt_out
from ...common.text import slug

GIVEN = ["country", "sequence", "element", "option_combo", "breakdown", "origin"]
TREE = ["indicator", "route", "component", "scheme", "part"]
ITEM_COLUMNS = [*GIVEN, *TREE, "how", "label", "entry", "stores_zeros", "is_sum", "doubt"]
DEFAULT_COMBO = "HllvX50cXC0"  # the same on every server
DHIS2_ID = re.compile(r"[A-Za-z][A-Za-z0-9]{10}")
# Sorted last, so that among alternatives from one file they win.
BY_SETTINGS = "~settings"
TOTAL = "~total"


class Doubt(IntEnum):
    """Whether a figure is the whole of its element or indicator."""

    NONE = 0
    MAY_LACK_PARTS = 1
    LACKS_PARTS = 2


@dataclass(frozen=True)
class Item:
    """A data element, option combo or data set. `key` is its id where that is known, else its name."""

    key: str
    label: str
    spellings: frozenset[str]
    is_count: bool | None = None
    stores_zeros: bool = False

    def is_called(self, text: str) -> bool:
        return text in self.spellings or plain(text) in self.spellings


def plain(name: str) -> str:
    """Case and spacing aside, names are compared as written: `<1y` is not `>1y`."""
    return " ".join(name.casefold().split())


class Catalogue:
    """One country's DHIS2 metadata, looked up by id, code or name."""

    def __init__(self, metadata: pd.DataFrame) -> None:
        self._by_id: dict[str, Item] = {}
        self._by_name: dict[str, list[Item]] = defaultdict(list)
        for row in metadata.astype(object).where(metadata.notna(), None).to_dict("records"):
            names = {plain(text) for text in (row["name"], row["code"]) if text}
            self._by_id[row["item_id"]] = item = Item(
                row["item_id"],
                row["name"] or row["item_id"],
                frozenset({row["item_id"], *names}),
                row["is_count"],
                bool(row["stores_zeros"]),
            )
            for name in names:
                self._by_name[name].append(item)

    def find(self, text: str) -> Item:
        """A name that the metadata lack, or give to several items, stands for itself."""
        if text in self._by_id:
            return self._by_id[text]
        if len(named := self._by_name.get(plain(text), [])) == 1:
            return named[0]
        return Item(text if DHIS2_ID.fullmatch(text) else plain(text), text, frozenset({plain(text)}))

    def operand(self, text: str) -> tuple[str, str]:
        """A pivot table heads a column "element combo", which only the metadata can take apart."""
        if text not in self._by_id and plain(text) not in self._by_name:
            for space in reversed(list(re.finditer(" ", text))):
                element, combo = text[: space.start()], text[space.end() :]
                if plain(element) in self._by_name and plain(combo) in self._by_name:
                    return element, combo
        return text, ""


def map_items(given: pd.DataFrame, catalogue: Catalogue, settings: HmisInputSettings) -> pd.DataFrame:
    """Place one country's distinct `GIVEN` rows in the tree. A row is repeated for each indicator it feeds.

    `how` is settings, name, unmapped or not_count; `entry` is the setting's text that matched.
    """
    kinds = given[["element", "option_combo", "origin"]].drop_duplicates()
    placed = pd.DataFrame(
        [
            row
            for element, combo, origin in kinds.itertuples(index=False)
            for row in _placements(element, combo, origin, catalogue, settings)
        ]
    )
    items = given.merge(_with_distinct_slugs(placed), on=["element", "option_combo", "origin"])
    return _with_doubts(_with_schemes(items), settings)[ITEM_COLUMNS]


def _placements(
    element_text: str, combo_text: str, origin: str, catalogue: Catalogue, settings: HmisInputSettings
) -> list[dict[str, Any]]:
    element_name, combo_name = (element_text, combo_text) if combo_text else catalogue.operand(element_text)
    element = catalogue.find(element_name)
    combo = catalogue.find(combo_name) if combo_name else None
    common = {
        "element": element_text,
        "option_combo": combo_text,
        "origin": origin,
        "component": element.key,
        "combo": combo.key if combo else "",
        "is_default": combo is None or combo.is_called(DEFAULT_COMBO) or combo.is_called("default"),
        "label": element.label,
        "stores_zeros": element.stores_zeros,
    }
    listed = [
        common
        | {"indicator": indicator, "route": BY_SETTINGS, "how": "settings", "entry": entry}
        | {"is_listed_option": not element.is_called(entry)}
        for indicator, entries in settings.elements.items()
        if (entry := next((entry for entry in entries if _matches(entry, element, combo)), None))
    ]
    if listed:
        return listed
    indicator, how = _unlisted_indicator(element, origin, settings)
    return [
        common
        | {"indicator": indicator, "route": element.key, "how": how, "entry": "", "is_listed_option": False}
    ]


def _matches(entry: str, element: Item, combo: Item | None) -> bool:
    if element.is_called(entry):
        return True
    # Names may hold full stops themselves, so each is tried as the one between element and combo.
    return combo is not None and any(
        element.is_called(entry[: stop.start()]) and combo.is_called(entry[stop.end() :])
        for stop in re.finditer(r"\.", entry)
    )


def _unlisted_indicator(element: Item, origin: str, settings: HmisInputSettings) -> tuple[str, str]:
    own_code = slug(spelt_out(element.label)) or "unnamed"
    known = known_indicator(element.label)
    is_doubtful = element.is_count is None and known is None and looks_like_ratio(element.label)
    if origin == "ratio" or is_doubtful or (element.is_count is False and known is None):
        return own_code, "not_count"
    # Once the settings say which DHIS2 elements make an indicator, no other joins it by its name.
    code = known or own_code
    if code in settings.elements and origin != "typed":
        return f"{own_code}_unmapped", "unmapped"
    return code, "name" if known or code in settings.elements else "unmapped"


def _with_distinct_slugs(placed: pd.DataFrame) -> pd.DataFrame:
    """Two unmapped DHIS2 elements whose names make one slug are still two series."""
    is_own = placed["how"].eq("unmapped") & placed["origin"].ne("typed")
    number = (
        placed[is_own].groupby("indicator")["component"].rank(method="dense").reindex(placed.index).fillna(1)
    )
    suffix = ("_" + number.astype(int).astype(str)).where(number > 1, "")
    return placed.assign(indicator=placed["indicator"] + suffix)


def _with_schemes(items: pd.DataFrame) -> pd.DataFrame:
    """Parts from different files are merged only where both are sure to name them in the same way."""
    is_id = items["combo"].str.fullmatch(DHIS2_ID.pattern) | items["combo"].eq("")
    all_ids = is_id.groupby([items["sequence"], items["component"]]).transform("all")
    dimensions = items["breakdown"].str.replace(r"=[^;]*", "", regex=True)
    by_combo = all_ids.map({True: "combo ids", False: "combo names"}).where(items["combo"].ne(""), "")
    scheme = (by_combo + ";" + dimensions).replace(";", TOTAL)
    return items.assign(scheme=scheme, part=items["combo"] + ";" + items["breakdown"])


def _with_doubts(items: pd.DataFrame, settings: HmisInputSettings) -> pd.DataFrame:
    """Analytics can be filtered to some options, and nothing lists an element's options unless the settings do."""
    has_breakdown = ~items["breakdown"].isin(["", f"ao={DEFAULT_COMBO}"])
    is_option = has_breakdown | ~items["is_default"]
    is_open = has_breakdown | (is_option & ~items["is_listed_option"])
    is_open &= items["origin"].ne("entered")
    is_alone = items.groupby(TREE[:-1])["part"].transform("nunique").eq(1)
    entries_listed = items["indicator"].map(lambda code: len(settings.elements.get(str(code), ())))
    entries_found = items.groupby(["indicator", "route"])["entry"].transform("nunique")
    lacks_entries = items["route"].eq(BY_SETTINGS) & (entries_found < entries_listed)
    doubt = is_open.map({True: Doubt.MAY_LACK_PARTS, False: Doubt.NONE}).astype(int)
    return items.assign(
        is_sum=is_option | lacks_entries,
        doubt=doubt.mask((is_open & is_alone) | lacks_entries, int(Doubt.LACKS_PARTS)),
    )
