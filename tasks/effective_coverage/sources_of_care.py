"""Each respondent's source of care, and what is lost or borrowed in linking it with a facility type."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...schemas.conditions import ConditionError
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


def in_words(figures: Mapping[str, float]) -> str:
    return (
        f"{figures['value']:,} of {figures['reference']:,} respondents in need ({figures['statistic']:.1f}%)"
    )


def report_unmapped_sources(
    cases: Cases, unmapped: Bools, table: str, section: str, threshold: float, findings: Findings
) -> None:
    """`unmapped` were served, but name no source that the settings account for."""
    figures = share_figures(cases, unmapped)
    if not unmapped.any():
        findings.add("pass", "unmapped_source", table, None, threshold=threshold, **figures)
        return
    answers = _answers_given(cases, unmapped, table)
    listed = "; ".join(f"{label} {share_figures(cases, who)['statistic']:.1f}%" for label, who in answers)
    message = (
        f"{in_words(figures)} were served at a source that is linked with no facility type, and count as "
        f"not effectively covered{': ' if listed else ''}{listed}. In {section}, add each answer to its "
        "type, or to no_facility if it has none."
    )
    status = "flag" if figures["statistic"] > threshold else "pass"
    findings.add(status, "unmapped_source", table, message, threshold=threshold, **figures)


def _answers_given(cases: Cases, unmapped: Bools, table: str) -> Sequence[tuple[str, Bools]]:
    """The commonest first."""
    labels = cases.answers(table)
    try:
        gave = cases.holds({condition: condition for condition in labels}) if labels else {}
    except ConditionError:
        return []
    answers = [(f"{labels[text]} ({text})", unmapped & gave[text].to_numpy()) for text in labels]
    if answers:
        answers.append(("no source named", unmapped & ~np.any([who for _, who in answers], axis=0)))
    given = [(label, who) for label, who in answers if who.any()]
    return sorted(given, key=lambda answer: -cases.sample.weight[answer[1]].sum())
