"""Rows of `checks` for a reader: which come first, and under what title."""

import re
from collections.abc import Sequence
from typing import Any

from ...schemas.settings.report import ReportSettings
from ...schemas.sql import literals
from ..common.wording.sentences import catalogue
from .wording import Words

# Any figure of the release may rest on less than the reader believes.
FAILURES = "check_name in ('step_failed', 'source_unreadable')"
BROKEN_RULES = "check_name = 'self_check' and status = 'flag'"
# These cost a whole area or a whole model its figures, which no number of points measures.
GRAVE_CHECKS, GRAVE_POINTS = ("area_name", "fpet_r_hat", "fpet_effective_size", "fpet_divergences"), 20
SUBJECT_GROUPS = ("target", "indicator", "form", "subject", "method", "women", "data_type")


def finding_columns(words: Words) -> str:
    return (
        f"area, area_level, year, check_name, subject, period, status, cause, {words.column('message')},\n"
        "  value, reference, statistic, threshold, coverage_impact_pct"
    )


def weight_sql(year: int, settings: ReportSettings) -> str:
    """Points of coverage at stake, discounted for older years and smaller areas."""
    age = f"pow({settings.finding_weight_per_year}, greatest({year} - year, 0))"
    points = f"coalesce(coverage_impact_pct, if(check_name in ({literals(GRAVE_CHECKS)}), {GRAVE_POINTS}, 1))"
    return f"{points}\n  * {age} * pow({settings.finding_weight_per_level}, area_level)"


def distinct_faults(rows: Sequence[Any], count: int) -> list[Any]:
    """One fault shows in many checks, so a topic or an area takes a second place only when no other waits."""
    seen: set[tuple[str, str]] = set()
    first, repeats = [], []
    for row in rows:
        marks = {("topic", _entry(row.check_name).get("topic", row.check_name))}
        if row.area_level > 0:
            marks.add(("area", row.area))
        if marks & seen:
            repeats.append(row)
        else:
            first.append(row)
            seen |= marks
    return sorted([*first, *repeats][:count], key=rows.index)


def finding_title(check_name: str, words: Words, status: str = "flag") -> str:
    """A flag's title names the fault; any other status names what was to be checked or computed."""
    entry = _entry(check_name)
    pair = entry.get("title" if status == "flag" else "lack", entry.get("title"))
    if pair is None:
        return check_name if words.is_french else check_name.replace("_", " ").capitalize()
    return words.own(pair)


def subject_name(subject: str, words: Words) -> str:
    if subject == "all":
        return ""
    for group in SUBJECT_GROUPS:
        if name := words.label(group, subject, ""):
            return name
    if found := re.fullmatch(r"(\w+) and (\d+) more(.*)", subject):
        return words("finding.and_more", first=subject_name(found[1], words), count=found[2]) + found[3]
    if found := re.fullmatch(r"level_(\d+)", subject):
        return f"{words('column.area_level')} {found[1]}"
    if found := re.fullmatch(r"((?:un)?married)_(survey_only|survey_emu)", subject):
        return f"{words(f'women.{found[1]}')} ({words(f'model.{found[2]}')})"
    if found := re.fullmatch(r"([a-z0-9_]+)([/:])([a-z0-9_]+)", subject):
        first, sign, second = found.groups()
        if sign == "/":
            return f"{words.label('indicator', first)}/{words.label('indicator', second)}"
        return (
            f"{subject_name(first, words)} ({words.label('method', second, words.label('subject', second))})"
        )
    return subject


def _entry(check_name: str) -> dict[str, Any]:
    return catalogue().get(check_name, {})
