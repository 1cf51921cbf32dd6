"""What each kind of file says of the size of areas over time."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import duckdb
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....schemas.settings.hmis import HmisSettings
from ...common.calendars import span_of
from ...common.indicators import POPULATION_MEASURES, known_indicator
from ...common.queries import create_lookup, query
from ..names import FACILITY_WORDS

Floats = NDArray[np.float64]

# The median of fewer areas would follow the one that changed.
_FEWEST_PEERS = 3


@dataclass(frozen=True)
class Place:
    """A row of `listed_areas`."""

    area_id: str
    area: str
    area_level: int
    parent_area_id: str | None
    is_placed: bool
    valid_from: int | None
    valid_to: int | None


@dataclass(frozen=True)
class Witness:
    """`sizes` and `counts` have a row for each of `places`, and a column for each period that any of them has.

    Months are counted from year 0. A service shows that an area was there; a population may be carried on without it.
    """

    source: str
    is_service: bool
    month_count: int
    first_months: list[int]
    places: list[Place]
    sizes: Floats
    counts: Floats

    @cached_property
    def columns_of(self) -> dict[str, tuple[int, int]]:
        """Each area's first column, and the one after its last."""
        is_there = ~np.isnan(self.sizes)
        firsts, ends = is_there.argmax(axis=1), is_there.shape[1] - is_there[:, ::-1].argmax(axis=1)
        return {p.area_id: (int(a), int(b)) for p, a, b in zip(self.places, firsts, ends, strict=True)}

    def is_active(self, area_id: str, start: float, end: float) -> bool:
        """Whether the area's first or last period lies wholly between two months."""
        first, after = self.columns_of.get(area_id, (0, 0))
        edges = (self.first_months[first], self.first_months[after - 1]) if after else ()
        return any(start <= month and month + self.month_count <= end for month in edges)


def read_sizes(sql: duckdb.DuckDBPyConnection, settings: HmisSettings) -> pd.DataFrame:
    """The rows of sizes.sql, from a connection that holds the tables that the step reads."""
    sql.execute("set variable facility_level = ?::int", [settings.facility_level])
    sql.execute("set variable listed_units = ?", [settings.listed_units])
    _list_spans(sql, settings.calendar)
    areas = sql.sql("select country, area_id, area from listed_areas").fetchall()
    facilities = [(country, area_id) for country, area_id, name in areas if FACILITY_WORDS.search(name)]
    create_lookup(sql, "facility_names", {"country": "text", "area_id": "text"}, facilities)
    sql.execute(query(__file__, "territories"))
    _list_known_elements(sql, settings)
    return sql.sql(query(__file__, "sizes")).df()


def _list_spans(sql: duckdb.DuckDBPyConnection, calendar: str | None) -> None:
    periods = sql.execute(
        """
        select country, period, given.calendar,
            coalesce(nullif(given.calendar, ''), $1, if(is_dhis2, server.calendar, null), 'gregorian')
        from (
            select country, period, calendar, origin <> 'typed' as is_dhis2 from hmis_values
            union select country, period, calendar, origin <> 'typed' from hmis_reports
        ) as given
        left join dhis2_servers as server using (country)
        union
        select country, period, '', 'gregorian' from fp_services
        order by all""",
        [calendar],
    ).fetchall()
    spans = {}
    for country, period, given, read_as in periods:
        # The step that makes the series reports a period that cannot be placed.
        with suppress(ValueError, OverflowError):
            span = span_of(period.replace("-", ""), read_as)
            spans[country, period, given] = (span.first_month, span.month_count, span.fractions_in_month)
    types = dict.fromkeys(["country", "period", "calendar"], "text")
    types |= dict.fromkeys(["first_month", "month_count", "fractions_in_month"], "integer")
    create_lookup(sql, "spans", types, [(*key, *span) for key, span in spans.items()])


def _list_known_elements(sql: duckdb.DuckDBPyConnection, settings: HmisSettings) -> None:
    listed = {entry: code for code, entries in settings.elements.items() for entry in entries}
    elements = sql.sql("""
        select element, coalesce(min(name), element)
        from (select distinct element from hmis_values semi join territories using (country, area_id))
        left join dhis2_items on item_id = element
        group by element""").fetchall()
    codes = {
        given: listed.get(given) or listed.get(name) or known_indicator(name) for given, name in elements
    }
    rows = [(given, code in POPULATION_MEASURES) for given, code in codes.items() if code]
    create_lookup(sql, "known_elements", {"element": "text", "is_population": "boolean"}, rows)


def witnesses_of(sizes: pd.DataFrame, places: Mapping[str, Place]) -> Iterator[Witness]:
    """One country's, the most telling first: services before populations, and months before years."""
    order = sizes.assign(is_stock=~sizes["is_service"], is_other=~sizes["source"].str.startswith("hmis"))
    for _, rows in order.groupby(["is_stock", "is_other", "month_count", "source", "shift"]):
        columns, months = pd.factorize(rows["first_month"], sort=True)
        lines, area_ids = pd.factorize(rows["area_id"], sort=True)
        figures = np.full((len(area_ids), 2, len(months)), np.nan)
        figures[lines, :, columns] = rows[["size", "count"]].to_numpy(float)
        figures[:, 0] /= _common_course(figures[:, 0])
        found = _with_parents(dict(zip(area_ids, figures, strict=True)), places)
        figures, first = np.array(list(found.values())), rows.iloc[0]
        yield Witness(
            first["source"],
            bool(first["is_service"]),
            int(first["month_count"]),
            months.tolist(),
            [places[area_id] for area_id in found],
            figures[:, 0],
            figures[:, 1],
        )


def _common_course(sizes: Floats) -> Floats:
    """Seasons, strikes and growth, which move every area at once."""
    relative = pd.DataFrame(sizes / np.nanmedian(sizes, axis=1, keepdims=True))
    return relative.median().where(relative.count() >= _FEWEST_PEERS, 1).to_numpy()


def _with_parents(own: dict[str, Floats], places: Mapping[str, Place]) -> dict[str, Floats]:
    """A region is there for as long as any of its districts is."""
    found = dict(own)
    for level in range(max(places[area_id].area_level for area_id in own), 1, -1):
        parts = defaultdict(list)
        for area_id, figures in found.items():
            if places[area_id].area_level == level and places[area_id].is_placed:
                parts[places[area_id].parent_area_id].append(figures)
        for parent, below in parts.items():
            total = np.where(np.isnan(below).all(axis=0), np.nan, np.nansum(below, axis=0))
            found[parent] = np.fmax(total, found.get(parent, np.nan))
    return found
