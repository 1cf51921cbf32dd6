"""The refresh's own findings as rows of `checks`, in both languages."""

from collections.abc import Iterable, Mapping
from typing import Any

import duckdb
import pyarrow as pa

from ...schemas.sql import SQL_TYPES, quoted
from ...schemas.tables.core import CHECKS
from ..common.wording.columns import put_in_words


def finding_rows(
    sql: duckdb.DuckDBPyConnection, findings: Iterable[Mapping[str, Any]], current_year: int
) -> pa.Table:
    """As with a step's, a finding that does not say is of the nation and the current year."""
    rows = [{"area_id": row["country"], "year": current_year, "period": "all", **row} for row in findings]
    given = sql.from_arrow(pa.table({name: [row.get(name) for row in rows] for name in CHECKS.names}))
    cells = ", ".join(f"{quoted(c.name)}::{SQL_TYPES[c.type]} as {quoted(c.name)}" for c in CHECKS.columns)
    return put_in_words(CHECKS, given.project(cells).to_arrow_table())
