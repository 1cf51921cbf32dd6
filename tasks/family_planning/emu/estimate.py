"""Estimated modern use: users from service statistics, per woman."""

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import pandas as pd

from ....schemas.declaration import Table
from ....schemas.frames import empty_frame
from ....schemas.settings.family_planning import FamilyPlanningSettings
from ....schemas.tables.core import AREAS
from ....schemas.tables.family_planning import FP_HISTORY, FP_SECTORS, FP_SUPPLY_SDS, FP_SUPPLY_SHARES
from ...common.frames import looked_up, stacked
from ...common.wording.sentences import said_where, sentences
from ..findings import united
from . import checks
from .changes import stopped_methods, with_changes, with_like_changes, year_before
from .counts import COUNT, SERIES, SERIES_YEAR
from .private_sector import REPORTS, SHARES, adjustment, with_supply
from .uncertainty import monte_carlo_sds
from .users import users_seen

CONDOMS = ("male_condom", "female_condom")
# For counts that have not been through area_counts.py.
_AS_WHOLE = {"share": 1.0, "scale": 1.0, "lacking": None, "is_sum": False}


def _no_rows(table: Table) -> pd.DataFrame:
    return empty_frame(table).rename(columns={"area": "area_id"} if table.names_areas else {})


@dataclass(frozen=True)
class Assumptions:
    """The input tables that turn counts into users. Each may be left out."""

    history: pd.DataFrame = field(default_factory=partial(_no_rows, FP_HISTORY))
    sectors: pd.DataFrame = field(default_factory=partial(_no_rows, FP_SECTORS))
    supply_shares: pd.DataFrame = field(default_factory=partial(_no_rows, FP_SUPPLY_SHARES))
    supply_sds: pd.DataFrame = field(default_factory=partial(_no_rows, FP_SUPPLY_SDS))
    areas: pd.DataFrame = field(default_factory=partial(_no_rows, AREAS))


class Emus(NamedTuple):
    emu: pd.DataFrame
    methods: pd.DataFrame
    checks: pd.DataFrame


def estimate_emu(
    counts: pd.DataFrame, women: pd.DataFrame, assumptions: Assumptions, settings: FamilyPlanningSettings
) -> Emus:
    """The EMU of each area, data type and year. `women` has country, area_id, year and population."""
    counts = counts.assign(**{name: value for name, value in _AS_WHOLE.items() if name not in counts})
    history = _history(counts, assumptions.history, settings)
    users = users_seen(counts, history, settings)
    completed = users_seen(counts.assign(reported=counts["reported"] * counts["scale"]), history, settings)
    users = with_supply(users, assumptions.supply_shares, assumptions.supply_sds, assumptions.areas, settings)
    users = _with_reports(users, assumptions.sectors, settings)
    factor = adjustment(users[SHARES].to_numpy(float), users[REPORTS].to_numpy(float))
    users["users"] = users["unadjusted_users"] * factor
    users["new_users"] = completed["new_users"] * factor
    users["share"] = looked_up(users, counts, COUNT, "share").astype(float)
    users["population"] = looked_up(users, women, ["country", "area_id", "year"], "population").astype(float)
    is_condom = users["method_group"].isin(CONDOMS)
    is_counted = ~(is_condom & users["data_type"].isin(settings.exclude_condoms))

    totals = users[SERIES_YEAR].assign(
        users=users["users"] * is_counted,
        unadjusted_users=users["unadjusted_users"] * is_counted,
        completed=completed["unadjusted_users"] * factor * is_counted / users["population"],
        emu_with_condoms=users["users"] / users["population"],
        emu_without_condoms=users["users"] * ~is_condom / users["population"],
    )
    years = totals.groupby(SERIES_YEAR, as_index=False).sum()
    years["population"] = users.groupby(SERIES_YEAR)["population"].first().to_numpy()
    years = _with_reporting(years, counts, users[is_counted], settings)
    emu = years[years["is_reported"] & (years["months"] == 12) & years["population"].notna()]
    emu = emu.assign(emu=emu["users"] / emu["population"], women=settings.women)
    sds = monte_carlo_sds(users[is_counted], settings, settings.seed)
    for name in ("se", "change_se"):
        emu[name] = looked_up(emu, sds, SERIES_YEAR, name).astype(float).fillna(0)
    emu = with_like_changes(emu, users[is_counted], settings)
    reason = emu["shortfall"] + stopped_methods(emu, users[is_counted], settings) + emu["doubts"]
    found = [
        checks.of_years(years, settings),
        checks.of_sums(years, emu, settings),
        checks.of_users(users[is_counted]),
    ]
    return Emus(emu.assign(reason=reason.where(reason != "")), _by_method(users, counts), stacked(found))


def given_emus(given: pd.DataFrame, settings: FamilyPlanningSettings) -> pd.DataFrame:
    """Ready-made EMUs with their changes. Two years' errors are independent, unless `change_se` is given."""
    rows = given.dropna(subset="emu")
    rows = rows.assign(women=rows["women"].replace("", settings.women), origin="given")
    rows = rows.sort_values("sequence", kind="stable").drop_duplicates([*SERIES_YEAR, "women"], keep="last")
    rows["change_se"] = rows["change_se"].fillna((rows["se"] ** 2 + year_before(rows, "se") ** 2) ** 0.5)
    return with_changes(rows)


