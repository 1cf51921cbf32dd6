"""Service statistics as yearly counts.

`counts` has a row for each area, data type, method and year: `reported`, the `months` that it covers,
`reporting_rate`, `has_blanks`, `origin`, the HMIS's `indicators`, and `counted_in`: the area itself or, in a sum, the
area below whose own supply shares apply to this part of it.
"""

import numpy as np
import pandas as pd

from ....schemas.settings.family_planning import EmuSettings
from ...common.frames import stacked
from ..findings import about_series, distinct

SERIES = ["country", "area_id", "data_type"]
SERIES_YEAR = [*SERIES, "year"]
COUNT = [*SERIES_YEAR, "method"]
COLUMNS = [*COUNT, "reported", "months", "reporting_rate", "has_blanks", "origin", "indicators", "counted_in"]


def yearly_counts(services: pd.DataFrame, settings: EmuSettings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Counts from rows of `fp_services`, and findings.

    A period that is given both whole and in parts is counted once: the fuller figure, else the later file's.
    """
    period = services["period"].astype(str)
    part = period.str[5:]
    is_quarter, is_year = part.str.startswith("Q"), part == ""
    number = pd.to_numeric(part.str.removeprefix("Q"), errors="coerce")
    rows = services.assign(
        year=period.str[:4].astype(int),
        quarter=number.where(is_quarter, (number + 2) // 3),
        months=np.select([is_year, is_quarter], [12, 3], 1) * services["value"].notna(),
        sequence=services.get("sequence", 0),
        parts=services["value"].notna() * 1,
    )
    quarters, _ = _whole_or_parts(rows[is_quarter], rows[~is_quarter & ~is_year], [*COUNT, "quarter"], 3)
    years, disputed = _whole_or_parts(rows[is_year], quarters, COUNT, 12)
    is_stock_in_parts = (years["data_type"] == "users") & (years["parts"] > 1)
    if settings.monthly_users == "mean":
        years["value"] = years["value"].mask(is_stock_in_parts, years["value"] / years["parts"])
    counts = years.rename(columns={"value": "reported"})
    counts = counts.assign(
        has_blanks=counts["months"] < 12, origin="services", indicators=None, counted_in=counts["area_id"]
    )
    disputed = disputed.groupby(SERIES_YEAR, as_index=False).agg(methods=("method", distinct))
    found = about_series(disputed, "emu_periods.differ", "flag")
    return counts[[*COLUMNS, "sequence"]], stacked(
        [found, summed_users_findings(counts[is_stock_in_parts], settings)]
    )


def summed_users_findings(counts: pd.DataFrame, settings: EmuSettings) -> pd.DataFrame:
    """Users are a stock, so their months can be added only where each woman is counted once a year."""
    series = counts.groupby(SERIES, as_index=False).agg(year=("year", "max"))
    return about_series(
        series if settings.monthly_users == "sum" else series.iloc[:0], "emu_monthly_users.added", "flag"
    )


def _whole_or_parts(
    wholes: pd.DataFrame, parts: pd.DataFrame, key: list[str], months: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One row for each key, and the keys whose two complete figures disagree."""
    # A blank part is counted as lacking, so its rate must not count against the year too.
    has_any = parts.groupby(key)["value"].transform("count") > 0
    rates = parts["reporting_rate"].mask(has_any & parts["value"].isna())
    grouped = parts.assign(reporting_rate=rates).groupby(key)
    sums = grouped.agg(
        months=("months", "sum"),
        parts=("parts", "sum"),
        reporting_rate=("reporting_rate", "mean"),
        sequence=("sequence", "max"),
    )
    sums = sums.assign(value=grouped["value"].sum(min_count=1)).reset_index()
    both = stacked([wholes[sums.columns], sums])
    both["reporting_rate"] = both["reporting_rate"].fillna(
        both.groupby(key)["reporting_rate"].transform("max")
    )
    chosen = both.sort_values(["months", "sequence"], ascending=False, kind="stable").drop_duplicates(key)
    spread = both[both["months"] == months].groupby(key, as_index=False)["value"].agg(["min", "max"])
    return chosen.reset_index(drop=True), spread[spread["max"] - spread["min"] > months / 2]
