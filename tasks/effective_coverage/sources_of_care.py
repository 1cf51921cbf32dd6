"""Each respondent's source of care, and what is lost or borrowed in linking it with a facility type."""

from typing import Any

import numpy as np

from ...schemas.conditions import ConditionError
from ..common.wording.sentences import sentence
from ..surveys.engine import Bools, Floats, Ints
from ..surveys.survey import Cases
from .findings import Findings

DECIMALS = 12  # two readinesses that agree this far are a tie


def best_source(named: Bools, covered: Bools, y: Floats) -> Ints:
    """Of the types that each respondent names [n, F], the readiest in her region [n, F]; -1 for none.

    A tie goes to the earlier type.
    """
    best = np.where(named, np.round(y, DECIMALS), -1).argmax(axis=1)
    return np.where(covered & named.any(axis=1), best, -1)


def share_figures(cases: Cases, chosen: Bools) -> dict[str, Any]:
    """The columns of a finding about some of those in need."""
    weight = cases.sample.weight
    percent = float(100 * weight[chosen].sum() / weight.sum())
    return {
        "value": int(chosen.sum()),
        "reference": len(chosen),
        "statistic": percent,
        "coverage_impact_pct": percent,
    }


def report_unmapped_sources(
    cases: Cases, unmapped: Bools, table: str, section: str, threshold: float, findings: Findings
) -> None:
    """`unmapped` were served, but name no source that the settings account for."""
    figures = share_figures(cases, unmapped)
    if not unmapped.any():
        findings.add("pass", "unmapped_source", table, None, threshold=threshold, **figures)
        return
    message = sentence("unmapped_source.unlinked", **figures)
    if answers := _answers_given(cases, unmapped, table):
        message += sentence("unmapped_source.answers", answers=answers)
    message += sentence("unmapped_source.add_answers", section=section)
    status = "flag" if figures["statistic"] > threshold else "pass"
    findings.add(status, "unmapped_source", table, message, threshold=threshold, **figures)


def _answers_given(cases: Cases, unmapped: Bools, table: str) -> str:
    """As parts of a sentence, the commonest first."""
    labels = cases.answers(table)
    try:
        gave = cases.holds({condition: condition for condition in labels}) if labels else {}
    except ConditionError:
        return ""
    answers = [("unmapped_source.answer", text, unmapped & gave[text].to_numpy()) for text in labels]
    if answers:
        answers.append(
            ("unmapped_source.no_answer", "", unmapped & ~np.any([who for *_, who in answers], axis=0))
        )
    given = [(code, text, share_figures(cases, who)["statistic"]) for code, text, who in answers if who.any()]
    return "".join(
        sentence(code, label=labels.get(text), condition=text, percent=percent)
        for code, text, percent in sorted(given, key=lambda answer: -answer[2])
    )
