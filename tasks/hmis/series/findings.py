"""Rows of `checks` that say how the routine data were read."""

from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from ....schemas.settings.hmis_inputs import HmisInputSettings
from ...common.calendars import YEAR_OF
from ...common.wording.sentences import sentence
from .elements import plain

Finding = dict[str, Any]

OWN_CALENDARS = {"ETH": "ethiopian", "NPL": "nepali"}

# What became of a figure -> check and status. Each is a sentence of its check, in which the gravest comes first.
OUTCOMES = {
    "area_total_later": ("hmis_total", "flag"),
    "area_total_below": ("hmis_total", "flag"),
    "area_total_kept": ("hmis_total", "flag"),
    "area_total_above": ("hmis_total", "flag"),
    "area_total_superseded": ("hmis_total", "flag"),
    "area_part_scaled": ("hmis_total", "flag"),
    "total_by_name": ("hmis_total", "flag"),
    "total_suspected": ("hmis_total", "flag"),
    "total_revised": ("hmis_total", "flag"),
    "area_total_partial": ("hmis_total", "pass"),
    "area_total_agrees": ("hmis_total", "pass"),
    "total_by_sum": ("hmis_total", "pass"),
    "declared_total": ("hmis_total", "pass"),
    "period_total_later": ("hmis_period", "flag"),
    "period_total_kept": ("hmis_period", "flag"),
    "period_total_differs": ("hmis_period", "flag"),
    "days_differ": ("hmis_period", "flag"),
    "period_overlaps": ("hmis_period", "flag"),
    "part_month": ("hmis_period", "flag"),
    "period_total_agrees": ("hmis_period", "pass"),
    "later_parts_short": ("hmis_alternatives", "flag"),
    "later_parts": ("hmis_alternatives", "flag"),
    "later_total": ("hmis_alternatives", "flag"),
    "routes_differ": ("hmis_alternatives", "flag"),
    "schemes_differ": ("hmis_alternatives", "flag"),
}
# How an element came by its code -> the sentence, which names its check, and the status.
PLACEMENTS = {
    "settings": ("hmis_element.by_settings", "pass"),
    "name": ("hmis_element.by_name", "pass"),
    "unmapped": ("unmapped_element.kept", "undefined"),
    "not_count": ("unmapped_ratio.left_out", "flag"),
}


def start_findings(sql: DuckDBPyConnection) -> None:
    sql.execute(
        """
        create or replace temp table findings (
            outcome text, area int, indicator int, first_month int, month_count int,
            value double, reference double
        )
        """
    )


def overlap_findings(sql: DuckDBPyConnection) -> list[Finding]:
    """One row per check, area, indicator and year, telling every outcome in it."""
    rows = sql.execute(
        f"""
        select area.country, area_id, code, {YEAR_OF} as year, outcome,
               count(*), fsum(value), fsum(reference)
        from findings join area_index area using (area) join indicator_index using (indicator)
        group by area.country, area_id, code, year, outcome order by list_position($1, outcome)
        """,
        [list(OUTCOMES)],
    ).fetchall()
    found: dict[tuple[Any, ...], Finding] = {}
    for country, area_id, code, year, outcome, periods, value, reference in rows:
        check, status = OUTCOMES[outcome]
        said = sentence(f"{check}.{outcome}", periods=periods, value=value, reference=reference)
        if (key := (country, area_id, code, year, check)) in found:
            found[key]["message"] += said
        else:
            figures = {"value": value, "reference": reference, "year": year, "period": str(year)}
            found[key] = _finding(country, check, code, status, said) | figures | {"area_id": area_id}
    return list(found.values())


def blank_findings(sql: DuckDBPyConnection) -> list[Finding]:
    """For each indicator with blanks, the reading used. `value` counts those read as zero."""
    rows = sql.execute(
        """
        select country, code, blanks, zeros, missing, not_due
        from (
            select indicator, count_if(reading = 'zero') as zeros, count_if(reading = 'blank') as missing,
                   count_if(reading = 'not_expected') as not_due
            from series where reading not in ('reported', 'remainder') group by all
        ) join indicator_index using (indicator)
        """
    ).fetchall()
    return [
        _finding(
            country,
            "hmis_blanks",
            code,
            "pass",
            sentence("hmis_blanks.read", rule=rule, zeros=zeros, missing=missing, not_due=not_due),
        )
        | {"value": zeros, "reference": zeros + missing + not_due}
        for country, code, rule, zeros, missing, not_due in rows
    ]


def element_findings(items: pd.DataFrame, settings: HmisInputSettings) -> list[Finding]:
    """What each DHIS2 element became, the elements that no indicator claims, and settings that match none."""
    listed = items[items["row_count"].gt(0) & ~(items["how"].eq("name") & items["origin"].eq("typed"))]
    found = {}
    for (country, code, how), rows in listed.groupby(["country", "code", "how"]):  # pyright: ignore[reportGeneralTypeIssues]
        names = sorted({_described(*pair) for pair in rows[["label", "component"]].to_numpy()})
        said, status = PLACEMENTS[str(how)]
        check = said.partition(".")[0]
        found[country, check, code] = _finding(
            str(country), check, str(code), status, sentence(said, names=names)
        )
    return [*found.values(), *_unmatched_entries(items, settings)]


def _unmatched_entries(items: pd.DataFrame, settings: HmisInputSettings) -> list[Finding]:
    used = set(items[["country", "code", "entry"]].itertuples(index=False, name=None))
    return [
        _finding(
            country,
            "hmis_mapping",
            code,
            "missing",
            sentence("hmis_mapping.unused", entries=[repr(entry) for entry in unused]),
        )
        for country in items["country"].unique()
        for code, entries in settings.elements.items()
        if (unused := [entry for entry in entries if (country, code, entry) not in used])
    ]


def form_findings(problems: list[tuple[str, str, str]]) -> list[Finding]:
    return [_finding(country, "hmis_form", code, "missing", problem) for country, code, problem in problems]


def calendar_findings(periods: pd.DataFrame) -> list[Finding]:
    found = []
    for country, rows in periods.groupby("country"):
        said, status = "", "pass"
        if len(unplaced := rows[rows["problem"].ne("")]):
            status, first = "flag", unplaced.iloc[0]
            said = sentence(
                "hmis_calendar.unplaced",
                periods=list(unplaced["period"].unique()),
                calendar=first["read_as"],
                period=first["period"],
                problem=first["problem"],
            )
        elif country in OWN_CALENDARS and rows["stated_calendar"].isna().any():
            status, said = "flag", sentence("hmis_calendar.unstated", calendar=OWN_CALENDARS[str(country)])
        for calendar in sorted(set(rows["read_as"]) - {"gregorian"}):
            said += sentence("hmis_calendar.shifted", calendar=calendar)
        if said:
            found.append(_finding(str(country), "hmis_calendar", "all", status, said))
    return found


def _finding(country: str, check: str, subject: str, status: str, message: str) -> Finding:
    return {"country": country, "check_name": check, "subject": subject, "status": status, "message": message}


def _described(label: str, key: str) -> str:
    return repr(label) if plain(label) == key.casefold() else f"{label!r} ({key})"
