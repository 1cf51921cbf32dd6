"""WHO's and UNICEF's tables: the Joint Reporting Form, the portal's exports and WUENIC."""

from collections.abc import Iterator

import pandas as pd

from ....schemas.tables.population_inputs import PROGRAMME
from ...common.frames import stacked
from ..contract import Batch, Reader, SourceFile
from ..references.rows import OPTION, reference_batch, revisions_in
from ..table import (
    AREA_FIELD,
    COUNTRY_FIELD,
    PARENT_FIELD,
    YEAR_FIELD,
    Field,
    Layout,
    Rows,
    matches,
    read_whole,
)
from .fields import VACCINE_FIELD
from .locations import with_countries
from .programme import COVERAGE_FIELD, DOSES_FIELD, TARGET_FIELD

_TARGET_NUMBER = Field("target_number", "count", blank=True, marks=TARGET_FIELD.marks)
_RENAMED = {"target_number": "target", "target_number_mark": "target_mark", "coverage": "coverage_pct"}
_OTHER_ESTIMATES = {"official": "official_coverage_pct", "wuenic": "wuenic_pct"}
_KEY = ["country", "year", "vaccine"]

TABLE_LAYOUT = Layout(
    "jrf",
    "The Joint Reporting Form's targets and doses, with a column for each estimate of coverage.",
    (
        COUNTRY_FIELD,
        AREA_FIELD,
        PARENT_FIELD,
        YEAR_FIELD,
        VACCINE_FIELD,
        _TARGET_NUMBER,
        DOSES_FIELD,
        COVERAGE_FIELD,
        Field("official_coverage_pct", "percent", aliases=("official_coverage",), required=False),
        Field("wuenic_pct", "percent", aliases=("wuenic",), required=False),
        Field("is_estimate_required", "boolean", aliases=("estimate_required",), required=False),
    ),
    without=("coverage_category",),
)
PORTAL_LAYOUT = Layout(
    "jrf",
    "An export of coverage from WHO's immunization data portal.",
    (
        Field("group", required=False),
        Field("code", aliases=COUNTRY_FIELD.headers),
        YEAR_FIELD,
        VACCINE_FIELD,
        Field("coverage_category", "code"),
        _TARGET_NUMBER.but(required=False),
        DOSES_FIELD.but(required=False),
        COVERAGE_FIELD.but(required=True, blank=True),
    ),
    only_where={"group": ("countries",), "coverage_category": ("admin", *_OTHER_ESTIMATES)},
)
WUENIC_LAYOUT = Layout(
    "jrf",
    "UNICEF's download of the WUENIC estimates.",
    (
        Field("subgroup", blank=True),
        COUNTRY_FIELD.but(aliases=("name",)),
        YEAR_FIELD,
        VACCINE_FIELD,
        Field("wuenic_pct", "percent", aliases=("coverage",), blank=True),
        Field("vaccinated", "raw"),
        Field("citation", aliases=("source",), required=False),
    ),
)


def read_jrf_table(file: SourceFile) -> Iterator[Batch]:
    rows = read_whole(file, TABLE_LAYOUT).renamed(_RENAMED)
    yield rows.batch(PROGRAMME)
    given = [
        rows.frame.assign(source=source, coverage_pct=rows.frame[column], source_column=rows.headers[column])
        for source, column in _OTHER_ESTIMATES.items()
        if column in rows.headers
    ]
    if given:
        yield _references(file, rows, stacked(given))


def read_portal_export(file: SourceFile) -> Iterator[Batch]:
    """Only ADMIN rows hold the programme's own target; the one beside a WUENIC figure is the UN's."""
    rows = read_whole(file, PORTAL_LAYOUT).renamed(_RENAMED)
    rows = with_countries(file, rows, rows.frame["code"], "code")
    category = rows.frame["coverage_category"]
    frame = rows.frame[category == "admin"]
    origin = ["source_sheet", "source_row"]
    for name, column in _OTHER_ESTIMATES.items():
        others = rows.frame.loc[category == name, [*_KEY, *origin, "coverage_pct"]]
        others = others.rename(columns={"coverage_pct": column}).dropna(subset=column)
        is_alone = (
            others.merge(frame[_KEY].drop_duplicates(), how="left", indicator=True)["_merge"] == "left_only"
        )
        frame = frame.merge(others.drop(columns=origin), on=_KEY, how="left")
        frame = pd.concat([frame, others[is_alone.to_numpy()]], ignore_index=True)
    yield rows.batch(PROGRAMME, frame)
    yield _references(file, rows, rows.frame.assign(source=category)[category != "admin"])


def read_wuenic(file: SourceFile) -> Iterator[Batch]:
    file.note("Only the WUENIC coverage was loaded: this file's targets are the UN's, not the programme's.")
    rows = read_whole(file, WUENIC_LAYOUT)
    yield rows.batch(PROGRAMME)
    frame = rows.frame.assign(source="wuenic", coverage_pct=rows.frame["wuenic_pct"])
    if "citation" in frame:
        frame = frame.assign(revision=revisions_in(frame["citation"]))
    yield _references(file, rows, frame)


def _references(file: SourceFile, rows: Rows, frame: pd.DataFrame) -> Batch:
    shares = (frame["coverage_pct"] / 100).round(12)
    return reference_batch(file, rows, frame.assign(indicator=frame["vaccine"], estimate=shares))


READERS = tuple(
    Reader(
        layout.kind,
        layout.description,
        lambda file, layout=layout: matches(file, layout),
        read,
        options=(OPTION,),
    )
    for layout, read in (
        (TABLE_LAYOUT, read_jrf_table),
        (PORTAL_LAYOUT, read_portal_export),
        (WUENIC_LAYOUT, read_wuenic),
    )
)
