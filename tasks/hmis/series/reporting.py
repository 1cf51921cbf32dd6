"""Reporting rates by area, form and period, and the form that each indicator is reported on."""

from collections.abc import Mapping

import pandas as pd
from duckdb import DuckDBPyConnection

from ....schemas.settings.hmis_inputs import HmisInputSettings
from ...common.indicators import STANDARD_FORMS, known_indicator
from ...common.text import slug
from ...common.wording.sentences import sentence
from .elements import Catalogue
from .indexes import has_rows, keep, keep_frame, periods_repeat

COUNTED = ("expected_reports", "received_reports", "on_time_reports")
RATES = {"reporting_rate_pct": "received_reports", "on_time_rate_pct": "on_time_reports"}


def index_forms(sql: DuckDBPyConnection, catalogues: Mapping[str, Catalogue]) -> pd.DataFrame:
    """Number the forms, so that a data set's id and its name are one."""
    forms = sql.execute(
        "select country, form as given, origin = 'typed' as is_typed from hmis_reports "
        "group by all order by all"
    ).df()
    forms["name"] = [
        (given if given in STANDARD_FORMS.values() else known_indicator(given) or slug(given))
        if is_typed
        else catalogues[country].find(given).label
        for country, given, is_typed in forms.itertuples(index=False)
    ]
    forms["form"] = forms.groupby(["country", "name"]).ngroup()
    keep_frame(sql, "form_index", forms)
    keep(
        sql,
        "form_index",
        "select country::text as country, given::text as given, is_typed, name::text as name, "
        "form::int as form from form_index",
    )
    return forms


def merge_reports(sql: DuckDBPyConnection) -> None:
    """Make `reports`: one row per area, form and period, from the latest source, with weeks summed."""
    key, figures = "area, form, first_month, month_count", (*COUNTED, *RATES)
    rows = f"""
        select area.area, forms.form, first_month, month_count, piece, sequence, given, is_typed,
               {", ".join(figures)}
        from hmis_reports report
        join area_index area using (country, area_id)
        join form_index forms on forms.country = report.country and forms.given = report.form
         and forms.is_typed = (report.origin = 'typed')
        join period_index period on period.country = report.country and period.period = report.period
         and period.calendar = report.calendar and period.is_dhis2 = (report.origin <> 'typed')"""
    if periods_repeat(sql) or has_rows(sql, "select 1 from form_index group by form having count(*) > 1"):
        latest = ", ".join(f"arg_max({name}, (sequence, given)) as {name}" for name in figures)
        rows = f"select {key}, piece, bool_or(is_typed) as is_typed, {latest} from ({rows}) group by all"
    if has_rows(sql, "from form_index where not is_typed"):
        # DHIS2 has no row for a count of 0 reports.
        zeros = ", ".join(
            f"coalesce({count}, if(not is_typed and {rate} is null and expected_reports is not null "
            f"and count({count}) over (partition by form) > 0, 0, null)) as {count}"
            for rate, count in RATES.items()
        )
        rows = f"select * replace ({zeros}) from ({rows})"
    if has_rows(sql, "from period_index where piece > 0"):
        rows = f"from ({rows}) qualify piece = 0 or min(piece) over (partition by {key}) > 0"
        summed = [f"fsum({name}) as {name}" for name in COUNTED]
        summed += [
            f"if(count(*) = 1 or count({count}) = 0 or count(expected_reports) = 0, "
            f"favg({rate}), null) as {rate}"
            for rate, count in RATES.items()
        ]
        rows = f"select {key}, {', '.join(summed)} from ({rows}) group by all"
    rates = [
        f"coalesce({rate}, 100 * {count} / nullif(expected_reports, 0)) as {rate}"
        for rate, count in RATES.items()
    ]
    keep(sql, "reports", f"select {key}, {', '.join([*COUNTED, *rates])} from ({rows})")


def link_forms(
    sql: DuckDBPyConnection,
    forms: pd.DataFrame,
    catalogues: Mapping[str, Catalogue],
    settings: HmisInputSettings,
) -> list[tuple[str, str, str]]:
    """Make `indicator_forms`, lowest `choice` first. Returns each (country, indicator, sentence on a problem)."""
    numbers = {(country, name): form for country, name, form in forms[["country", "name", "form"]].to_numpy()}
    indicators = sql.execute(
        """
        select indicator, item.country, code, list(distinct form order by form) filter (form is not null)
        from item_index item
        left join dhis2_form_elements listed on listed.country = item.country and listed.element = element_key
        group by all order by all
        """
    ).fetchall()
    links, problems = [], []
    for indicator, country, code, data_sets in indicators:
        label = catalogues[country].find
        reported_on = [
            name for name in (label(key).label for key in data_sets or []) if (country, name) in numbers
        ]
        if code in settings.forms:
            names = [label(settings.forms[code]).label]
            if (country, names[0]) not in numbers:
                problems.append((country, code, sentence("hmis_form.no_rates", form=names[0])))
        elif len(reported_on) > 1:
            names = [code]
            problems.append((country, code, sentence("hmis_form.several", forms=reported_on)))
        else:
            names = [code, *reported_on, STANDARD_FORMS.get(code)]
        links += [
            (indicator, numbers[country, name], choice)
            for choice, name in enumerate(dict.fromkeys(names))
            if (country, name) in numbers
        ]
    keep_frame(
        sql, "indicator_forms", pd.DataFrame(links, columns=["indicator", "form", "choice"], dtype="int32")
    )
    return problems


def drop_overlapping_reports(sql: DuckDBPyConnection) -> None:
    """Keep the shorter periods, and the lower level unless it accounts for fewer reports than its total."""
    sql.execute(
        """
        delete from reports whole
        using (from reports where month_count < (select max(month_count) from reports)) part
        where whole.month_count > 1 and part.area = whole.area and part.form = whole.form
          and part.month_count < whole.month_count
          and part.first_month between whole.first_month and whole.first_month + whole.month_count - 1
        """
    )
    levels = sql.execute(
        """
        select distinct level from area_index
        where area in (select area from reports)
          and area in (select ancestor from ancestry semi join reports using (area))
        order by level desc
        """
    ).fetchall()
    for (level,) in levels:
        sql.execute(
            f"""
            create or replace temp table contests as
            select whole.area, whole.form, whole.first_month, whole.month_count,
                   coalesce(fsum(part.expected_reports) < whole.expected_reports, false) as total_wins
            from reports whole
            join ancestry on ancestry.ancestor = whole.area
            join reports part on part.area = ancestry.area and part.form = whole.form
             and part.first_month = whole.first_month and part.month_count = whole.month_count
            where whole.area in (select area from area_index where level = {level})
            group by whole.area, whole.form, whole.first_month, whole.month_count, whole.expected_reports;

            delete from reports using (
                select area, form, first_month, month_count from contests where not total_wins
                union all
                select ancestry.area, form, first_month, month_count
                from contests join ancestry on ancestry.ancestor = contests.area where total_wins
            ) dropped
            where reports.area = dropped.area and reports.form = dropped.form
              and reports.first_month = dropped.first_month and reports.month_count = dropped.month_count
            """
        )
