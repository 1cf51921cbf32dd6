"""The self-check of a draft release, from its rules to its rows of `checks`."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import duckdb

from ....schemas.declaration import Table
from ....schemas.sql import quoted
from ....schemas.tables import tables_in
from ....schemas.tables.core import CHECKS, NOTHING_VANISHED, SELF_CHECK
from ..changes import Baselines
from ..computation import Computation
from ..release_record import depends_on, made_from
from .breaches import Finding, judge
from .vanishing import vanishings
from .withdrawal import withdraw


def self_check(
    draft: duckdb.DuckDBPyConnection, computation: Computation, tables: Sequence[Table], before: Baselines
) -> list[Finding]:
    """Changes the draft where a preferred figure is broken. `tables` are those that have rows."""
    with _with_unpublished(draft, computation, tables):
        verdict = judge(draft, tables, computation.countries, computation.workspace.settings)
    withdraws = withdraw(draft, verdict.breaches)
    findings = [breach.as_finding(each) for breach, each in zip(verdict.breaches, withdraws, strict=True)]
    findings += verdict.passes()
    if before:
        feeding = {table.name: depends_on(table.name) for table in tables_in("published")}
        # As it will be stored, to compare with one that was: JSON has no tuples.
        record = json.loads(json.dumps(made_from(computation) | {"tables": feeding}))
        findings += vanishings(draft, before, record, computation.failures)
    return findings


def vanished(release: duckdb.DuckDBPyConnection) -> list[str]:
    """The breaches that hold a release back, a line each."""
    query = "select country || ': ' || message from checks where check_name = ? and cause = ? order by all"
    return [line for (line,) in release.execute(query, [SELF_CHECK, NOTHING_VANISHED]).fetchall()]


@contextmanager
def _with_unpublished(
    draft: duckdb.DuckDBPyConnection, computation: Computation, tables: Sequence[Table]
) -> Iterator[None]:
    """Views of the steps' findings and of the interim tables, as far as the rules name them."""
    named = set(re.findall(r"\w+", repr([table.rules for table in tables])))
    views = [table for table in (CHECKS, *tables_in("interim")) if table.name in named]
    for table in views:
        draft.execute(f"create temp view {quoted(table.name)} as {computation.rows(table)}")
    yield
    for table in views:
        draft.execute(f"drop view temp.{quoted(table.name)}")
