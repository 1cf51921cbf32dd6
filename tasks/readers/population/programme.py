"""What an immunisation programme reports: targets and doses, and when each vaccine came in."""

from collections.abc import Iterator

import pandas as pd

from ....schemas.tables.population_inputs import PROGRAMME, VACCINE_INTRODUCTIONS
from ..contract import Batch, SourceFile
from ..references.workbook import is_workbook
from ..table import (
    AREA_FIELD,
    COUNTRY_FIELD,
    PARENT_FIELD,
    YEAR_FIELD,
    Field,
    Layout,
    Rows,
    matches,
    plain_reader,
    read_whole,
)
from . import nesting
from .fields import VACCINE_FIELD

MARKS = ("m", "u")

TARGET_FIELD = Field(
    "target",
    "count",
    aliases=("target population", "targets", "cible", "population cible", "denominator", "dénominateur"),
    blank=True,
    marks=MARKS,
    description="Persons in the target; m if missing, u if the vaccine was not in use.",
    example="42000",
)
DOSES_FIELD = Field(
    "doses",
    "count",
    aliases=("doses given", "doses administered", "number of doses", "doses administrées", "nombre de doses"),
    blank=True,
    marks=MARKS,
    description="Doses given; m or u as for the target.",
    example="37800",
)
COVERAGE_FIELD = Field(
    "coverage",
    "percent",
    aliases=("coverage_pct", "admin coverage", "administrative coverage", "couverture vaccinale"),
    required=False,
    marks=MARKS,
    description="Coverage as reported, in per cent.",
    example="90",
)

PROGRAMME_LAYOUT = Layout(
    "programme",
    "Targets and doses: one row per area, year and vaccine.",
    (
        COUNTRY_FIELD,
        AREA_FIELD,
        PARENT_FIELD,
        YEAR_FIELD,
        VACCINE_FIELD,
        TARGET_FIELD,
        DOSES_FIELD,
        COVERAGE_FIELD,
        Field("source", required=False, description="Where the target came from.", example="Census 2019"),
        Field("method", required=False, description="How the target was made.", example="Projection"),
        Field(
            "note",
            aliases=("notes", "comment", "commentaire"),
            required=False,
            description="Why the target differs from other vaccines' or years'.",
        ),
    ),
    across=("year", "vaccine", ""),
    without=("target_number", "coverage_category"),
)

INTRODUCTIONS_LAYOUT = Layout(
    "vaccine_introductions",
    "The years in which each vaccine is in the schedule: one row per country and vaccine.",
    (
        COUNTRY_FIELD,
        VACCINE_FIELD,
        Field(
            "year_introduced",
            "year",
            aliases=("introduced", "introduction year", "year of introduction", "année d'introduction"),
            description="First year in the schedule.",
            example="2002",
        ),
        Field(
            "year_withdrawn",
            "year",
            aliases=("withdrawn", "withdrawal year", "année de retrait"),
            required=False,
            description="Year in which it was withdrawn, if it was.",
        ),
    ),
)


def read_programme(file: SourceFile) -> Iterator[Batch]:
    rows = read_whole(file, PROGRAMME_LAYOUT)
    frame = nesting.with_parents(file, rows.frame, "target", ("year", "vaccine"))
    if "coverage" in frame:
        frame = frame.assign(coverage_pct=frame["coverage"] * (100 if _has_shares(file, frame) else 1))
    yield rows.batch(PROGRAMME, frame)


def _has_shares(file: SourceFile, frame: pd.DataFrame) -> bool:
    """Whether coverage is written as 0.85, which the doses and targets beside it show."""
    if not {"doses", "target"} <= set(frame):
        return False
    ratios = (frame["coverage"] * frame["target"] / frame["doses"].where(frame["doses"] > 0)).dropna()
    has_shares = bool(len(ratios) and 0.5 < ratios.median() < 2 and frame["coverage"].max() < 10)
    if has_shares:
        file.note("Coverage is written as a share (0.85), and was read as per cent (85).")
    return has_shares


def _checked_introductions(file: SourceFile, rows: Rows) -> pd.DataFrame:
    frame = rows.frame
    if "year_withdrawn" in frame:
        is_early = frame["year_withdrawn"] < frame["year_introduced"]
        rows.fault(
            file, is_early, "year_withdrawn", "it is before the introduction", "Correct one of the two"
        )
    return frame


def _is_programme(file: SourceFile) -> bool:
    return matches(file, PROGRAMME_LAYOUT) and not is_workbook(file)


READERS = (
    plain_reader(PROGRAMME_LAYOUT, read=read_programme, recognises=_is_programme, options=(nesting.OPTION,)),
    plain_reader(INTRODUCTIONS_LAYOUT, VACCINE_INTRODUCTIONS, finish=_checked_introductions),
)
