"""Numbers of births, and rates of birth, death and growth."""

from collections.abc import Iterator

import pandas as pd

from ....schemas.tables.population_inputs import BIRTHS, RATES
from ...common.text import cell_text
from ..contract import Batch, SourceFile
from ..table import (
    AREA_FIELD,
    COUNTRY_FIELD,
    PARENT_FIELD,
    YEAR_FIELD,
    Field,
    Layout,
    Rows,
    matching_headers,
    plain_reader,
    read_whole,
)
from ..table.header import Header
from . import nesting
from .fields import AGE_FIELD

# No register holds twice the births that there were, so a larger completeness is in per cent.
_LARGEST_SHARE = 2

BIRTHS_LAYOUT = Layout(
    "births",
    "Live births: one row per area, year and source.",
    (
        COUNTRY_FIELD,
        AREA_FIELD,
        PARENT_FIELD,
        YEAR_FIELD,
        Field(
            "births",
            "count",
            aliases=("live births", "naissances", "naissances vivantes"),
            blank=True,
            description="Live births; for crvs, those registered.",
            example="41500",
        ),
        Field(
            "source",
            choices={
                "crvs": (
                    "civil registration",
                    "registration",
                    "vital registration",
                    "registered",
                    "état civil",
                ),
                "projection": ("projections", "projected"),
                "census": ("recensement", "rgph"),
            },
            description="crvs, projection or census.",
            example="projection",
        ),
        Field(
            "base_year",
            "year",
            aliases=("année de base",),
            required=False,
            description="Year of the census that a projection starts from.",
            example="2019",
        ),
        Field(
            "completeness",
            "share",
            aliases=("complétude", "exhaustivité", "completeness_pct"),
            required=False,
            description="Share of births that are registered: 0.85 or 85%.",
        ),
    ),
    across=("year", "births"),
    without=("vaccine", "vaccin", "antigen", "rate", "taux", "indicator", "indicateur", "variant", "method"),
)

RATES_LAYOUT = Layout(
    "rates",
    "Rates of birth, death and growth: one row per area, time, rate and source.",
    (
        COUNTRY_FIELD,
        AREA_FIELD,
        PARENT_FIELD,
        YEAR_FIELD.but(
            type="number", description="The time that the rate refers to; may be decimal.", example="2020.5"
        ),
        Field(
            "rate",
            aliases=("taux",),
            choices={
                "cbr": ("crude birth rate", "birth rate", "tbn", "taux brut de natalité"),
                "imr": ("infant mortality", "infant mortality rate", "tmi", "taux de mortalité infantile"),
                "nmr": ("neonatal mortality", "neonatal mortality rate", "taux de mortalité néonatale"),
                "u5mr": ("under-five mortality rate", "q5", "taux de mortalité infanto-juvénile"),
                "growth": (
                    "growth rate",
                    "population growth",
                    "croissance",
                    "taux de croissance",
                    "taux d'accroissement",
                ),
                "tfr": ("total fertility rate", "isf"),
            },
            open_choices=True,
            description="cbr, imr, nmr or growth; for a projection, asfr, lx or under5_population.",
            example="cbr",
        ),
        Field(
            "value",
            "percent",
            blank=True,
            flags_percent=True,
            description="Per 1,000 for birth and death rates; per cent a year for growth.",
            example="27.7",
        ),
        Field("source", required=False, description="Where the rate came from.", example="DHS 2022"),
        Field("se", "number", required=False, description="Its standard error, in the same unit."),
        AGE_FIELD.but(description="The ages that asfr or lx refers to.", example=""),
    ),
    across=("year", "rate", "value"),
)


def read_births(file: SourceFile) -> Iterator[Batch]:
    rows = read_whole(file, BIRTHS_LAYOUT)
    frame = nesting.with_parents(file, rows.frame, "births", ("year", "source", "base_year"))
    if "completeness" in frame:
        share = frame["completeness"]
        is_percent = (share > _LARGEST_SHARE) & (share <= 100)
        if is_percent.any():
            file.note("A completeness such as 85 was read as per cent.")
        frame = frame.assign(completeness=share.mask(is_percent, share / 100))
    yield rows.batch(BIRTHS, frame)


def has_rates(file: SourceFile) -> bool:
    """Many tables have a column of CBRs, so rates across the columns are read only when the kind is named."""
    return any(
        "rate" in header.columns and not _is_row_of_data(header)
        for header in matching_headers(file, RATES_LAYOUT)
    )


def _is_row_of_data(header: Header) -> bool:
    """Another table's row may hold a year and the word rate. Then rows as full as itself stand above it."""
    filled = [sum(bool(cell_text(cell)) for cell in row) for row in header.sheet.head[: header.row]]
    return len(header.spread) == 1 and max(filled[:-1], default=0) >= filled[-1]


def _checked_rates(file: SourceFile, rows: Rows) -> pd.DataFrame:
    frame = rows.frame
    is_not_growth = frame["rate"] != "growth"
    rows.fault(
        file, is_not_growth & (frame["value"] < 0), "value", "this rate cannot be negative", "Correct it"
    )
    is_percent = is_not_growth & frame["value_is_percent"].astype(bool)
    rows.fault(file, is_percent, "value", "this rate is per 1,000, not per cent", "Write 3.5% as 35")
    return frame.astype({"year": float})


READERS = (
    plain_reader(BIRTHS_LAYOUT, read=read_births, options=(nesting.OPTION,)),
    plain_reader(RATES_LAYOUT, RATES, finish=_checked_rates, recognises=has_rates),
)
