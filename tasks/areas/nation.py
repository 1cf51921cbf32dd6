"""Telling whether a name in a file means the whole country."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import pycountry

from ..common.countries import country_code
from .listing import Row
from .names import name_key

WORDS_FOR_THE_NATION = {"national", "nation", "nationwide"}


class NationNames:
    """`definitions` are all the country's rows of `area_definitions`."""

    def __init__(self, country: str, name: str, definitions: Iterable[Row]) -> None:
        self._country = country
        self._names = {name_key(name), name_key(country)} | WORDS_FOR_THE_NATION
        self._defined_areas: set[str] = set()
        for row in definitions:
            if row["is_nation"]:
                self._names |= {name_key(row[label]) for label in ("area", "code", "alias") if row[label]}
            elif row["parent"]:
                self._defined_areas.add(name_key(row["area"]))

    def includes(self, name: str, is_list_of_regions: bool = False) -> bool:
        """Djibouti and Guatemala have a region named as the country, which a list of regions means by it."""
        key = name_key(name)
        # A short name may be another code of the country's only by chance.
        if key not in self._names and (len(name) < 4 or country_code(name) != self._country):
            return False
        return not (is_list_of_regions and key in self._defined_areas | _official_regions(self._country))


def is_list_of_regions(rows: Sequence[Row]) -> bool:
    return len(rows) > 1 and not any(row["parent"] for row in rows)


@cache
def _official_regions(country: str) -> set[str]:
    known = pycountry.countries.get(alpha_3=country)
    regions: Any = known and pycountry.subdivisions.get(country_code=known.alpha_2)
    return {name_key(region.name) for region in regions or ()}
