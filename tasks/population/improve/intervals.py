"""How wrong a denominator may be. Not in the guide: see docs/methods/denominator-intervals.md.

Errors are taken as normal on the scale of logarithms. An area's error is its parent's and its share's.
"""

from typing import Any

import numpy as np
import pandas as pd

from ....schemas.settings.population import IntervalSettings
from ...common.frames import looked_up, nearest_in_time, positive
from ..hierarchy import as_parents
from ..rows import AREA, AREA_YEAR, FAMILY_YEAR
from .shares import BEST_AGES, FROM_BIRTHS

SHARE_EVIDENCE = ["basis", "share", "oldest_age", "from_year", "drift"]
_KEY = [*AREA_YEAR, "target"]
_PROGRAMMES = ["reported", "reconciled", "retrospective_reported"]
# The order of choice puts these after total population, so they are taken to be no surer.
_CRUDE_BASES = ["reported", "incomplete_crvs", "bcg"]
# The size of area in whose terms `small_area_sd` is given.
_SMALL_AREA_BIRTHS = 1000


def nation_sd(base_sd: Any, drift_sd: Any, disagreement: Any, settings: IntervalSettings) -> Any:
    return np.sqrt(base_sd**2 + drift_sd**2 + (settings.national_disagreement_weight * disagreement) ** 2)


def share_variances(rows: pd.DataFrame, settings: IntervalSettings) -> tuple[pd.Series, pd.Series]:
    """What is expected of each row's share, and what its own disagreement and drift add."""
    breadth = (rows["oldest_age"].fillna(0) / settings.adult_age).clip(upper=1)
    breadth = breadth.mask(rows["basis"].isin(_CRUDE_BASES), 1)
    base = settings.child_share_sd + breadth * (settings.population_share_sd - settings.child_share_sd)
    smallness = (_SMALL_AREA_BIRTHS / rows["value"].clip(lower=1)) ** settings.small_area_power
    expected = (
        base**2 + (settings.small_area_sd * smallness) ** 2 + (settings.share_sd_per_year * rows["age"]) ** 2
    )
    has_trend = (rows["basis"] == BEST_AGES) & rows["drift"].notna()
    # Bases often rest on one census, so their agreement proves nothing (3.4): only an excess counts.
    excess = (rows["disagreement"].fillna(0) ** 2 - settings.usual_area_disagreement**2).clip(lower=0)
    drift = settings.drift_error * np.log(rows["drift"].fillna(1))
    return (
        expected.mask(has_trend, expected * settings.trend_error_ratio**2),
        settings.area_disagreement_weight**2 * excess + drift**2,
    )


def with_intervals(
    rows: pd.DataFrame,
    national_evidence: pd.DataFrame,
    share_evidence: pd.DataFrame,
    settings: IntervalSettings,
) -> pd.DataFrame:
    """Adds `age`, `disagreement`, `ci_low` and `ci_high`.

    The evidence is each `source`'s births (`value`) for the nation, and each `basis`'s `share` for an area.
    """
    rows = rows.reset_index(drop=True)
    rows["age"] = (rows["year"] - rows["census_year"].fillna(rows["from_year"])).abs()
    deaths = rows["imr"].fillna(0) / 1000
    is_nation = rows["area_level"] == 0
    nation, areas = rows[is_nation], rows[~is_nation]
    # Surviving infants are as uncertain as the births behind them, so they are compared as births.
    national = _national_disagreement(
        nation.assign(value=nation["value"] / (1 - deaths[is_nation])), national_evidence
    )
    rows["disagreement"] = pd.concat([national, _area_disagreement(areas, share_evidence, settings)])
    rows["own"] = nation_sd(*_own_errors(nation, settings), national.fillna(0), settings) ** 2
    rows["expected"] = 0.0
    for level in sorted(set(areas["area_level"])):
        here = rows[rows["area_level"] == level]
        inherited, expected_above = (_of_parents(here, rows, name) for name in ("own", "expected"))
        expected, added = share_variances(here, settings)
        own = inherited.fillna(settings.census_sd**2) + added
        # A district's share of the nation is no less sure for having a region drawn between them.
        expected = expected.clip(lower=expected_above.fillna(0))
        # Registration counts an area's births itself, and owes nothing to its parent's figure.
        is_counted = here["method"] == "crvs"
        rows.loc[here.index, "own"] = own.mask(is_counted, _registration_sd(here, settings) ** 2)
        rows.loc[here.index, "expected"] = expected.mask(is_counted, 0)
    variance = rows["own"] + rows["expected"] + (settings.imr_error * deaths / (1 - deaths)) ** 2
    width = np.exp(settings.z * variance**0.5)
    return rows.assign(ci_low=rows["value"] / width, ci_high=rows["value"] * width)


def _of_parents(areas: pd.DataFrame, rows: pd.DataFrame, column: str) -> pd.Series:
    """From the parent's row that each area has a share of, or else from its preferred row."""
    parents = as_parents(areas).assign(method=areas["parent_method"])
    shared = looked_up(parents, rows, [*_KEY, "method"], column)
    return shared.fillna(looked_up(parents, rows[rows["is_preferred"]], _KEY, column))


def _registration_sd(rows: pd.DataFrame, settings: IntervalSettings) -> pd.Series:
    unregistered = (1 - rows["completeness"]) / rows["completeness"]
    added = (settings.unregistered_error * unregistered).fillna(settings.unstated_completeness_sd)
    return (settings.crvs_sd**2 + added**2) ** 0.5


