"""Monte Carlo SDs of EMUs and of their yearly changes. Only the private-sector adjustment is random."""

from functools import lru_cache

import numpy as np
import pandas as pd

from ....schemas.settings.family_planning import EmuSettings
from ..seeds import generator
from .counts import SERIES, SERIES_YEAR
from .private_sector import REPORTS, SDS, SHARES, adjustment, draw_reports, draw_shares


def monte_carlo_sds(users: pd.DataFrame, settings: EmuSettings, seed: int) -> pd.DataFrame:
    """`se` and `change_se` of each series and year, from the users in its EMU, their supply and `population`.

    Each factor has a random stream of its own, so a series' SDs do not depend on what else is computed.
    """
    key = [*SERIES_YEAR, "shares_of", "method_group"]
    figures = [*SHARES, *SDS, *REPORTS]
    adjusted = users.dropna(subset=[SHARES[0], "population"])
    adjusted = adjusted.assign(weight=adjusted["unadjusted_users"] / adjusted["population"])
    terms = adjusted.groupby(key, as_index=False).agg({"weight": "sum"} | dict.fromkeys(figures, "first"))

    @lru_cache(maxsize=1000)
    def factors(country: str, area: str, group: str, year: int, packed_figures: bytes) -> np.ndarray:
        shares, sds, reports = np.split(np.frombuffer(packed_figures), [len(SHARES), len(SHARES) + len(SDS)])
        normals = generator(seed, country, area, group, year).normal(size=(settings.emu_draws, 2))
        uniforms = generator(seed, country, "reporting").random(settings.emu_draws)
        return adjustment(
            draw_shares(shares, sds, normals, settings.private_ratio_limits),
            draw_reports(reports, uniforms, settings.partial_reporting_sd),
        )

    found = []
    for series, rows in terms.groupby(SERIES):
        first_year = rows["year"].min() - 1
        draws = np.zeros((rows["year"].max() - first_year + 2, settings.emu_draws))
        for row, own in zip(rows.to_dict("records"), rows[figures].to_numpy(float), strict=True):
            drawn = factors(row["country"], row["shares_of"], row["method_group"], row["year"], own.tobytes())
            # Less one of the draws, so that a factor that is not random gives an SD of exactly 0.
            draws[row["year"] - first_year] += row["weight"] * (drawn - drawn[0])
        sds = zip(draws[1:].std(axis=1, ddof=1), np.diff(draws, axis=0).std(axis=1, ddof=1), strict=True)
        found += [(*series, year, *pair) for year, pair in enumerate(sds, first_year + 1)]
    return pd.DataFrame(found, columns=[*SERIES_YEAR, "se", "change_se"])
