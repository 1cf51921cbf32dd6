"""The step that publishes `survey_evidence`."""

from itertools import combinations
from statistics import median

import pandas as pd

from ....schemas.settings.survey_evidence import SurveyEvidenceSettings
from ....schemas.tables.core import CHECKS
from ....schemas.tables.evidence import PRECISIONS, SURVEY_EVIDENCE, SURVEY_RESULTS
from ....schemas.tables.hmis_inputs import PUBLISHED_ESTIMATES
from ....schemas.tables.surveys import HOUSEHOLD_FILES, SURVEY_ESTIMATES, SURVEYS
from ...common.frames import first_of_each, looked_up
from ...common.step import Results, Step, StepInputs
from ...common.wording.sentences import sentence
from ..findings import Finding, finding
from .checks import are_in_the_future, doses_out_of_order, in_the_future
from .effective_size import with_effective_size
from .figures import ORIGINS, from_fastr, from_records, from_reports, of_coverage
from .identity import Report, Survey, find_surveys, gaps_in_points


def unite_surveys(inputs: StepInputs) -> Results:
    settings = inputs.settings.survey_evidence
    figures = of_coverage(
        from_records(inputs.frame(SURVEY_ESTIMATES), inputs.frame(SURVEYS), settings),
        from_reports(inputs.frame(SURVEY_RESULTS)),
        from_fastr(inputs.frame(PUBLISHED_ESTIMATES)),
    )
    if figures.empty:
        return {}
    checks = []
    if (is_future := are_in_the_future(figures, inputs.current_year)).any():
        files = inputs.frame(HOUSEHOLD_FILES)
        checks += in_the_future(figures[is_future], files, inputs.current_year, inputs.file_names)
        figures = figures[~is_future].reset_index(drop=True)
    if figures.empty:
        return {CHECKS: pd.DataFrame(checks)}
    surveys = find_surveys(figures, settings)
    figures = _best_first(_with_survey(with_effective_size(figures, settings), surveys))
    rows = _dated(figures, settings).drop_duplicates(SURVEY_EVIDENCE.key_names)
    rows = rows.assign(
        source=rows["source"].mask(rows["source"] == ""),
        is_partial=rows["is_partial"].isin([True]),
        is_small_sample=rows["status"].isin(("small_sample", "suppressed"))
        | (rows["n"] < inputs.settings.surveys.small_sample_below),
    )
    checks += [_counted_once(survey, settings) for survey in surveys if len(survey.reports) > 1]
    checks += doses_out_of_order(rows, settings, inputs.file_names)
    return {SURVEY_EVIDENCE: rows[SURVEY_EVIDENCE.names], CHECKS: pd.DataFrame(checks)}


def _with_survey(figures: pd.DataFrame, surveys: list[Survey]) -> pd.DataFrame:
    survey_of = {report.number: survey for survey in surveys for report in survey.reports}
    found = [survey_of[number] for number in figures["report"].tolist()]
    return figures.assign(survey_id=[one.survey_id for one in found], year=[one.year for one in found])


def _best_first(figures: pd.DataFrame) -> pd.DataFrame:
    """Our own estimates; then the figures whose precision is best known."""
    ranks = figures.assign(
        is_from_others=figures["own_id"] == "",
        precision_rank=figures["precision_from"].map(PRECISIONS.index),
        origin_rank=figures["origin"].map(ORIGINS.index),
    )
    return ranks.sort_values(["is_from_others", "precision_rank", "origin_rank", "report"], kind="stable")


def _dated(figures: pd.DataFrame, settings: SurveyEvidenceSettings) -> pd.DataFrame:
    """A figure's own year of service; else that of the survey's other figures for the indicator; else the lag."""
    key = ["survey_id", "indicator"]
    stated = figures[figures["reference_year"].notna()]
    stated = first_of_each(stated.assign(is_area=stated["area_id"] != stated["country"]), key, "is_area")
    lag = figures["indicator"].map(settings.lag_of)
    years = figures["reference_year"].fillna(looked_up(figures, stated, key, "reference_year"))
    return figures.assign(reference_year=years.fillna(figures["year"] - lag).astype(int))


def _counted_once(survey: Survey, settings: SurveyEvidenceSettings) -> Finding:
    apart = max(median(gaps_in_points(*pair) or [0]) for pair in combinations(survey.reports, 2))
    message = sentence("survey_counted_once.one_survey", reports="".join(map(_described, survey.reports)))
    differ = apart > settings.alike_points
    if differ:
        message += sentence("survey_counted_once.figures_differ", points=apart)
    status, cause = ("flag", "figures_differ") if differ else ("pass", "one_survey")
    row = finding(
        survey.reports[0].country,
        survey.year,
        "survey_counted_once",
        survey.survey_id,
        status,
        cause,
        message,
    )
    return row | {"statistic": apart, "threshold": settings.alike_points}


def _described(report: Report) -> str:
    if not report.source:
        return sentence("survey_counted_once.unnamed_report", year=report.year, origin=report.origin)
    return sentence(
        "survey_counted_once.report", source=report.source, year=report.year, origin=report.origin
    )


EVIDENCE_STEP = Step(
    "survey_evidence",
    reads=(HOUSEHOLD_FILES, SURVEYS, SURVEY_ESTIMATES, SURVEY_RESULTS, PUBLISHED_ESTIMATES),
    writes=(SURVEY_EVIDENCE, CHECKS),
    compute=unite_surveys,
    sections=("surveys", "survey_evidence"),
    needs_any=(SURVEY_ESTIMATES, SURVEY_RESULTS, PUBLISHED_ESTIMATES),
)
