"""From a published row back to the cells of users' files, which have their own names for things."""

from collections.abc import Mapping
from typing import Any

from ....schemas.declaration import Table
from ....schemas.tables.hmis_inputs import HMIS_REPORTS, HMIS_TERMS, HMIS_VALUES
from ...common.explanation import Evidence, Explanation, Lookup
from .findings import OUTCOMES

Row = Mapping[str, Any]

_COMPARISONS = {check for check, _ in OUTCOMES.values()}
_READINGS = {"hmis_blanks", "hmis_element", "unmapped_element"}


def given_values(row: Row, indicators: str | list[str] | None = None) -> list[Evidence]:
    """The values and reports behind a row's area, period or year, and `indicators` (by default its own)."""
    codes = indicators or row.get("indicator") or row["subject"]
    period = row.get("period") if row.get("period") not in (None, "all") else str(row["year"])
    place = {"area_id": row["area_id"], "period": _given("period", period)}
    return [_evidence(HMIS_VALUES, "element", codes, place), _evidence(HMIS_REPORTS, "form", codes, place)]


def explain_check(row: Row) -> Explanation | None:
    """For the checks that say how the routine data were read."""
    if row["check_name"] in _COMPARISONS:
        return Explanation(row["message"], given_values(row)[:1])
    if row["check_name"] in _READINGS:
        return Explanation(row["message"], [_evidence(HMIS_VALUES, "element", row["subject"], {})])
    return None


def _evidence(table: Table, term: str, codes: str | list[str], place: Row) -> Evidence:
    return Evidence(table, {**place, term: _given(term, codes)}, with_areas_below=True)


def _given(term: str, meaning: object) -> Lookup:
    return Lookup(HMIS_TERMS, "given", {"term": term, "meaning": meaning})
