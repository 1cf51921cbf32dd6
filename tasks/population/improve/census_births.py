"""National births in a census year, from a crude birth rate (steps 1c and 1d; chapter 13)."""

import pandas as pd

from ...common.frames import first_of_each, is_among, national, stacked, worded
from .. import formulas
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
    return _births(rows, "census", "{value:,.0f} persons in the census of {year} x its CBR of {cbr:.1f}.")


def from_survey_cbr(censuses: pd.DataFrame, rates: pd.DataFrame, max_distance: float) -> pd.DataFrame:
    """Step 1d: the population times the CBR at mid-year on the line through two surveys (13.5).

    They are the nearest on each side, or else the nearest two. A survey that stands alone is used as it is.
    """
    if censuses.empty or rates.empty:
        return censuses[AREA_YEAR].iloc[:0]
    points = rates[~rates["is_census"]].groupby([*AREA, "time"], as_index=False).agg(cbr=("value", "mean"))
    pairs = censuses[[*AREA_YEAR, "value"]].merge(points, on=AREA)
    pairs = pairs.assign(offset=pairs["time"] - pairs["year"] - 0.5)
    pairs = pairs.assign(distance=pairs["offset"].abs())
    nearest = first_of_each(pairs[pairs["distance"] <= max_distance], AREA_YEAR, "distance")
    others = nearest.merge(
        pairs[[*AREA_YEAR, "time", "cbr", "offset", "distance"]], on=AREA_YEAR, suffixes=("", "_2")
    )
    # Two rates for almost one time differ by sampling error, which a line through them would magnify.
    others = others.assign(is_same_side=others["offset"] * others["offset_2"] > 0)
    apart = (others["time"] - others["time_2"]).abs()
    two = first_of_each(
        others[(apart >= 1) | (~others["is_same_side"] & (apart > 0))],
        AREA_YEAR,
        ["is_same_side", "distance_2"],
    )
    two = two.assign(
        cbr=formulas.on_line(two["year"] + 0.5, two["time"], two["cbr"], two["time_2"], two["cbr_2"])
    )
    two = two[two["cbr"] > 0]
    words = "{value:,.0f} persons in the census of {year} x a CBR of {cbr:.2f}, "
    return stacked(
        [
            _births(
                two,
                "survey_cbr",
                words + "on the line through surveys of {time:.1f} and {time_2:.1f} (13.5).",
            ),
            _births(
                nearest[~is_among(nearest, two, AREA_YEAR)],
                "survey_cbr",
                words + "from one survey of {time:.1f}.",
            ),
        ]
    )


def _births(rows: pd.DataFrame, method: str, words: str) -> pd.DataFrame:
    return rows[AREA_YEAR].assign(
        method=method,
        value=formulas.births_from_cbr(rows["value"], rows["cbr"]),
        census_year=rows["year"].astype(float),
        reason=worded(rows, words),
    )
