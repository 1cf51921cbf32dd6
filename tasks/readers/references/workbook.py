"""WUENIC's workbook: a sheet for each vaccine, with the years across."""

from collections.abc import Iterator

from ..contract import Batch, Reader, SourceFile
from ..table import COUNTRY_FIELD, YEAR_FIELD, Field, Layout, matching_headers, read_whole
from .rows import KIND, OPTION, reference_batch

LAYOUT = Layout(
    KIND,
    "WHO's and UNICEF's workbook of WUENIC estimates.",
    (
        Field("unicef_region", blank=True),
        COUNTRY_FIELD,
        Field("vaccine", "indicator"),
        YEAR_FIELD,
        Field("wuenic", "percent", blank=True),
    ),
    across=("year", "wuenic"),
)


def is_workbook(file: SourceFile) -> bool:
    """Nothing in it names WUENIC, so it is known by UNICEF's regions beside bare years."""
    return any(header.spread for header in matching_headers(file, LAYOUT))


def read_workbook(file: SourceFile) -> Iterator[Batch]:
    rows = read_whole(file, LAYOUT).renamed({"vaccine": "indicator", "wuenic": "estimate"})
    frame = rows.frame.assign(source="wuenic", estimate=(rows.frame["estimate"] / 100).round(12))
    yield reference_batch(file, rows, frame)


READER = Reader(KIND, LAYOUT.description, is_workbook, read_workbook, options=(OPTION,))
