"""DHIS2's analytics, as JSON or as the long CSV and Excel downloads."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ....schemas.tables.hmis_inputs import DHIS2_ITEMS
from ...common.countries import country_name
from ...common.text import fold
from ..contract import Batch, SourceFile
from ..table import Field, Layout, matches, read_table
from .country import dhis2_country
from .definitions import Units, batch_of
from .json_files import as_texts, json_numbers, json_object, listed_objects, record_non_numbers
from .periods import parse_period
from .values import ValueWriter, holds, is_remark, is_total, quoted_totals, recoded

DIMENSIONS = {"dx": "element", "pe": "period", "ou": "area", "co": "option_combo"}
RATIO_PARTS = ("numerator", "denominator", "factor", "multiplier", "divisor")
NO_DIMENSIONS = (
    *RATIO_PARTS,
    "numerateur",
    "denominateur",
    "facteur",
    "multiplicateur",
    "diviseur",
    "country",
)
NO_UNIT = (
    "It names no organisation unit, so it was read as national. Give another with --set value.area=NAME."
)

LAYOUT = Layout(
    "dhis2",
    "DHIS2 analytics as a long table.",
    (
        Field("element", aliases=("data", "dx", "données", "dados", "data element")),
        Field("period", aliases=("pe", "période", "período")),
        Field(
            "area",
            "area",
            ("organisation unit", "organization unit", "ou", "org unit", "unité d'organisation"),
            required=False,
        ),
        Field("option_combo", aliases=("category option combo", "co"), required=False),
        Field("value", "number", ("valeur", "valor"), blank=True),
    ),
    without=("indicator",),
    keeps_other_columns=True,
)


def is_analytics_table(file: SourceFile) -> bool:
    return matches(file, LAYOUT)


def read_analytics_table(file: SourceFile) -> Iterator[Batch]:
    country, writer = dhis2_country(file), ValueWriter(file)
    own = {field.name for field in LAYOUT.fields} | {"source_row", "source_column"}
    for rows in read_table(file, LAYOUT):
        others = {fold(str(name)): name for name in rows.frame if name not in own}
        further = [name for key, name in others.items() if key not in NO_DIMENSIONS and not is_remark(key)]
        frame = rows.frame.assign(country=country, **breakdown_of(file, rows.frame[further]))
        frame["origin"] = _origins(frame.rename(columns={name: key for key, name in others.items()}))
        if "area" not in frame:
            file.note(NO_UNIT)
        yield from writer.dhis2(without_totals(file, frame), rows.sheet, rows.headers)


def breakdown_of(file: SourceFile, dimensions: pd.DataFrame) -> dict[str, pd.Series]:
    """The column `breakdown`, if there are further dimensions. A row's total over one of them omits it."""
    breakdown = None
    for name in sorted(dimensions, key=str):
        if dimensions[name].notna().any():
            file.note(f"Values are added up over the dimension {name!r}.")
            items = recoded(
                dimensions[name], lambda t, n=name: "" if is_total(t) else f"{n}={t.replace(';', ',')};"
            )
            breakdown = items.astype("str") if breakdown is None else breakdown + items.astype("str")
    return {} if breakdown is None else {"breakdown": breakdown.str.rstrip(";")}


def without_totals(file: SourceFile, frame: pd.DataFrame) -> pd.DataFrame:
    if "option_combo" in frame:
        frame = frame.assign(option_combo=recoded(frame["option_combo"], lambda t: "" if is_total(t) else t))
    if (sums := holds(frame["element"], is_total)).any():
        file.note(f"Totals over data elements were left out ({quoted_totals(frame['element'][sums])}).")
    return frame[~sums] if sums.any() else frame


def _origins(frame: pd.DataFrame) -> pd.Series | str:
    """An indicator whose denominator is 1 throughout is a sum of data elements, and so a count."""
    if "denominator" not in frame:
        return "analytics"
    denominators = json_numbers(frame["denominator"].astype("str"))
    is_ratio = (denominators.notna() & denominators.ne(1)).groupby(frame["element"]).transform("any")
    return is_ratio.map({True: "ratio", False: "analytics"})


def is_analytics_json(file: SourceFile) -> bool:
    content = json_object(file)
    return "rows" in content and ("headers" in content or "metaData" in content)


def read_analytics_json(file: SourceFile) -> Iterator[Batch]:
    content = json_object(file)
    metadata = content.get("metaData") or {}
    # Old servers give `names`, new ones `items`.
    items = {uid: {"name": name} for uid, name in metadata.get("names", {}).items()} | metadata.get(
        "items", {}
    )
    paths = [path.strip("/").split("/")[0] for path in metadata.get("ouNameHierarchy", {}).values()]
    country = dhis2_country(file, paths[0] if paths else None)
    dimensions = {name: list(listed) for name, listed in (metadata.get("dimensions") or {}).items()}
    if content["rows"]:
        frame = _value_rows(file, content, dimensions, items).assign(country=country)
        for name, column in DIMENSIONS.items():
            dimensions[name] = list(
                dict.fromkeys([*dimensions.get(name, []), *frame.get(column, pd.Series()).unique()])
            )
        yield from ValueWriter(file).dhis2(frame, None, {column: name for name, column in DIMENSIONS.items()})
    yield from _described_units(country, metadata, dimensions.get("ou", []), items)
    described = [uid for uid in (*dimensions.get("dx", []), *dimensions.get("co", [])) if uid in items]
    yield from batch_of(DHIS2_ITEMS, [_item(country, uid, items[uid]) for uid in described])


