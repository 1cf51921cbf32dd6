"""Which columns of a household file are read and kept: a DHS file may have 4,000."""

import re
from collections.abc import Collection, Iterator, Sequence

import numpy as np
import pandas as pd

from ....schemas.conditions import columns_of
from ....schemas.errors import nearest_name
from ....schemas.settings import Settings
from ....schemas.settings.surveys import HouseholdSurveySettings, IndicatorSettings
from ...surveys.programmes import PROGRAMMES, RATE_COLUMNS, indicators_of
from ...surveys.programmes.rules import Definition, Programme
from ..contract import SourceFile
from ..table import peek, read_records
from .calculation import SETTING_OF, given_expressions

NOT_ASKED = re.compile(r"NA\s*-")  # how DHS labels an option that a country does not have
ALWAYS_KEPT = (*SETTING_OF, *RATE_COLUMNS, "age_months", "source_row")


def settings_used(settings: Settings) -> object:
    """The programmes' rules count too, since they say which columns are kept."""
    method = [settings.surveys, *(settings.for_country(country).surveys for country in settings.countries)]
    columns = columns_of(
        text for one in method for given in one.indicators.values() for text in _texts(given)
    )
    surveys = {
        name: [
            survey.model_dump(exclude={"indicators", "sources", "facility_survey", "facility_regions"}),
            sorted(columns_of(_expressions_of(survey))),
        ]
        for name, survey in settings.household_surveys.items()
    }
    return [repr(PROGRAMMES), sorted(columns), surveys]


def read_needed(
    file: SourceFile, programme: Programme, parts: Sequence[str], country: str, also: Collection[str] = ()
) -> pd.DataFrame:
    """The columns that the programme or the settings name, for a file that is one of these parts."""
    rules = [rule for part in parts for found in programme.columns_of(part).values() for rule in found]
    wanted = _named_by_conditions(file, programme, parts, country).union(
        also, columns_of(rule.expression for rule in rules), *(rule.needed for rule in rules)
    )
    present = set(peek(file).columns)
    spellings = {programme.spelling(name, part, present) for name in wanted for part in parts}
    return read_records(file, [name for name in spellings if name])


def kept_for_estimates(
    file: SourceFile, programme: Programme, part: str, country: str, records: pd.DataFrame
) -> pd.DataFrame:
    """Without identifiers and working columns, and with codes in half the space."""
    named = _named_by_conditions(file, programme, [part], country)
    kept = {programme.spelling(name, part, records.columns) for name in named}.union(
        ALWAYS_KEPT, records.filter(like="all_women_factor"), *answer_columns(file, programme).values()
    )
    return pd.DataFrame({name: _compact(records[name]) for name in records if name in kept}, copy=False)


def answer_columns(file: SourceFile, programme: Programme) -> dict[str, list[str]]:
    """For each question on the source of care, the file's columns."""
    look = peek(file)
    asked = [name for name in look.columns if not NOT_ASKED.match(look.variable_labels.get(name, ""))]
    return {
        name: [column for column in asked if re.fullmatch(question.columns, column)]
        for name, question in programme.questions.items()
    }


def note_unknown_columns(
    file: SourceFile, programme: Programme, part: str, survey_id: str, survey: HouseholdSurveySettings
) -> None:
    """Only here are all the file's columns known, so only here can the nearest be named."""
    method = file.settings.for_country(survey_id[:3]).surveys
    present = {*peek(file).columns, *programme.columns_of(part), *given_expressions(survey)}
    present |= {name for own in survey.files.values() for name in own.columns}
    indicators = indicators_of(programme, method, survey)
    for code in {**method.indicators, **survey.indicators}:
        used = columns_of(text for one in indicators[code] if one.part == part for text in _texts(one)[:2])
        for name in sorted(name for name in used if not programme.spelling(name, part, present)):
            file.note(
                f"It has no column {name} for {code}; the nearest is {nearest_name(name, sorted(present))}."
            )


def _texts(indicator: Definition | IndicatorSettings) -> tuple[str | None, ...]:
    return indicator.numerator, indicator.denominator, indicator.answered


def _expressions_of(survey: HouseholdSurveySettings) -> Iterator[str | None]:
    for design in (survey, *survey.files.values()):
        yield from given_expressions(design).values()
    for given in survey.indicators.values():
        yield from _texts(given)
    for sources in survey.sources.values():
        yield from sources.values()


def _named_by_conditions(
    file: SourceFile, programme: Programme, parts: Sequence[str], country: str
) -> frozenset[str]:
    """The settings of all the country's surveys count, since a file's survey is known only from its dates."""
    settings = file.settings.for_country(country)
    surveys = [one for name, one in settings.household_surveys.items() if name.startswith(country)]
    definitions = [one for found in programme.indicators.values() for one in found if one.part in parts]
    return columns_of(
        [
            *(text for one in definitions for text in (*_texts(one), one.unless and one.unless[0])),
            *(text for given in settings.surveys.indicators.values() for text in _texts(given)),
            *(text for survey in surveys for text in _expressions_of(survey)),
        ]
    )


def _compact(values: pd.Series) -> pd.Series:
    if values.dtype != np.float64:
        return values
    short = values.astype(np.float32)
    return short if np.array_equal(short, values, equal_nan=True) else values
