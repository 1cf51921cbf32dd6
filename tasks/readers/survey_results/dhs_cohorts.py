"""Whom a figure is about, as its "by variable" says: an age group, a recall period, a source of information."""

import math
import re
from dataclasses import dataclass

from ....schemas.settings.hmis import USUAL_TARGETS
from ....schemas.settings.survey_evidence import SurveyEvidenceSettings
from ...common.text import plain_words

_YEARS = {"one": 1, "two": 2, "three": 3, "five": 5, "1": 1, "2": 2, "3": 3, "5": 5}
_RECALL = re.compile(rf"\b({'|'.join(_YEARS)}) years?\b")
_AGES = re.compile(r"\b(\d{1,2}) (?:to )?(\d{2})\b(?! years)")
_EVERY_SOURCE = re.compile(r"\b(either|any) source|\bcard or\b")
_ONE_SOURCE = re.compile(r"\bcard\b|\bmother s report")
_BY_FIRST_BIRTHDAY = re.compile(r"\b(by|before) (age )?12 months|\bfirst year of life|\bappropriate age")
_EVERYONE = re.compile(r"(total( 15 49)?|live births.*)?")


@dataclass(frozen=True)
class Cohort:
    """`lag` is the years from the service to the fieldwork, if the words tell it. Low ranks are read first."""

    lag: int | None = None
    age_rank: int = 0
    recall_years: int = 0


def counts_only_early_doses(text: str) -> bool:
    return bool(_BY_FIRST_BIRTHDAY.search(plain_words(text)))


def is_about_cohort(text: str) -> bool:
    plain = plain_words(text)
    patterns = (_AGES, _EVERY_SOURCE, _ONE_SOURCE, _BY_FIRST_BIRTHDAY)
    return bool(_RECALL.search(plain) and "preceding" in plain) or any(p.search(plain) for p in patterns)


def cohort_of(
    text: str, indicator: str, is_preferred: bool, settings: SurveyEvidenceSettings
) -> Cohort | None:
    """None for a figure that counts only some of those served, or whose words are not understood."""
    plain = plain_words(text)
    has_every_source = bool(_EVERY_SOURCE.search(plain))
    if counts_only_early_doses(text) or (_ONE_SOURCE.search(plain) and not has_every_source):
        return None
    if "stillbirth" in plain and "live" not in plain:
        return None
    if recall := _RECALL.search(plain):
        years = _YEARS[recall[1]]
        return Cohort(lag=years // 2, recall_years=years)
    if (ages := _AGES.search(plain)) and indicator in USUAL_TARGETS and not _EVERYONE.fullmatch(plain):
        return _age_group(int(ages[1]), int(ages[2]), settings.age_at(indicator))
    return Cohort() if has_every_source or is_preferred or _EVERYONE.fullmatch(plain) else None


def _age_group(youngest: int, oldest: int, age_at_service: float) -> Cohort | None:
    """The youngest year's children who were all due come first: 12-23 months, but 24-35 for `mcv2`."""
    if oldest - youngest != 11 or youngest < 12:
        return None
    years_ago = (youngest + 6 - age_at_service) / 12
    return Cohort(
        lag=max(0, math.ceil(years_ago - 0.5)), age_rank=youngest if youngest >= age_at_service else 99
    )
