"""Which areas, indicators and years get a row."""

import numpy as np

from .evidence import Country
from .indicators import Booleans, Floats


def surveyed_cells(country: Country) -> Booleans:
    """By area, indicator and year: a survey describes all of the area."""
    surveys, cells = country.surveys, np.zeros(country.count.shape, dtype=bool)
    cells[
        surveys.area[surveys.is_whole], surveys.indicator[surveys.is_whole], surveys.year[surveys.is_whole]
    ] = True
    return cells


def counted_cells(country: Country) -> Booleans:
    return ~np.isnan(country.count) | ~np.isnan(country.ratio)


def published_cells(country: Country, shares: Floats) -> Booleans:
    """An indicator has rows from its first evidence in the area.

    An area also has those of its parent, from the first evidence of any kind in it or below it. Areas that make
    up their parent begin together, so that their rows add up.
    """
    published = np.logical_or.accumulate(surveyed_cells(country) | counted_cells(country), axis=-1)
    has_begun = np.logical_or.reduce(published, axis=1)
    for area in range(len(country.area_ids) - 1, 0, -1):
        has_begun[country.parent[area]] |= has_begun[area]
    for level in range(1, country.level.max() + 1):
        for parent, areas in country.families(level):
            is_member = shares[areas] > 0
            together = is_member & (is_member & has_begun[areas, None]).any(axis=0)
            published[areas] |= published[parent] & (has_begun[areas, None] | together)
    return published & country.exists[:, None]
