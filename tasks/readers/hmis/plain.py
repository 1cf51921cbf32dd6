"""The `hmis` layout, which an analyst types in."""

from collections.abc import Iterator

import pandas as pd

from ..contract import Batch, SourceFile
from ..table import AREA_FIELD, COUNTRY_FIELD, PARENT_FIELD, Field, Layout, matches, read_table
from .periods import month_named
from .values import ValueWriter, holds, is_total, recoded

_ELEMENT = Field(
    "indicator", description="A code such as dtp3 or anc1, or a data element's name.", example="dtp3"
)
_FIGURES = (
    Field(
        "value",
        "count",
        blank=True,
        description="The count. Leave it blank where it is unknown.",
        example="412",
    ),
    Field("expected_reports", "count", required=False, description="Reports that were due.", example="20"),
    Field("received_reports", "count", required=False, description="Reports that came.", example="19"),
    Field("on_time_reports", "count", required=False, description="Reports that came by their deadline."),
    Field("reporting_rate", "percent", ("reporting_rate_pct",), required=False, description="In per cent."),
)
_UNIT_HEADERS = ("facility", "facility name", "formation sanitaire", "organisation unit", "org unit")
_PLACE = (
    COUNTRY_FIELD,
    AREA_FIELD.but(aliases=(*AREA_FIELD.aliases, *_UNIT_HEADERS)),
    PARENT_FIELD.but(aliases=(*PARENT_FIELD.aliases, "parent area", "district")),
)

LAYOUT = Layout(
    "hmis",
    "Routine counts: one row per area, period and indicator.",
    (
        *_PLACE,
        Field(
            "period",
            description="2023-04, April 2023, 2023Q2, 2023W14, 2023 or any DHIS2 period.",
            example="2023-04",
        ),
        _ELEMENT,
        *_FIGURES,
    ),
)
BY_YEAR_AND_MONTH = Layout(
    "hmis",
    "The same, with the year and the month in columns of their own.",
    (*_PLACE, Field("year", "year"), Field("month", aliases=("mois",), blank=True), _ELEMENT, *_FIGURES),
)
WIDE = Layout(
    "hmis",
    "The same, with periods or indicators across the columns.",
    (*_PLACE, Field("period", "period"), _ELEMENT, *_FIGURES),
    across=("period", "indicator", "value"),
    without=("vaccine", "method", "data_type", "rate"),
)


def _layout_of(file: SourceFile) -> Layout | None:
    return next((layout for layout in (BY_YEAR_AND_MONTH, LAYOUT, WIDE) if matches(file, layout)), None)


def is_plain(file: SourceFile) -> bool:
    return _layout_of(file) is not None


def read_plain(file: SourceFile) -> Iterator[Batch]:
    writer = ValueWriter(file)
    layout = _layout_of(file) or LAYOUT
    for rows in read_table(file, layout):
        frame = rows.frame.rename(columns={"indicator": "element", "reporting_rate": "reporting_rate_pct"})
        headers = dict(rows.headers)
        if layout is BY_YEAR_AND_MONTH:
            frame["period"], headers["period"] = (
                joined_periods(frame["year"], frame["month"]),
                headers.get("month", "month"),
            )
        yield from writer.typed(frame, rows.sheet, headers)


def joined_periods(years: pd.Series, months: pd.Series) -> pd.Series:
    """A month is a name or a number. With none, the period is the year."""
    spelt = recoded(
        months, lambda text: f"{text} " if month_named(text) and not text.isdigit() else text and f"{text}-"
    )
    joined = spelt.astype("str") + years.astype("Int64").astype("str")
    return joined.mask(holds(months, is_total), months.astype("str"))
