"""The `survey_results` layout: coverage as a survey's report prints it."""

import re
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ....schemas.settings.hmis import USUAL_TARGETS
from ....schemas.tables.evidence import SURVEY_RESULTS
from ...common.frames import listed
from ...common.indicators import known_indicator
from ...common.periods import year_of
from ..contract import Batch, SourceFile
from ..table import (
    AREA_FIELD,
    COUNTRY_FIELD,
    PARENT_FIELD,
    YEAR_FIELD,
    Field,
    Layout,
    Rows,
    plain_reader,
    read_whole,
    slug,
)
from . import share_units
from .rounds import with_one_spelling

_NOT_A_SURVEY = re.compile(
    r"(^|_)(wuenic|who_unicef|official|officiel(le)?|admin|administrati(ve|f)|hmis|dhis2?)(_|$)"
)
_UNIT_WORDS = re.compile(r"\(?%\)?|\b(coverage|couverture)\b", re.IGNORECASE)
_LONGEST_RECALL_YEARS = 10


def first_year(text: str) -> str | None:
    """Fieldwork over New Year is written 2015-16 or 2015/2016."""
    if span := re.fullmatch(r"(\d{4}) ?[-–/] ?(\d{2}|\d{4})", text):
        return span[1] if (int(span[2]) - int(span[1])) % 100 in (1, 2) else None
    return str(year) if (year := year_of(text)) else None


def _indicator(text: str) -> str | None:
    name = _UNIT_WORDS.sub("", text.replace("_", " "))
    return slug(text) if slug(text) in USUAL_TARGETS else known_indicator(name) or slug(text) or None


def _figure(name: str, aliases: str, description: str, example: str = "") -> Field:
    spellings = (f"{name}_pct", *aliases.split(", "))
    return Field(
        name,
        "percent",
        spellings,
        required=False,
        flags_percent=True,
        description=description,
        example=example,
    )


LAYOUT = Layout(
    "survey_results",
    "Coverage from a survey's report: one row per area, year, indicator and source.",
    (
        COUNTRY_FIELD,
        AREA_FIELD,
        PARENT_FIELD,
        YEAR_FIELD.but(
            aliases=("survey year", "fieldwork year", "année de l'enquête"),
            parse=first_year,
            description="The year of fieldwork, as 2022 or 2021-22; --year stands in for it.",
            example="2022",
        ),
        Field(
            "indicator",
            parse=_indicator,
            description="A vaccine dose or maternal service: dtp3, mcv1, anc4, facility_delivery.",
            example="dtp3",
        ),
        _figure(
            "estimate",
            "value, valeur, estimation, coverage, coverage_pct, couverture",
            "A share (0.85) or a per cent (85), the same way on every row.",
            "0.85",
        ).but(required=True, blank=True),
        _figure("se", "std error, std err", "Its standard error, in the same unit.", "0.03"),
        Field(
            "n",
            "count",
            aliases=(
                "sample size",
                "denominator",
                "number of children",
                "effectif",
                "taille de l'échantillon",
            ),
            required=False,
            description="The cases that it rests on; used where there is no se or interval.",
        ),
        _figure(
            "ci_low", "ci lower, lower, lower ci, lower bound, lci, borne inférieure", "Lower 95% limit."
        ),
        _figure(
            "ci_high", "ci upper, upper, upper ci, upper bound, uci, borne supérieure", "Upper 95% limit."
        ),
        Field(
            "reference_year",
            "year",
            aliases=("année de référence",),
            required=False,
            description="The year in which the service was given; by default the year before the fieldwork.",
        ),
        Field(
            "source",
            aliases=("survey", "survey name", "enquête"),
            required=False,
            description="The survey's programme or name; it tells two surveys of one year apart.",
            example="DHS",
        ),
    ),
    without=("facility_type", "readiness", "period", "month", "mois", "doses", "target", "indicator_id"),
)


def read_results(file: SourceFile) -> Iterator[Batch]:
    rows = read_whole(file, LAYOUT)
    rows = with_figures(file, _of_surveys(file, of_coverage(file, rows, rows.frame["indicator"])))
    yield results_batch(file, replace(rows, frame=share_units.as_shares(file, rows)))


def of_coverage(file: SourceFile, rows: Rows, names: pd.Series) -> Rows:
    """The rows of vaccines and maternal services. `names` are the indicators as the user knows them."""
    is_ours = rows.frame["indicator"].isin(USUAL_TARGETS)
    others = listed(map(repr, set(names[~is_ours])), most=60)
    if len(is_ours) and not is_ours.any():
        raise file.refusal(
            f"none of its indicators is one that healthcov uses: it has {others}",
            "It reads the coverage of vaccine doses (such as BCG, DPT 3, measles), antenatal care, and delivery "
            "in a facility or by a skilled provider. Birth and death rates go in the layout `rates`",
        )
    if others:
        file.note(f"Left out, as not the coverage of a vaccine dose or maternal service: {others}.")
    return replace(rows, frame=rows.frame[is_ours])


def with_figures(file: SourceFile, rows: Rows) -> Rows:
    if blanks := int(rows.frame["estimate"].isna().sum()):
        file.note(f"Left out: {blanks:,} rows with no estimate.")
    return replace(rows, frame=rows.frame.dropna(subset="estimate"))


def results_batch(file: SourceFile, rows: Rows) -> Batch:
    """Rows of `survey_results`, from figures that are shares already."""
    lacking = {name: "" for name in ("area", "parent", "source") if name not in rows.frame}
    rows = replace(rows, frame=rows.frame.assign(**lacking).fillna({"source": ""}))
    frame = share_units.sound_rows(file, rows)
    if "n" in frame:
        # A weighted number of cases need not be whole.
        frame = frame.assign(n=frame["n"].round().astype("Int64"))
    if "reference_year" in frame:
        lag = rows.frame["year"] - rows.frame["reference_year"]
        problem = f"the service must be in the {_LONGEST_RECALL_YEARS} years up to the end of the fieldwork"
        is_astray = (lag < -1) | (lag > _LONGEST_RECALL_YEARS)
        rows.fault(file, is_astray, "reference_year", problem, "Correct it, or leave it empty")
    return rows.batch(SURVEY_RESULTS, with_one_spelling(file, frame))


def _of_surveys(file: SourceFile, rows: Rows) -> Rows:
    if "source" not in rows.frame:
        return rows
    others = [name for name in rows.frame["source"].dropna().unique() if _NOT_A_SURVEY.search(slug(name))]
    is_other = rows.frame["source"].isin(others)
    if others and is_other.all():
        problem = f"its figures are from {listed(map(repr, others))}, which is no survey"
        raise file.refusal(problem, "Give WUENIC's and official estimates in the layout `reference_coverage`")
    if others:
        file.note(f"Left out, as not from a survey: the rows of {listed(map(repr, others))}.")
    return replace(rows, frame=rows.frame[~is_other])


RESULTS_READER = plain_reader(LAYOUT, read=read_results, options=(share_units.OPTION,))
