"""National births in a census year, from a crude birth rate (steps 1c and 1d; chapter 13)."""

import numpy as np
import pandas as pd

from ....schemas.settings.population import PopulationSettings
from ...common.frames import first_of_each, is_among, national, stacked
from ...common.wording.sentences import sentence, sentences
from .. import formulas
from ..findings import exceeds
from ..inputs import PopulationInputs
from ..rows import AREA, AREA_YEAR

_CENSUS_WORDS = r"(?i)census|recensement|censo|\b(?:rgph|phc)"
_SURVEY_WORDS = r"(?i)survey|enqu[eê]te|encuesta|inqu[eé]rito|dhs|mics|\beds"
_UN_WORDS = r"(?i)wpp|population prospects"


def crude_birth_rates(inputs: PopulationInputs) -> pd.DataFrame:
    """A CBR `is_census` if its source says so, or it is of a census year and names no survey."""
    rates = national(inputs.rates("cbr"))
    rates = rates[~rates["source"].str.contains(_UN_WORDS)]
    is_whole_year = rates["year"] % 1 == 0
    rates = rates.assign(year=rates["year"].astype("int64"))
    is_unnamed = is_whole_year & is_among(rates, inputs.national_censuses, AREA_YEAR)
    is_unnamed &= ~rates["is_survey"] & ~rates["source"].str.contains(_SURVEY_WORDS)
    return rates.assign(is_census=rates["source"].str.contains(_CENSUS_WORDS) | is_unnamed)


def from_census_cbr(censuses: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    """Step 1c: the census's population (`value`) times its own CBR."""
    cbr = rates[rates["is_census"]].groupby(AREA_YEAR, as_index=False).agg(cbr=("value", "mean"))
    rows = censuses[[*AREA_YEAR, "value"]].merge(cbr, on=AREA_YEAR)
    return _births(rows, "census", "guide_births.census_cbr")


def from_survey_cbr(
    censuses: pd.DataFrame,
    rates: pd.DataFrame,
    max_distance: float,
    settings: PopulationSettings | None = None,
) -> pd.DataFrame:
    """Step 1d: the population times the CBR at mid-year on the line through two surveys (13.5).

    They are the nearest on each side, or else the nearest and the next that is far enough from it. A survey
    that stands alone is used as it is. `added_sd` is the error that the surveys bring.
    """
    if censuses.empty or rates.empty:
        return censuses[AREA_YEAR].iloc[:0]
    settings = settings or PopulationSettings()
    surveys = rates[~rates["is_census"]]
    usual_se = settings.intervals.survey_cbr_sd * surveys["value"]
    surveys = surveys.assign(se=surveys["se"].astype(float).fillna(usual_se) if "se" in surveys else usual_se)
    points = surveys.groupby([*AREA, "time"], as_index=False).agg(cbr=("value", "mean"), se=("se", "mean"))
    pairs = censuses[[*AREA_YEAR, "value"]].merge(points, on=AREA)
    pairs = pairs.assign(offset=pairs["time"] - pairs["year"] - 0.5)
    pairs = pairs.assign(distance=pairs["offset"].abs())
    nearest = first_of_each(pairs[pairs["distance"] <= max_distance], AREA_YEAR, "distance")
    two = _on_lines(nearest, pairs, settings.max_cbr_line_reach)
    one = nearest[~is_among(nearest, two, AREA_YEAR)]
    one = one.assign(
        added_sd=np.hypot(one["se"] / one["cbr"], settings.intervals.growth_sd_per_year * one["distance"]),
    )
    has_other = is_among(one, pairs[pairs.duplicated(AREA_YEAR)], AREA_YEAR)
    from_two = _births(two.round({"time": 1, "time_2": 1}), "survey_cbr", "guide_births.two_surveys")
    from_one = _births(one.round({"time": 1}), "survey_cbr", "guide_births.one_survey")
    from_one.loc[has_other, "reason"] += sentence("guide_births.no_line")
    return stacked([from_two.assign(added_sd=two["added_sd"]), from_one.assign(added_sd=one["added_sd"])])


def _on_lines(nearest: pd.DataFrame, pairs: pd.DataFrame, reach: float) -> pd.DataFrame:
    """Two rates for almost one time differ by sampling error, which a long line through them would magnify."""
    others = nearest.merge(pairs.drop(columns="value"), on=AREA_YEAR, suffixes=("", "_2"))
    others = others.assign(is_same_side=others["offset"] * others["offset_2"] > 0)
    apart = (others["time"] - others["time_2"]).abs()
    is_in_reach = ~others["is_same_side"] | ~exceeds(others["distance"], reach * apart)
    two = first_of_each(others[is_in_reach & (apart > 0)], AREA_YEAR, ["is_same_side", "distance_2"])
    weight = formulas.on_line(two["year"] + 0.5, two["time"], 0, two["time_2"], 1)
    cbr = two["cbr"] + weight * (two["cbr_2"] - two["cbr"])
    return two.assign(cbr=cbr, added_sd=np.hypot((1 - weight) * two["se"], weight * two["se_2"]) / cbr)[
        cbr > 0
    ]


def _births(rows: pd.DataFrame, method: str, code: str) -> pd.DataFrame:
    return rows[AREA_YEAR].assign(
        method=method,
        value=formulas.births_from_cbr(rows["value"], rows["cbr"]),
        census_year=rows["year"].astype(float),
        reason=sentences(rows, code),
    )
