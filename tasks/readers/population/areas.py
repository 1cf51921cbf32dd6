"""A country's hierarchy of areas, as a table."""

import pandas as pd

from ....schemas.tables.core import AREA_DEFINITIONS
from ..contract import SourceFile
from ..table import COUNTRY_FIELD, Field, Layout, Rows, matching_headers, plain_reader

# A list of facilities also has a district and a region, but much else.
_MOST_OTHER_COLUMNS = 2

CODE_FIELD = Field(
    "code",
    aliases=("area code", "pcode", "district code", "county code", "code zone", "code district"),
    required=False,
    description="The area's own code, such as a census code or a DHIS2 id.",
    example="42",
)

AREAS_LAYOUT = Layout(
    "areas",
    "The hierarchy of areas: one row per area.",
    (
        COUNTRY_FIELD,
        Field("area", aliases=("name", "nom"), blank=True, description="Name of the area.", example="Kisumu"),
        Field(
            "parent",
            required=False,
            description="Name or code of the area above; empty under the nation.",
            example="Nyanza",
        ),
        CODE_FIELD,
        Field(
            "alias",
            aliases=("aliases", "other names", "autres noms"),
            required=False,
            description="Other names that files use for it, with | between them.",
        ),
        Field(
            "valid_from",
            "year",
            aliases=("valide depuis", "début"),
            required=False,
            description="First year in which it exists.",
        ),
        Field(
            "valid_to",
            "year",
            aliases=("valide jusqu'à", "fin"),
            required=False,
            description="Last year in which it exists.",
        ),
    ),
    one_of=(("parent", "alias"),),
    without=(
        "year",
        "année",
        "period",
        "période",
        "value",
        "valeur",
        "population",
        "births",
        "vaccine",
        "weight",
    ),
)


def is_hierarchy(file: SourceFile) -> bool:
    """Years or months across the columns count among the other columns."""
    return any(
        not any(character.isdigit() for at in header.unused for character in header.titles[at])
        and len(header.unused) <= _MOST_OTHER_COLUMNS
        for header in matching_headers(file, AREAS_LAYOUT)
    )


def _definitions(file: SourceFile, rows: Rows) -> pd.DataFrame:
    frame = rows.frame
    if "parent" in frame:
        is_nameless = frame["area"].isna() & frame["parent"].notna()
        rows.fault(
            file, is_nameless, "area", "the area has a parent but no name", "Fill it in, or remove the row"
        )
    if {"valid_from", "valid_to"} <= set(frame):
        is_reversed = frame["valid_to"] < frame["valid_from"]
        rows.fault(file, is_reversed, "valid_to", "it is before valid_from", "Correct one of the two")
    if "alias" not in frame:
        return frame
    aliases = frame["alias"].astype("str").fillna("").str.split(r"\s*[|;]\s*", regex=True)
    return frame.assign(alias=aliases).explode("alias").astype({"alias": "str"})


READERS = (plain_reader(AREAS_LAYOUT, AREA_DEFINITIONS, finish=_definitions, recognises=is_hierarchy),)
