"""A household survey: its files, and for each indicator the people in need."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ...schemas.conditions import ConditionError, columns_of, columns_used
from ...schemas.errors import HealthcovError
from ...schemas.settings.surveys import HouseholdSurveySettings, SurveySettings
from ..common.wording.english import english, sentence_behind
from ..common.wording.sentences import sentence
from .engine import Bools, Design, Ints, Sample
from .files import SurveyFile
from .programmes import PROGRAMMES, indicators_of
from .programmes.rules import Definition

ASKED_WITH = {"ari": "fever"}  # one question on the source of care serves both


class Unavailable(HealthcovError):
    """The survey cannot give a figure. The message says what is lacking and what to do."""

    def __init__(self, message: str, cause: str) -> None:
        super().__init__(message, cause)
        self.cause = cause

    @classmethod
    def saying(cls, said: str, cause: str) -> Self:
        return cls(english(said), cause)

    def __str__(self) -> str:
        return self.args[0]


@dataclass(frozen=True)
class Region:
    """An area, with the survey's regions that are mapped to it."""

    area_id: str
    labels: tuple[str, ...]
    codes: tuple[str, ...]


@dataclass(frozen=True)
class Fieldwork:
    """Decimal years; NaN where the files have no dates."""

    start: float = np.nan
    end: float = np.nan
    mean: float = np.nan


@dataclass(frozen=True, eq=False)
class Cases:
    """The people in need of a service, under the survey's whole design."""

    file: SurveyFile
    definition: Definition
    in_need: Bools  # of each record of the file
    is_covered: Bools  # of each record of the file
    blank_share: float  # of those in need, who have no answer and count as no

    @property
    def source_id(self) -> str:
        return self.file.source_id

    @cached_property
    def sample(self) -> Sample:
        return self.file.sample.subset(self.in_need)

    @property
    def covered(self) -> Bools:
        return self.is_covered[self.in_need]

    @property
    def region(self) -> Ints:
        return self.file.region[self.in_need]

    @property
    def subgroups(self) -> dict[str, Bools]:
        return {name: members[self.in_need] for name, members in self.file.subgroups.items()}

    def holds(self, conditions: Mapping[str, str]) -> pd.DataFrame:
        """Whether each condition is true of each person in need."""
        for text in conditions.values():
            if lacking := self.file.lacks(columns_used(text)):
                raise ConditionError(
                    f'"{text}" uses the column {lacking[0]}, which {self.file} does not have'
                )
        return pd.DataFrame(
            {name: truth[self.in_need] for name, truth in self.file.holds(conditions).items()}
        )

    def answers(self, question: str) -> Mapping[str, str]:
        """The sources of care that the file offers: each one's condition and label."""
        return self.file.answers.get(ASKED_WITH.get(question, question), {})


