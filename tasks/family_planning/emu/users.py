"""From yearly counts to the users that the reporting system sees."""

import numpy as np
import pandas as pd

from ....schemas.settings.family_planning import EmuSettings
from ...common.frames import each_year

UNIT = ["country", "area_id", "counted_in", "data_type"]


def users_seen(counts: pd.DataFrame, history: pd.DataFrame, settings: EmuSettings) -> pd.DataFrame:
    """Each method in each year of its series, with `unadjusted_users`, `historic_users` and the year's `new_users`.

    Short-acting: the count times its couple-years of protection. Long-acting: each year's acceptors times the
    share still in use, and before the first year `history` times that year's acceptors. A missing count is 0.
    `history` has country, data_type, method and history.
    """
    counted = counts.dropna(subset="reported")
    spans = counted.groupby(UNIT, as_index=False).agg(first_year=("year", "min"))
    spans["last_year"] = spans.join(
        counted.groupby(UNIT[:2] + UNIT[3:])["year"].max(), on=UNIT[:2] + UNIT[3:]
    )["year"]
    methods = counted[[*UNIT, "method"]].drop_duplicates().merge(spans, on=UNIT)
    rows = each_year(methods, methods["first_year"], methods["last_year"])
    key = [*UNIT, "method", "year"]
    rows = rows.merge(counts[[*key, "reported", "has_blanks"]], on=key, how="left")
    rows = rows.merge(history, on=["country", "data_type", "method"], how="left")

    kinds = rows.groupby(["data_type", "method"], sort=False).ngroup().to_numpy()
    shares = _shares_in_use(rows[["data_type", "method"]].drop_duplicates(), settings)
    count = rows["reported"].astype(float).fillna(0).to_numpy()
    elapsed = (rows["year"] - rows["first_year"]).to_numpy()
    # The years of a method are consecutive rows, so the count of j years ago is j rows up.
    position = np.arange(len(rows))
    first_count = count[position - elapsed] * rows["history"].astype(float).fillna(0).to_numpy()
    continuing, historic = np.zeros((2, len(rows)))
    for lag in range(shares.shape[1]):
        is_seen = lag <= elapsed
        continuing += np.where(is_seen, count[np.maximum(position - lag, 0)], 0) * shares[kinds, lag]
        historic += np.where(is_seen, 0, first_count) * shares[kinds, lag]
    return rows.assign(
        method_group=rows["method"].map({name: method.group for name, method in settings.methods.items()}),
        lacks_history=(shares[kinds, 1:].sum(axis=1) > 0)
        & rows["history"].isna()
        & (count[position - elapsed] > 0),
        unadjusted_users=continuing + historic,
        historic_users=historic,
        new_users=count * shares[kinds, 0],
    )


def _shares_in_use(kinds: pd.DataFrame, settings: EmuSettings) -> np.ndarray:
    """For each data type and method, the users that one unit gives in its own year and in each later one."""
    curves = []
    for data_type, name in zip(kinds["data_type"], kinds["method"], strict=True):
        method = settings.methods[name]
        factor = method.cyp_visits if data_type == "visits" else method.cyp_commodities
        curves.append([1.0] if data_type == "users" else method.continuation or [factor])
    years = max(map(len, curves), default=1)
    return np.array([curve + [0.0] * (years - len(curve)) for curve in curves]).reshape(-1, years)
