"""Areas and their boundaries from GeoJSON. A feature's number stands for its row."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ....schemas.errors import Fault
from ....schemas.tables.core import AREA_DEFINITIONS
from ...common.countries import country_code
from ...common.geometry import polygons_in
from ...common.text import cell_text, fold
from ..contract import Batch, Reader, SourceFile
from ..table import peek, read_json

# Names of properties, folded, as OCHA, GADM, geoBoundaries, DHIS2 and national offices have them.
_NAME = re.compile(
    r"area|.*(name?|nom)\d?(en|fr)?|adm(in)?\d(en|fr|pt|es)?|district|county|region|province|zone"
)
_NOT_A_NAME = re.compile(r".*(parent|varname|nlname|country|shapearea).*")
_COUNTRY = re.compile(r"country(code|name)?|iso3?|gid0|shapegroup|adm(in)?0(pcode|en|fr|name)|name0|pays")
_GEOJSON = re.compile(r'"type"\s*:\s*"(Feature(Collection)?|Topology)"|"features"\s*:\s*\[')
_FIELDS = ("country", "area", "parent", "code", "alias", "valid_from", "valid_to")

Properties = dict[str, list[str]]


def is_geojson(file: SourceFile) -> bool:
    return peek(file).format == "json" and bool(_GEOJSON.search(peek(file).text[:20_000]))


def read_boundaries(file: SourceFile) -> Iterator[Batch]:
    features = _features(file)
    properties = _properties(features)
    keys = _chosen_keys(file, properties)
    file.note("Properties read: " + ", ".join(f"{key!r} as {name}" for name, key in keys.items()) + ".")
    frame = pd.DataFrame({name: properties[key] for name, key in keys.items()})
    frame["source_row"] = range(1, len(features) + 1)
    frame["polygons"] = [_polygons(file, feature, number) for number, feature in enumerate(features, 1)]
    if nameless := frame.loc[frame["area"] == "", "source_row"].tolist():
        file.note(f"Left out, having no name: feature {', '.join(map(str, nameless))}.")
    frame = frame[frame["area"] != ""]
    frame = frame.assign(country=_countries(file, frame)).dropna(subset="country")
    for name in {"valid_from", "valid_to"} & set(frame):
        frame[name] = pd.to_numeric(frame[name].str[:4], errors="coerce").astype("Int64")
    # An area's islands may each be a feature.
    same_area = frame.groupby(
        [name for name in _FIELDS if name in frame], sort=False, dropna=False, as_index=False
    )
    areas = same_area.agg(source_row=("source_row", "min"), polygons=("polygons", "sum"))
    yield Batch(AREA_DEFINITIONS, areas.assign(geometry=areas.pop("polygons").map(_geometry)), headers=keys)


def _features(file: SourceFile) -> list[dict[str, Any]]:
    document = read_json(file)
    kind = document.get("type") if isinstance(document, dict) else None
    features = [document] if kind == "Feature" else document.get("features") if kind else None
    if not isinstance(features, list) or not features or not all(isinstance(f, dict) for f in features):
        raise file.refusal("it is not a GeoJSON collection of features", "Export the boundaries as GeoJSON")
    return features


def _properties(features: list[dict[str, Any]]) -> Properties:
    listed = [own if isinstance(own := feature.get("properties"), dict) else {} for feature in features]
    for own, feature in zip(listed, features, strict=True):
        # A numeric id only counts the features.
        if isinstance(feature.get("id"), str):
            own.setdefault("id", feature["id"])
    keys = dict.fromkeys(key for own in listed for key in own)
    return {key: [cell_text(own.get(key)) for own in listed] for key in keys}


def _chosen_keys(file: SourceFile, properties: Properties) -> dict[str, str]:
    folded = {fold(key): key for key in properties}
    remedy = f"Name it with --set column.area=PROPERTY. The properties are: {', '.join(properties)}"
    stated = {}
    for name in _FIELDS:
        if given := file.options.get(f"column.{name}") or file.options.get(name):
            if fold(given) not in folded:
                raise file.refusal(f"the features have no property {given!r}", remedy)
            stated[name] = folded[fold(given)]
    area = stated.get("area") or _name_key(properties)
    if area is None:
        raise file.refusal("it is not clear which property holds the areas' names", remedy)
    own = fold(area)
    above = re.sub(r"[2-9]", lambda digit: str(int(digit[0]) - 1), own)
    stem, level = re.sub(r"(name?|nom|en|fr|pt|es)$", "", own), re.sub(r"\D", "", own)
    codes = [stem + ending for ending in ("pcode", "code", "cod", "id")] if stem else []
    ids = [] if all(map(str.isdigit, properties.get(folded.get("id", ""), []))) else ["id"]
    candidates = {
        "parent": ["parent", "parentname", above, "region", "province"],
        "code": [*codes, f"gid{level}", *ids, "code", "pcode"],
        "country": [key for key in folded if _COUNTRY.fullmatch(key)],
        "alias": ["alias"],
        "valid_from": ["validfrom"],
        "valid_to": ["validto"],
    }
    found = {
        name: [folded[key] for key in keys if key in folded and key != own]
        for name, keys in candidates.items()
    }
    return {"area": area} | {name: keys[0] for name, keys in found.items() if keys} | stated


def _name_key(properties: Properties) -> str | None:
    """Of the properties that are called like a name, the one that tells most features apart."""

    def merit(key: str) -> tuple[int, bool, str, bool]:
        name = fold(key)
        return (
            len(set(properties[key])),
            name in ("area", "name"),
            re.sub(r"\D", "", name),
            name.endswith("en"),
        )

    names = [
        key
        for key, values in properties.items()
        if _NAME.fullmatch(fold(key))
        and not _NOT_A_NAME.fullmatch(fold(key))
        and any(c.isalpha() for c in "".join(values))
    ]
    return max(names, key=merit, default=None)


def _countries(file: SourceFile, frame: pd.DataFrame) -> Any:
    if "country" in frame:
        codes = frame["country"].map(lambda text: country_code(text, file.settings) or file.country)
        for row in frame[codes.isna()].to_dict("records"):
            problem = f"{row['country']!r} is not a known country"
            file.faults.append(Fault(problem, "Give it with --country", row=row["source_row"]))
        return codes
    parents = {name for name in frame.get("parent", ()) if len(name) > 3}
    named = country_code(parents.pop(), file.settings) if len(parents) == 1 else None
    if country := file.country or named:
        return country
    raise file.refusal("the features do not say their country", "Give it with --country")


def _polygons(file: SourceFile, feature: dict[str, Any], number: int) -> list[Any]:
    try:
        polygons = [
            [np.array([point[:2] for point in ring], float) for ring in polygon]
            for polygon in polygons_in(feature.get("geometry"))
        ]
        is_in_degrees = all((np.abs(ring) <= (360, 90)).all() for polygon in polygons for ring in polygon)
    except (TypeError, ValueError, KeyError, AttributeError):
        file.faults.append(
            Fault(f"feature {number} has a damaged geometry", "Export the file again", row=number)
        )
        return []
    if not is_in_degrees:
        remedy = "Export it again in WGS 84 (EPSG:4326)"
        raise file.refusal(f"the coordinates of feature {number} are not longitude and latitude", remedy)
    return [[ring.tolist() for ring in polygon] for polygon in polygons]


def _geometry(polygons: list[Any]) -> str | None:
    if not polygons:
        return None
    kind, coordinates = ("Polygon", polygons[0]) if len(polygons) == 1 else ("MultiPolygon", polygons)
    return json.dumps({"type": kind, "coordinates": coordinates}, separators=(",", ":"))


READERS = (Reader("areas", "Boundaries of areas, as GeoJSON.", is_geojson, read_boundaries, options=_FIELDS),)
