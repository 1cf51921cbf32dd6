"""Find the units that are totals of other units in the same data, where no hierarchy says so.

If zones stand among their facilities, the zones add up to the same figure as all the other units, in every
period. That identity is the evidence. Names decide only where it cannot be shown.
"""

import re

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection
from numpy.typing import NDArray

from ...areas.names import FACILITY_WORDS
from .elements import plain
from .overlaps import ROW

Counts = NDArray[np.float64]

MOST_LEVELS = 4  # of totals: nation, region, district, subdistrict
BITS_TO_LEAVE_OUT = 10  # a coincidence once in a thousand times
BITS_TO_FLAG = 0
SPARE_PERIODS = 4
LARGEST_DOUBTED = 10  # of the largest units that fit into the totals, how many may be facilities
MOST_PERIODS = 60
ROUNDING = 1e-9

TOTAL_WORDS = re.compile(
    r"\b(zone|r[eé]gion|province|district|county|sub-?county|state|division|dho|total|national)\b", re.I
)


def drop_hidden_totals(sql: DuckDBPyConnection, declared: list[str] | None) -> None:
    """Take such units out of `counts`. Where the settings declare them, no others are looked for."""
    found = _declared_totals(sql, declared) if declared is not None else _evident_totals(sql)
    for outcome, indicator, areas in found:
        chosen = "indicator = $1 and list_contains($2, area)"
        sql.execute(
            f"insert into findings select '{outcome}', {ROW}, value, null "
            f"from counts where value is not null and {chosen}",
            [indicator, areas],
        )
        if outcome != "total_suspected":
            sql.execute(f"delete from counts where {chosen}", [indicator, areas])


def _declared_totals(sql: DuckDBPyConnection, declared: list[str]) -> list[tuple[str, int, list[int]]]:
    wanted = {plain(name) for name in declared}
    units = sql.execute("select area, name, area_id from area_index").fetchall()
    areas = [area for area, *names in units if wanted & set(map(plain, names))]
    indicators = sql.execute("select distinct indicator from counts").fetchall() if areas else []
    return [("declared_total", indicator, areas) for (indicator,) in indicators]


def _evident_totals(sql: DuckDBPyConnection) -> list[tuple[str, int, list[int]]]:
    # A value that was entered for a unit is no total, and nor is one of a unit that a hierarchy places.
    candidates = """
        from counts where value > 0 and is_total and area in (
            select area from area_index
            where level = 1 and is_placed and area not in (select ancestor from ancestry)
        )"""
    indicators = sql.execute(f"select distinct indicator {candidates} order by all").fetchall()
    names = dict(sql.execute("select area, name from area_index").fetchall()) if indicators else {}
    found = []
    for (indicator,) in indicators:
        rows = sql.execute(
            f"select area, -(first_month * 16 + month_count) as period, value, sequence "
            f"{candidates} and indicator = $1",
            [indicator],
        ).fetchnumpy()
        columns, areas = pd.factorize(np.asarray(rows["area"]), sort=True)
        positions, periods = pd.factorize(np.asarray(rows["period"]), sort=True)
        counts = np.zeros((len(periods), len(areas)))
        counts[positions, columns] = rows["value"]
        sources = pd.Series(rows["sequence"]).groupby(positions).nunique().to_numpy()
        outcome, totals = _judge(counts[:MOST_PERIODS], [names[area] for area in areas])
        if outcome != "total_by_sum" and (revised := _totals_before_revision(counts, sources == 1)):
            outcome, totals = "total_revised", revised
        if totals:
            found.append((outcome, indicator, areas[totals].tolist()))
    return found


def _totals_before_revision(counts: Counts, is_of_one_file: NDArray[np.bool_]) -> list[int]:
    """A file that revises some units breaks the identity in its periods, and the totals would be added in all."""
    unrevised = counts[is_of_one_file][:MOST_PERIODS]
    totals = totals_by_sum(unrevised) if 0 < is_of_one_file.sum() < len(counts) else []
    return totals if totals and bits_of_evidence(unrevised, totals) >= BITS_TO_LEAVE_OUT else []


