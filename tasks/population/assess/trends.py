"""Steps 3 and 6: growth rates (chapter 4), and chapter 7's reading of trends."""

import pandas as pd

from ....schemas.settings.population import PopulationSettings
from ...common.frames import looked_up, positive, stacked
from .. import formulas
from ..breaks import interpolated_targets, with_breaks
from ..findings import Codes, cause_of, coverage_impact, exceeds, judged, reported
from ..hierarchy import Hierarchy, Summed
from ..programme import SERIES
from ..rows import AREA_YEAR
from .earlier_sums import earlier_totals


def with_trends(rows: pd.DataFrame, settings: PopulationSettings) -> pd.DataFrame:
    """Adds each `value`'s growth since the calendar year before, its breaks, and section 7.3's alternative.

    Rows are in order of `series` and `year`, with no year left out.
    """
    value = positive(rows["value"])
    year_before = value.groupby(rows["series"]).shift()
    breaks = with_breaks(rows[value.notna()], settings)
    rows = rows.join(breaks[[name for name in breaks if name not in rows]])
    flags = {name: rows[name].eq(True) for name in ("is_jump", "is_frozen", "is_restated")}
    interpolated = interpolated_targets(breaks, settings).reindex(rows.index)
    return rows.assign(
        **flags,
        year_before=year_before,
        growth_pct=formulas.growth_pct(year_before, value),
        interpolated_target=interpolated,
        interpolated_coverage_pct=formulas.coverage_pct(rows["doses"], interpolated),
    )


def _growth(
    rows: pd.DataFrame,
    check_name: str,
    found: str,
    settings: PopulationSettings,
    missing: Codes | None = None,
) -> pd.DataFrame:
    rows = rows.assign(
        reference=rows["year_before"],
        statistic=rows["growth_pct"],
        cause=cause_of(rows, "fall", rise=rows["growth_pct"] > 0),
        coverage_impact_pct=coverage_impact(rows["coverage_pct"], rows["value"], rows["year_before"]),
    )
    return judged(
        rows,
        check_name,
        exceeds(rows["statistic"].abs(), settings.growth_pct),
        (found, "growth_rate.look_for"),
        settings.growth_pct,
        missing=missing,
    )


def against_earlier_sums(targets: pd.DataFrame, summed: Summed, hierarchy: Hierarchy) -> pd.DataFrame:
    """A summed target grows from the total of the year before's areas, even if it has newcomers."""
    totals = earlier_totals(summed, hierarchy).rename(columns={"target": "subject"})
    sums = targets[targets["is_sum"]]
    total = looked_up(sums, totals, [*AREA_YEAR, "subject"], "before")
    year_before = targets["year_before"].fillna(positive(total))
    return targets.assign(
        year_before=year_before, growth_pct=formulas.growth_pct(year_before, positive(targets["value"]))
    )


def growth_rates(targets: pd.DataFrame, cells: pd.DataFrame, settings: PopulationSettings) -> pd.DataFrame:
    """For births and surviving infants, and for each vaccine whose target grew otherwise (table 4.1)."""
    is_due = (targets["area_id"] == targets["country"]) | targets["series"].duplicated()
    usual = looked_up(cells.assign(subject=cells["group"]), targets, [*AREA_YEAR, "subject"], "growth_pct")
    own = cells[cells["growth_pct"].notna() & ~((cells["growth_pct"] - usual).abs() < 1e-9)]
    return stacked(
        [
            _growth(
                targets[is_due], "growth_rate", "growth_rate.too_fast", settings, "growth_rate.no_targets"
            ),
            _growth(
                own.assign(subject=own["vaccine"]),
                "vaccine_growth_rate",
                "vaccine_growth_rate.too_fast",
                settings,
            ),
        ]
    )


def doses_jumps(cells: pd.DataFrame, settings: PopulationSettings) -> pd.DataFrame:
    """Flags doses far from the year before's. The rise after a vaccine's year of introduction is expected."""
    series, doses = cells["series"], cells["doses"]
    before = doses.groupby(series).shift()
    is_rise = doses > before
    larger, smaller = doses.where(is_rise, before), before.where(is_rise, doses)
    was_new = (cells["state"] != "defined").groupby(series).shift(2, fill_value=False)
    is_jump = (larger > settings.doses_jump_ratio * smaller) & (larger >= settings.doses_jump_min)
    is_jump &= ~(is_rise & was_new) & (cells["state"] == "defined")
    is_back = (is_jump & (is_rise != is_rise.groupby(series).shift(fill_value=False))) & (
        is_jump.groupby(series).shift(fill_value=False)
    )
    target = positive(cells["target"]).fillna(100 * larger / settings.assumed_coverage_pct)
    rows = cells[AREA_YEAR].assign(
        subject=cells["vaccine"],
        value=doses,
        reference=before,
        statistic=formulas.growth_pct(positive(before), doses),
        threshold=settings.doses_jump_ratio,
        cause=cause_of(cells, "fall", back=is_back, rise=is_rise),
        coverage_impact_pct=(100 * (larger - smaller) / target).clip(upper=100),
    )
    messages = {"fall": "doses_jump.fall", "rise": "doses_jump.rise", "back": "doses_jump.back"}
    return reported(rows[is_jump], "doses_jump", "flag", messages)


