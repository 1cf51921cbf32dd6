"""A census's totals over sex and age against their parts, within each area."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...common.frames import stacked
from ..ages import groups_making_up, is_within, span_of, without_overlaps
from ..census import tables_alike
from ..rows import AREA_YEAR
from .verdicts import PARTS_LATER, TOTAL_LATER, Sources, verdict

Cell = tuple[str, str]  # a sex and an age group
_SEXES = ("female", "male")


def settled_by_sex_and_age(census: pd.DataFrame) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """The counts in force, with their `sources` and the totals that their parts give; and the comparisons.

    Counts under a superseded figure are scaled to the one that replaces it, so that none brings it back.
    """
    settled, compared = [], []
    for counts, sequences in tables_alike(census, AREA_YEAR, ["sex", "age_group"]):
        table = _Table(
            dict(zip(sequences, counts.to_numpy().T, strict=True)),
            {cell: (sequence,) for cell, sequence in sequences.items()},
        )
        table.settle()
        areas = counts.index.to_frame(index=False)
        cells = [
            {"sex": sex, "age_group": group, "sources": table.sources[sex, group], "population": values}
            for (sex, group), values in table.counts.items()
        ]
        settled.append(_for_each_area(areas, cells))
        if table.compared:
            compared.append(_for_each_area(areas, table.compared))
    return stacked(settled), compared


def _for_each_area(areas: pd.DataFrame, records: list[dict[str, Any]]) -> pd.DataFrame:
    """Each record holds arrays, with a figure for each area, and facts that are true of them all."""
    arrays = [name for name, value in records[0].items() if isinstance(value, np.ndarray)]
    rows = pd.DataFrame(records).drop(columns=arrays).merge(areas, how="cross")
    return rows.assign(**{name: np.concatenate([record[name] for record in records]) for name in arrays})


@dataclass(frozen=True)
class _Parts:
    cut: str
    cells: tuple[Cell, ...]
    is_whole: bool


@dataclass
class _Table:
    """The cells of areas that are cut alike. `restated` are those that have been scaled to a later figure."""

    counts: dict[Cell, np.ndarray]
    sources: dict[Cell, Sources]
    restated: set[Cell] = field(default_factory=set)
    compared: list[dict[str, Any]] = field(default_factory=list)

    def settle(self) -> None:
        """From the narrowest cell to the widest, so that a correction reaches every total above it."""
        groups = sorted({group for _, group in self.counts} | {"all"}, key=_narrowest_first)
        for at, group in enumerate(groups):
            is_single = group.isdigit() or group == "unknown"
            inner = [] if is_single else [other for other in groups[:at] if is_within(other, group)]
            for sex in (*_SEXES, "all"):
                self._settle((sex, group), inner)

    def _settle(self, total: Cell, inner: list[str]) -> None:
        sex, group = total
        sexes = tuple((one, group) for one in _SEXES if sex == "all" and (one, group) in self.counts)
        ways = [_Parts("sexes", sexes, len(sexes) == len(_SEXES))] if sexes else []
        ways += self._by_age(total, [other for other in inner if (sex, other) in self.counts])
        ways.sort(key=lambda parts: (not parts.is_whole, self._sources_of(parts)[-1]))
        if total not in self.counts:
            if not ways or not ways[0].is_whole:
                return
            first = ways.pop(0)
            self.counts[total], self.sources[total] = self._sum(first), self._sources_of(first)
        for parts in ways:
            self._compare(total, parts, inner)

    def _by_age(self, total: Cell, groups: list[str]) -> Iterator[_Parts]:
        """The groups that make up the total as each source left them, and the last source's if they do not."""
        if not groups:
            return
        sex, wider = total
        sequences = {group: self.sources[sex, group][-1] for group in groups}
        covers: list[list[str]] = []
        for latest in sorted(set(sequences.values())):
            so_far = [group for group in groups if sequences[group] <= latest]
            covers.append(groups_making_up(so_far, *span_of(wider), sequences))
        # A later table of every age has either counted again those of unknown age, or shared them out.
        known = [group for group in covers[-1] if group != "unknown"]
        if known != covers[-1] and sequences["unknown"] < min(sequences[group] for group in known):
            covers.append(known)
        for cover in dict.fromkeys(tuple(cover) for cover in covers if cover):
            yield _Parts("ages", tuple((sex, group) for group in cover), is_whole=True)
        newest = [group for group in groups if sequences[group] == max(sequences.values())]
        if not set(newest) & set(covers[-1]) and (some := without_overlaps(newest)):
            yield _Parts("ages", tuple((sex, group) for group in some), is_whole=False)

    def _compare(self, total: Cell, parts: _Parts, inner: list[str]) -> None:
        given, summed, sources = self.counts[total], self._sum(parts), self._sources_of(parts)
        cause = verdict(self.sources[total], sources, parts.is_whole)
        self.compared.append(
            {
                "sex": total[0],
                "age_group": total[1],
                "cut": parts.cut,
                "total": given,
                "parts": summed,
                "count": len(parts.cells),
                "total_sources": self.sources[total],
                "parts_sources": sources,
                "is_whole": parts.is_whole,
                "is_restated": not self.restated.isdisjoint(parts.cells),
                "cause": cause,
            }
        )
        if cause == PARTS_LATER:
            self.counts[total], self.sources[total] = summed, sources
            self._restate(total, inner, given)
        elif cause == TOTAL_LATER and parts.is_whole:
            self._restate(total, inner, summed)

    def _restate(self, total: Cell, inner: list[str], superseded: np.ndarray) -> None:
        factor = scale_factor(self.counts[total], superseded)
        for sex in (*_SEXES, "all") if total[0] == "all" else total[:1]:
            for cell in ((sex, group) for group in (*inner, total[1])):
                if cell in self.counts and self.sources[cell][-1] < self.sources[total][0]:
                    self.counts[cell], self.sources[cell] = self.counts[cell] * factor, self.sources[total]
                    self.restated.add(cell)

    def _sum(self, parts: _Parts) -> np.ndarray:
        return np.sum([self.counts[cell] for cell in parts.cells], axis=0)

    def _sources_of(self, parts: _Parts) -> Sources:
        return tuple(sorted({sequence for cell in parts.cells for sequence in self.sources[cell]}))


def scale_factor(later: np.ndarray, superseded: np.ndarray) -> np.ndarray:
    """Null where a count of nobody is superseded: its parts say nothing of the later count's."""
    return np.divide(later, superseded, out=np.where(later == 0, 1.0, np.nan), where=superseded > 0)


def _narrowest_first(group: str) -> tuple[bool, float, int]:
    low, high = (0, 0) if group == "unknown" else span_of(group)
    return group == "all", high, -low
