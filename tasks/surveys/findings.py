"""Rows of `checks` on household surveys."""

from collections.abc import Collection
from typing import Any

from ...schemas.errors import nearest_name
from ...schemas.settings import Settings
from ..common.wording.english import sentence_behind
from ..common.wording.sentences import sentence
from .estimates import SurveyResults
from .survey import HouseholdSurvey

Finding = dict[str, Any]
CODES_SHOWN = 4


def finding(
    country: str, year: int | None, name: str, subject: str, status: str, cause: str, message: str
) -> Finding:
    return {
        "country": country,
        "year": year,
        "check_name": name,
        "subject": subject,
        "status": status,
        "cause": cause,
        "message": message,
    }


def of_survey(survey: HouseholdSurvey, results: SurveyResults) -> list[Finding]:
    place = (survey.country, survey.year)
    # Two surveys of one year must not share a key.
    whose = "" if survey.survey_id == f"{survey.country}-{survey.year}" else f" ({survey.survey_id})"
    # Nobody expects rates of a described survey that has no birth history.
    has_births = any(file.part == "births" for file in survey.files)
    codes_of: dict[tuple[str, str], list[str]] = {}
    for code, reason in results.unavailable.items():
        if survey.programme != "household" or code in survey.indicators or has_births:
            codes_of.setdefault((reason.cause, sentence_behind(reason)), []).append(code)
    rows = []
    for (cause, reason), codes in codes_of.items():
        subject = ", ".join(codes) if len(codes) <= CODES_SHOWN else f"{codes[0]} and {len(codes) - 1} more"
        message = sentence("survey_indicator.absent", codes=codes, why=reason)
        rows.append(finding(*place, "survey_indicator", subject + whose, "missing", cause, message))
    for code, cases in results.cases.items():
        if cases.blank_share > survey.method.max_unanswered_share:
            message = sentence("survey_blanks.many", share=cases.blank_share)
            figures = {
                "statistic": 100 * cases.blank_share,
                "threshold": 100 * survey.method.max_unanswered_share,
            }
            rows.append(
                finding(*place, "survey_blanks", code + whose, "flag", "blank_answers", message) | figures
            )
    for cause, warning in survey.warnings.items():
        rows.append(finding(*place, "survey_files", cause + whose, "flag", cause, sentence_behind(warning)))
    return rows


def unused_settings(
    settings: Settings, countries: Collection[str], survey_ids: Collection[str]
) -> list[Finding]:
    """Settings under a wrong year would otherwise do nothing, unseen."""
    rows = []
    for name in settings.household_surveys:
        country = name[:3]
        own = [survey_id for survey_id in survey_ids if survey_id.startswith(country)]
        if country in countries and own and name not in own:
            message = sentence("survey_settings.unused", name=name)
            message += sentence("survey_settings.nearest", nearest=nearest_name(name, own))
            rows.append(finding(country, None, "survey_settings", name, "flag", "no_such_survey", message))
    return rows
