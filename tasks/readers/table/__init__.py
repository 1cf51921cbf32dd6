"""The one reader of tables under all the others: CSV, gzip, ZIP, Excel, Stata and SPSS.

It also offers the names from `common` that a new reader needs.
"""

from ...common.countries import country_code, country_name
from ...common.indicators import indicator_code
from ...common.periods import month_number, period_code
from ...common.text import cell_text, fold, slug
from . import share_units
from .cell_values import Percent
from .clutter import is_area_total
from .first_look import Peek, peek
from .header import column_parts
from .layout import AREA_FIELD, COUNTRY_FIELD, PARENT_FIELD, YEAR_FIELD, Field, Layout
from .matching import filled_down, headers_of, matches, matching_headers, near_miss
from .options import check_options, header_rows
from .places import names_the_nation
from .plain import PlainReader, plain_reader
from .reading import read_table, read_whole
from .rows import Rows
from .without_layout import parse_cells, read_grid, read_json, read_records

__all__ = [
    "AREA_FIELD",
    "COUNTRY_FIELD",
    "PARENT_FIELD",
    "YEAR_FIELD",
    "Field",
    "Layout",
    "Peek",
    "Percent",
    "PlainReader",
    "Rows",
    "cell_text",
    "check_options",
    "column_parts",
    "country_code",
    "country_name",
    "filled_down",
    "fold",
    "header_rows",
    "headers_of",
    "indicator_code",
    "is_area_total",
    "matches",
    "matching_headers",
    "month_number",
    "names_the_nation",
    "near_miss",
    "parse_cells",
    "peek",
    "period_code",
    "plain_reader",
    "read_grid",
    "read_json",
    "read_records",
    "read_table",
    "read_whole",
    "share_units",
    "slug",
]
