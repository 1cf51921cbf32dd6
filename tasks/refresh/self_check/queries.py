"""A query for each kind of rule, with a row for every case that it judges.

Each gives country, area_id, year and `series`; `is_broken`; the `value` and the `reference` that it is held
against; the `figures` of its sentence; and `suspects`, the ids of the rows that a breach puts in doubt.
"""

from collections.abc import Iterable
from functools import singledispatch

from ....schemas.declaration import Table
from ....schemas.rules import AddsUp, Falls, InInterval, InRange, OnePreferred, Rule, Unbroken
from ....schemas.sql import literal, literals, quoted
from ....warehouse.diff import TOLERANCE

_PLACE = ("country", "area_id", "year")


@singledispatch
def cases_of(rule: Rule, table: Table) -> str:
    raise NotImplementedError(rule.code)


@cases_of.register
def _adds_up(rule: AddsUp, table: Table) -> str:
    is_short = "(lacks_parts or has_unplaced" + (
        f" or area_id in ({rule.may_exceed}))" if rule.may_exceed else ")"
    )
    in_doubt = "[row_id]" if rule.is_sum_of_parts else "parts"
    excused = f"anti join ({rule.unless}) using (area_id, year)" if rule.unless else ""
    return f"""
        with figures as materialized (
            select
                own.rowid as row_id, country, area_id, year, {_series(rule.by)} as series,
                {quoted(rule.column)} as value, parent_area_id, is_placed, {_EXISTS} as does_exist
            from {_rows(table, rule)} as own join areas using (country, area_id)
            where {quoted(rule.column)} is not null
        ),
        sums as (
            select
                parent_area_id as area_id, year, series, sum(value) filter (is_placed) as total,
                count(*) filter (is_placed and does_exist) as came, bool_or(not is_placed) as has_unplaced,
                list(row_id) filter (is_placed) as parts,
                sum(value) filter (is_placed and not does_exist) as defunct,
                list(row_id) filter (is_placed and not does_exist) as defunct_rows
            from figures
            group by all
        ),
        due as (
            select parent_area_id as area_id, year, count(*) as due
            from areas join (select distinct country, year from figures) using (country)
            where is_placed and {_EXISTS}
            group by all
        ),
        families as (
            select
                *, came < coalesce(due, 0) as lacks_parts, total - value as excess,
                greatest(tolerance * value, {TOLERANCE}) as slack,
                excess > slack or (excess < -slack and not {is_short}) as is_broken
            from figures
            join sums using (area_id, year, series)
            join sum_tolerances using (country)
            left join due using (area_id, year)
            {excused}
            where total is not null {"and not lacks_parts" if rule.needs_every_part else ""}
        ),
        -- Parts that stray from their own parts by just what the family is out are the whole of the fault.
        strays as (
            select parent_area_id as area_id, year, series, sum(excess) as strayed, list(row_id) as stray_rows
            from families
            where is_broken
            group by all
        )
        select
            country, area_id, year, series, is_broken, total as value, families.value as reference,
            struct_pack(total, whole := families.value) as figures,
            case
                when abs(excess + strayed) <= slack then stray_rows
                when abs(excess - defunct) <= slack then defunct_rows
                else {in_doubt}
            end as suspects
        from families
        left join strays using (area_id, year, series)"""


@cases_of.register
def _in_interval(rule: InInterval, table: Table) -> str:
    value, low, high = map(quoted, (rule.column, rule.low, rule.high))
    return _between(table, _rows(table, rule), f"{value}, {low}, {high}")


@cases_of.register
def _in_range(rule: InRange, table: Table) -> str:
    names = ", ".join(map(quoted, rule.columns))
    furthest = f"if(least({names}) < {rule.low}, least({names}), greatest({names}))"
    return _between(table, _rows(table, rule), f"{furthest}, {rule.low}, {rule.high}")


def _between(table: Table, rows: str, figure_and_limits: str) -> str:
    return f"""
        select
            country, area_id, year, series, value, if(value < low, low, high) as reference,
            {_exceeds("low", "value")} or {_exceeds("value", "high")} as is_broken,
            struct_pack(value, bound := reference) as figures, [row_id] as suspects
        from (
            select country, area_id, year, {_series(_rest_of_key(table))}, rowid, {figure_and_limits} from {rows}
        ) as _(country, area_id, year, series, row_id, value, low, high)
        where value is not null and coalesce(low, high) is not null"""


