"""Tables that a country had in its last release, and lacks in the next though their inputs are still there."""

from collections.abc import Iterator, Sequence

import duckdb

from ....schemas.declaration import Table
from ....schemas.sql import literal, literals, quoted
from ....schemas.tables import tables_in
from ....schemas.tables.core import CHANGES, CHECKS, NOTHING_VANISHED, SELF_CHECK
from ....warehouse.releases import Release
from ...common.wording.sentences import sentence
from ..causes import Record, causes_in_inputs
from ..changes import Baselines
from ..failures import Failure
from ..losses import tables_at_stake
from ..steps import all_steps, tables_after
from .breaches import Finding, passed


def vanishings(
    draft: duckdb.DuckDBPyConnection, before: Baselines, record: Record, failures: Sequence[Failure]
) -> Iterator[Finding]:
    """`record` is the draft's, as far as it says what that is made from.

    What a failure takes is a loss, which holds the release in its own name: the rule neither passes nor breaks.
    """
    tables = [t for t in tables_in("published") if "country" in t.names and t not in (CHECKS, CHANGES)]
    for earlier, countries in before:
        # A country of which no source and no setting is left has gone for that reason.
        kept = sorted(set(countries) & set(record["countries"]))
        compared, lacking = dict.fromkeys(kept, 0), set()
        at_stake = tables_at_stake(earlier, failures)
        for table in tables:
            for country, count, is_gone in _had(draft, earlier, table, kept):
                compared[country] += 1
                if is_gone and not _has_reason(table, country, earlier.record, record):
                    lacking.add(country)
                    if (country, table.name) not in at_stake:
                        yield _vanished(country, table, count, earlier)
        for country in sorted(compared.keys() - lacking):
            said = sentence("self_check.nothing_vanished_holds", release=earlier.name)
            yield passed(country, NOTHING_VANISHED, compared[country], said)


def _had(
    draft: duckdb.DuckDBPyConnection, earlier: Release, table: Table, countries: list[str]
) -> list[tuple[str, int, bool]]:
    file = earlier.path / "parquet" / f"{table.name}.parquet"
    if not earlier.record["tables"].get(table.name, {}).get("rows") or not file.exists():
        return []
    return draft.execute(
        f"""
        select country, count(*), country not in (select distinct country from {quoted(table.name)})
        from read_parquet({literal(file)}) where country in ({literals(countries)}) group by country"""
    ).fetchall()


def _has_reason(table: Table, country: str, old: Record, new: Record) -> bool:
    needs_naming = any(step.uses_named_countries and table in tables_after(step.name) for step in all_steps())
    if needs_naming and _is_named(country, old) and not _is_named(country, new):
        return True
    causes = causes_in_inputs(old, new)
    return any(c.bears_on(table.name, country) and (table.gives_way or c.withdraws_input) for c in causes)


def _is_named(country: str, record: Record) -> bool:
    return country in (*record["only_countries"], *record["settings"].get("countries", ()))


def _vanished(country: str, table: Table, count: int, earlier: Release) -> Finding:
    return {
        "country": country,
        "check_name": SELF_CHECK,
        "subject": f"{NOTHING_VANISHED} {table.name}",
        "status": "flag",
        "cause": NOTHING_VANISHED,
        "value": 0,
        "reference": count,
        "coverage_impact_pct": 100.0,
        "message": sentence(
            "self_check.nothing_vanished", table=table.name, count=count, release=earlier.name
        ),
    }
