"""Which reports describe one survey. Files name and date a survey differently, so their figures are compared too."""

from collections import defaultdict
from dataclasses import dataclass, field
from enum import IntEnum
from itertools import combinations, count, product
from statistics import median, median_low

import pandas as pd

from ....schemas.settings.survey_evidence import SurveyEvidenceSettings
from ...common.text import fold
from .figures import ORIGINS, REPORT
from .programme_names import could_be_any_survey, programme_of


@dataclass(eq=False)
class Report:
    """`own_id` is the `survey_id` of a survey whose records we have. `figures` are (share, n) by area and indicator."""

    number: int
    country: str
    origin: str
    source: str
    year: int
    own_id: str
    programme: str | None
    files: set[str] = field(default_factory=set)
    figures: dict[tuple[str, str], tuple[float, float]] = field(default_factory=dict)

    @property
    def preference(self) -> tuple[object, ...]:
        """Records first; then the DHS, as the survey that a bare KEN-2022 most often means."""
        return (not self.own_id, self.programme != "DHS", ORIGINS.index(self.origin), self.source, self.year)


@dataclass(frozen=True)
class Survey:
    survey_id: str
    year: int
    reports: list[Report]


class Match(IntEnum):
    """Why two reports are taken for one survey, the surest reason first."""

    NAME_AND_YEAR = 0
    IDENTICAL_FIGURES = 1
    PROGRAMME_OVER_NEW_YEAR = 2
    ALIKE_FIGURES = 3
    NO_OTHER_THAT_YEAR = 4


def find_surveys(figures: pd.DataFrame, settings: SurveyEvidenceSettings) -> list[Survey]:
    by_country = defaultdict(list)
    for report in _reports(figures):
        by_country[report.country].append(report)
    return [survey for reports in by_country.values() for survey in _named(_grouped(reports, settings))]


def gaps_in_points(first: Report, second: Report) -> list[float]:
    """How far apart the figures are that both give."""
    shared = first.figures.keys() & second.figures.keys()
    return [round(100 * abs(first.figures[key][0] - second.figures[key][0]), 9) for key in shared]


def _reports(figures: pd.DataFrame) -> list[Report]:
    reports: dict[int, Report] = {}
    columns = ["report", *REPORT, "source_id", "area_id", "indicator", "estimate", "n"]
    for number, country, origin, source, year, own_id, file, area, indicator, share, n in zip(
        *(figures[name].tolist() for name in columns), strict=True
    ):
        if number not in reports:
            reports[number] = Report(number, country, origin, source, int(year), own_id, programme_of(source))
        reports[number].files.add(file)
        reports[number].figures[area, indicator] = (share, n)
    return sorted(reports.values(), key=lambda report: report.preference)


def _grouped(reports: list[Report], settings: SurveyEvidenceSettings) -> list[list[Report]]:
    """The surest matches are made first, and none may bring together two reports that must be two surveys."""
    group_of = {report: [report] for report in reports}
    matches = [
        (match, median(gaps_in_points(first, second) or [0]), first, second)
        for first, second in combinations(reports, 2)
        if not _must_differ(first, second) and (match := _match(first, second, settings)) is not None
    ]
    for match, _, first, second in sorted(matches, key=lambda found: found[:2]):
        one, other = group_of[first], group_of[second]
        if one is other or any(_must_differ(*pair) for pair in product(one, other)):
            continue
        that_year = {id(group_of[report]) for report in reports if report.year == first.year}
        if match is not Match.NO_OTHER_THAT_YEAR or len(that_year) == 2:
            one += other
            group_of |= dict.fromkeys(other, one)
    groups = {id(group): sorted(group, key=lambda r: r.preference) for group in group_of.values()}
    return list(groups.values())


def _must_differ(first: Report, second: Report) -> bool:
    if abs(first.year - second.year) > 1 or (first.own_id and second.own_id):
        return True
    if first.files & second.files and (first.year != second.year or gaps_in_points(first, second)):
        return True
    # An MIS or AIS has a DHS's files, and some publishers call it one.
    programmes = {first.programme, second.programme}
    return (
        None not in programmes and len(programmes) == 2 and ("MICS" in programmes or "DHS" not in programmes)
    )


def _match(first: Report, second: Report, settings: SurveyEvidenceSettings) -> Match | None:
    is_same_year = first.year == second.year
    is_same_programme = first.programme is not None and first.programme == second.programme
    if is_same_year and (is_same_programme or fold(first.source) == fold(second.source)):
        return Match.NAME_AND_YEAR
    gaps = gaps_in_points(first, second)
    # Publishers differ on some indicators, by recall period or by adjusting them, so half must agree.
    are_alike = bool(gaps) and median_low(gaps) <= settings.alike_points
    if len(gaps) > 1 and median(gaps) <= settings.identical_points:
        return Match.IDENTICAL_FIGURES
    if is_same_programme:
        return Match.PROGRAMME_OVER_NEW_YEAR if are_alike or not gaps else None
    if not any(could_be_any_survey(report.source) for report in (first, second)):
        return None
    if not gaps:
        return Match.NO_OTHER_THAT_YEAR if is_same_year else None
    is_near = are_alike if is_same_year else max(gaps) <= settings.identical_points
    return Match.ALIKE_FIGURES if is_near and _samples_are_alike(first, second, settings) else None


def _samples_are_alike(first: Report, second: Report, settings: SurveyEvidenceSettings) -> bool:
    shared = first.figures.keys() & second.figures.keys()
    sizes = [(first.figures[key][1], second.figures[key][1]) for key in shared]
    ratios = [max(pair) / min(pair) for pair in sizes if pair[0] > 0 and pair[1] > 0]
    return not ratios or median(ratios) <= settings.alike_sample_ratio


def _named(groups: list[list[Report]]) -> list[Survey]:
    """A survey of ours keeps its id. Another is KEN-2022, or KEN-2022-2 where that is taken."""
    surveys: dict[str, Survey] = {}
    for group in sorted(groups, key=lambda group: group[0].preference):
        best = group[0]
        year = best.year if best.own_id else min(report.year for report in group)
        ids = (f"{best.country}-{year}" + (f"-{number}" if number > 1 else "") for number in count(1))
        survey_id = best.own_id or next(name for name in ids if name not in surveys)
        surveys[survey_id] = Survey(survey_id, year, group)
    return list(surveys.values())
