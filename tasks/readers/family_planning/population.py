"""Women aged 15-49: the UN's numbers by marital status, or Track20's `Year, Pop`."""

import pandas as pd

from ....schemas.tables.family_planning import FP_POPULATION
from ...common.text import fold
from ..contract import SourceFile
from ..table import PARENT_FIELD, YEAR_FIELD, Field, Layout, Rows, headers_of, matches, plain_reader
from .fields import AGE_RANGE, AREA, COUNTRY, WOMEN, age_ranges

WOMEN_15_49 = Layout(
    "fp_population",
    "One row per area, year and group of women aged 15-49.",
    (
        COUNTRY,
        AREA,
        PARENT_FIELD,
        YEAR_FIELD,
        WOMEN.but(required=False, description="married, unmarried or all; all if there is no such column."),
        AGE_RANGE,
        Field(
            "population",
            "count",
            ("population_count", "pop", "women_15_49"),
            blank=True,
            description="Women aged 15-49.",
            example="7500000",
        ),
    ),
    without=("sex", "age_group"),
)

_TRACK20_HEADERS = ({"year", "pop"}, {"region", "year", "pop"})


def _recognises(file: SourceFile) -> bool:
    """A census has the same columns, so something must show that these are women."""
    if not matches(file, WOMEN_15_49):
        return False
    for header in headers_of(file, WOMEN_15_49):
        titles = {fold(title) for title in header.titles} - {""}
        if "women" in header.columns or "women1549" in titles or titles in _TRACK20_HEADERS:
            return True
    return file.kind == WOMEN_15_49.kind


def _finish(file: SourceFile, rows: Rows) -> pd.DataFrame:
    frame = rows.frame
    if "women" in frame:
        rows.fault(file, frame["women"].isna(), "women", "women is empty", "Write married, unmarried or all")
    else:
        file.note(
            "The numbers were read as all women aged 15-49. For married women add --set value.women=married."
        )
        frame = frame.assign(women="all")
    is_15_49 = age_ranges(rows) == "15-49"
    if not is_15_49.all():
        file.note("Rows for ages other than 15-49 were left out.")
    return frame[is_15_49 & frame["women"].notna()]


READERS = (plain_reader(WOMEN_15_49, FP_POPULATION, finish=_finish, recognises=_recognises),)
