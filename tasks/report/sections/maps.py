"""Maps, at the deepest level whose boundaries were given."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..blocks import Block, Figure
from ..charts import BaseMap, Classes, base_map, choropleth
from ..charts.canvas import round_ticks
from ..charts.palette import BLUES, WARM_TO_COOL
from ..country import Country, sentences
from ..queries import Rows, matching
from .common import classes_of, main_indicator_in, planning_year
from .estimates import estimates_of_areas, evidence_year

COVERAGE_BREAKS = (0.5, 0.7, 0.8, 0.9)
SCORE_BREAKS = (60, 70, 80, 90)


def maps(country: Country) -> list[Block]:
    level = country.level_to_show("boundaries", "geometry like '%Polygon%'", country.settings.map_areas)
    if level is None:
        return []
    areas = country.select(
        "area_id, area, geometry", "boundaries", f"area_level = {level}", "order by area_id"
    )
    if len(areas) > country.settings.map_areas or (base := base_map(areas)) is None:
        return []
    atlas = Atlas(country, level, base)
    return [
        figure for figure in (atlas.coverage(), atlas.zero_dose(), atlas.births(), atlas.quality()) if figure
    ]


@dataclass(frozen=True)
class Atlas:
    """The maps of one level. Each query gives `area_id` and, as `estimate`, the figure to colour by."""

    country: Country
    level: int
    base: BaseMap

    def coverage(self) -> Figure | None:
        words = self.country.words
        indicator = main_indicator_in(self.country, "coverage_estimates", f"area_level = {self.level}")
        if indicator is None:
            return None
        year = evidence_year(self.country)
        return self._map(
            words("maps.coverage", indicator=words.label("indicator", indicator), year=year),
            estimates_of_areas(self.country, self.level, indicator, year),
            lambda row: f"{words.share(row.estimate)} ({words.share_range(row.ci_low, row.ci_high)})",
            classes_of(COVERAGE_BREAKS, WARM_TO_COOL, lambda share: words.number(100 * share), words),
            words("unit.need_pct"),
            words("maps.note"),
        )

    def zero_dose(self) -> Figure | None:
        words, year = self.country.words, evidence_year(self.country)
        rows = self.country.select(
            "area_id, area, unreached as estimate, unreached_low as ci_low, unreached_high as ci_high",
            "coverage_estimates",
            f"{matching(area_level=self.level, indicator='dtp1', year=year)} and unreached is not null",
            "order by area_id",
        )
        return self._counts(words("maps.zero_dose", year=year), rows, words("unit.children"))

    def births(self) -> Figure | None:
        words, year = self.country.words, planning_year(self.country, self.level)
        rows = self.country.select(
            "area_id, area, value as estimate, ci_low, ci_high",
            "best_targets",
            f"{matching(area_level=self.level, year=year, target='births')} and value is not null",
            "order by area_id",
        )
        return self._counts(words("maps.births", year=year), rows, words("unit.persons"))

    def quality(self) -> Figure | None:
        words = self.country.words
        rows = self.country.select(
            "area_id, area, year, value as estimate",
            "checks",
            f"{matching(area_level=self.level, check_name='hmis_score')} and value is not null",
            "qualify year = max(year) over (partition by country)",
            "order by area_id",
        )
        if not rows:
            return None
        return self._map(
            words("maps.score", year=rows[0].year),
            rows,
            lambda row: words.number(row.estimate),
            classes_of(SCORE_BREAKS, WARM_TO_COOL, words.tick, words),
            words("unit.score"),
            words("maps.score_note"),
        )

    def _counts(self, title: str, rows: Rows, unit: str) -> Figure | None:
        """The breaks span the bulk of the values, so that one city does not leave the rest in one colour."""
        if not rows:
            return None
        words, values = self.country.words, sorted(row.estimate for row in rows)
        breaks = [tick for tick in round_ticks([0, values[int(0.9 * (len(values) - 1))]], 4) if tick > 0][:4]
        return self._map(
            title,
            rows,
            lambda row: f"{words.number(row.estimate)} ({words.count_range(row.ci_low, row.ci_high)})",
            classes_of(breaks, BLUES[: len(breaks)] + BLUES[-1:], words.tick, words),
            unit,
            words("maps.note"),
        )

    def _map(
        self, title: str, rows: Rows, state: Callable[[Any], str], classes: Classes, unit: str, note: str
    ) -> Figure | None:
        values = {
            row.area_id: (row.estimate, state(row)) for row in rows if row.area_id in self.base.outlines
        }
        if not values:
            return None
        if len(values) < len(rows):
            note = sentences(note, self.country.words.counted("maps.no_boundary", len(rows) - len(values)))
        return Figure(title, [choropleth(self.base, values, classes, unit)], rows.sql, note)
