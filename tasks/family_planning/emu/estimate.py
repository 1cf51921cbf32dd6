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
from . import checks
from .counts import COUNT, SERIES, SERIES_YEAR
from .private_sector import REPORTS, SHARES, adjustment, with_supply
from .uncertainty import monte_carlo_sds
from .users import users_seen

CONDOMS = ("male_condom", "female_condom")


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
    users = users_seen(counts, _history(counts, assumptions.history, settings), settings)
    users = with_supply(users, assumptions.supply_shares, assumptions.supply_sds, assumptions.areas, settings)
    users = _with_reports(users, assumptions.sectors, settings)
    users["users"] = users["unadjusted_users"] * adjustment(
        users[SHARES].to_numpy(float), users[REPORTS].to_numpy(float)
    )
    users["population"] = _population(users, women)
    is_condom = users["method_group"].isin(CONDOMS)
    is_counted = ~(is_condom & users["data_type"].isin(settings.exclude_condoms))

    totals = users[SERIES_YEAR].assign(
        users=users["users"] * is_counted,
        unadjusted_users=users["unadjusted_users"] * is_counted,
        emu_with_condoms=users["users"] / users["population"],
        emu_without_condoms=users["users"] * ~is_condom / users["population"],
    )
    years = totals.groupby(SERIES_YEAR, as_index=False).sum()
    years["population"] = users.groupby(SERIES_YEAR)["population"].first().to_numpy()
    years = _with_reporting(years, counts, settings)
    emu = years[years["is_reported"] & (years["months"] == 12) & years["population"].notna()]
    emu = emu.assign(emu=emu["users"] / emu["population"], women=settings.women)
    sds = monte_carlo_sds(users[is_counted], settings, settings.seed)
    for name in ("se", "change_se"):
        emu[name] = looked_up(emu, sds, SERIES_YEAR, name).astype(float).fillna(0)
    return Emus(
        with_changes(emu),
        _by_method(users, counts),
        stacked([checks.of_years(years, settings), checks.of_users(users[is_counted])]),
    )


def given_emus(given: pd.DataFrame, settings: FamilyPlanningSettings) -> pd.DataFrame:
    """Ready-made EMUs with their changes. Two years' errors are independent, unless `change_se` is given."""
    rows = given.dropna(subset="emu")
    rows = rows.assign(women=rows["women"].replace("", settings.women), origin="given")
    rows = rows.sort_values("sequence", kind="stable").drop_duplicates([*SERIES_YEAR, "women"], keep="last")
    rows["change_se"] = rows["change_se"].fillna((rows["se"] ** 2 + _year_before(rows, "se") ** 2) ** 0.5)
    return with_changes(rows)


def with_changes(emu: pd.DataFrame) -> pd.DataFrame:
    """A year has a change only if the calendar year before it has an EMU."""
    change = emu["emu"] - _year_before(emu, "emu")
    return emu.assign(change=change, change_se=emu["change_se"].where(change.notna()))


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
    return rows.join(origins, on=method).join(areas, on=SERIES)


def _year_before(emu: pd.DataFrame, column: str) -> pd.Series:
    return looked_up(emu, emu.assign(year=emu["year"] + 1), [*SERIES_YEAR, "women"], column)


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


def _population(users: pd.DataFrame, women: pd.DataFrame) -> pd.Series:
    """The area's own women. A sum of areas that has none in any year takes the sum of theirs."""
    key = ["country", "area_id", "year"]
    own = looked_up(users, women, key, "population").astype(float)
    parts = users[[*SERIES_YEAR, "counted_in"]].drop_duplicates()
    parts["population"] = looked_up(parts.assign(area_id=parts["counted_in"]), women, key, "population")
    sums = parts.groupby(SERIES_YEAR)["population"].sum(skipna=False).reset_index()
    has_own = own.groupby([users[name] for name in SERIES]).transform("count") > 0
    return own.where(has_own, looked_up(users, sums, SERIES_YEAR, "population").astype(float))


def _with_reporting(
    years: pd.DataFrame, counts: pd.DataFrame, settings: FamilyPlanningSettings
) -> pd.DataFrame:
    """The months and the reporting rate of each year, and `is_reported`: whether the rate lets it stand."""
    reported = counts.groupby(SERIES_YEAR, as_index=False).agg(
        months=("months", "max"), reporting_rate=("reporting_rate", "mean"), origin=("origin", "first")
    )
    years = years.merge(reported, on=SERIES_YEAR, how="left").fillna({"months": 0})
    # A mean of equal rates can fall a hair below them, and so below the limit.
    years["reporting_rate"] = years["reporting_rate"].astype(float).round(9)
    has_no_rates = years.groupby(SERIES)["reporting_rate"].transform("count") == 0
    is_excused = has_no_rates & (not settings.require_reporting_rate)
    is_reported = (years["reporting_rate"] >= settings.minimum_reporting_rate) | is_excused
    return years.assign(is_reported=is_reported, has_no_rates=has_no_rates)
