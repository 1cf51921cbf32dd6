"""Rows of `checks` that say how the routine data were read."""

from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from ....schemas.settings.hmis_inputs import HmisInputSettings
from ...common.calendars import YEAR_OF
from .elements import plain

Finding = dict[str, Any]

NAMES_SHOWN = 8
OWN_CALENDARS = {"ETH": "ethiopian", "NPL": "nepali"}
TOTAL_UNITS = "List the totals in [hmis] total_units, or ingest the hierarchy, if this is wrong."

# What became of a figure -> check, status, and the words for it. Within a check, the gravest comes first.
OUTCOMES = {
    "area_total_below": (
        "hmis_total",
        "flag",
        "the total ({value}) is less than its parts ({reference}); the parts are used",
    ),
    "area_total_above": (
        "hmis_total",
        "flag",
        "the total ({value}) exceeds the parts given ({reference}); the rest is kept as this area's own",
    ),
    "total_by_name": (
        "hmis_total",
        "flag",
        "by its name this is a total ({value}) of facilities in the same extract, and it is left out. "
        + TOTAL_UNITS.removesuffix("."),
    ),
    "total_suspected": (
        "hmis_total",
        "flag",
        "this may be a total ({value}) of other units, which would then be counted twice; there are too few "
        "figures to be sure, so it is kept. Settle it in [hmis] total_units, or ingest the hierarchy",
    ),
    "area_total_superseded": (
        "hmis_total",
        "pass",
        "the total ({value}) gave way to parts from a later extract ({reference})",
    ),
    "area_total_partial": (
        "hmis_total",
        "pass",
        "the total ({value}) covers fewer months than its parts ({reference}), which are used",
    ),
    "area_total_agrees": (
        "hmis_total",
        "pass",
        "the total ({value}) equals its parts and is not added to them",
    ),
    "total_by_sum": (
        "hmis_total",
        "pass",
        "this is one of the units that add up to exactly the sum of all others, so it is left out as a "
        "total ({value})",
    ),
    "declared_total": ("hmis_total", "pass", "left out as a total ({value}), by [hmis] total_units"),
    "period_total_kept": (
        "hmis_period",
        "flag",
        "shorter periods ({reference}) fill only part of the longer one ({value}), which is used instead",
    ),
    "period_total_differs": (
        "hmis_period",
        "flag",
        "the longer period ({value}) differs from the sum of the shorter ones ({reference}), which are used",
    ),
    "period_overlaps": (
        "hmis_period",
        "flag",
        "a period ({value}) is left out, as it partly overlaps others ({reference})",
    ),
    "part_month": (
        "hmis_period",
        "flag",
        "the extracts hold {value} of the {reference} weeks or days, so the count may be short",
    ),
    "period_total_agrees": (
        "hmis_period",
        "pass",
        "the longer period ({value}) equals the shorter ones and is not added to them",
    ),
    "routes_differ": (
        "hmis_alternatives",
        "flag",
        "one file has two elements for this indicator; one is used ({value}) and the other is not "
        "({reference}). List in [hmis.elements] those that count",
    ),
    "schemes_differ": (
        "hmis_alternatives",
        "flag",
        "an element's total ({value}), which is used, differs from the sum of its options ({reference})",
    ),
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
        check, status, words = OUTCOMES[outcome]
        said = words.format(value=f"{value:,.0f}", reference=f"{reference or 0:,.0f}")
        sentence = f"In {periods} period{'s' if periods > 1 else ''}, {said}."
        if (key := (country, area_id, code, year, check)) in found:
            found[key]["message"] += f" {sentence}"
        else:
            figures = {"value": value, "reference": reference, "year": year, "period": str(year)}
            found[key] = _finding(country, check, code, status, sentence) | figures | {"area_id": area_id}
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
            f"Blanks were read by the rule {rule!r}: {zeros:,} as zero, {missing:,} as missing and "
            f"{not_due:,} as not expected. [hmis] blanks and blanks_by_indicator change the rule.",
        )
        | {"value": zeros, "reference": zeros + missing + not_due}
        for country, code, rule, zeros, missing, not_due in rows
    ]


