"""One country's part of a release, as the sections of its page see it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...schemas.settings.report import ReportSettings
from .queries import ReleaseReader, Rows
from .wording import Words


@dataclass(frozen=True)
class Edition:
    """What all the pages of a report share. `year` is that of the release."""

    reader: ReleaseReader
    words: Words
    settings: ReportSettings
    name: str
    year: int
    previous_release: str | None
    undrawn: list[str] = field(default_factory=list, compare=False)


@dataclass(frozen=True)
class Country:
    edition: Edition
    code: str
    name: str

    @property
    def words(self) -> Words:
        return self.edition.words

    @property
    def settings(self) -> ReportSettings:
        return self.edition.settings

    @property
    def link(self) -> str:
        """Its page, from the index."""
        return f"report/{self.code}.html"

    def select(self, columns: str, table: str, where: str, *clauses: str) -> Rows:
        return self.edition.reader.select(self.code, columns, table, where, *clauses)

    def level_to_show(self, table: str, where: str, most: int | None = None) -> int | None:
        """The deepest level below the nation whose areas fit in a chart; failing that, the first."""
        levels = self.select(
            "area_level, count(distinct area_id) as areas",
            table,
            f"area_level > 0 and {where}",
            "group by all",
        )
        fitting = [row.area_level for row in levels if row.areas <= (most or self.settings.chart_areas)]
        return max(fitting) if fitting else min((row.area_level for row in levels), default=None)

    def first_areas(self, areas: Sequence[Any], order_key: str) -> tuple[Sequence[Any], str]:
        """As many as fit in a chart, and a sentence on those left off. `order_key` words their order."""
        most = self.settings.chart_areas
        if len(areas) <= most:
            return areas, ""
        return areas[:most], self.words(order_key, shown=most, areas=self.words.number(len(areas)))

    def area_name(self, row: Any) -> str:
        return self.name if row.area_level == 0 else row.area


def sentences(*parts: str) -> str:
    return " ".join(part for part in parts if part)


def in_order(codes: Iterable[str], first: Sequence[str]) -> list[str]:
    """Distinct codes: those of `first` in its order, then the others by name."""
    return sorted(set(codes), key=lambda code: (first.index(code) if code in first else len(first), code))