@cases_of.register
def _falls(rule: Falls, table: Table) -> str:
    """Each step is held against the nearest one before it that has a figure."""
    places = ", ".join(
        f"({number}, {place}, {literal(step)})"
        for number, order in enumerate(rule.orders)
        for place, step in enumerate(order)
    )
    # Preferred figures make one cascade, whichever methods they come from.
    competing = [each.among for each in table.rules if isinstance(each, OnePreferred)]
    by = _rest_of_key(table, rule.step, *competing)
    return f"""
        with steps as (
            select
                country, area_id, year, {_series(by)} as cascade, cascade_order, cascade_place,
                struct_pack(row_id := own.rowid, name := cascade_step, value := {quoted(rule.column)}) as later
            from {_rows(table, rule)} as own
            join (values {places}) as _(cascade_order, cascade_place, cascade_step)
                on cascade_step = {quoted(rule.step)}
            where {quoted(rule.column)} is not null
        )
        select
            country, area_id, year, trim(concat_ws(' ', cascade, earlier.name, later.name)) as series,
            {_exceeds("later.value", "earlier.value")} as is_broken, later.value as value, earlier.value as reference,
            struct_pack(later := later.name, value := later.value, earlier := earlier.name, before := earlier.value)
                as figures,
            [step.row_id for step in [earlier, later] if step.name not in ({literals([rule.source or ""])})] as suspects
        from (
            select *, lag(later) over one_cascade as earlier
            from steps
            window one_cascade as (partition by area_id, year, cascade, cascade_order order by cascade_place)
        )
        where earlier is not null"""


@cases_of.register
def _one_preferred(rule: OnePreferred, table: Table) -> str:
    return f"""
        select
            country, area_id, year, {_series(_rest_of_key(table, rule.among))} as series, count(*) > 1 as is_broken,
            count(*) as value, 1 as reference, struct_pack(count := count(*)) as figures, list(rowid) as suspects
        from {_rows(table, rule)}
        where is_preferred
        group by country, area_id, year, series"""


@cases_of.register
def _unbroken(rule: Unbroken, table: Table) -> str:
    by = ", ".join(map(quoted, rule.by))
    allowed = f"semi join ({rule.possible}) using (area_id, year, {by})" if rule.possible else ""
    return f"""
        with spans as materialized (
            select country, area_id, {by}, list(year) as years, min(year) as first_year, max(year) as last_year
            from {_rows(table, rule)}
            group by all
        ),
        holes as (
            select country, area_id, {by}, unnest([y for y in range(first_year, last_year) if y not in years]) as year
            from spans
            where len(years) <= last_year - first_year
        ),
        gaps as (
            select area_id, {by}, list(year order by year) as gap_years
            from holes join (select area_id, valid_from, valid_to from areas) using (area_id)
            {allowed}
            where {_EXISTS}
            group by all
        )
        select
            country, area_id, gap_years[1] as year, {_series(rule.by)} as series, gap_years is not null as is_broken,
            len(gap_years) as value, 0 as reference, struct_pack(years := gap_years) as figures, [] as suspects
        from spans
        left join gaps using (area_id, {by})"""


_EXISTS = "year between coalesce(valid_from, year) and coalesce(valid_to, year)"


def _rows(table: Table, rule: Rule) -> str:
    return f"(select rowid, * from {quoted(table.name)} where {rule.where})"


def _rest_of_key(table: Table, *left_out: str) -> list[str]:
    return [name for name in table.key_names if name not in (*_PLACE, *left_out)]


def _series(names: Iterable[str]) -> str:
    return f"concat_ws(' ', {', '.join(map(quoted, names)) or 'null'})"


def _exceeds(one: str, other: str) -> str:
    """By more than the rounding of floats. False where either is null."""
    return f"coalesce({one} - {other} > {TOLERANCE} * greatest(abs({other}), 1), false)"
