"""The private-sector adjustment, and its uncertainty.

Arrays of shares have SECTORS on their last axis: public, three private, two other.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from ....schemas.settings.family_planning import EmuSettings
from ....schemas.tables.family_planning import SECTORS
from ...common.frames import nearest_in_time

SHARES = list(SECTORS)
SDS = ["sd_logit_public", "sd_logit_private"]
REPORTS = [f"{sector}_reports" for sector in SECTORS]
_PRIVATE, _OTHER = slice(1, 4), slice(4, 6)


def adjustment(shares: np.ndarray, reports: np.ndarray) -> np.ndarray:
    """One over the share of supply that is reported; 1 where that is nothing or unknown."""
    covered = np.minimum((shares * reports).sum(axis=-1), 1)
    return 1 / np.where(covered > 0, covered, 1)


def draw_shares(
    shares: np.ndarray, sds: np.ndarray, normals: np.ndarray, limits: tuple[float, float]
) -> np.ndarray:
    """One group's shares in one year, for each pair of standard normal draws.

    The public share and the private part of the rest are logit-normal. Each part is split as in `shares`.
    """
    if np.isnan(sds[0]) or not shares.sum() > 0 or shares[0] >= 1:
        return np.broadcast_to(shares, (len(normals), len(shares)))
    ratio = np.clip(shares[_PRIVATE].sum() / (1 - shares[0]), *limits)
    centre = np.array([shares[0], ratio])
    odds = centre / (1 - centre) * np.exp(np.nan_to_num(sds) * normals)
    public, ratio = np.split(odds / (1 + odds), 2, axis=1)
    private = (1 - public) * ratio
    return np.hstack(
        [public, private * _split(shares[_PRIVATE]), (1 - public - private) * _split(shares[_OTHER])]
    )


def draw_reports(reports: np.ndarray, uniforms: np.ndarray, sd: float) -> np.ndarray:
    """The reporting of each sector. Those that report partly share one draw, a normal cut to 0 to 1."""
    if sd == 0:
        return np.broadcast_to(reports, (len(uniforms), len(reports)))
    low, high = ndtr(-reports / sd), ndtr((1 - reports) / sd)
    drawn = reports + sd * ndtri(low + uniforms[:, None] * (high - low))
    return np.where((reports > 0) & (reports < 1), drawn, reports)


def with_supply(
    users: pd.DataFrame, shares: pd.DataFrame, sds: pd.DataFrame, areas: pd.DataFrame, settings: EmuSettings
) -> pd.DataFrame:
    """The rows with SHARES and SDS, null where no adjustment applies, and `shares_of`, their area.

    An area uses its own shares. Without any, a sum of areas uses theirs, and others the nearest above.
    """
    has_own = pd.MultiIndex.from_frame(users[["country", "area_id"]]).isin(_places(shares))
    start = users["area_id"].where(has_own, users["counted_in"])
    rows = users.assign(shares_of=nearest_with(users["country"], start, shares, areas))
    sds_of = nearest_with(rows["country"], rows["shares_of"], sds, areas)
    rows[SHARES] = _of_year(
        rows.assign(area_id=rows["shares_of"]), shares, SHARES, settings.nearest_supply_shares
    )
    rows[SDS] = _of_year(rows.assign(area_id=sds_of), sds, SDS, or_nearest=True)
    below = settings.unadjusted_groups_subnational
    rows["is_turned_off"] = np.where(
        rows["area_id"] == rows["country"],
        rows["method_group"].isin(settings.unadjusted_groups),
        rows["method_group"].isin(settings.unadjusted_groups if below is None else below),
    )
    rows.loc[rows["is_turned_off"], SHARES] = np.nan
    return rows


def _split(shares: np.ndarray) -> np.ndarray:
    return shares / (shares.sum() or 1)


def _places(table: pd.DataFrame) -> set[tuple[str, str]]:
    return set(zip(table["country"], table["area_id"], strict=True))


def nearest_with(
    countries: pd.Series, starts: pd.Series, table: pd.DataFrame, areas: pd.DataFrame
) -> pd.Series:
    """For each start, the area at or above it that has rows in the table; else the nation."""
    parents = dict(
        zip(zip(areas["country"], areas["area_id"], strict=True), areas["parent_area_id"], strict=True)
    )
    having, places = _places(table), list(zip(countries, starts, strict=True))
    nearest = {}
    for country, start in set(places):
        area = start
        while area != country and (country, area) not in having:
            area = parents.get((country, area), country)
        nearest[country, start] = area
    return pd.Series([nearest[place] for place in places], index=starts.index, dtype="str")


def _of_year(rows: pd.DataFrame, table: pd.DataFrame, columns: list[str], or_nearest: bool) -> np.ndarray:
    """Each row's figures: of its year, else those for all years, else perhaps of the nearest year."""
    key = ["country", "area_id", "method_group"]
    table = table.dropna(subset=columns[0])
    is_dated = table["period"] != "all"
    dated = table[is_dated].assign(year=table.loc[is_dated, "period"].astype(int))[[*key, "year", *columns]]
    nearest = nearest_in_time(rows, dated, key, "nearest", within=None if or_nearest else 0)
    constant = (
        rows[key].merge(table.loc[~is_dated, [*key, *columns]], on=key, how="left")[columns].to_numpy(float)
    )
    is_constant = ~np.isnan(constant[:, 0]) & (nearest["from_year"] != rows["year"]).to_numpy()
    return np.where(is_constant[:, None], constant, nearest[columns].to_numpy(float))