def element_findings(items: pd.DataFrame, settings: HmisInputSettings) -> list[Finding]:
    """What each DHIS2 element became, the elements that no indicator claims, and settings that match none."""
    listed = items[items["row_count"].gt(0) & ~(items["how"].eq("name") & items["origin"].eq("typed"))]
    found = {}
    for (country, code, how), rows in listed.groupby(["country", "code", "how"]):  # pyright: ignore[reportGeneralTypeIssues]
        names = _listing(sorted({_described(*pair) for pair in rows[["label", "component"]].to_numpy()}))
        check, status, message = {
            "settings": ("hmis_element", "pass", f"Made of {names}, as [hmis.elements] says."),
            "name": ("hmis_element", "pass", f"Recognised by name: {names}, with all its option combos."),
            "unmapped": (
                "unmapped_element",
                "undefined",
                f"Unmapped: {names} is kept under this code. To give it an indicator, "
                "list it in [hmis.elements].",
            ),
            "not_count": (
                "unmapped_ratio",
                "flag",
                f"Unmapped: {names} is a rate or another figure that cannot be added up, so it is in no "
                "count. If it is a count, list it in [hmis.elements].",
            ),
        }[str(how)]
        found[country, check, code] = _finding(str(country), check, str(code), status, message)
    return [*found.values(), *_unmatched_entries(items, settings)]


def _unmatched_entries(items: pd.DataFrame, settings: HmisInputSettings) -> list[Finding]:
    used = set(items[["country", "code", "entry"]].itertuples(index=False, name=None))
    return [
        _finding(
            country,
            "hmis_mapping",
            code,
            "missing",
            f"[hmis.elements] lists {_listing([repr(entry) for entry in unused])}, which adds nothing: "
            "no file holds it, or another entry covers it. Check the spelling, or ingest the metadata that "
            "link names to ids.",
        )
        for country in items["country"].unique()
        for code, entries in settings.elements.items()
        if (unused := [entry for entry in entries if (country, code, entry) not in used])
    ]


def form_findings(problems: list[tuple[str, str, str]]) -> list[Finding]:
    return [
        _finding(country, "hmis_form", code, "missing", f"{problem}, so it has no rate. See [hmis.forms].")
        for country, code, problem in problems
    ]


def calendar_findings(periods: pd.DataFrame) -> list[Finding]:
    found = []
    for country, rows in periods.groupby("country"):
        sentences, status = [], "pass"
        if len(unplaced := rows[rows["problem"].ne("")]):
            status, first = "flag", unplaced.iloc[0]
            sentences.append(
                f"The figures of {_listing(list(unplaced['period'].unique()))} are left out: in the "
                f"{first['read_as']} calendar {first['period']} cannot be placed, as {first['problem']}. "
                "Check [hmis] calendar."
            )
        elif country in OWN_CALENDARS and rows["stated_calendar"].isna().any():
            status = "flag"
            sentences.append(
                f'Periods were read as Gregorian. Set [hmis] calendar to "{OWN_CALENDARS[str(country)]}" '
                'if the files use that calendar, or to "gregorian" to confirm.'
            )
        sentences += [
            f"Each {calendar.title()} month stands under the Gregorian month in which it starts."
            for calendar in sorted(set(rows["read_as"]) - {"gregorian"})
        ]
        if sentences:
            found.append(_finding(str(country), "hmis_calendar", "all", status, " ".join(sentences)))
    return found


def _finding(country: str, check: str, subject: str, status: str, message: str) -> Finding:
    return {"country": country, "check_name": check, "subject": subject, "status": status, "message": message}


def _described(label: str, key: str) -> str:
    return repr(label) if plain(label) == key.casefold() else f"{label!r} ({key})"


def _listing(names: list[str]) -> str:
    more = f" and {len(names) - NAMES_SHOWN} more" if len(names) > NAMES_SHOWN else ""
    return ", ".join(names[:NAMES_SHOWN]) + more
