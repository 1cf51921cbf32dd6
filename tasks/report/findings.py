"""Rows of `checks` in words. English is the row's own message; French is made from its check and figures."""

import re
from collections.abc import Sequence
from functools import cache
from string import Formatter
from typing import Any

from ...schemas.settings.report import ReportSettings
from ...schemas.sql import literals
from .wording import Words, with_french_spacing, word_file

FINDING_COLUMNS = """area, area_level, year, check_name, subject, period, status, cause, message,
  value, reference, statistic, threshold, coverage_impact_pct"""
# These cost a whole area or a whole model its figures, which no number of points measures.
GRAVE_CHECKS, GRAVE_POINTS = ("area_name", "fpet_r_hat", "fpet_effective_size", "fpet_divergences"), 20
SUBJECT_GROUPS = ("target", "indicator", "form", "subject", "method", "women", "data_type")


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
    return _french(pair[1]) if words.is_french else pair[0]


def subject_name(subject: str, words: Words) -> str:
    if subject == "all":
        return ""
    for group in SUBJECT_GROUPS:
        if name := words.label(group, subject, ""):
            return name
    if found := re.fullmatch(r"(\w+) and (\d+) more(.*)", subject):
        return words("finding.and_more", first=subject_name(found[1], words), count=found[2]) + found[3]
    if found := re.fullmatch(r"((?:un)?married)_(survey_only|survey_emu)", subject):
        return f"{words(f'women.{found[1]}')} ({words(f'model.{found[2]}')})"
    if found := re.fullmatch(r"([a-z0-9_]+)([/:])([a-z0-9_]+)", subject):
        first, sign, second = found.groups()
        if sign == "/":
            return f"{words.label('indicator', first)}/{words.label('indicator', second)}"
        return f"{subject_name(first, words)} ({words.label('method', second)})"
    return subject


def finding_text(row: Any, words: Words) -> str:
    if not words.is_french:
        return row.message or _figures(row, words)
    entry = _entry(row.check_name)
    cause = _filled(entry.get("causes", {}).get(row.cause, ""), row, words)
    if row.status != "flag":
        return cause or _french(entry.get("missing", "")) or words("finding.lacks_input")
    fact = _filled(entry["flag"], row, words) if "flag" in entry else None
    if fact is None and not cause:
        fact = _figures(row, words)
    return " ".join(filter(None, (fact, cause, _french(entry.get("advice", "")))))


def _entry(check_name: str) -> dict[str, Any]:
    return word_file("findings").get(check_name, {})


_french = cache(with_french_spacing)


@cache
def _pieces(template: str) -> list[tuple[str, str | None, str]]:
    return [(_french(text), name, form or "") for text, name, form, _ in Formatter().parse(template)]


def _filled(template: str, row: Any, words: Words) -> str | None:
    """None where the row lacks a figure. The forms are listed in words/findings/core.toml."""
    parts = []
    for text, name, form in _pieces(template):
        parts.append(text)
        if name is None:
            continue
        value = getattr(row, name)
        if value is None:
            return None
        if not form:
            parts.append(subject_name(value, words) if name == "subject" else str(value))
        elif form == "~":
            parts.append(words.rounded(value))
        elif form.startswith("%"):
            parts.append(words.share(value, int(form[1:])))
        else:
            parts.append(words.number(value, int(form[-1]), form[:-1]))
    return "".join(parts)


def _figures(row: Any, words: Words) -> str:
    figures = {name: getattr(row, name) for name in ("value", "reference", "statistic", "threshold")}
    return " ".join(
        words(f"finding.{name}", figure=words.rounded(value))
        for name, value in figures.items()
        if value is not None
    )
