"""The nine steps of the WHO guide's checklist for assessing accuracy."""

import re
from typing import Any

from ....schemas.sql import literals
from ..blocks import Block, Listing, Marked
from ..country import Country
from ..findings import finding_title
from ..wording import Words
from .trends import trend_plots

CHECKS_OF_STEPS = {
    1: ("years_assessed",),
    2: ("wpp_comparison", "source_comparison"),
    3: ("growth_rate", "vaccine_growth_rate"),
    4: ("implied_imr",),
    5: ("subnational_sum",),
    6: ("coverage_over_100", "target_jump", "target_frozen", "method_change"),
    7: ("documented_area", "documented_vaccines", "documented_method", "undefined_value"),
    8: ("missing_frequency",),
    9: ("target_consistency", "coverage_not_computed", "coverage_without_inputs", "coverage_mismatch"),
}


def checklist(country: Country) -> list[Block]:
    words, plots = country.words, trend_plots(country)
    counts = country.select(
        "check_name, count(*) filter (status = 'flag') as flags,\n"
        "  count(*) filter (status in ('pass', 'flag')) as made,\n"
        "  list(distinct period order by period) filter (status = 'flag') as periods",
        "checks",
        f"check_name in ({literals(name for names in CHECKS_OF_STEPS.values() for name in names)})",
        "group by all",
    )
    if not plots and not any(row.made for row in counts):
        return []
    by_name = {row.check_name: row for row in counts}
    cells = [
        (
            f"{step}. {words(f'step.{step}')}",
            *_outcome(step, [by_name[n] for n in names if n in by_name], words),
        )
        for step, names in CHECKS_OF_STEPS.items()
    ]
    headers = [words(f"column.{name}") for name in ("step", "result", "detail")]
    return [Listing("", headers, "ttt", cells, counts.sql), *plots]


def _outcome(step: int, rows: list[Any], words: Words) -> tuple[Marked, Marked | str]:
    made = sum(row.made for row in rows)
    if not made:
        return Marked(words("status.missing"), "missing"), Marked(words(f"step_needs.{step}"), "prose")
    flagged = [
        words(
            "checklist.flagged",
            check=finding_title(row.check_name, words),
            flags=words.counted("checklist.flags", row.flags),
            years=words.years(_years(row.periods)),
        )
        for row in rows
        if row.flags
    ]
    if flagged:
        return Marked(words("status.flag"), "flag"), Marked("\n".join(flagged), "lines")
    return Marked(words("status.pass"), "pass"), words.counted("checklist.passed", made)


def _years(periods: list[str]) -> list[int]:
    """A period is a year, or a span such as 2013-2022."""
    spans = [re.findall(r"\d{4}", period) for period in periods]
    return [year for span in spans if span for year in range(int(span[0]), int(span[-1]) + 1)]
