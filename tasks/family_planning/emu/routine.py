"""Yearly counts of contraceptive services from HMIS data."""

import re
from collections.abc import Iterable

import duckdb
import pandas as pd

from ....schemas.settings.family_planning import EmuSettings
from ...areas.sums import MONTH_BITS_MACRO, WHOLE_YEAR
from ...common.contraceptives import DATA_TYPES, method_assumed_for, method_named
from ...common.frames import looked_up, stacked
from ...common.text import fold
from ..findings import findings
from .area_counts import AREA_COLUMNS, counts_of_areas
from .counts import summed_users_findings

_CONVENTION = re.compile(f"fp_({'|'.join(DATA_TYPES)})_(.+)")

# Counts are as reported: the method does not scale them for missing reports.
_UNITS = f"""
    with periods as (
        select *, month_bits(month, month_count) as bits, coalesce(expected_reports, month_count) as reports,
            -- A zero from no report is no count.
            value is not null and (value > 0 or series.reporting_rate_pct is distinct from 0) as came
        from hmis_series as series
        join services using (country, indicator)
        left join (select country, area_id, form, period, expected_reports from hmis_reporting)
            using (country, area_id, form, period)
    ),
    indicators as (
        select country, area_id, data_type, year, method,
            if(data_type = 'users' and $averages_users, favg(value) filter (came), fsum(value) filter (came))
                as reported,
            coalesce(bit_or(bits) filter (came), 0) as came_bits,
            {WHOLE_YEAR} & ~coalesce(bit_or(bits) filter (reading = 'not_expected'), 0) as due_bits,
            count_if(came) > 1 as is_in_parts,
            bool_or(not came and reading <> 'not_expected') as has_blanks,
            bool_or(reading = 'remainder') as is_remainder,
            fsum(reporting_rate_pct / 100 * reports) filter (came) as received,
            fsum(reports) filter (came and reporting_rate_pct is not null) as expected
        from periods
        group by country, area_id, data_type, year, method, indicator
    )
    select country, area_id, data_type, year, method, sum(reported order by reported) as reported,
        bit_or(came_bits) as month_bits, bit_or(due_bits) as due_bits,
        fsum(received) / nullif(fsum(expected), 0) as reporting_rate, fsum(expected) as expected,
        bool_or(has_blanks) as has_blanks, bool_or(is_in_parts) as is_in_parts,
        bool_or(is_remainder) as is_remainder, country as counted_in
    from indicators
    group by country, area_id, data_type, year, method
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


def routine_services(
    sql: duckdb.DuckDBPyConnection, settings: EmuSettings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each country's HMIS indicators that are service statistics, and findings on those of no known method."""
    present = sql.sql("select distinct country, indicator from hmis_series order by all").df()
    services = present.astype("str").merge(services_among(present["indicator"].unique(), settings))
    unknown = services[services["method"].isna()]
    return services.dropna(), findings(unknown, "emu_method.unknown", "flag", subject=unknown["indicator"])


def routine_counts(
    sql: duckdb.DuckDBPyConnection, services: pd.DataFrame, women: pd.DataFrame, settings: EmuSettings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Counts of every area, and findings, from a connection with hmis_series, hmis_reporting and WHOLE_INPUTS."""
    if services.empty:
        return pd.DataFrame(columns=AREA_COLUMNS), pd.DataFrame()
    sql.register("services", services)
    sql.execute(MONTH_BITS_MACRO)
    units = sql.execute(_UNITS, {"averages_users": settings.monthly_users == "mean"}).df()
    if units["reported"].isna().all():
        return pd.DataFrame(columns=AREA_COLUMNS), pd.DataFrame()
    counts, of_sums = counts_of_areas(sql, units, "hmis", women, settings)
    method = ["country", "data_type", "method"]
    names = services.groupby(method, as_index=False)[["indicator"]].agg(", ".join)
    counts = counts.assign(
        origin="hmis", counted_in=counts["area_id"], indicators=looked_up(counts, names, method, "indicator")
    )
    stocks = units[(units["data_type"] == "users") & units["is_in_parts"]]
    return counts, stacked(
        [of_sums, summed_users_findings(stocks.assign(area_id=stocks["country"]), settings)]
    )
