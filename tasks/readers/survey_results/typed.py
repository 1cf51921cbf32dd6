"""The `survey_results` layout: coverage as a survey's report prints it."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ....schemas.settings.survey_evidence import SURVEYED
from ...common.frames import listed
from ...common.indicators import known_indicator
from ..contract import Batch, SourceFile
from ..references import typed as references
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
    share_units,
    slug,
)
from . import dhs_api
from .dhs_indicators import code_of
from .rows import KIND, figure_field, first_year, of_coverage, results_batch, with_figures
from .totals import with_totals_placed

_NOT_A_SURVEY = re.compile(
    r"(^|_)(wuenic|who_unicef|official|officiel(le)?|admin|administrati(ve|f)|hmis|dhis2?)(_|$)"
)
_UNIT_WORDS = re.compile(r"\(?%\)?|\b(coverage|couverture)\b", re.IGNORECASE)


def _indicator(text: str) -> str | None:
    if slug(text) in SURVEYED:
        return slug(text)
    name = _UNIT_WORDS.sub("", text.replace("_", " ")).strip()
    return known_indicator(name) or code_of("", name) or code_of(text, "") or slug(text) or None


def _figure(name: str, aliases: str, description: str, example: str = "") -> Field:
    spellings = (f"{name}_pct", *aliases.split(", "))
    return figure_field(name).but(aliases=spellings, description=description, example=example)


LAYOUT = Layout(
    KIND,
    "Coverage from a survey's report: one row per area, year, indicator and source.",
    (
        COUNTRY_FIELD,
        AREA_FIELD.but(keeps_totals=True, keeps_text=True),
        PARENT_FIELD.but(keeps_totals=True),
        YEAR_FIELD.but(
            aliases=("survey year", "fieldwork year", "année de l'enquête"),
            parse=first_year,
            keeps_text=True,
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
    rows = with_totals_placed(file, rows)
    yield results_batch(file, replace(rows, frame=share_units.as_shares(file, rows)))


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


def _is_typed(file: SourceFile) -> bool:
    return matches(file, LAYOUT) and not (dhs_api.is_table(file) or references.is_typed(file))


READER = plain_reader(LAYOUT, read=read_results, recognises=_is_typed, options=(share_units.OPTION,))
