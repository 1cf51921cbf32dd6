"""The ways in which a table's country, area and parent columns say `the nation` or `this region`."""

import pandas as pd

from ...common.countries import country_code
from ..contract import SourceFile

# A capital or province bears the country's name, so there the name cannot be taken for the nation.
_NAMESAKES = {"DJI", "GTM", "LUX", "MEX", "PAN", "BLZ", "SMR", "KWT"}


def with_places_settled(file: SourceFile, frame: pd.DataFrame) -> pd.DataFrame:
    """An area named as its country is the nation, and a row with a parent but no area is about the parent."""
    if "area" not in frame or "country" not in frame or frame["area"].dtype != "category":
        return frame
    if "parent" in frame and (is_parents := (frame["area"] == "") & (frame["parent"] != "")).any():
        area, parent = frame["area"].astype("str"), frame["parent"].astype("str")
        frame = frame.assign(area=area.mask(is_parents, parent), parent=parent.mask(is_parents, ""))
        frame = frame.astype({"area": "category", "parent": "category"})
        file.note("Rows with a parent but no area were read as the parent's own.")
    countries = set(frame["country"].unique())
    for name in frame["area"].cat.categories:
        code = name if name in countries else _country_named(file, name)
        if code in countries and names_the_nation(file, name, str(code)):
            is_nation = (frame["area"] == name) & (frame["country"] == code)
            if "parent" in frame:
                is_nation &= frame["parent"] == ""
            if "" not in frame["area"].cat.categories:
                frame = frame.assign(area=frame["area"].cat.add_categories(""))
            frame = frame.assign(area=frame["area"].mask(is_nation, ""))
    return frame


def names_the_nation(file: SourceFile, name: str, country: str) -> bool:
    return name == country or (country not in _NAMESAKES and _country_named(file, name) == country)


def _country_named(file: SourceFile, name: str) -> str | None:
    """Only a name counts: an area's code may happen to be a country's."""
    known = file.cache.setdefault(_country_named, {})
    if name not in known:
        known[name] = country_code(name, file.settings) if len(name) > 3 else None
    return known[name]
