"""Where a series of targets jumps, stands still or changes method (3.3, 7.3, 17.2)."""

import numpy as np
import pandas as pd

from ...schemas.settings.population import PopulationSettings
from . import formulas
from .findings import exceeds


def with_breaks(targets: pd.DataFrame, settings: PopulationSettings) -> pd.DataFrame:
    """Describes each step of positive `value`s, which are in order of `series` and `year`.

    usual_pct   the series' median growth in a year, without the years in which it stood still
    step        the value over what usual growth since the figure before would give
    is_jump, is_frozen, is_restated (its `stated_method` changed)
    """
    series = targets["series"]
    earlier = targets[["year", "value"]].groupby(series).shift()
    gap = targets["year"] - earlier["year"]
    yearly_pct = 100 * np.expm1(formulas.growth_rate_over(earlier["value"], targets["value"], gap))
    is_still = yearly_pct.notna() & ~exceeds(yearly_pct.abs(), settings.frozen_change_pct)
    # In a short series the jump itself would be the median, so growth that step 3 flags has no say.
    ordinary = yearly_pct.mask(is_still | exceeds(yearly_pct.abs(), settings.growth_pct))
    usual_pct = ordinary.groupby(series).transform("median").fillna(0)
    step = targets["value"] / formulas.grown(earlier["value"], usual_pct / 100, gap)
    run = (~is_still).cumsum()
    years_still = targets["year"] - targets["year"].groupby(run).transform("min") + 1
    stated = targets["stated_method"].str.casefold().groupby(series).ffill()
    stated_before = stated.groupby(series).shift()
    return targets.assign(
        earlier=earlier["value"],
        earlier_year=earlier["year"],
        usual_pct=usual_pct,
        step=step,
        years_still=years_still,
        is_jump=~is_still & exceeds(100 * (step - 1).abs(), settings.jump_pct),
        is_frozen=is_still & (years_still.groupby(run).transform("max") >= settings.frozen_years),
        is_restated=stated_before.notna() & (stated != stated_before),
        method_before=targets["stated_method"].groupby(series).ffill().groupby(series).shift(),
    )


def across(targets: pd.DataFrame, values: pd.Series, is_anchor: pd.Series) -> pd.Series:
    """The straight line between each series' anchors; null before the first and after the last."""
    anchors = (
        pd.DataFrame({"year": targets["year"], "value": values}).where(is_anchor).groupby(targets["series"])
    )
    before, after = anchors.ffill(), anchors.bfill()
    line = formulas.on_line(targets["year"], before["year"], before["value"], after["year"], after["value"])
    return line.mask(is_anchor, values)


def interpolated_targets(breaks: pd.DataFrame, settings: PopulationSettings) -> pd.Series:
    """Section 7.3's alternative: a straight line across the years that look wrong, and null elsewhere.

    They are years that stand still, years between a jump and a jump back, and the years that lead up to
    any other jump, over which the error is taken to have built up.
    """
    series = breaks["series"]
    # The jump that ends a frozen run is explained by it.
    is_open = breaks["is_jump"] & ~breaks["is_frozen"].groupby(series).shift(fill_value=False)
    jumps = (
        breaks[["year", "step"]]
        .where(breaks["is_jump"])
        .assign(is_open=is_open.astype(float).where(breaks["is_jump"]))
    )
    last = jumps.groupby(series).ffill()
    coming = jumps.groupby(series).shift(-1).groupby(series).bfill()
    is_undone = (last["is_open"] == 1) & ((last["step"] - 1) * (coming["step"] - 1) < 0)
    is_undone &= coming["year"] - last["year"] <= settings.preferred_years
    # Of jumps that alternate, the second brings the series back, and starts no excursion of its own.
    chain = (breaks["is_jump"] & ~is_undone.groupby(series).shift(fill_value=False)).cumsum()
    is_away = is_undone & (breaks["is_jump"].groupby(chain).cumsum() % 2 == 1)
    is_lone = (is_open & ~is_away & ~is_away.groupby(series).shift(fill_value=False)).astype(float)
    leads_up = is_lone.where(breaks["is_jump"]).groupby(series).shift(-1).groupby(series).bfill() == 1
    leads_up &= ~breaks["is_jump"] & breaks["earlier"].notna()
    leads_up &= coming["year"] - breaks["year"] < settings.preferred_years
    is_doubted = breaks["is_frozen"] | is_away | leads_up
    return across(breaks, breaks["value"], ~is_doubted).where(is_doubted)
