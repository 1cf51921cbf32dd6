"""What the guide's methods work from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pandas as pd

from ...schemas.declaration import Table
from ...schemas.frames import empty_frame
from ...schemas.settings.population import PopulationSettings
from ...schemas.tables.core import AREA_CHANGES, AREA_NAMES, AREAS
from ...schemas.tables.hmis import HMIS_BIRTHS, SERVICE_COUNTS
from ...schemas.tables.population_inputs import BIRTHS, CENSUS, PROGRAMME, RATES, WPP
from ...schemas.tables.surveys import SURVEY_ESTIMATES
from ..common.frames import is_among, looked_up, national, stacked
from . import boundaries
from .census import persons
from .hierarchy import Hierarchy, Summed, build_hierarchy
from .parts.areas import AreaParts
from .parts.mixtures import kept_counts
from .parts.part_sums import partly_counted, without_part_sums
from .parts.tables import Settled, settled_census, settled_programme
from .rows import AREA, AREA_YEAR
from .wpp import newest_series, wpp_targets

_PLAIN_TYPES = {"text": "str", "integer": "float64", "number": "float64"}


@dataclass(frozen=True)
class PopulationInputs:
    """Tables by name, with `area_id` for places. Any may be left out, and so may a column that is optional.

    Without `areas`, every area is directly under its nation. `file_names` are by `source_id`.
    """

    tables: Mapping[str, pd.DataFrame]
    settings: PopulationSettings
    current_year: int
    file_names: Mapping[str, str] = field(default_factory=dict)

    @property
    def last_year(self) -> int:
        return self.current_year + self.settings.years_ahead

    def table(self, table: Table) -> pd.DataFrame:
        """With every declared column, in plain types."""
        rows = self.tables[table.name] if table.name in self.tables else empty_frame(table)
        filled = {c.name: c.default for c in table.columns if c.name not in rows}
        rows = rows.assign(**filled, **({} if "area_id" in rows else {"area_id": rows["country"]}))
        types = {c.name: _PLAIN_TYPES[c.type] for c in table.columns if c.type in _PLAIN_TYPES}
        whole = {c.name: "int64" for c in table.key if c.type == "integer"}
        wanted: dict[str, Any] = {**types, **whole, "area_id": "str"}
        return rows.assign(
            **{name: rows[name].astype(to) for name, to in wanted.items() if rows[name].dtype != to}
        )

    @cached_property
    def _areas(self) -> pd.DataFrame:
        if AREAS.name in self.tables:
            return self.table(AREAS).astype({"area_level": "int64"})
        named = stacked(self.table(table)[AREA] for table in (WPP, PROGRAMME, CENSUS, BIRTHS, RATES))
        areas = stacked([named, named.assign(area_id=named["country"])]).drop_duplicates()
        is_below = areas["area_id"] != areas["country"]
        return areas.assign(
            area=areas["area_id"],
            area_level=is_below.astype("int64"),
            parent_area_id=areas["country"].where(is_below),
            valid_from=float("nan"),
            valid_to=float("nan"),
            is_placed=True,
            is_defined=False,
        )

    @cached_property
    def stated_changes(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        return boundaries.stated_changes(self._areas, self.settings.boundary_changes)

    @cached_property
    def hierarchy(self) -> Hierarchy:
        areas = boundaries.with_dates(self._areas, self.stated_changes[0])
        return build_hierarchy(areas, self.table(CENSUS))

    @cached_property
    def boundary_changes(self) -> pd.DataFrame:
        stated = self.stated_changes[0]
        areas = self.hierarchy.areas
        return stacked([stated, boundaries.dated_changes(areas[~is_among(areas, stated, AREA)])])

    @cached_property
    def noticed_changes(self) -> pd.DataFrame:
        """The rows of `area_changes`, but for the changes that the settings state."""
        rows, key = self.table(AREA_CHANGES), ["country", "change"]
        return rows[~is_among(rows, rows[is_among(rows, self.stated_changes[0], AREA)], key)]

    @cached_property
    def wpp(self) -> pd.DataFrame:
        return self.table(WPP)

    @cached_property
    def wpp_targets(self) -> pd.DataFrame:
        targets = wpp_targets(self.wpp, self.settings.wpp_revision)
        return targets.assign(area_id=targets["country"])

    @cached_property
    def wpp_population(self) -> pd.DataFrame:
        return newest_series(self.wpp, "population", self.settings.wpp_revision)

    def _sources(self, table: Table) -> pd.DataFrame:
        """The `sequence` of each `source_id` that has a figure in force."""
        rows, names = self.tables.get(table.name, pd.DataFrame()), ["source_id", "sequence"]
        origins = (
            rows.reindex(columns=[prefix + name for name in names]).set_axis(names, axis="columns")
            for prefix in ("", *(f"{figure}_" for figure in table.dated))
        )
        pairs = stacked(origin.dropna().drop_duplicates() for origin in origins)
        return pairs.drop_duplicates().astype({"source_id": "str", "sequence": "int64"})

    def files_of(self, table: Table) -> dict[int, str]:
        """The names of a table's files, by `sequence`."""
        sources = self._sources(table)
        names = [self.file_names.get(source_id, source_id) for source_id in sources["source_id"]]
        return dict(zip(sources["sequence"], names, strict=True))

    def area_parts(self, table: Table) -> AreaParts:
        names = self.table(AREA_NAMES)
        names = names[names["input_table"] == table.name]
        sequence = looked_up(names, self._sources(table), ["source_id"], "sequence")
        named = names[AREA].assign(sequence=sequence).dropna().astype({"sequence": "int64"})
        return AreaParts(self.hierarchy, named, self.settings)

    @cached_property
    def _given_programme(self) -> pd.DataFrame:
        return self.hierarchy.without_strays(self.table(PROGRAMME))

    @cached_property
    def settled_programme(self) -> Settled:
        return settled_programme(self._given_programme, self.programme_areas, self.area_parts(PROGRAMME))

    @property
    def programme(self) -> pd.DataFrame:
        return self.settled_programme.rows

    @cached_property
    def programme_areas(self) -> pd.DataFrame:
        """The areas that the programme serves in each year, with whichever vaccine."""
        rows = self._given_programme
        return rows.loc[(rows["area_id"] != rows["country"]) & (rows["target_mark"] != "u"), AREA_YEAR]

    @cached_property
    def births(self) -> pd.DataFrame:
        rows = self.hierarchy.without_strays(self.table(BIRTHS))
        return boundaries.with_projections_moved(rows, self.noticed_changes)

    @cached_property
    def settled_census(self) -> Settled:
        return settled_census(self.hierarchy.without_strays(self.table(CENSUS)), self.area_parts(CENSUS))

    @property
    def census(self) -> pd.DataFrame:
        return self.settled_census.rows

    @cached_property
    def kept_counts(self) -> pd.DataFrame:
        return kept_counts(self.census, self.area_parts(CENSUS), self.files_of(CENSUS))

    @cached_property
    def census_totals(self) -> Summed:
        return self.hierarchy.summed(persons(self.census), is_census=True, named=self.census)

    @cached_property
    def census_under5(self) -> Summed:
        return self.census_sums(persons(self.census, 0, 4))

    def census_sums(self, counts: pd.DataFrame, by: Sequence[str] = ()) -> Summed:
        """Counts of part of the population, summed for the parents whose areas are all counted."""
        summed = self.hierarchy.summed(counts, by, is_census=True, named=self.census)
        return without_part_sums(summed, self._partly_counted, list(by))

    @cached_property
    def _partly_counted(self) -> pd.DataFrame:
        return partly_counted(self.census_totals, self.hierarchy, self.settings)

    @cached_property
    def short_censuses(self) -> pd.DataFrame:
        """Censuses whose areas may be only part of the nation: they are far under WPP's, the `reference`."""
        rows = national(self.census_totals.rows)
        rows = rows[~is_among(rows, self.national_censuses, AREA_YEAR)]
        return rows.assign(reference=looked_up(rows, self.wpp_population, ["country", "year"], "value"))

    @cached_property
    def national_censuses(self) -> pd.DataFrame:
        return self.whole_nations(self.census_totals.rows, self.wpp_population).pipe(national)

    @cached_property
    def all_rates(self) -> pd.DataFrame:
        """`rates` and the surveys' rates, each with its `time`: a whole year's is its middle."""
        given = self.table(RATES)
        given = given.assign(
            time=given["year"].mask(given["year"] % 1 == 0, given["year"] + 0.5), is_survey=False
        )
        surveys = self.table(SURVEY_ESTIMATES)
        surveys = surveys[(surveys["subgroup"] == "all") & surveys["indicator"].str.match("cbr$|imr$|asfr_")]
        parts = surveys["indicator"].str.extract(r"([a-z]+)_?(.*)")
        surveys = surveys[[*AREA_YEAR, "se"]].assign(
            rate=parts[0],
            age_group=parts[1].str.replace("_", "-").replace("", "all"),
            source="survey " + surveys["survey_id"],
            value=surveys["estimate"],
            time=surveys["reference_year"].fillna(surveys["year"]),
            is_survey=True,
        )
        rates = stacked([given, surveys]).dropna(subset="value")
        is_plausible = pd.Series(True, index=rates.index)
        for name, (low, high) in {"cbr": self.settings.cbr_range, "imr": self.settings.imr_range}.items():
            is_plausible &= (rates["rate"] != name) | rates["value"].between(low, high)
        return rates.assign(is_plausible=is_plausible)

    def rates(self, name: str) -> pd.DataFrame:
        return self.all_rates[(self.all_rates["rate"] == name) & self.all_rates["is_plausible"]]

    @cached_property
    def hmis_bcg(self) -> pd.DataFrame:
        """Each year's doses, which count if it `is_whole_year`. Null if suspect, or short of some areas."""
        counts = self.table(SERVICE_COUNTS)
        counts = counts[(counts["indicator"] == "bcg") & counts["is_annual"].eq(True)]
        is_unfit = counts["is_suspect"].eq(True) | counts["is_partial"].eq(True)
        # A stock-out changes the doses, and not the births.
        steady = counts["adjusted"] - counts["common_change"].fillna(0)
        return counts[AREA_YEAR].assign(value=steady.mask(is_unfit), is_whole_year=counts["months"] == 12)

    @cached_property
    def hmis_births(self) -> pd.DataFrame:
        births = self.table(HMIS_BIRTHS)
        return births.loc[
            (births["value"] > 0) & ~births["is_suspect"].eq(True), [*AREA_YEAR, "method", "value"]
        ]

    def whole_nations(self, rows: pd.DataFrame, outside: pd.DataFrame) -> pd.DataFrame:
        """Without national sums so far under an outside `value` that they can only be a part."""
        least = self.settings.min_whole_share * looked_up(rows, outside, ["country", "year"], "value")
        return rows[~(rows["is_sum"] & (rows["area_level"] == 0) & (rows["value"] < least))]

    def whole_births(self, rows: pd.DataFrame) -> pd.DataFrame:
        return self.whole_nations(rows, self.wpp_targets.rename(columns={"births": "value"}))