def _value_rows(
    file: SourceFile, content: dict[str, Any], dimensions: dict[str, list[str]], items: Mapping[str, Any]
) -> pd.DataFrame:
    headers = listed_objects(file, content.get("headers"), "headers")
    names = [str(header.get("name")) for header in headers]
    if "value" not in names:
        raise file.refusal(
            "it has no `value` column", "Export aggregate analytics, not events or a table layout"
        )
    for number, row in enumerate(content["rows"], 1):
        if not isinstance(row, list) or len(row) != len(names):
            raise file.refusal(
                f"it does not have the {len(names)} cells of `headers`", "Download it again", row=number
            )
    if str(content.get("height", len(content["rows"]))) != str(len(content["rows"])):
        file.note(f"It says that it has {content['height']} rows, but holds {len(content['rows']):,}.")
    if (content.get("metaData") or {}).get("pager", {}).get("pageCount", 1) > 1:
        file.note("It is one page of a longer answer. Ingest the other pages too.")
    given = as_texts(pd.DataFrame(content["rows"], columns=names, dtype=object))
    unnamed = [
        n for n, h in zip(names, headers, strict=True) if h.get("meta", n not in (*RATIO_PARTS, "value"))
    ]
    further = given[[name for name in unnamed if name not in DIMENSIONS and not name.startswith("ou")]]
    for name in dimensions.keys() - {*names, *DIMENSIONS}:
        shown = ", ".join(items.get(uid, {}).get("name", uid) for uid in dimensions[name])
        file.note(f"It is filtered to {shown or name}, so its values are only a part of the whole.")
        further = further.assign(**{name: "+".join(dimensions[name])})
    frame = given.rename(columns=DIMENSIONS).assign(
        value=json_numbers(given["value"]),
        source_row=given.index,
        **breakdown_of(file, further),
        **{
            DIMENSIONS[n]: _filter_item(file, n, dimensions.get(n, []))
            for n in ("dx", "pe", "ou")
            if n not in names
        },
    )
    record_non_numbers(file, given["value"], frame["value"])
    named = {uid: parse_period(str(items.get(uid, {}).get("name", ""))) for uid in frame["period"].unique()}
    own_calendars = {uid: p.calendar for uid, p in named.items() if p and p.calendar != "gregorian"}
    return frame.assign(
        origin=_origins(frame), calendar=recoded(frame["period"], lambda uid: own_calendars.get(uid, ""))
    )


def _filter_item(file: SourceFile, name: str, listed: list[str]) -> str:
    """The item of a dimension that the query had as a filter."""
    column = DIMENSIONS[name]
    if (given := file.options.get(f"value.{column}")) is not None:
        return given
    if len(listed) == 1:
        return listed[0]
    if name == "ou" and not listed:
        file.note(NO_UNIT)
        return ""
    problem = (
        f"its values are sums over {len(listed)} items of {name}" if listed else f"it has no {name} column"
    )
    raise file.refusal(
        problem, f"Export it with {name} as a dimension, or name the {column} with --set value.{column}=..."
    )


def _described_units(
    country: str, metadata: dict[str, Any], uids: list[str], items: Mapping[str, Any]
) -> Iterator[Batch]:
    units = Units(country)
    above = {
        uid: [part for part in path.split("/") if part]
        for uid, path in metadata.get("ouHierarchy", {}).items()
    }
    above = {path[at]: path[:at] for path in above.values() for at in range(len(path))} | {
        uid: [part for part in path if part != uid] for uid, path in above.items()
    }
    # The root may be listed as the parent of a level, and another file may give only its code.
    roots = [
        uid for uid, item in items.items() if item.get("code") and item.get("name") == country_name(country)
    ]
    for number, uid in enumerate(dict.fromkeys([*uids, *above, *roots]), 1):
        item = items.get(uid, {})
        name, code = item.get("name") or "", item.get("code") or ""
        if uid in above:
            units.add(number, name, uid, "".join(above[uid][-1:]), code, is_nation=not above[uid])
        elif path := metadata.get("ouNameHierarchy", {}).get(uid):
            # A unit's own name may hold a slash.
            names = [part for part in path.removesuffix(name).split("/") if part]
            units.add_by_path(number, [*names, name] if name else names, uid, code)
        elif name:
            units.add(number, name, uid, alias=code)
    return units.batches()


def _item(country: str, uid: str, item: Mapping[str, Any]) -> dict[str, Any]:
    is_count = {"SUM": True, None: None}.get(item.get("aggregationType"))
    return {"country": country, "item_id": uid, "name": item.get("name"), "code": item.get("code")} | {
        "is_count": is_count if item.get("dimensionItemType") == "DATA_ELEMENT" else None,
        "source_row": 1,
    }
