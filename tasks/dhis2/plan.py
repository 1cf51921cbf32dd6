"""From the settings and a server's metadata to the queries of a pull."""

import logging
from collections.abc import Iterator
from datetime import date

from ...schemas.errors import HealthcovError
from ...schemas.settings import Settings
from ...schemas.settings.dhis2 import Dhis2Settings
from ..common.calendars import periods_between, span_of
from ..common.indicators import POPULATION_MEASURES, known_indicator
from .metadata import Metadata
from .queries import Hierarchy, Query, Splitter

log = logging.getLogger("healthcov")

REPORT_METRICS = ("EXPECTED_REPORTS", "ACTUAL_REPORTS", "ACTUAL_REPORTS_ON_TIME")


def month_range(settings: Dhis2Settings, today: date) -> tuple[int, int]:
    """The first and last Gregorian month, each as year * 12 + month - 1."""
    last = _month(settings.last_month) if settings.last_month else today.year * 12 + today.month - 2
    first = _month(settings.first_month) if settings.first_month else (last // 12 - settings.years + 1) * 12
    if first > last:
        raise HealthcovError(
            f"The first month to pull ({settings.first_month}) is after the last. Correct it."
        )
    return first, last


def _month(text: str) -> int:
    return span_of(text.replace("-", "")).first_month


def make_splitter(settings: Dhis2Settings, metadata: Metadata) -> Splitter:
    rows = {
        uid: len(element.get("categoryCombo", {}).get("categoryOptionCombos", [])) or 1
        for uid, element in metadata.elements.entries.items()
    }
    for uid in metadata.data_sets.entries:
        rows[uid] = sum(rows.get(element, 1) for element in _elements_on(metadata, uid))
    return Splitter(Hierarchy(metadata.units), rows, settings.row_limit, settings.items_per_request)


def plan_queries(
    settings: Settings, metadata: Metadata, splitter: Splitter, calendar: str, today: date
) -> list[Query]:
    """`settings` are the country's own."""
    asked = settings.dhis2
    counts, populations = _elements(settings, metadata)
    listed_forms = metadata.data_sets.find_all(asked.data_sets, "[dhis2] data_sets")
    if not (counts or populations or listed_forms):
        raise HealthcovError(
            "Nothing is named to pull. Map data elements to indicators under [hmis.elements], or list them "
            "in [dhis2] elements."
        )
    units = _units(asked, metadata, splitter.hierarchy)
    first, last = month_range(asked, today)
    years = periods_between(first, last, "yearly", calendar)
    periods = [
        period
        for period in periods_between(first, last, asked.period_type, calendar)
        if (span := span_of(period, calendar)).first_month + span.month_count <= last + 1
    ]
    if not periods:
        raise HealthcovError(f"No {asked.period_type} period ends in the months to pull. Widen them.")
    forms = sorted({*listed_forms, *_forms_of(counts, settings, metadata)})
    reports = tuple(f"{form}.{metric}" for form in forms for metric in REPORT_METRICS)

    def wanted() -> Iterator[Query]:
        for items, span in ((counts, periods), (populations, years)):
            if asked.endpoint == "analytics":
                yield from (Query("values", items, p, units, level) for p in span for level in asked.levels)
            else:
                yield from (Query("dataElement", items, period, units) for period in span)
        if asked.endpoint == "dataValueSets":
            yield from (Query("dataSet", tuple(listed_forms), period, units) for period in periods)
        yield from (Query("reports", reports, p, units, level) for p in periods for level in asked.levels)

    return [part for query in wanted() if query.items for part in splitter.fitted(query)]


def _elements(settings: Settings, metadata: Metadata) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The ids of the counts, and of the populations."""
    listing = metadata.elements
    codes = {
        uid: known_indicator(listing.entries[uid].get("name") or "")
        for uid in listing.find_all(settings.dhis2.elements, "[dhis2] elements")
    }
    for code, entries in settings.hmis.elements.items():
        for element in map(listing.without_combo, entries):
            # The mapping also serves files from elsewhere, so an entry that the server lacks is no error.
            if listing.matches(element):
                codes[listing.find(element, f"[hmis.elements] {code}")] = code
            else:
                log.warning("[hmis.elements] %s: the server has no data element %r to pull.", code, element)
    populations = sorted(uid for uid, code in codes.items() if code in POPULATION_MEASURES)
    return tuple(sorted(set(codes) - set(populations))), tuple(populations)


def _forms_of(elements: tuple[str, ...], settings: Settings, metadata: Metadata) -> list[str]:
    """The forms that the settings name, and those that the elements are on."""
    named = [uid for form in settings.hmis.forms.values() for uid in metadata.data_sets.matches(form)]
    return named + [
        form for form in metadata.data_sets.entries if _elements_on(metadata, form) & set(elements)
    ]


def _elements_on(metadata: Metadata, form: str) -> set[str]:
    return {
        entry["dataElement"]["id"] for entry in metadata.data_sets.entries[form].get("dataSetElements", [])
    }


def _units(settings: Dhis2Settings, metadata: Metadata, hierarchy: Hierarchy) -> tuple[str, ...]:
    named = set(metadata.units.find_all(settings.org_units, "[dhis2] org_units"))
    units = tuple(sorted(unit for unit in named if not named & set(hierarchy.paths[unit][:-1])))
    for level in settings.levels:
        for scope in [(unit,) for unit in units] or [()]:
            if not hierarchy.size(scope, level):
                where = f" in {metadata.units.entries[scope[0]].get('name')!r}" if scope else ""
                raise HealthcovError(f"[dhis2] levels: the server has no unit at level {level}{where}.")
    return units
