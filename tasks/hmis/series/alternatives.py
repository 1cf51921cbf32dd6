"""Choose among the figures given for one cell: an element's total or its options, one element or others."""

from duckdb import DuckDBPyConnection

from .elements import Doubt
from .indexes import has_rows, keep
from .overlaps import ROW

CARRIED = ("is_total", "is_sum", "doubt", "first_sequence")


def choose(sql: DuckDBPyConnection, level: str, key: str) -> None:
    """The latest source wins, unless it may give only some of the parts. Alternatives should agree."""
    sql.execute(
        f"""
        insert into findings
        select '{level}s_differ', {ROW}, arg_max(value, {level}), arg_min(value, {level})
        from counts where value is not null
        group by {key}, sequence
        having max(value) - min(value) > getvariable('tolerance')
        """
    )
    if has_rows(
        sql,
        "select 1 from counts group by indicator having bool_or(is_sum) and min(sequence) < max(sequence)",
    ):
        _compare_sources(sql, level, key)
    latest = ", ".join(
        f"arg_max({name}, (sequence, {level})) filter (value is not null) as {name}"
        for name in ("value", "sequence", *CARRIED)
    )
    keep(sql, "counts", f"select {key}, {latest} from counts group by all")


def _compare_sources(sql: DuckDBPyConnection, level: str, key: str) -> None:
    """Sets the latest figure against the surest earlier one, and deletes it if it may be a part of that.

    Options that nothing vouches for are taken for all of them if the earlier file gave some too, or if they
    usually come near its figures.
    """
    figure = f"struct_pack(value, sequence, first_sequence, is_sum, doubt, branch := {level})"
    keep(
        sql,
        "rivals",
        f"""
        with latest as (
            select {key}, arg_max({figure}, (sequence, {level})) as later
            from counts where value is not null
            group by all having min(sequence) < max(sequence) and bool_or(is_sum)
        ),
        paired as (
            select {key}, later, arg_max({figure}, (-doubt, sequence, {level})) as earlier
            from counts join latest using ({key})
            where value is not null and sequence < later.sequence
            group by all
        )
        select *,
               later.first_sequence = earlier.sequence or median(later.value / nullif(earlier.value, 0))
                   over (partition by indicator, later.branch) >= getvariable('superseded_share') as seems_whole,
               later.value < earlier.value and later.doubt > earlier.doubt
                   and (later.doubt = {Doubt.LACKS_PARTS:d} or seems_whole is not true) as is_short
        from paired
        qualify abs(later.value - earlier.value) > getvariable('tolerance')
        """,
    )
    same_cell = " and ".join(f"counts.{name} = rivals.{name}" for name in key.split(", "))
    sql.execute(
        f"""
        insert into findings
        select case when is_short then 'later_parts_short' when later.is_sum then 'later_parts' else 'later_total' end,
               {ROW}, if(is_short, earlier, later).value, if(is_short, later, earlier).value
        from rivals where is_short or later.is_sum <> earlier.is_sum;

        delete from counts using rivals where {same_cell} and is_short and counts.sequence > earlier.sequence
        """
    )