def _judge(counts: Counts, names: list[str]) -> tuple[str, list[int]]:
    totals = totals_by_sum(counts)
    bits = bits_of_evidence(counts, totals) if totals else 0
    if bits >= BITS_TO_LEAVE_OUT:
        return "total_by_sum", totals
    if named := totals_by_name(counts, names):
        return "total_by_name", named
    return "total_suspected", totals if bits > BITS_TO_FLAG else []


def totals_by_name(counts: Counts, names: list[str]) -> list[int]:
    """Among units that are mostly facilities, the large ones that are named as administrative areas."""
    is_facility = np.array([bool(FACILITY_WORDS.search(name)) for name in names])
    if 2 * is_facility.sum() <= len(names):
        return []
    sizes = counts.sum(axis=0)
    is_large = sizes >= 2 * np.median(sizes[is_facility])
    return [
        at
        for at, name in enumerate(names)
        if TOTAL_WORDS.search(name) and is_large[at] and not is_facility[at]
    ]


def totals_by_sum(counts: Counts) -> list[int]:
    """The positions of the totals among the columns of a table of periods by units, with 0 for a blank."""
    by_size = np.argsort(-counts.sum(axis=0), kind="stable").tolist()
    # With n complete levels of totals each case is counted n + 1 times, once among the parts.
    for levels in range(MOST_LEVELS, 0, -1):
        totals = _columns_adding_to(counts, by_size, counts.sum(axis=1) * levels / (levels + 1))
        if levels <= len(totals) < len(by_size) - len(totals):
            return sorted(totals)
    return []


def bits_of_evidence(counts: Counts, totals: list[int]) -> float:
    """Roughly -log2 of the chance that unrelated units add up so well.

    A sum of about n hits a given figure once in n times. Round figures count without their common factor,
    periods count only as far as they vary independently, and each set of units tried is a chance more.
    """
    independent = int(np.linalg.matrix_rank(counts))
    factors = np.maximum(np.gcd.reduce(np.rint(counts).astype(np.int64), axis=1), 1)
    smallest = np.where(counts[:, totals] > 0, counts[:, totals], np.inf).min(axis=1)
    bits = np.log2(np.maximum(np.where(np.isfinite(smallest), smallest, 1) / factors, 1))
    tried = MOST_LEVELS * LARGEST_DOUBTED * counts.shape[1]
    return float(np.sort(bits)[::-1][:independent].sum() - np.log2(tried))


def _columns_adding_to(counts: Counts, by_size: list[int], target: Counts) -> list[int]:
    """Totals are mostly the largest columns. A few smaller ones are then looked for among the rest."""
    slack = ROUNDING * target
    running = np.cumsum(counts[:, by_size], axis=1)
    fitting = int((running <= (target + slack)[:, None]).all(axis=0).sum())
    for largest in range(fitting, max(fitting - LARGEST_DOUBTED, 0), -1):
        rest = _close_gap(counts, np.array(by_size[largest:], int), target - running[:, largest - 1], slack)
        if rest is not None:
            return by_size[:largest] + rest
    return []


def _close_gap(counts: Counts, columns: NDArray[np.int_], gap: Counts, slack: Counts) -> list[int] | None:
    if (np.abs(gap) <= slack).all():
        return []
    columns = columns[(counts[:, columns] <= (gap + slack)[:, None]).all(axis=0)]
    # One column before several: of a small total and its parts, the total is the single one.
    is_match = (np.abs(counts[:, columns] - gap[:, None]) <= slack[:, None]).all(axis=0)
    if is_match.any():
        return columns[is_match][:1].tolist()
    columns = columns[
        : max(len(counts) - SPARE_PERIODS, 0)
    ]  # spare equations keep a fit from being a coincidence
    if not len(columns):
        return None
    chosen = columns[np.linalg.lstsq(counts[:, columns], gap, rcond=None)[0] > 0.5]
    return chosen.tolist() if (np.abs(gap - counts[:, chosen].sum(axis=1)) <= slack).all() else None
