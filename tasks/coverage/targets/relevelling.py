"""One series for each area: where two sources meet, one is moved to the level of the other (the guide's 17.2)."""

from dataclasses import dataclass
from itertools import groupby, pairwise
from math import ceil

import numpy as np
import pandas as pd

from ....schemas.settings.population import PopulationSettings
from .preference import distrust, sources

# Sources that begin anew with each census.
_FROM_ONE_CENSUS = ("projection", "census", "survey_cbr", "abbreviated_projection")
# Sources that were counted in their base year, and so are right in that year.
_COUNTED = ("crvs", *_FROM_ONE_CENSUS, "best_ages", "under5", "population")


@dataclass
class Stretch:
    """An area's years in a row from one source. `start` and `end` are the logarithms of its factor at its joins."""

    rows: slice
    years: np.ndarray
    counted_years: np.ndarray
    is_registered: bool
    start: float | None = None
    end: float | None = None
    meets: int = -1

    def log_factors(self, steepest: float) -> np.ndarray:
        """As in table 17.1: on a line from each join to the nearest year in which the source was counted."""
        first, last = self.years[0] - 1, self.years[-1] + 1
        pins = self.counted_years
        pins = pins[(pins > first) | (self.start is None)]
        pins = pins[(pins < last) | (self.end is None)]
        knots = {}
        if self.start is not None:
            knots[first] = self.start
            if len(pins) and self.end is None:
                knots[max(pins.min(), first + self._years_for(self.start, steepest))] = 0.0
        if self.end is not None:
            knots[last] = self.end
            if len(pins) and self.start is None:
                knots[min(pins.max(), last - self._years_for(self.end, steepest))] = 0.0
        if len(pins) and self.start is not None and self.end is not None:
            knots |= {pins.min(): 0.0, pins.max(): 0.0}
        if not knots:
            return np.zeros(len(self.years))
        return np.interp(self.years, sorted(knots), [knots[year] for year in sorted(knots)])

    def _years_for(self, log_factor: float, steepest: float) -> int:
        """A line that is too short would be a step itself. But registered births are never moved."""
        return 1 if self.is_registered or not steepest else max(ceil(abs(log_factor) / steepest), 1)


def bends(level: pd.DataFrame, parent_growth: pd.Series, settings: PopulationSettings) -> pd.DataFrame:
    """For rows in order of area and year: the `bend` that takes the steps out of `births`, and the method and
    year that each moved figure was made to meet (`meets_method`, `meets_year`)."""
    rows = level[level["births"] > 0]
    rows = rows.assign(source=sources(rows))
    rows = rows.assign(distrust=distrust(rows["source"], rows["is_asked_for"]))
    joins = _joins(rows, parent_growth[rows.index])
    logs, meets = np.zeros(len(rows)), np.full(len(rows), -1)
    moves_earlier, steps = joins["moves_earlier"].to_numpy(), joins["step"].to_numpy()
    steepest = np.log1p(settings.jump_pct / 100)

    for stretches in _series_with_joins(rows, joins):
        # A stretch that moves its neighbour is never moved from that side, so one pass each way will do.
        for earlier, later in pairwise(stretches):
            if not moves_earlier[at := later.rows.start]:
                later.start, later.meets = earlier.log_factors(steepest)[-1] - steps[at], at - 1
        for later, earlier in pairwise(reversed(stretches)):
            if moves_earlier[at := later.rows.start]:
                earlier.end, earlier.meets = later.log_factors(steepest)[0] + steps[at], at
        for stretch in stretches:
            logs[stretch.rows], meets[stretch.rows] = stretch.log_factors(steepest), stretch.meets

    bend = pd.Series(np.exp(logs), index=rows.index)
    is_material = (
        100 * (bend - 1).abs().groupby(rows["family"]).transform("max") > settings.least_relevelling_pct
    )
    met = rows[["method", "year"]].reset_index(drop=True).reindex(meets).set_axis(rows.index)
    found = met.add_prefix("meets_").assign(bend=bend)[is_material].reindex(level.index)
    return found.assign(bend=found["bend"].fillna(1))


def _joins(rows: pd.DataFrame, parent_growth: pd.Series) -> pd.DataFrame:
    """Where the source changes from the row before: the `step` beyond true growth, and which side is to move."""
    before = rows.shift()
    follows = rows["row_before"] == rows.index.to_series().shift()
    is_rebased = (rows["base_year"] > before["base_year"]) & (rows["base_year"] <= rows["year"])
    is_new_census = is_rebased & rows["source"].isin(_FROM_ONE_CENSUS) & (rows["method"] == before["method"])
    is_new_source = rows["source"] != before["source"]
    # A count that has just been made outweighs an older one of a better kind.
    is_fresher = is_rebased & rows["source"].isin([*_COUNTED, "combined"]) & before["source"].isin(_COUNTED)
    moves_earlier = (
        (rows["distrust"] < before["distrust"])
        | is_new_census
        | (is_fresher & ~before["is_asked_for"].eq(True))
    )

    # The moved source's own growth across the join; failing that the other's, or that of the years beside it.
    spanning = before["growth_out"].where(moves_earlier, rows["growth_in"])
    spanning = spanning.fillna(rows["growth_in"]).fillna(before["growth_out"]).where(is_new_source)
    growth = parent_growth.fillna(spanning).fillna(before["growth_in"]).fillna(rows["growth_out"]).fillna(1)
    return pd.DataFrame(
        {
            "follows": follows,
            "is_join": follows & (is_new_source | is_new_census),
            "moves_earlier": moves_earlier,
            "step": np.log(rows["births"] / before["births"] / growth.where(growth > 0, 1)),
        }
    )


def _series_with_joins(rows: pd.DataFrame, joins: pd.DataFrame) -> list[list[Stretch]]:
    series = (~joins["follows"]).cumsum()
    starts = np.flatnonzero(joins["is_join"] | ~joins["follows"])
    has_join, series = joins["is_join"].groupby(series).transform("any").to_numpy(), series.to_numpy()
    years, is_registered = rows["year"].to_numpy(), (rows["source"] == "crvs").to_numpy()
    counted = rows["base_year"].where(rows["source"].isin(_COUNTED)).to_numpy(float)
    spans = [slice(start, stop) for start, stop in pairwise([*starts, len(rows)]) if has_join[start]]
    return [
        [Stretch(at, years[at], counted[at][~np.isnan(counted[at])], is_registered[at.start]) for at in alike]
        for _, alike in groupby(spans, key=lambda span: series[span.start])
    ]
