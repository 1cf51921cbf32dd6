"""Columns that several of these layouts share."""

import pandas as pd

from ...common.contraceptives import DATA_TYPES, method_assumed_for, method_named
from ..contract import SourceFile
from ..table import AREA_FIELD, COUNTRY_FIELD, Field, Rows

# fpet2 and Track20 name a country by its UN M49 number, or in a column called `name`.
COUNTRY = COUNTRY_FIELD.but(aliases=("iso", "division_numeric_code", "name"))
AREA = AREA_FIELD.but(aliases=("region_code",))

DATA_TYPE = Field(
    "data_type",
    aliases=("ss_type", "type"),
    choices=DATA_TYPES,
    description="clients or facilities (commodities given to them), visits or users.",
    example="clients",
)
WOMEN = Field(
    "women",
    aliases=("is_in_union", "marital_status", "pop_type"),
    choices={
        "married": ("Y", "yes", "MW", "MWRA", "in union", "married women", "mariées", "en union", "oui"),
        "unmarried": (
            "N",
            "no",
            "UW",
            "UMW",
            "UWRA",
            "not in union",
            "unmarried women",
            "non mariées",
            "non",
        ),
        "all": ("AW", "AWRA", "WRA", "all women", "toutes"),
    },
    description="married, unmarried or all.",
    example="all",
)
MARITAL_GROUP = WOMEN.but(
    choices={group: WOMEN.choices[group] for group in ("married", "unmarried")},
    description="married or unmarried.",
    example="married",
)
AGE_RANGE = Field("age_range", required=False, description="The ages; 15-49 if empty.", example="15-49")
METHOD = Field("method", description="The contraceptive method.", example="Depo Provera (DMPA)")


def method_codes(file: SourceFile, rows: Rows) -> pd.Series:
    """Each row's key of `methods`. An unknown name is a fault."""
    settings = file.settings
    names = rows.frame[["country", "method"]].astype("str")
    codes = {}
    for country, name in names.drop_duplicates().itertuples(index=False):
        code = method_named(name, settings.for_country(country).family_planning)
        if code is None and (code := method_assumed_for(name)):
            file.note(
                f"{name!r} was read as {code}. If it is another, say so in family_planning.method_aliases."
            )
        if code is None:
            remedy = (
                f"Use one of: {', '.join(settings.family_planning.methods)}. Or say which it is under "
                "[family_planning.method_aliases], or add it to [family_planning.methods]"
            )
            is_it = (names["country"] == country) & (names["method"] == name)
            rows.fault(
                file,
                is_it & (is_it.cumsum() == 1),
                "method",
                f"{name!r} is not a known modern method",
                remedy,
            )
        codes[country, name] = code
    return pd.Series([codes[key] for key in names.itertuples(index=False)], index=names.index, dtype="str")


def age_ranges(rows: Rows) -> pd.Series:
    """As `15-49`, however the dash was typed."""
    given = rows.frame.reindex(columns=["age_range"])["age_range"].astype("str").fillna("15-49")
    return given.str.replace(r"^\D*(\d+)\D+(\d+)\D*$", r"\1-\2", regex=True)
