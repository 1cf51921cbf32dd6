"""The columns that are calculated from a household file's own: its design, ages, contraceptive need."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....schemas.conditions import ConditionError, calculate, columns_used
from ....schemas.settings.surveys import HouseholdFileSettings, HouseholdSurveySettings
from ...surveys.programmes import RATE_COLUMNS
from ...surveys.programmes import rules as names
from ...surveys.programmes.rules import Programme, Rule, strata_expression
from ..contract import SourceFile
from ..table import peek

SETTING_OF = {
    names.INTERVIEWED: "interviewed",
    names.WEIGHT: "weight",
    names.CLUSTER: "cluster",
    names.STRATUM: "strata",
    names.STRATUM_SIZE: "stratum_size",
    names.REGION: "area",
    names.URBAN: "urban",
    names.WEALTH: "wealth",
}
NUMBERS = (*RATE_COLUMNS, "fieldwork_cmc", "interview_day", "age_months")
AS_DOWNLOADED = "Ingest the file as it was downloaded, with codes in place of labels"


def given_expressions(settings: HouseholdFileSettings) -> dict[str, str]:
    """What the settings say, by the column that it makes."""
    given = dict(settings.columns)
    for column, key in SETTING_OF.items():
        if value := getattr(settings, key):
            given[column] = strata_expression(value) if isinstance(value, list) else value
    return given


@dataclass
class Calculator:
    """Adds columns to `records`. `origins` has the file's own columns behind each, for labels and faults."""

    file: SourceFile
    programme: Programme
    part: str
    records: pd.DataFrame

    def __post_init__(self) -> None:
        self.origins: dict[str, list[str]] = {}
        self._added: dict[str, pd.Series] = {}

    def add_built_in(self, columns: Iterable[str]) -> None:
        rules = self.programme.columns_of(self.part)
        for column in columns:
            for rule in rules.get(column, ()):
                if self._applies(rule) and self._try(column, rule):
                    break

    def add_all(self, survey_id: str, survey: HouseholdSurveySettings) -> pd.DataFrame:
        """The settings take the place of the programme's rules, and the file's of the survey's."""
        own = given_expressions(survey.files.get(self.part, HouseholdFileSettings()))
        given, built_in = given_expressions(survey) | own, self.programme.columns_of(self.part)
        early = [name for name in given if name not in built_in and not self._lacking(given[name])]
        for column in dict.fromkeys([*early, *built_in, *given]):
            lacking = self._lacking(given[column]) if column in given else []
            # A roster takes its strata from other files; a survey's columns go to whichever can have them.
            is_optional = column not in SETTING_OF or (column == names.STRATUM and self.part == "members")
            if column not in given or (lacking and is_optional and column not in own):
                self.add_built_in([column])
                continue
            table = f"household_surveys.{survey_id}" + (f".files.{self.part}" if column in own else "")
            setting = SETTING_OF.get(column, f"columns.{column}")
            if lacking:
                remedy = f"Mend it, or set another under [household_surveys.{survey_id}.files.{self.part}]"
                raise self.file.refusal(
                    f"it has no column {lacking[0]}, which {setting} in [{table}] uses", remedy
                )
            try:
                self._add(column, given[column])
            except ConditionError as error:
                raise self.file.refusal(str(error), f"Mend {setting} in [{table}]") from None
        return self.result()

    def result(self) -> pd.DataFrame:
        kept = self.records.drop(columns=list(self._added), errors="ignore")
        return pd.concat([kept, pd.DataFrame(self._added, index=kept.index)], axis=1)

    def value_labels(self, column: str) -> dict[object, str]:
        """Those of the file's column, where the calculated one is nothing but that."""
        origins = self.origins.get(column, [])
        is_own = len(origins) == 1 and origins[0] in self.records
        if not (is_own and self._added[column].equals(self.records[origins[0]])):
            return {}
        return dict(peek(self.file).value_labels.get(origins[0], {}))

    def _column(self, name: str) -> pd.Series | None:
        if name in self._added:
            return self._added[name]
        own = self.programme.spelling(name, self.part, self.records.columns)
        return self.records[own] if own else None

    def _has_values(self, name: str) -> bool:
        return (column := self._column(name)) is not None and column.first_valid_index() is not None

    def _lacking(self, expression: str) -> list[str]:
        return sorted(name for name in columns_used(expression) if self._column(name) is None)

    def _applies(self, rule: Rule) -> bool:
        if rule.needed:
            return all(map(self._has_values, rule.needed))
        used = columns_used(rule.expression)
        return not used or any(map(self._has_values, used))

    def _try(self, column: str, rule: Rule) -> bool:
        try:
            self._add(column, rule.expression)
        except ConditionError as error:
            raise self.file.refusal(" ".join(str(error).split()), AS_DOWNLOADED) from None
        if not self._has_values(column):
            del self._added[column]
            return False
        if rule.note:
            self.file.note(rule.note)
        return True

    def _add(self, column: str, expression: str) -> None:
        used = {name: self._column(name) for name in sorted(columns_used(expression))}
        self.origins[column] = [str(values.name) for values in used.values() if values is not None]
        if (values := used.get(expression.strip().lower())) is None:
            named = {name: np.nan if values is None else values for name, values in used.items()}
            values = calculate(expression, pd.DataFrame(named, index=self.records.index, copy=False))
        if column in NUMBERS and isinstance(values.dtype, pd.StringDtype):
            is_text = values.notna() & pd.to_numeric(values, errors="coerce").isna()
            if is_text.any():
                row = int(self.records["source_row"][is_text].iloc[0])
                place = ", ".join(self.origins[column])
                raise self.file.refusal(f"{column} must be a number", AS_DOWNLOADED, row=row, column=place)
            values = pd.to_numeric(values)
        is_number = pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)
        self._added[column] = (values.astype(float) if is_number else values).rename(column)
