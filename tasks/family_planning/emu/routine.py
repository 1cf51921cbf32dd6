"""Yearly counts of contraceptive services from HMIS data."""

import re
from collections.abc import Iterable

import duckdb
import pandas as pd

from ....schemas.settings.family_planning import EmuSettings
from ...common.contraceptives import DATA_TYPES, method_assumed_for, method_named
from ...common.frames import stacked
from ...common.text import fold
from ..findings import findings
from ..women import ANCESTORS
from .counts import COLUMNS, summed_users_findings

_CONVENTION = re.compile(f"fp_({'|'.join(DATA_TYPES)})_(.+)")

# Counts are as reported: the method does not scale them for missing reports.
_YEARLY = f"""
    with recursive {ANCESTORS},
    units as (
        select country, area_id, data_type, year, method, indicator,
            case when data_type = 'users' and $averages_users then avg(value) else sum(value) end as reported,
            least(12, coalesce(sum(month_count) filter (reading <> 'blank'), 0)) as months,
            count(value) > 1 as is_in_parts,
            bool_or(reading = 'blank') as has_blanks,
            sum(series.reporting_rate_pct / 100 * coalesce(expected_reports, month_count)) as received,
            sum(coalesce(expected_reports, month_count))
                filter (series.reporting_rate_pct is not null) as expected
        from hmis_series as series
        join services using (indicator)
        left join (select country, area_id, form, period, expected_reports from hmis_reporting)
            using (country, area_id, form, period)
        group by country, area_id, data_type, year, method, indicator
    )
    select country, ancestor as area_id, data_type, year, method,
        sum(reported order by units.area_id, reported) as reported,
        coalesce(max(months) filter (reported is not null), 0)::integer as months,
        round(sum(received) / nullif(sum(expected), 0), 9) as reporting_rate,
        bool_or(has_blanks) as has_blanks, bool_or(is_in_parts) as is_in_parts,
        string_agg(distinct indicator, ', ' order by indicator) as indicators,
        'hmis' as origin, ancestor as counted_in
    from units join ancestors using (country, area_id)
    group by country, ancestor, data_type, year, method
    order by all"""


def services_among(indicators: Iterable[str], settings: EmuSettings) -> pd.DataFrame:
    """The indicators that are service statistics, with data type and method; the last null if unknown."""
    mapped = {fold(name): (each.data_type, each.method) for name, each in settings.hmis_indicators.items()}
    rows = []
    for indicator in indicators:
        match = _CONVENTION.fullmatch(indicator)
        if found := mapped.get(fold(indicator)) or (match and match.groups()):
            rows.append(
                (indicator, found[0], method_named(found[1], settings) or method_assumed_for(found[1]))
            )
    return pd.DataFrame(rows, columns=["indicator", "data_type", "method"], dtype="str")


def routine_counts(
    sql: duckdb.DuckDBPyConnection, settings: EmuSettings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Counts of every area, and findings, from a connection with hmis_series, hmis_reporting and areas."""
    present = sql.sql("select distinct country, indicator from hmis_series order by all").df()
    services = services_among(present["indicator"].unique(), settings)
    unknown = present[present["indicator"].isin(services.loc[services["method"].isna(), "indicator"])]
    found = findings(unknown, "emu_method.unknown", "flag", subject=unknown["indicator"])
    if services["method"].isna().all():
        return pd.DataFrame(columns=COLUMNS), found
    sql.register("services", services.dropna())
    counts = sql.execute(_YEARLY, {"averages_users": settings.monthly_users == "mean"}).df()
    is_stock_in_parts = (counts["data_type"] == "users") & counts["is_in_parts"]
    national = counts[is_stock_in_parts & (counts["area_id"] == counts["country"])]
    return counts[COLUMNS], stacked([found, summed_users_findings(national, settings)])
