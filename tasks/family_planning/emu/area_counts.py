"""The counts of every area from those of the units that report, and how much of each came.

`units` are rows of `counts` that also have `month_bits` and `due_bits`, the months that came and that were due, the
`expected` reports behind the reporting rate, and `is_remainder`.
"""

import duckdb
import numpy as np
import pandas as pd

from ....schemas.settings.family_planning import EmuSettings
from ...areas.sums import WHOLE_YEAR
from ...common.frames import is_among, looked_up, national, stacked
from ..findings import about_series, distinct
from ..wholes import PLACE, Origin, due_areas, is_short, settled, summed
from .counts import COLUMNS, COUNT, SERIES, SERIES_YEAR
from .private_sector import nearest_with

_BY = ["data_type", "method"]
_BITS = np.array([months.bit_count() for months in range(WHOLE_YEAR + 1)])
AREA_COLUMNS = [*COLUMNS, "share", "scale", "lacking", "is_sum"]


def service_counts(
    sql: duckdb.DuckDBPyConnection,
    counts: pd.DataFrame,
    women: pd.DataFrame,
    shares: pd.DataFrame,
    areas: pd.DataFrame,
    settings: EmuSettings,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From the yearly counts of fp_services. An area with a series of its own takes no year from those below."""
    if counts.empty:
        return counts.reindex(columns=AREA_COLUMNS), pd.DataFrame()
    full = counts[counts["months"] == 12].rename(columns={"reported": "value"})
    full, disputed = settled(sql, full, _BY, "fp_services", settings)
    units = counts.assign(
        reported=full["value"].reindex(counts.index).fillna(counts["reported"]),
        month_bits=2 ** counts["months"].astype(int) - 1,
        due_bits=WHOLE_YEAR,
        expected=1.0,
        is_remainder=False,
        # Areas with supply shares of their own are kept apart in a sum, so that each is adjusted by its own.
        counted_in=nearest_with(counts["country"], counts["area_id"], shares, areas),
    )
    rows, found = counts_of_areas(sql, units, "fp_services", women, settings)
    is_own = is_among(rows, counts, COUNT) & ~rows["is_sum"]
    rows = rows[is_own | ~is_among(rows, counts, SERIES)]
    level, lender_level = (
        looked_up(rows.assign(area_id=rows[name]), areas, PLACE, "area_level")
        for name in ("area_id", "counted_in")
    )
    rows = rows.assign(
        origin=np.where(is_among(rows, counts, SERIES), "services", "areas"),
        counted_in=rows["counted_in"].where(lender_level > level, rows["area_id"]),
    )
    return rows, stacked(
        [found[~is_among(found.assign(data_type=found["subject"]), counts, SERIES)], _of_disputes(disputed)]
    )


def counts_of_areas(
    sql: duckdb.DuckDBPyConnection,
    units: pd.DataFrame,
    origin: Origin,
    women: pd.DataFrame,
    settings: EmuSettings,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Rows of `counts` for the units and all areas above them, and findings.

    They also have the `share` of the year's count that came, the `scale` that would complete it, the names of the
    areas `lacking`, and `is_sum`.
    """
    is_routine = origin == "hmis"
    parts = stacked([_presence(units, settings), *_figures(units)])
    due = f"select *, 'presence' as figure from ({due_areas(origin)})"
    sums = summed(sql, parts, [*_BY, "figure"], due=due, adds_all=is_routine)
    rows = sums[sums["figure"] == "presence"]
    blanks, received, expected = (
        looked_up(rows, sums[sums["figure"] == name], COUNT, "value")
        for name in ("blanks", "received", "expected")
    )
    named, doubtful = _share_named(sql, rows, origin, women, settings)
    rows = rows.assign(
        share=rows["share"] * rows["months"] / 12 * named,
        has_blanks=(blanks > 0) | (rows["lacking"].map(len) > 0),
        reporting_rate=received / expected.where(expected > 0),
    )
    reported = sums[sums["figure"].isin(units["counted_in"])].rename(columns={"figure": "counted_in"})
    # A lender that adds nothing in any year is kept only to stand for a series of zeros or blanks.
    size = reported.groupby([*SERIES, "counted_in"])["value"].transform("sum")
    largest = (
        reported.assign(size=size).sort_values("size", ascending=False, kind="stable").drop_duplicates(SERIES)
    )
    reported = reported[(size > 0) | is_among(reported, largest, [*SERIES, "counted_in"])]
    total = looked_up(rows, reported.groupby(COUNT, as_index=False)[["value"]].sum(), COUNT, "value")
    rows["scale"] = (rows["value"] / (rows["share"] * total)).where((rows["share"] > 0) & (total > 0), 1)
    rows = rows.merge(
        reported[[*COUNT, "counted_in", "value"]].rename(columns={"value": "reported"}), on=COUNT
    )
    rows["months"] = rows["months"].where(rows["reported"].notna(), 0)
    found = about_series(doubtful, "emu_area_sum.unknown", "missing")
    return rows[~is_among(rows, doubtful, SERIES)].reindex(columns=AREA_COLUMNS), found


def _presence(units: pd.DataFrame, settings: EmuSettings) -> pd.DataFrame:
    """Each method's count in each unit's year, with the months in which it is known.

    Systems drop zeros. So a method that a unit seldom or never gives is known to be about 0 whenever the unit
    reports another, and only the blanks of its regular methods are lacking.
    """
    own = units[~units["is_remainder"]]
    months = pd.DataFrame(own["month_bits"].to_numpy(int)[:, None] & (1 << np.arange(12)), index=own.index)
    any_method = months.groupby([own[name] for name in SERIES_YEAR]).max().sum(axis=1).rename("unit_bits")
    methods = units.dropna(subset="reported")[["country", *_BY]].drop_duplicates()
    rows = any_method.reset_index().merge(methods).merge(units, on=COUNT, how="outer")
    bits, unit_bits = (rows[name].fillna(0).astype(int) for name in ("month_bits", "unit_bits"))
    months_came = pd.Series(_BITS[bits], index=rows.index)
    is_mean = (rows["data_type"] == "users") & (settings.monthly_users == "mean")
    value = rows["reported"].astype(float) * np.where(is_mean, months_came / 12, 1)
    series = [rows[name] for name in [*SERIES, "method"]]
    usual = value.groupby(series).transform("sum") / months_came.groupby(series).transform("sum")
    due_bits = rows["due_bits"].fillna(WHOLE_YEAR).astype(int)
    is_rare = (
        ~(usual >= settings.regular_monthly_count) & (unit_bits & due_bits > 0) & ~(is_mean & value.notna())
    )
    return rows[COUNT].assign(
        figure="presence",
        value=value.mask(is_rare, value.fillna(0)),
        months=bits.mask(is_rare, bits | unit_bits & due_bits),
        months_due=due_bits,
    )


def _figures(units: pd.DataFrame) -> list[pd.DataFrame]:
    """What is only added up. The counts are a figure for each `counted_in`, which is 0 for the units of another."""
    has_rate = units["reported"].notna() & units["reporting_rate"].notna()
    expected = units["expected"].where(has_rate, 0).where(units["reported"].notna())
    figures = {
        "blanks": units["has_blanks"].astype(float),
        "expected": expected,
        "received": expected * units["reporting_rate"].astype(float).fillna(0),
    }
    pairs = units.merge(
        units[["country", "counted_in"]].drop_duplicates().rename(columns={"counted_in": "figure"})
    )
    counts = pairs[[*COUNT, "figure"]].assign(
        value=pairs["reported"] * (pairs["counted_in"] == pairs["figure"])
    )
    frames = [counts, *(units[COUNT].assign(figure=name, value=values) for name, values in figures.items())]
    return [rows.astype({"value": float}).assign(months=WHOLE_YEAR, months_due=WHOLE_YEAR) for rows in frames]


def _share_named(
    sql: duckdb.DuckDBPyConnection,
    rows: pd.DataFrame,
    origin: Origin,
    women: pd.DataFrame,
    settings: EmuSettings,
) -> tuple[pd.Series, pd.DataFrame]:
    """How much of each sum's area the areas that are known make up, by their women; and the sums that cannot be used.

    Those are of areas that hold far more women than the whole, or of one area whose share is unknown.
    """
    ratio = pd.Series(np.nan, index=rows.index)
    if rows["is_sum"].any() and len(national(women)) < len(women):
        due = due_areas(origin)
        known = sql.sql(f"{due} union select country, parent_area_id from areas").df()
        parts = women[is_among(women, known, PLACE)].rename(columns={"population": "value"})
        sums = summed(sql, parts[[*PLACE, "year", "women", "value"]], ["women"], due=due)
        sums = sums.assign(ratio=sums["parts_value"] / sums["own_value"])[sums["has_all_parts"]]
        ratio = looked_up(rows, sums.groupby(PLACE, as_index=False)[["ratio"]].median(), PLACE, "ratio")
    ratio = ratio.astype(float).where(rows["is_sum"])
    overlaps = (ratio > 1 + settings.largest_total_gap) & ~rows["is_confirmed"]
    doubtful = rows[overlaps | rows["is_sum"] & rows["is_sole"] & ratio.isna()]
    return (
        ratio.where(is_short(ratio, rows["is_confirmed"], settings), 1),
        doubtful.groupby(SERIES, as_index=False)[["year"]].max(),
    )


def _of_disputes(disputed: pd.DataFrame) -> pd.DataFrame:
    """One finding a year, with the figures of the method that differs most."""
    gap = (disputed["own_value"] - disputed["parts_value"]).abs()
    rows = (
        disputed.assign(gap=gap)
        .sort_values("gap", ascending=False, kind="stable")
        .drop_duplicates(SERIES_YEAR)
    )
    rows = rows.join(disputed.groupby(SERIES_YEAR).agg(methods=("method", distinct)), on=SERIES_YEAR)
    found = [
        about_series(
            each, f"emu_area_total.{outcome}", "flag", value=each["own_value"], reference=each["parts_value"]
        )
        for outcome, each in rows.groupby("outcome")
    ]
    return stacked([pd.DataFrame(), *found])
