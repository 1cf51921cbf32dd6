"""Running the tables' rules on a draft release, and saying what came of each."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import duckdb

from ....schemas.declaration import Table
from ....schemas.rules import InRange, Rule
from ....schemas.settings import Settings
from ....schemas.tables.core import SELF_CHECK
from ...common.wording.sentences import sentence
from .queries import cases_of

Finding = dict[str, Any]


@dataclass(frozen=True)
class Breach:
    """`case` is a row of the rule's query."""

    table: Table
    rule: Rule
    case: dict[str, Any]

    def as_finding(self, withdraws: bool) -> Finding:
        case, code = self.case, self.rule.code
        column = (
            "/".join(self.rule.columns)
            if isinstance(self.rule, InRange)
            else getattr(self.rule, "column", "")
        )
        what = " ".join(filter(None, [".".join(filter(None, [self.table.name, column])), case["series"]]))
        return {name: case[name] for name in ("country", "area_id", "year", "value", "reference")} | {
            "check_name": SELF_CHECK,
            "subject": f"{code} {what}",
            "period": str(case["year"]),
            "status": "flag",
            "cause": code,
            # Whatever the data say, a fault in our own figures ranks first.
            "coverage_impact_pct": 100.0,
            "message": sentence(f"self_check.{code}", what=what, **case["figures"])
            + sentence("self_check.withdrawn" if withdraws else "self_check.do_not_use"),
        }


@dataclass
class Verdict:
    """`judged` counts the cases by country and kind of rule."""

    breaches: list[Breach] = field(default_factory=list)
    judged: Counter[tuple[str, str]] = field(default_factory=Counter)

    def passes(self) -> Iterator[Finding]:
        broken = {(breach.case["country"], breach.rule.code) for breach in self.breaches}
        for country, code in sorted(self.judged.keys() - broken):
            count = self.judged[country, code]
            yield passed(country, code, count, sentence(f"self_check.{code}_holds", count=count))


def passed(country: str, code: str, count: int, said: str) -> Finding:
    named = {"country": country, "check_name": SELF_CHECK, "subject": code}
    return named | {"status": "pass", "value": count, "message": said}


def judge(
    draft: duckdb.DuckDBPyConnection, tables: Iterable[Table], countries: Sequence[str], settings: Settings
) -> Verdict:
    """The connection has every table that the rules name."""
    tolerances = [settings.for_country(country).self_check.sum_tolerance_pct / 100 for country in countries]
    draft.execute(
        "create or replace temp table sum_tolerances as "
        "select unnest(?::varchar[]) as country, unnest(?::double[]) as tolerance",
        [list(countries), tolerances],
    )
    verdict = Verdict()
    for table in tables:
        for rule in table.rules:
            cases = cases_of(rule, table)
            # Counted first: the details, which a sound release never needs, are then not even computed.
            counts = draft.execute(
                f"select country, count(*), bool_or(is_broken) from ({cases}) group by 1"
            ).fetchall()
            verdict.judged.update({(country, rule.code): count for country, count, _ in counts})
            if any(is_broken for *_, is_broken in counts):
                broken = draft.sql(f"select * from ({cases}) where is_broken order by area_id, year, series")
                verdict.breaches += [
                    Breach(table, rule, case) for case in broken.to_arrow_table().to_pylist()
                ]
    return verdict