def _by_method(users: pd.DataFrame, counts: pd.DataFrame) -> pd.DataFrame:
    figures = ["reported", "unadjusted_users", "historic_users", "users"]
    rows = users.groupby([*COUNT, "method_group"], as_index=False)[figures].sum(min_count=1)
    method = [*SERIES, "method"]
    origins = counts.groupby(method)[["origin", "indicators"]].first()
    areas = (
        users.drop_duplicates([*SERIES, "shares_of"])
        .groupby(SERIES)["shares_of"]
        .agg(lambda ids: ", ".join(sorted(ids)))
    )
    rows["share_present"] = looked_up(rows, counts, COUNT, "share").astype(float).round(6)
    return rows.join(origins, on=method).join(areas, on=SERIES)


def _history(counts: pd.DataFrame, table: pd.DataFrame, settings: FamilyPlanningSettings) -> pd.DataFrame:
    names = ["country", "data_type", "method", "history"]
    set_here = [
        (country, data_type, name, value)
        for country in counts["country"].unique()
        for data_type, methods in settings.history.items()
        for name, value in methods.items()
    ]
    return stacked([pd.DataFrame(set_here, columns=names), table[names]]).drop_duplicates(names[:3])


def _with_reports(users: pd.DataFrame, table: pd.DataFrame, settings: FamilyPlanningSettings) -> pd.DataFrame:
    """Which sectors report: by the settings, else the table, else the public one alone."""
    key = ["country", "data_type"]
    reports = (
        users[key]
        .merge(table[[*key, *SHARES]], on=key, how="left")[SHARES]
        .astype(float)
        .set_axis(users.index)
    )
    for data_type, sectors in settings.sectors_reporting.items():
        for sector, value in sectors.items():
            reports.loc[users["data_type"] == data_type, sector] = value
    lacks_sectors = reports.isna().all(axis=1)
    reports = reports.fillna({"public": 1}).fillna(0).set_axis(REPORTS, axis=1)
    return users.join(reports).assign(lacks_sectors=lacks_sectors)


def _with_reporting(
    years: pd.DataFrame, counts: pd.DataFrame, users: pd.DataFrame, settings: FamilyPlanningSettings
) -> pd.DataFrame:
    """The months and the reporting rate of each year, and `is_reported`: whether the rate lets it stand.

    The rate is that of the facilities in the areas and months that came, times the share that those make up.
    """
    reported = counts.groupby(SERIES_YEAR, as_index=False).agg(
        months=("months", "max"),
        facility_rate=("reporting_rate", "mean"),
        origin=("origin", "first"),
        is_sum=("is_sum", "max"),
        best_share=("share", "max"),
    )
    years = years.merge(reported, on=SERIES_YEAR, how="left").fillna({"months": 0})
    # Each method weighs as the users that it adds.
    weights = users[[*SERIES_YEAR, "new_users"]].assign(came=users["new_users"] * users["share"])
    weights = weights.groupby(SERIES_YEAR, as_index=False).sum()
    share = looked_up(
        years, weights.assign(share=weights["came"] / weights["new_users"]), SERIES_YEAR, "share"
    )
    share = (share.fillna(years["best_share"]) * 12 / years["months"]).astype(float).clip(upper=1).round(6)
    # A mean of equal rates can fall a hair below them, and so below the limit.
    years["facility_rate"] = years["facility_rate"].astype(float).round(9)
    has_no_rates = years.groupby(SERIES)["facility_rate"].transform("count") == 0
    rate = (years["facility_rate"] * share).round(9).mask(has_no_rates, share.where(share < 1))
    is_refused = has_no_rates & settings.require_reporting_rate
    is_reported = ((rate >= settings.minimum_reporting_rate) | has_no_rates & rate.isna()) & ~is_refused
    years = years.assign(
        share_present=share, reporting_rate=rate, is_reported=is_reported, has_no_rates=has_no_rates
    )
    return years.assign(shortfall=_shortfalls(years, counts))


def _shortfalls(years: pd.DataFrame, counts: pd.DataFrame) -> pd.Series:
    """What each year's counts lack, as sentences."""
    short = years[years["share_present"] < 1]
    # A method that no area has in the year is lacking everywhere, which is no fault of any one of them.
    lacking = (
        counts[(counts["share"] < 1) & counts["reported"].notna()].groupby(SERIES_YEAR)["lacking"].agg(united)
    )
    names = looked_up(short, lacking.reset_index(), SERIES_YEAR, "lacking")
    has_names = names.map(bool, na_action="ignore").eq(True)
    said = sentences(short, "emu_area_sum.share")
    said += said_where(short.assign(lacking=names), has_names, "emu_area_sum.lacking")
    return said.reindex(years.index, fill_value="")