def _own_errors(rows: pd.DataFrame, settings: IntervalSettings) -> tuple[pd.Series, pd.Series]:
    """The error of each row's base, and what the years since have added."""
    is_wpp = rows["method"] == "wpp"
    base = pd.Series(settings.reported_sd, index=rows.index).mask(
        rows["census_year"].notna(), settings.census_sd
    )
    base = base.mask(rows["method"] == "crvs", _registration_sd(rows, settings)).mask(is_wpp, settings.wpp_sd)
    base = (base**2 + rows["added_sd"].fillna(0) ** 2) ** 0.5
    past_data = (rows["year"] - rows["revision"] + settings.wpp_data_lag_years).clip(lower=0)
    return base, (settings.growth_sd_per_year * rows["age"]).mask(
        is_wpp, settings.wpp_sd_per_year * past_data
    )


def _national_disagreement(rows: pd.DataFrame, evidence: pd.DataFrame) -> pd.Series:
    """The median distance, in logarithms, from each row to the other sources."""
    pairs = rows[[*_KEY, "method", "value"]].merge(evidence, on=AREA_YEAR, suffixes=("", "_other"))
    is_programmes = pairs["method"].isin(_PROGRAMMES) & (pairs["source"] == "reported")
    pairs = pairs[(pairs["method"] != pairs["source"]) & ~is_programmes]
    pairs = pairs.assign(distance=np.abs(np.log(positive(pairs["value"]) / positive(pairs["value_other"]))))
    return _carried(rows, pairs, "source").groupby("row")["distance"].median().reindex(rows.index)


def _area_disagreement(rows: pd.DataFrame, evidence: pd.DataFrame, settings: IntervalSettings) -> pd.Series:
    """The root mean square distance, in logarithms, from each row's share to the other bases' shares.

    Half of it is the area's own and half its family's, since two bases can agree on one area by chance.
    """
    if rows.empty:
        return pd.Series(dtype=float)
    family = [rows[name] for name in [*FAMILY_YEAR, "target", "method"]]
    own = rows["value"] / positive(rows["value"].groupby(family).transform("sum"))
    shares = rows[[*_KEY, "method", "value", *SHARE_EVIDENCE]].assign(share=rows["share"].fillna(own))
    pairs = shares.merge(evidence, on=AREA_YEAR, suffixes=("", "_other"))
    pairs = pairs[_are_rivals(pairs)]
    ratio = positive(pairs["share"]) / positive(pairs["share_other"])
    # Censuses are compared as counted, since drift has an error of its own.
    are_censuses = pairs["oldest_age"].notna() & pairs["oldest_age_other"].notna()
    drift = (pairs["drift"].fillna(1) / pairs["drift_other"].fillna(1)).where(are_censuses, 1)
    # Small counts of children differ by chance, which `small_area_sd` holds.
    are_children = (pairs["oldest_age"] < np.inf) & (pairs["oldest_age_other"] < np.inf)
    chance = (1 / pairs["value"].clip(lower=1)).where(are_children, 0)
    pairs = pairs.assign(distance=np.log(ratio / drift) ** 2 - chance)
    square = _carried(shares, pairs, "basis_other").groupby("row")["distance"].mean().reindex(rows.index)
    of_family = square.groupby(family).transform("mean")
    # Conflicting child ages mark a poor census, but one badly counted area must not spoil all the others.
    of_census = (settings.age_disagreement_factor**2 * of_family).clip(upper=settings.max_age_disagreement**2)
    shared = of_family.mask(rows["oldest_age"] < np.inf, of_census)
    return ((square.fillna(of_family) + shared) / 2).clip(lower=0) ** 0.5


def _are_rivals(pairs: pd.DataFrame) -> pd.Series:
    """Whether the other basis can cast doubt on a share.

    Only other children, or births, can on a census's. Total population and the programme's targets are
    cruder, and services are weighed against the census by `combined`, which would count them twice.
    """
    ages, other_ages = pairs["oldest_age"], pairs["oldest_age_other"]
    is_same_count = (ages == other_ages) & (pairs["from_year"] == pairs["from_year_other"])
    is_as_good = ((other_ages < np.inf) & ~is_same_count) | pairs["basis_other"].isin(FROM_BIRTHS)
    return (pairs["basis"] != pairs["basis_other"]) & (ages.isna() | is_as_good)


def _carried(rows: pd.DataFrame, pairs: pd.DataFrame, rival: str) -> pd.DataFrame:
    """For each `row` and rival, their `distance` in the latest year that has both.

    A source that has ended is still as far off as it last was: a forecast is no surer for lack of rivals.
    """
    series = [*AREA, "target", "method"]
    pairs = pairs.dropna(subset="distance")[[*series, rival, "year", "distance"]]
    rivals = pairs[[*series, rival]].drop_duplicates()
    wanted = rows[[*series, "year"]].assign(row=rows.index).merge(rivals, on=series)
    distance = nearest_in_time(wanted, pairs, [*series, rival])["distance"]
    return wanted[["row"]].assign(distance=distance.astype(float))


def shares_of_routine_births(placed: pd.DataFrame) -> pd.DataFrame:
    """Routine evidence as shares of the parent's own figure. BCG is a basis already."""
    rows = placed[placed["method"] != "bcg"]
    parent = looked_up(as_parents(rows), rows, [*AREA_YEAR, "method"], "value")
    return rows[AREA_YEAR].assign(basis=rows["method"], share=rows["value"] / parent).dropna(subset="share")