@dataclass(frozen=True, eq=False)
class HouseholdSurvey:
    """`files` are in the order of preference: the women's first, and of each part the newest first."""

    survey_id: str
    country: str
    year: int
    programme: str
    fieldwork: Fieldwork
    is_ever_married: bool
    regions: tuple[Region, ...]
    files: Sequence[SurveyFile]
    settings: HouseholdSurveySettings
    method: SurveySettings
    warnings: Mapping[str, str]  # on how the files fit together, by cause

    @property
    def key(self) -> dict[str, str | int]:
        """The key of the survey's national rows."""
        return {
            "country": self.country,
            "area_id": self.country,
            "year": self.year,
            "survey_id": self.survey_id,
        }

    @property
    def design(self) -> Design:
        return self.files[0].sample.design

    @cached_property
    def indicators(self) -> dict[str, tuple[Definition, ...]]:
        return indicators_of(PROGRAMMES[self.programme], self.method, self.settings)

    def rng(self, purpose: str) -> np.random.Generator:
        return np.random.default_rng([self.method.seed, zlib.crc32(f"{self.survey_id} {purpose}".encode())])

    def file_with(self, parts: Sequence[str], columns: Iterable[str]) -> SurveyFile:
        """The best file of these parts that has the columns."""
        files = [file for part in parts for file in self.files if file.part == part]
        if not files:
            raise self._no_file(parts)
        needed = list(columns)
        if fit := next((file for file in files if not file.lacks(needed)), None):
            return fit
        raise self._no_columns(files[0], files[0].lacks(needed))

    def scan(self) -> None:
        """Evaluates the likely conditions in one query for each file, where `cases` would make one each."""
        parts = {file.part for file in self.files}
        likely = [
            next((one for one in found if one.part in parts), None) for found in self.indicators.values()
        ]
        for file in self.files:
            own = [
                text for one in likely if one and one.part == file.part for text in _conditions(one).values()
            ]
            with suppress(ConditionError):  # `cases` will name the one at fault
                file.holds({text: text for text in own})

    def cases(self, indicator: str, conditions: Iterable[str] = ()) -> Cases:
        """From the best file that can give the indicator, and has the columns of `conditions` too."""
        definitions = self.indicators.get(indicator)
        if not definitions:
            said = sentence("survey_indicator.no_definition", survey_id=self.survey_id, indicator=indicator)
            raise Unavailable.saying(said, "no_definition")
        also, failures = columns_of(conditions), []
        for definition in definitions:
            for file in (file for file in self.files if file.part == definition.part):
                try:
                    return self._cases_in(file, indicator, definition, also)
                except Unavailable as failure:
                    failures.append(failure)
        absent = [one.part for one in definitions if not any(file.part == one.part for file in self.files)]
        if failures and failures[0].cause == "unfit_file" and absent:
            raise Unavailable.saying(
                sentence_behind(failures[0]) + sentence_behind(self._no_file(absent)), "no_file"
            )
        raise failures[0] if failures else self._no_file(absent)

    def _cases_in(
        self, file: SurveyFile, indicator: str, definition: Definition, also: frozenset[str]
    ) -> Cases:
        if lacking := file.lacks(columns_of([definition.denominator, definition.numerator]) | also):
            raise self._no_columns(file, lacking)
        place = f"[household_surveys.{self.survey_id}.indicators.{indicator}]"
        try:
            truth = file.holds(_conditions(definition))
        except ConditionError as error:
            said = sentence("survey_indicator.bad_condition", file=file.name, error=str(error), section=place)
            raise Unavailable.saying(said, "bad_condition") from None
        if definition.unless and truth["is_unfit"].any():
            raise Unavailable.saying(sentence(definition.unless[1], file=file.name), "unfit_file")
        in_need = truth["in_need"] & (file.sample.weight > 0)
        if not in_need.any():
            said = sentence("survey_indicator.no_cases", file=file.name, condition=definition.denominator)
            raise Unavailable.saying(said, "no_cases")
        answered = truth["is_answered"][in_need]
        if reason := self._not_asked(file, definition, in_need, answered):
            remedy = sentence("survey_indicator.name_those_asked", section=place)
            raise Unavailable.saying(reason + remedy, "not_asked")
        return Cases(file, definition, in_need, truth["is_covered"] & in_need, 1 - float(answered.mean()))

    def _not_asked(self, file: SurveyFile, definition: Definition, in_need: Bools, answered: Bools) -> str:
        """Why blanks cannot be counted as no: a subsample, or a shorter period of recall."""
        blank = 1 - answered.mean()
        # Without `answered`, a blank may be a skipped question, which does mean no.
        if blank == 1 or (definition.answered and blank > self.method.max_unanswered_share):
            return sentence("survey_indicator.unanswered", file=file.name, share=blank)
        if definition.months and definition.months[1] > 24 and "age_months" in file.records:
            oldest = file.numbers("age_months")[in_need] >= definition.months[1] - 12
            if not answered[oldest].any():
                return sentence("survey_indicator.short_recall", file=file.name, months=definition.months[1])
        return ""

    def _no_file(self, parts: Sequence[str]) -> Unavailable:
        # Only DHS-8 has a file of pregnancies, so it is named last.
        usual_first = sorted(dict.fromkeys(parts), key=lambda part: part == "pregnancies")
        names = PROGRAMMES[self.programme].file_names
        files = "".join(
            sentence("survey_indicator.named_part", part=part, name=names[part])
            if part in names
            else sentence("survey_indicator.part", part=part)
            for part in usual_first
        )
        return Unavailable.saying(
            sentence("survey_indicator.no_file", files=files, survey_id=self.survey_id), "no_file"
        )

    def _no_columns(self, file: SurveyFile, columns: Sequence[str]) -> Unavailable:
        """A calculated column is explained by the columns that it comes from."""
        rules = file.programme.columns_of(file.part)

        def explained(name: str) -> str:
            sources = sorted(columns_used(rules[name][0].expression)) if name in rules else []
            return (
                sentence("survey_indicator.calculated_column", name=name, sources=sources[:6])
                if sources
                else sentence("survey_indicator.column", name=name)
            )

        lacking = "".join(map(explained, columns))
        said = sentence(
            "survey_indicator.no_column", file=file.name, columns=lacking, survey_id=self.survey_id
        )
        return Unavailable.saying(said, "no_column")


def _conditions(definition: Definition) -> dict[str, str]:
    return {
        "in_need": definition.denominator,
        "is_covered": definition.numerator,
        "is_answered": definition.answered or _has_any_answer(definition.numerator),
        "is_unfit": definition.unless[0] if definition.unless else "false",
    }


def _has_any_answer(condition: str) -> str:
    names = (name.replace('"', '""') for name in sorted(columns_used(condition)))
    return " or ".join(f'"{name}" is not null' for name in names) or "true"
