"""Service statistics as yearly counts.

`counts` has a row for each area, data type, method and year: `reported`, the `months` that it covers,
`reporting_rate`, `has_blanks`, `origin`, the HMIS's `indicators`, and `counted_in`, the area whose own
figure it is.
"""

import numpy as np
import pandas as pd

from ....schemas.settings.family_planning import EmuSettings
from ...common.frames import is_among, stacked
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
    return counts[COLUMNS], stacked([found, summed_users_findings(counts[is_stock_in_parts], settings)])


def summed_users_findings(counts: pd.DataFrame, settings: EmuSettings) -> pd.DataFrame:
    """Users are a stock, so their months can be added only where each woman is counted once a year."""
    series = counts.groupby(SERIES, as_index=False).agg(year=("year", "max"))
    return about_series(
        series if settings.monthly_users == "sum" else series.iloc[:0], "emu_monthly_users.added", "flag"
    )


def with_sums_of_areas(
    counts: pd.DataFrame, areas: pd.DataFrame, women: pd.DataFrame, settings: EmuSettings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """An area with no series of its own takes those of the areas below, if they make up the whole of it."""
    found = []
    population = women.groupby(["country", "area_id", "year"])["population"].first()
    for level in sorted(set(areas["area_level"]) - {0}, reverse=True):
        children = areas.loc[areas["area_level"] == level, ["country", "area_id", "parent_area_id"]]
        below = counts.merge(children, on=["country", "area_id"])
        below = below.rename(columns={"area_id": "child", "parent_area_id": "area_id"})
        below = below[~is_among(below, counts, SERIES)]
        if below.empty:
            continue
        families = _families(below, children, population, settings)
        found.append(_family_findings(families))
        below = below.merge(families.loc[families["is_whole"], [*SERIES, "areas"]], on=SERIES)
        # A year that one of the areas lacks would show as a fall in use.
        own_months = below.groupby([*SERIES_YEAR, "child"])["months"].transform("max")
        by_year = below.assign(own_months=own_months).groupby(SERIES_YEAR)
        is_complete = by_year["child"].transform("nunique") == below["areas"]
        months = np.minimum(below["months"], by_year["own_months"].transform("min")) * is_complete
        counts = stacked([counts, below.assign(months=months, origin="areas")[COLUMNS]])
    return counts, stacked([pd.DataFrame(), *found])


def _whole_or_parts(
    wholes: pd.DataFrame, parts: pd.DataFrame, key: list[str], months: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One row for each key, and the keys whose two complete figures disagree."""
    grouped = parts.groupby(key)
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


def _families(
    below: pd.DataFrame, children: pd.DataFrame, population: pd.Series, settings: EmuSettings
) -> pd.DataFrame:
    """For each parent and data type: its areas with counts, and their share of its women."""
    members = below.groupby([*SERIES, "child"], as_index=False).agg(year=("year", "max"))
    members["year"] = members.groupby(SERIES)["year"].transform("min")
    for name, area in (("women", "child"), ("parent_women", "area_id")):
        members[name] = population.reindex(
            pd.MultiIndex.from_frame(members[["country", area, "year"]])
        ).to_numpy()
    families = members.groupby(SERIES, as_index=False).agg(
        year=("year", "first"),
        areas=("child", "size"),
        share=("women", lambda women: women.sum(skipna=False)),
        parent_women=("parent_women", "first"),
    )
    siblings = children.groupby(["country", "parent_area_id"]).size().rename_axis(["country", "area_id"])
    families = families.join(siblings.rename("all_areas"), on=["country", "area_id"])
    families["share"] = families["share"].astype(float) / families["parent_women"].astype(float)
    families["is_whole"] = np.where(
        families["share"].notna(),
        (families["share"] - 1).abs() <= settings.area_sum_tolerance,
        (families["areas"] == families["all_areas"]) & (families["areas"] > 1),
    )
    return families


def _family_findings(families: pd.DataFrame) -> pd.DataFrame:
    figures = {"value": families["areas"], "reference": families["all_areas"], "statistic": families["share"]}
    return stacked(
        [
            about_series(families[families["is_whole"]], "emu_area_sum.whole", "pass", **figures),
            about_series(families[~families["is_whole"]], "emu_area_sum.part", "missing", **figures),
        ]
    )
