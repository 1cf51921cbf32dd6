"""Taking the preference from figures that break a rule, and from whatever rests on them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import duckdb

from ....schemas.declaration import Table
from ....schemas.rules import RestsOn
from ....schemas.sql import quoted
from ....schemas.tables import tables_in
from ...common.wording.sentences import in_words, sentence
from .breaches import Breach


def withdraw(draft: duckdb.DuckDBPyConnection, breaches: Sequence[Breach]) -> list[bool]:
    """Returns whether each breach cost a figure its preference. No other method takes that figure's place."""
    suspects: dict[Table, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    for breach in breaches:
        if breach.case["suspects"] and _can_withdraw(breach.table):
            suspects[breach.table][breach.rule.code].update(breach.case["suspects"])
    withdrawn: dict[Table, set[int]] = defaultdict(set)
    for table, by_rule in suspects.items():
        for code, rows in by_rule.items():
            withdrawn[table] |= _unprefer(draft, table, rows, sentence(f"withdrawn.{code}"))
    _withdraw_what_rests_on(draft, withdrawn)
    return [not withdrawn[breach.table].isdisjoint(breach.case["suspects"]) for breach in breaches]


def _withdraw_what_rests_on(draft: duckdb.DuckDBPyConnection, withdrawn: dict[Table, set[int]]) -> None:
    waiting = list(withdrawn.items())
    while waiting:
        base, base_rows = waiting.pop()
        for table in tables_in("published") if base_rows else ():
            for link in (link for link in table.rests_on if link.table == base.name):
                rows = _resting(draft, table, link, base_rows)
                if link.blanks:
                    blanks = ", ".join(f"{quoted(name)} = null" for name in link.blanks)
                    _change(
                        draft,
                        table,
                        rows,
                        blanks,
                        f"{link.blanks[0]} is not null",
                        sentence("withdrawn.blanked"),
                    )
                else:
                    waiting.append((table, _unprefer(draft, table, rows, sentence("withdrawn.rests_on"))))


def _resting(draft: duckdb.DuckDBPyConnection, table: Table, link: RestsOn, base_rows: set[int]) -> list[int]:
    query = f"""
        select distinct own.row_id
        from (
            select t.rowid as row_id, t.*, parent_area_id from {quoted(table.name)} as t join areas using (area_id)
        ) as own
        join (from {quoted(link.table)} where rowid in (select unnest(?))) as base on {link.condition}"""
    return [row for (row,) in draft.execute(query, [list(base_rows)]).fetchall()]


def _can_withdraw(table: Table) -> bool:
    """Only where the row can say why."""
    return "is_preferred" in table.names and any(column.french_of for column in table.columns)


def _unprefer(draft: duckdb.DuckDBPyConnection, table: Table, rows: Iterable[int], why: str) -> set[int]:
    return _change(draft, table, rows, "is_preferred = false", "is_preferred", why)


def _change(
    draft: duckdb.DuckDBPyConnection, table: Table, rows: Iterable[int], change: str, where: str, why: str
) -> set[int]:
    """Changes those of the rows that meet the condition, and puts the reason before their other words."""
    name, french = quoted(table.name), next(column for column in table.columns if column.french_of)
    chosen = f"rowid in (select unnest($rows::bigint[])) and {where}"
    found = draft.execute(f"select rowid from {name} where {chosen}", {"rows": list(rows)}).fetchall()
    changed = [row for (row,) in found]
    draft.execute(
        f"""
        update {name} set
            {change}, {french.french_of} = concat_ws(' ', $english, {french.french_of}),
            {french.name} = concat_ws(' ', $french, {french.name})
        where {chosen}""",
        {"rows": changed, "english": in_words(why), "french": in_words(why, "fr")},
    )
    return set(changed)