def breaks_in_targets(targets: pd.DataFrame, settings: PopulationSettings) -> pd.DataFrame:
    rows = targets.dropna(subset="step")
    expected = rows["value"] / rows["step"]
    following = rows.groupby("series")[["step", "is_jump"]].shift(-1)
    is_reversed = following["is_jump"].eq(True) & ((rows["step"] - 1) * (following["step"] - 1) < 0)
    is_spike = rows["is_jump"] & is_reversed
    is_return = is_spike.groupby(rows["series"]).shift(fill_value=False)
    steps = rows.assign(
        reference=expected,
        statistic=100 * (rows["step"] - 1),
        coverage_impact_pct=coverage_impact(rows["coverage_pct"], rows["value"], expected),
    )
    jumps = judged(
        steps.assign(cause=cause_of(rows, "step", spike=is_spike, back=is_return)),
        "target_jump",
        rows["is_jump"],
        {
            "spike": ("target_jump.gap", "target_jump.spike"),
            "back": ("target_jump.gap", "target_jump.back"),
            "step": ("target_jump.gap", "target_jump.step"),
        },
        settings.jump_pct,
    )
    is_changed = rows["is_restated"] | (rows["is_jump"] & ~is_spike & ~is_return & following["step"].notna())
    changes = reported(
        steps.assign(cause=cause_of(rows, "level_shift", stated=rows["is_restated"]))[is_changed],
        "method_change",
        "flag",
        {
            "stated": ("method_change.stated", "method_change.remedy"),
            "level_shift": ("method_change.level_shift", "method_change.remedy"),
        },
    )
    return stacked([jumps, changes, _frozen(rows, settings), _interpolation(targets, settings)])


def _frozen(rows: pd.DataFrame, settings: PopulationSettings) -> pd.DataFrame:
    grown = formulas.grown(rows["value"], rows["usual_pct"] / 100, rows["years_still"] - 1)
    rows = rows.assign(
        reference=rows["earlier"],
        statistic=rows["years_still"],
        since=rows["year"] - rows["years_still"] + 1,
        coverage_impact_pct=coverage_impact(rows["coverage_pct"], rows["value"], grown),
    )
    return judged(
        rows,
        "target_frozen",
        rows["is_frozen"],
        "target_frozen.frozen",
        settings.frozen_years,
    )


def _interpolation(targets: pd.DataFrame, settings: PopulationSettings) -> pd.DataFrame:
    rows = targets.dropna(subset="interpolated_coverage_pct")
    shift = rows["interpolated_coverage_pct"] - rows["coverage_pct"]
    rows = rows.assign(
        target=rows["value"],
        value=rows["coverage_pct"],
        reference=rows["interpolated_coverage_pct"],
        statistic=shift,
        coverage_impact_pct=coverage_impact(rows["coverage_pct"], rows["value"], rows["interpolated_target"]),
    )
    return judged(
        rows,
        "interpolated_coverage",
        exceeds(shift.abs(), settings.interpolation_points),
        "interpolated_coverage.differs",
        settings.interpolation_points,
    )


def coverage_over_100(cells: pd.DataFrame, settings: PopulationSettings) -> pd.DataFrame:
    """Section 7.1."""
    rows = cells[cells["state"] == "defined"]
    limit = settings.max_coverage_pct
    rows = rows[[*SERIES, "year"]].assign(
        subject=rows["vaccine"],
        value=rows["doses"],
        reference=rows["target"],
        statistic=rows["coverage_pct"],
        coverage_impact_pct=(rows["coverage_pct"] - 100).clip(0, 100),
    )
    return judged(
        rows,
        "coverage_over_100",
        exceeds(rows["statistic"], limit),
        "coverage_over_100.over",
        limit,
        missing="coverage_over_100.no_figures",
    )
