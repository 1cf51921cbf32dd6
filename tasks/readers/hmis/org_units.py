"""DHIS2's organisation units as a table, from the API's CSV or in the layout that DHIS2 imports."""

import re
from collections.abc import Iterator

from ...common.periods import period_code
from ..contract import Batch, SourceFile
from ..table import Field, Layout, matches, read_whole
from .country import dhis2_country
from .definitions import Units

UNKNOWN_OPENING = 1970  # DHIS2 demands an opening date, and 1970 or earlier stands in for none

LAYOUT = Layout(
    "dhis2",
    "DHIS2's organisation units.",
    (
        Field("id", aliases=("uid",)),
        Field("name", aliases=("displayName",)),
        Field("code", required=False),
        Field("path", required=False),
        Field("parent_id", aliases=("parent", "parent uid"), required=False),
        Field("opening_date", required=False),
        Field("closed_date", required=False),
    ),
    one_of=(("path", "parent_id"),),
    without=("area", "country", "value"),
)


def is_org_units_table(file: SourceFile) -> bool:
    return matches(file, LAYOUT)


def read_org_units_table(file: SourceFile) -> Iterator[Batch]:
    rows = read_whole(file, LAYOUT)
    table = rows.frame.reindex(columns=[field.name for field in LAYOUT.fields]).astype("str").fillna("")
    above = table["path"].str.extract(r"([^/]+)/[^/]+/?$")[0].fillna("")
    table = table.assign(
        parent=table["parent_id"].where(table["parent_id"].ne(""), above), row=rows.frame["source_row"]
    )
    tops = table.loc[table["parent"].eq(""), "name"]
    units = Units(dhis2_country(file, tops.iloc[0] if len(tops) == 1 else None))
    for unit in table.to_dict("records"):
        is_root = not unit["parent"] and len(tops) == 1
        years = years_open(unit["opening_date"], unit["closed_date"])
        units.add(
            unit["row"], unit["name"], unit["id"], unit["parent"], unit["code"], is_nation=is_root, **years
        )
    return units.batches(rows.sheet)


def years_open(opened: str | None, closed: str | None) -> dict[str, int | None]:
    first, last = _year_in(opened or ""), _year_in(closed or "")
    return {"valid_from": first if first and first > UNKNOWN_OPENING else None, "valid_to": last}


def _year_in(day: str) -> int | None:
    year = re.search(r"\b(19|20)\d\d", period_code(day, "dmy") or day)
    return int(year[0]) if year else None
