"""Countdown to 2030's adjustment of routine counts, and their sums over areas and years.

The method is in the SQL files beside this one, in the order of `STAGES`.
"""

import duckdb

from ....schemas.settings.hmis import HmisSettings
from ....schemas.tables.hmis import ADJUSTMENTS
from ...areas.names import FACILITY_WORDS
from ...areas.sums import sum_over_areas
from ...common.queries import Connection, create_lookup, query
from ..queries import prepare
from .unadjusted import is_unadjusted

STAGES = (
    *("places", "scale", "service_spans", "out_of_service", "part_redrawn", "weeks", "outliers"),
    *("common_changes", "common_counts", "replace", "keep_common", "transfers", "join_redrawn", "years"),
)


def adjust_counts(sql: Connection, settings: HmisSettings) -> duckdb.DuckDBPyRelation:
    """`service_counts`, from a connection that holds the tables that the step `hmis_counts` reads.

    The working tables stay on the connection, for the checks.
    """
    prepare(sql, settings)
    create_lookup(sql, "k_by_form", {"form": "text", "k": "number"}, list(settings.k_by_form.items()))
    _declare_reasons(sql)
    _declare_facility_names(sql)
    _declare_unadjusted(sql, settings)
    for stage in STAGES:
        sql.execute(query(__file__, stage))
    _call_the_roll(sql)
    return sql.sql(query(__file__, "service_counts"))


def routine_areas(sql: Connection) -> duckdb.DuckDBPyRelation:
    """`hmis_areas`, from a connection on which `adjust_counts` has run."""
    return sql.sql(
        "select country, area_id, is_territory, is_listed from places "
        "where place in (from reached union all select place from absent_areas)"
    )


def shortfalls(sql: Connection) -> duckdb.DuckDBPyRelation:
    """`hmis_shortfalls`, from a connection on which `adjust_counts` has run."""
    return sql.sql(query(__file__, "shortfalls"))


def _call_the_roll(sql: Connection) -> None:
    units = """
        select country, area_id, indicator, year, adjusted as value, months_covered as months, months_due
        from unit_years join places using (place)"""
    # Totals may stand among their parts, but they do so for every area alike.
    people = """
        select country, area_id, sum(population) as size from census group by country, area_id, year
        qualify year = max(year) over (partition by country)"""
    due = query(__file__, "due")
    sum_over_areas(sql, "year_sums", units, ["indicator"], due=due, sizes=people, adds_all=True)
    sql.execute(query(__file__, "absences"))


def _declare_facility_names(sql: Connection) -> None:
    """The areas that might be districts by their level, but whose names are those of facilities."""
    levels = "area_level between 1 and greatest(getvariable('territory_level'), 1)"
    areas = sql.sql(f"select country, area_id, area from areas where {levels}").fetchall()
    rows = [(country, area_id) for country, area_id, name in areas if FACILITY_WORDS.search(name)]
    create_lookup(sql, "facility_names", {"country": "text", "area_id": "text"}, rows)


def _declare_unadjusted(sql: Connection, settings: HmisSettings) -> None:
    indicators = sql.sql("select distinct indicator from hmis_series").fetchall()
    rows = [row for row in indicators if is_unadjusted(row[0], settings.unadjusted)]
    create_lookup(sql, "unadjusted", {"indicator": "text"}, rows)


def _declare_reasons(sql: Connection) -> None:
    """Each reason is a bit, so that a sum can carry the reasons of all its parts."""
    bits = {code: 1 << position for position, code in enumerate(ADJUSTMENTS)}
    sql.execute("".join(f"set variable {code} = {bit};" for code, bit in bits.items()))
    # Every combination has a label, so those of units and those of sums are listed apart.
    codes = list(bits)
    first_of_sums = codes.index("areas_left_out")
    sql.execute(f"set variable first_of_sums = {first_of_sums}")
    for name, part in (("unit_labels", codes[:first_of_sums]), ("sum_labels", codes[first_of_sums:])):
        labels: list[str | None] = [None]
        for code in part:
            labels += [code, *(f"{others}, {code}" for others in labels[1:])]
        create_lookup(sql, name, {"bits": "integer", "label": "text"}, list(enumerate(labels)))
