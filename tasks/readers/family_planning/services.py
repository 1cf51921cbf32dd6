"""Service statistics, and Track20's tables of historic users and of the sectors that report."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ....schemas.settings import Settings
from ....schemas.tables.family_planning import FP_HISTORY, FP_SECTORS, FP_SERVICES
from ...common.periods import month_number, period_code
from ...common.text import cell_text
from ..contract import Batch, SourceFile
from ..table import (
    COUNTRY_FIELD,
    PARENT_FIELD,
    YEAR_FIELD,
    Field,
    Layout,
    Rows,
    headers_of,
    matches,
    parse_cells,
    plain_reader,
    read_whole,
)
from .fields import AREA, DATA_TYPE, METHOD, method_codes
from .supply import SECTOR_FIELDS

SERVICES = Layout(
    "fp_services",
    "One row per area, period, data type and contraceptive method.",
    (
        COUNTRY_FIELD,
        AREA,
        PARENT_FIELD,
        YEAR_FIELD.but(required=False, description="Calendar year. Give this or period."),
        Field("month", "raw", ("mois",), required=False, description="With year, in place of period."),
        Field(
            "period", "period", required=False, description="A month (2024-03), quarter (2024-Q1) or year."
        ),
        DATA_TYPE.but(required=False),
        METHOD,
        Field(
            "value", "count", ("quantity", "quantité"), blank=True, description="The count.", example="125000"
        ),
        Field(
            "reporting_rate",
            "share",
            required=False,
            description="Share of reports received.",
            example="0.92",
        ),
    ),
    across=("period", "value"),
    one_of=(("year", "period", "month"),),
    without=("indicator", "vaccine", "rate"),
)

HISTORY = Layout(
    "fp_services",
    "Track20's table of the acceptors of long-acting methods before the data start.",
    (
        COUNTRY_FIELD,
        DATA_TYPE,
        Field("method_det", description="The long-acting method.", example="Jadelle"),
        Field(
            "prior_dist", "number", blank=True, description="0 new, 0.5 scaled up, 1 steady.", example="0.5"
        ),
    ),
)

SECTORS = Layout(
    "fp_services",
    "Track20's table of the sectors that report each data type.",
    (COUNTRY_FIELD, DATA_TYPE, *SECTOR_FIELDS),
    without=("method", "method_overview", "method_group"),
)

# No share of reports is above this, and no percentage below it.
_LARGEST_RATE = 2


def _read_services(file: SourceFile) -> Iterator[Batch]:
    if DATA_TYPE.choice_for(file.options.get("data_type", "")):
        options = {("value.data_type" if key == "data_type" else key): v for key, v in file.options.items()}
        file = replace(file, options=options, cache={})
    rows = read_whole(file, SERVICES)
    frame = rows.frame.assign(
        period=_periods(file, rows),
        method=method_codes(file, rows),
        data_type=_data_types(file, rows),
        reporting_rate=_reporting_rates(file, rows),
    )
    yield rows.batch(FP_SERVICES, frame.dropna(subset=["period", "method", "data_type"]))


def _data_types(file: SourceFile, rows: Rows) -> pd.Series | str:
    remedy = "Write clients, facilities, visits or users"
    if "data_type" in rows.frame:
        rows.fault(file, rows.frame["data_type"].isna(), "data_type", "data_type is empty", remedy)
        return rows.frame["data_type"]
    is_track20 = set(rows.headers.values()) <= {"Region", "Method", "Year", "Month", "Value"}
    if not is_track20 and "country" in rows.headers:
        raise file.refusal(
            "there is no column 'data_type'", f"{remedy} in one, or add --set data_type=clients"
        )
    file.note(
        "With no data type, the counts were read as in Track20's files: commodities given to clients. If "
        "they are not, ingest again with --set data_type=facilities, visits or users."
    )
    return "clients"


def _periods(file: SourceFile, rows: Rows) -> pd.Series:
    given = rows.frame.reindex(columns=["year", "period", "month"]).astype(object)
    if "month" in rows.frame and "year" not in rows.frame:
        months = rows.frame.set_index("source_row")["month"]
        whole = Field("period", "period", blank=True)
        given["month"] = parse_cells(file, months, whole, rows.headers["month"], rows.sheet).to_numpy(object)
    cells = [tuple(None if pd.isna(cell) else cell for cell in row) for row in given.itertuples(index=False)]
    codes = {cell: _period(*cell) for cell in set(cells)}
    periods = pd.Series([codes[cell] for cell in cells], index=given.index, dtype="str")
    column = next((name for name in ("month", "period") if name in rows.frame), "year")
    remedy = (
        "Give a year, a quarter (2024-Q1) or a month (2024-03), which agrees with the year if there is one"
    )
    rows.fault(file, periods.isna(), column, "the year, quarter or month cannot be told", remedy)
    return periods


def _period(year: int | None, period: str | None, month: object) -> str | None:
    if month is not None and period is None:
        number = month_number(cell_text(month))
        period = f"{year}-{number:02}" if number and year else period_code(month)
        period = period or period_code(f"{year} {cell_text(month)}")
        if period is None:
            return None
    if period is None:
        return str(year) if year else None
    return None if "W" in period or (year and not period.startswith(str(year))) else period


def _reporting_rates(file: SourceFile, rows: Rows) -> pd.Series:
    rates = rows.frame.reindex(columns=["reporting_rate"])["reporting_rate"].astype(float)
    is_large, is_small = rates > _LARGEST_RATE, rates.between(0, _LARGEST_RATE, inclusive="right")
    are_percentages = is_large.sum() > is_small.sum()
    problem = "reporting rates are given both as shares and as percentages"
    rows.fault(
        file, is_small if are_percentages else is_large, "reporting_rate", problem, "Write all as 0.92 or 92%"
    )
    if are_percentages:
        file.note("Reporting rates were read as percentages.")
    return rates / 100 if are_percentages else rates


def _read_history(file: SourceFile) -> Iterator[Batch]:
    rows = read_whole(file, HISTORY).renamed({"method_det": "method", "prior_dist": "history"})
    yield rows.batch(FP_HISTORY, rows.frame.assign(method=method_codes(file, rows)).dropna(subset="method"))


def _is_services(file: SourceFile) -> bool:
    """Other tables have years and values too, so a column must name the method."""
    return matches(file, SERVICES) and any(
        "method" in header.columns for header in headers_of(file, SERVICES)
    )


def _names_of_methods(settings: Settings) -> object:
    sections = [settings.for_country(country).family_planning for country in ("", *settings.countries)]
    return sorted({repr((sorted(each.methods), sorted(each.method_aliases.items()))) for each in sections})


READERS = (
    plain_reader(SERVICES, read=_read_services, recognises=_is_services, settings_used=_names_of_methods),
    plain_reader(HISTORY, read=_read_history, settings_used=_names_of_methods),
    plain_reader(SECTORS, FP_SECTORS),
)
