"""The `reference_coverage` layout."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ...common.text import cell_text, slug
from ..contract import Batch, SourceFile
from ..table import (
    AREA_FIELD,
    COUNTRY_FIELD,
    PARENT_FIELD,
    YEAR_FIELD,
    Field,
    Layout,
    matching_headers,
    plain_reader,
    read_whole,
    share_units,
)
from .rows import KIND, OPTION, reference_batch, revisions_in

_SOURCES = {
    "wuenic": re.compile(r"(^|_)(wuenic|(who|oms)_unicef)(_|$)"),
    "official": re.compile(r"^(estimation_|couverture_)?(official|officiel(le)?)(_estimates?|_coverage)?$"),
}


def source_of(text: str) -> str | None:
    return next((source for source, words in _SOURCES.items() if words.search(slug(text))), None)


LAYOUT = Layout(
    KIND,
    "WUENIC's or official estimates, to compare with: one row per year, indicator and source.",
    (
        COUNTRY_FIELD,
        AREA_FIELD,
        PARENT_FIELD,
        YEAR_FIELD,
        Field("indicator", "indicator", ("vaccine", "antigen"), description="Such as dtp3.", example="dtp3"),
        Field("source", description="wuenic or official.", example="wuenic"),
        Field(
            "estimate",
            "percent",
            ("estimate_pct", "value", "valeur", "coverage", "coverage_pct", "couverture"),
            blank=True,
            flags_percent=True,
            description="A share (0.85) or a per cent (85), the same way on every row.",
            example="0.85",
        ),
        Field(
            "revision",
            "year",
            required=False,
            description="The last year that the release covers; by default the file's last.",
            example="2024",
        ),
    ),
    without=("doses", "target", "target_number", "vaccinated", "coverage_category"),
)


def is_typed(file: SourceFile) -> bool:
    """Only its sources tell it from a survey's results."""
    for header in matching_headers(file, LAYOUT):
        below = header.sheet.head[header.row - header.sheet.first_row + 1 :]
        at, figure_at = header.columns.get("source"), header.columns.get("estimate", 0)
        cells = [row[at] for row in below if row[at] and row[figure_at] is not None] if at is not None else []
        sources = [source_of(cell_text(cell)) for cell in cells or [header.constants.get("source")]]
        if all(sources) or "revision" in header.columns:
            return True
    return False


def read_typed(file: SourceFile) -> Iterator[Batch]:
    # --set revision=2024 gives the year, as for the other files, where the table reader would seek a header.
    options = {key: value for key, value in file.options.items() if key != OPTION}
    rows = read_whole(replace(file, options=options), LAYOUT)
    names = rows.frame["source"]
    sources = names.map({name: source_of(name) for name in names.unique()})
    remedy = "Write wuenic or official. A survey's figures go in a file of `survey_results`"
    rows.fault(file, sources.isna(), "source", "this is neither WUENIC nor an official estimate", remedy)
    frame = share_units.as_shares(file, rows).assign(source=sources)
    revisions = frame["revision"].fillna(revisions_in(names)) if "revision" in frame else revisions_in(names)
    yield reference_batch(file, rows, frame.assign(revision=revisions)[sources.notna()])


READER = plain_reader(LAYOUT, read=read_typed, recognises=is_typed, options=(share_units.OPTION,))
