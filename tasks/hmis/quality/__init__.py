"""The checks of WHO's Data Quality Review and of Countdown to 2030, on the reported counts.

Each check is one SELECT in the SQL files beside this one. It gives `place`, `year`, `subject`, its figures,
`is_flagged` (null where the check does not apply) and the `message` for a row that does not pass. It may
give the points of coverage that a flag can move (`impact`), or the persons (`at_stake`).
"""

import re

import duckdb

from ....schemas.settings.hmis import USUAL_RATIOS, HmisSettings
from ...common.queries import Connection, create_lookup, query
from ..pregnancy_chain import declare_indicator_targets

CHECK_FILES = ("completeness", "outliers", "common_changes", "service_spans", "consistency", "score")

_FINDINGS = """
    create or replace temp table findings (
        place int, year int, check_name varchar, subject varchar, period varchar, value double,
        reference double, statistic double, threshold double, status varchar, message varchar,
        impact double, at_stake double
    )"""


def check_counts(sql: Connection, settings: HmisSettings) -> duckdb.DuckDBPyRelation:
    """Rows of `checks`, from a connection on which `adjust_counts` has run."""
    _declare_pairs(sql, settings)
    declare_indicator_targets(sql, settings)
    sql.execute(query(__file__, "reporting_rates"))
    sql.execute(query(__file__, "pairs"))
    sql.execute(_FINDINGS)
    for name in CHECK_FILES:
        for check in sql.extract_statements(query(__file__, name)):
            _record(sql, check.query.strip().removesuffix(";"))
    return sql.sql(query(__file__, "listed"))


def _record(sql: Connection, check: str) -> None:
    period = "" if re.search(r"\bperiod,", check) else ", year::varchar as period"
    sql.execute(f"""
        insert into findings by name
        select
            * exclude (is_flagged, message) {period},
            case when is_flagged then 'flag' when not is_flagged then 'pass' else 'undefined' end as status,
            if(status <> 'pass' or check_name = 'hmis_score', message, null) as message
        from ({check})
        where is_flagged or check_name = 'hmis_score' or place in (select place from places where is_listed)
    """)


def _declare_pairs(sql: Connection, settings: HmisSettings) -> None:
    ranges = USUAL_RATIOS | settings.ratios
    rows = [
        (pair, *pair.split("/"), *ranges.get(pair, (None, None)), pair in settings.dropouts)
        for pair in dict.fromkeys([*ranges, *settings.dropouts])
    ]
    names = {"pair": "text", "first_indicator": "text", "second_indicator": "text"}
    create_lookup(sql, "pairs", names | {"low": "number", "high": "number", "is_dropout": "boolean"}, rows)
