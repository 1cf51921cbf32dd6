"""A row for each figure: the API's CSV and JSON, HDX's copies, and STATcompiler's export as a database."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from ...common.text import fold
from ..contract import Batch, Reader, SourceFile
from ..table import Field, Layout, Rows, matching_headers, parse_cells, peek, read_json, read_whole
from .dhs_countries import with_country
from .dhs_figures import OPTIONS, as_results, settings_used
from .rows import KIND, first_year


def _text(name: str, *headers: str) -> Field:
    return Field(name, aliases=headers, required=False)


LAYOUT = Layout(
    KIND,
    "An answer of the DHS Program's API, or its copy on HDX.",
    (
        _text("country_name", "ISO3", "country"),
        _text("dhs_code", "DHS_CountryCode"),
        _text("survey_id"),
        _text("survey_type"),
        _text("survey_name"),
        Field("survey_year", "year", required=False),
        _text("survey_year_label"),
        _text("indicator_id"),
        _text("indicator_label", "Indicator"),
        _text("by", "ByVariableLabel", "By Variable"),
        _text("category", "CharacteristicCategory"),
        _text("label", "CharacteristicLabel"),
        _text("region_id"),
        Field("order", "number", ("CharacteristicOrder",), required=False),
        Field("is_preferred", "boolean", required=False),
        Field("estimate", "percent", ("Value",), blank=True),
        Field("n", "count", ("DenominatorUnweighted",), required=False),
        Field("weighted_n", "count", ("DenominatorWeighted",), required=False),
        Field("ci_low", "percent", required=False),
        Field("ci_high", "percent", required=False),
    ),
    one_of=(("indicator_id", "indicator_label"), ("survey_year", "survey_year_label", "survey_id")),
)
# The API gives only the fields that were asked for. Nobody else writes these.
_OWN_HEADERS = re.compile(
    "dhscountrycode|surveyyearlabel|characteristic(label|category)|byvariable(label)?|denominator(un)?weighted"
)
_OWN_VALUES = re.compile(r"\b[A-Z]{2}(_[A-Z\d]{4}_[A-Z]_[A-Z\d]{3}|\d{4}[A-Z]{3})\b|vaccination received")
_UNREAD = {"dataid", "precision", "sdrid", "istotal", "indicatororder", "indicatortype", "iso3"}
_SURVEY_ID = r"^([A-Z]{2})(\d{4})[A-Z]{3}$"


def is_table(file: SourceFile) -> bool:
    for header in matching_headers(file, LAYOUT):
        if any(_OWN_HEADERS.fullmatch(fold(title)) for title in header.titles):
            return True
        cells = (cell for row in header.sheet.head for cell in row if isinstance(cell, str))
        # A column of areas is the user's, and this reader would take its rows for the nation's.
        has_other_columns = any(fold(header.titles[at]) not in _UNREAD for at in header.unused)
        if not has_other_columns and any(map(_OWN_VALUES.search, cells)):
            return True
    return False


def is_json(file: SourceFile) -> bool:
    look = peek(file)
    if look.format != "json":
        return False
    keys = set(map(fold, re.findall(r'"(\w+)"\s*:', look.text[:20_000])))
    is_answer = {"data", "recordcount"} <= keys
    return is_answer or ("value" in keys and not keys.isdisjoint({"surveyid", "surveyyear"}))


def read_table(file: SourceFile) -> Iterator[Batch]:
    yield _batch(file, read_whole(file, LAYOUT))


def read_answer(file: SourceFile) -> Iterator[Batch]:
    """A fault's row is the entry's number."""
    entries = pd.DataFrame(_entries(file), dtype=object)
    entries = entries.set_axis(pd.RangeIndex(1, len(entries) + 1))
    keys = {fold(str(key)): key for key in entries.columns}
    headers = {
        field.name: found[0]
        for field in LAYOUT.fields
        if (found := [keys[key] for key in map(fold, field.headers) if key in keys])
    }
    for group in (("estimate",), *LAYOUT.one_of):
        if headers.keys().isdisjoint(group):
            problem = "its entries lack a value, an indicator or a survey's year"
            raise file.refusal(problem, "Download it again from the API's /data, without returnFields")
    columns = {
        name: parse_cells(file, entries[key].map(_as_cell), LAYOUT[name], key)
        for name, key in headers.items()
    }
    yield _batch(file, Rows(pd.DataFrame(columns).assign(source_row=entries.index), None, headers))


def _entries(file: SourceFile) -> list[dict[str, Any]]:
    answer = read_json(file)
    entries = answer.get("Data") if isinstance(answer, dict) else answer
    if not (isinstance(entries, list) and entries and all(isinstance(entry, dict) for entry in entries)):
        raise file.refusal("it has no list of figures under 'Data'", "Check the query, and download it again")
    if isinstance(answer, dict) and (pages := answer.get("TotalPages", 1)) not in (1, "1"):
        file.note(f"This is page {answer.get('Page', 1)} of {pages}. Ingest the other pages too.")
    return entries


def _as_cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        return str(value)
    return None if value == "" or pd.isna(value) else value


def _batch(file: SourceFile, rows: Rows) -> Batch:
    names = ["survey_id", "survey_type", "survey_name", "survey_year_label", "dhs_code"]
    texts = rows.frame.reindex(columns=names).astype("str")
    numbers = rows.frame.reindex(columns=["survey_year", "n", "weighted_n"]).astype(float)
    in_id = texts["survey_id"].str.upper().str.extract(_SURVEY_ID)
    # SurveyYear may be the second year of fieldwork. Its label, 2005-06, has both.
    labels = texts["survey_year_label"].fillna(texts["survey_name"].str.extract(r"^(\S+)")[0])
    years = labels.map(first_year, na_action="ignore").astype(float)
    years = years.fillna(numbers["survey_year"]).fillna(in_id[1].astype(float))
    frame = rows.frame.assign(
        year=years.astype("Int64"),
        dhs_code=texts["dhs_code"].fillna(in_id[0]),
        source=texts["survey_id"].fillna(texts["survey_type"]).fillna(texts["survey_name"]).fillna("DHS"),
        n=numbers["n"].fillna(numbers["weighted_n"]),
    )
    rows.fault(file, years.isna(), "survey_year", "the survey has no year", "Fill it in, or remove the row")
    return as_results(file, with_country(file, replace(rows, frame=frame[years.notna()])))


READERS = (
    Reader(KIND, LAYOUT.description, is_table, read_table, settings_used, OPTIONS),
    Reader(
        KIND, "An answer of the DHS Program's API, as JSON.", is_json, read_answer, settings_used, OPTIONS
    ),
)
