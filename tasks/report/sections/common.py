"""Small things that several sections share."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any

from ..charts import Classes, DotRow, Estimate, Style, dot_plot
from ..charts.canvas import Chart
from ..charts.palette import BLUE
from ..country import Country, sentences
from ..wording import Words

MAIN_TARGETS = ("births", "surviving_infants")
MAIN_TARGETS_SQL = "target in ('births', 'surviving_infants')"

# In the order of a pregnancy and a child's life.
MAIN_INDICATORS = ("anc1", "anc4", "facility_delivery", "csection", "bcg", "dtp1", "dtp3", "mcv1", "mcv2")

# The guide's methods in its order of choice, then the others.
METHODS = (
    *("reported", "wpp", "crvs", "projection", "census", "survey_cbr", "abbreviated_projection"),
    *("prorated_under5", "prorated_population", "prorated_bcg", "prorated_best_ages"),
    *("combined", "hmis", "anc1", "dtp1"),
)
WHOLE_YEAR = "coalesce(months, 12) >= 12"
ROWS_IN_ONE_PANEL = 14
DOT = Style(BLUE, "circle")


def estimate_of(row: Any) -> Estimate:
    return Estimate(None) if row is None else Estimate(row.estimate, row.ci_low, row.ci_high)


def target_of(row: Any) -> Estimate:
    return Estimate(None) if row is None else Estimate(row.value, row.ci_low, row.ci_high)


def partial_mark(row: Any) -> str:
    return "‡" if getattr(row, "is_partial", False) else ""


def partial_note(rows: Iterable[Any], words: Words) -> str:
    return words("sample.partial") if any(map(partial_mark, rows)) else ""


def share_row(name: str, row: Any, words: Words, is_total: bool = False) -> DotRow:
    """A share with its interval. * marks a small sample, † borrowed readiness, and ‡ a part of the country."""
    marks = "*" * (getattr(row, "status", "") == "small_sample") + "†" * getattr(row, "is_borrowed", False)
    marks += partial_mark(row)
    return DotRow(name, [estimate_of(row)], marks + words.share(row.estimate), is_total)


def share_plot(rows: Sequence[DotRow], words: Words, unit: str, rule: float | None = None) -> Chart:
    return dot_plot(rows, [("", DOT)], words.share_tick, unit, rule, include=[0])


def side_by_side(
    rows: Sequence[DotRow],
    series: Sequence[tuple[str, Style]],
    words: Words,
    unit: str,
    rule: float | None = None,
) -> list[Chart]:
    """A long plot of shares as two halves on one scale, for a wide figure."""
    middle = (len(rows) + 1) // 2
    parts = [rows[:middle], rows[middle:]] if len(rows) > ROWS_IN_ONE_PANEL else [rows]
    return [dot_plot(part, series, words.share_tick, unit, rule, aligned_with=rows) for part in parts]


def sample_notes(rows: Sequence[Any], words: Words) -> str:
    """What the marks of `share_row` mean, for those that occur."""
    keys = set()
    for row in rows:
        keys |= {row.status, "borrowed" if getattr(row, "is_borrowed", False) else ""}
    notes = [words(f"sample.{key}") for key in ("small_sample", "suppressed", "borrowed") if key in keys]
    return sentences(*notes, partial_note(rows, words))


def classes_of(
    breaks: Sequence[float],
    colours: Sequence[str],
    label: Callable[[float], str],
    words: Words,
) -> Classes:
    labels = [
        words("chart.under", figure=label(breaks[0])),
        *(words("chart.between", low=label(low), high=label(high)) for low, high in pairwise(breaks)),
        words("chart.over", figure=label(breaks[-1])),
    ]
    return Classes(breaks, colours, labels, words("chart.no_data"))


def main_indicator(country: Country, available: Iterable[str]) -> str | None:
    available = set(available)
    choices = [country.settings.indicator, "dtp3", *MAIN_INDICATORS, *sorted(available)]
    return next((code for code in choices if code in available), None)


def main_indicator_in(country: Country, table: str, where: str) -> str | None:
    found = country.select("indicator", table, f"estimate is not null and {where}", "group by all")
    return main_indicator(country, (row.indicator for row in found))


def latest_coverage_year(country: Country, where: str) -> int | None:
    """The last whole year, since a part year has seasons and late reports; failing that, the last."""
    years = country.select(
        f"coalesce(max(year) filter ({WHOLE_YEAR}), max(year)) as year",
        "best_coverage",
        f"estimate is not null and {where}",
        "group by all",
    )
    return years[0].year if years else None


def planning_year(country: Country, area_level: int = 0) -> int | None:
    """Next year; failing that, the last year with a target."""
    years = country.select(
        "max(year) as year",
        "best_targets",
        f"area_level = {area_level} and {MAIN_TARGETS_SQL} and value is not null"
        f" and year <= {country.edition.year + 1}",
        "group by all",
    )
    return years[0].year if years else None
