"""Readers of routine data: DHIS2's exports, Countdown's workbook, FASTR's tables and the `hmis` layout."""

from collections.abc import Callable, Iterable

from ..contract import Batch, Reader, SourceFile
from ..references.rows import OPTION as REVISION_OPTION
from ..survey_results import is_dhs_table
from ..table import plain_reader
from . import analytics, catchments, countdown, data_values, fastr, metadata, org_units, pivot, plain
from .country import country_setting

VALUE_OPTIONS = ("calendar", "negatives")


def _dhis2(
    description: str, recognises: Callable[[SourceFile], bool], read: Callable[[SourceFile], Iterable[Batch]]
) -> Reader:
    return Reader("dhis2", description, recognises, read, country_setting, (*VALUE_OPTIONS, "pulled"))


def _is_plain(file: SourceFile) -> bool:
    """A pivot table, Countdown's workbook and the DHS Program's exports also have areas, periods and indicators."""
    return plain.is_plain(file) and (
        file.kind == "hmis"
        or not (countdown.is_countdown(file) or pivot.is_pivot(file) or is_dhs_table(file))
    )


def _is_analytics_table(file: SourceFile) -> bool:
    """The other tables have its columns too, and more."""
    return analytics.is_analytics_table(file) and not (
        data_values.is_data_values_table(file) or pivot.is_pivot(file)
    )


READERS = (
    plain_reader(plain.LAYOUT, read=plain.read_plain, recognises=_is_plain, options=VALUE_OPTIONS),
    Reader(
        "hmis",
        "Facilities' catchment populations.",
        catchments.is_catchments,
        catchments.read_catchments,
        country_setting,
    ),
    Reader(
        "countdown",
        "Countdown to 2030's workbook.",
        countdown.is_countdown,
        countdown.read_countdown,
        options=VALUE_OPTIONS,
    ),
    _dhis2("DHIS2 analytics as a long table.", _is_analytics_table, analytics.read_analytics_table),
    _dhis2("DHIS2 analytics as JSON.", analytics.is_analytics_json, analytics.read_analytics_json),
    _dhis2(
        "A data value set as a table.", data_values.is_data_values_table, data_values.read_data_values_table
    ),
    _dhis2("A data value set as JSON.", data_values.is_data_values_json, data_values.read_data_values_json),
    _dhis2("DHIS2's metadata as JSON.", metadata.is_metadata, metadata.read_metadata),
    _dhis2("A DHIS2 server's description of itself.", metadata.is_system_info, metadata.read_system_info),
    _dhis2("Organisation units as a table.", org_units.is_org_units_table, org_units.read_org_units_table),
    Reader(
        "dhis2",
        "A DHIS2 pivot table.",
        pivot.is_pivot,
        pivot.read_pivot,
        pivot.pivot_settings,
        (*VALUE_OPTIONS, "columns", "elements"),
    ),
    Reader(
        "fastr", fastr.COUNTS.description, fastr.is_counts, fastr.read_counts, country_setting, VALUE_OPTIONS
    ),
    Reader(
        "estimates",
        fastr.ESTIMATES.description,
        fastr.is_estimates,
        fastr.read_estimates,
        options=(REVISION_OPTION,),
    ),
)
