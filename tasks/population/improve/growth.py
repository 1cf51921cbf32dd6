"""Later years' births from a base year, by each growth rate of chapter 14."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...common.frames import (
    each_year,
    first_of_each,
    is_among,
    looked_up,
    national,
    nearest_in_time,
    positive,
    stacked,
)
from .. import formulas
from ..findings import exceeds
from ..inputs import PopulationInputs
from ..rows import AREA, AREA_YEAR

# In the order of choice.
GROWTH_SOURCES = ("given", "crvs", "projection", "under5", "abbreviated_projection", "wpp")
BASE = [*AREA, "method", "from_year"]


def future_births(
    bases: pd.DataFrame, projections: pd.DataFrame, abbreviated: pd.DataFrame, inputs: PopulationInputs
) -> pd.DataFrame:
    """Each base carried forward by each source, until the method's next base or a limit.

    The first source that `is_plausible`, by its `fastest_pct` so far, `is_used`. WPP's growth always is.
    """
    settings = inputs.settings
    bases = bases.sort_values([*AREA, "method", "year"]).assign(from_year=bases["year"])
    limits = [
        bases.groupby([*AREA, "method"])["year"].shift(-1) - 1,
        bases["year"] + settings.max_extrapolation_years,
        bases["census_year"] + settings.max_census_age_years,
    ]
    rows = each_year(
        bases, bases["year"] + 1, pd.concat(limits, axis=1).min(axis=1).clip(upper=inputs.last_year)
    )
    if rows.empty:
        return rows.assign(growth_source="", growth_pct=0.0, order=0, is_plausible=True, is_used=True)
    rates = {
        "given": _given(rows, inputs),
        "crvs": _registered(rows, bases[bases["method"] == "crvs"], settings.crvs_growth_years),
        "projection": np.expm1(_between_points(rows, projections, ["census_year"], goes_on_from=0)),
        "under5": _under5(rows, inputs),
        "abbreviated_projection": nearest_in_time(
            rows.assign(year=rows["from_year"]),
            abbreviated[[*AREA_YEAR, "growth"]].dropna(),
            AREA,
            within=settings.preferred_extrapolation_years,
        )["growth"],
        "wpp": _wpp(rows, inputs),
    }
    base = rows.groupby(BASE).ngroup()
    carried = []
    for order, source in enumerate(GROWTH_SOURCES):
        factor = (1 + rates[source].astype(float)).groupby(base).cumprod(skipna=False)
        growth_pct = 100 * (factor ** (1 / (rows["year"] - rows["from_year"])) - 1)
        order = -1 if source == settings.growth_source else order
        yearly_pct = 100 * rates[source].astype(float)
        is_record = yearly_pct.abs() == yearly_pct.abs().groupby(base).cummax()
        fastest_pct = yearly_pct.where(is_record).groupby(base).ffill()
        grown = rows.assign(
            value=rows["value"] * factor,
            growth_source=source,
            growth_pct=growth_pct,
            order=order,
            fastest_pct=fastest_pct,
            is_plausible=~exceeds(fastest_pct.abs(), settings.max_carried_growth_pct) | (source == "wpp"),
        )
        carried.append(grown[factor > 0])
    future = stacked(carried)
    usable = future["order"].where(future["is_plausible"])
    first = usable.groupby([future[name] for name in [*BASE, "year"]]).transform("min")
    return future.assign(is_used=usable == first)


def given_growth(inputs: PopulationInputs) -> pd.DataFrame:
    """The nation's `growth` rates, as a `fraction`. A very small one `is_fraction` already."""
    rates = national(inputs.rates("growth"))
    is_fraction = (rates["value"] != 0) & (rates["value"].abs() < inputs.settings.growth_fraction_below)
    return rates.assign(
        year=rates["year"].astype("int64"),
        fraction=rates["value"].where(is_fraction, rates["value"] / 100),
        is_fraction=is_fraction,
    )


def _given(rows: pd.DataFrame, inputs: PopulationInputs) -> pd.Series:
    rates = given_growth(inputs).groupby(AREA_YEAR, as_index=False)[["fraction"]].mean()
    within = inputs.settings.max_extrapolation_years
    earlier, later = (
        nearest_in_time(rows, rates, AREA, way, within)["fraction"] for way in ("backward", "forward")
    )
    return earlier.fillna(later)


def _yearly(rows: pd.DataFrame, series: pd.DataFrame, column: str) -> pd.Series:
    earlier = looked_up(rows.assign(year=rows["year"] - 1), series, AREA_YEAR, column)
    return formulas.growth_pct(positive(earlier), looked_up(rows, series, AREA_YEAR, column)) / 100


def _wpp(rows: pd.DataFrame, inputs: PopulationInputs) -> pd.Series:
    return _yearly(rows, inputs.wpp_targets, "births")


def _registered(rows: pd.DataFrame, registered: pd.DataFrame, years: int) -> pd.Series:
    past = registered[AREA_YEAR].assign(rate=_yearly(registered, registered, "value"))
    pairs = registered[BASE].merge(past, on=AREA)
    pairs = pairs[(pairs["from_year"] - pairs["year"]).between(0, years - 1)]
    return looked_up(rows, pairs.groupby(BASE, as_index=False)[["rate"]].median(), BASE, "rate")


def _under5(rows: pd.DataFrame, inputs: PopulationInputs) -> pd.Series:
    """Projected ages 0-4; failing those, their growth between the two censuses around the year."""
    projected = national(inputs.rates("under5_population")).astype({"year": "int64"})
    projected = projected.groupby(AREA_YEAR, as_index=False)[["value"]].mean()
    counted = national(inputs.census_under5.rows)
    counted = counted[~is_among(counted, inputs.short_censuses, AREA_YEAR)]
    both = stacked([projected, counted[[*AREA_YEAR, "value"]]]).drop_duplicates(AREA_YEAR)
    rate = _between_points(rows, projected, [], goes_on_from=1)
    return rate.fillna(_between_points(rows, both, [], goes_on_from=1))


def _between_points(
    rows: pd.DataFrame, points: pd.DataFrame, by: Sequence[str], goes_on_from: int
) -> pd.Series:
    """ln(end / start) / years, over the interval that holds each row's year.

    The last interval's rate goes on if it ends at least `goes_on_from` years after the base.
    """
    points = points[points["value"] > 0].sort_values([*AREA, *by, "year"])
    start = points.groupby([*AREA, *by])[["year", "value"]].shift()
    rate = formulas.growth_rate_over(start["value"], points["value"], points["year"] - start["year"])
    rates = points.assign(rate=rate, start=start["year"]).dropna(subset="rate")
    rates = first_of_each(rates.iloc[::-1], AREA_YEAR, "year")[[*AREA_YEAR, "rate", "start"]]
    within, last = (nearest_in_time(rows, rates, AREA, way) for way in ("forward", "backward"))
    goes_on = within["rate"].isna() & (last["from_year"] >= rows["from_year"] + goes_on_from)
    return within["rate"].where(within["start"] < rows["year"]).mask(goes_on, last["rate"])
