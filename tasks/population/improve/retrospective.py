"""Retrospective adjustment (chapter 17), and the reconciliation of two totals (chapter 6)."""

import numpy as np
import pandas as pd

from ....schemas.settings.population import PopulationSettings
from ...common.frames import first_of_each, is_among, looked_up, positive
from ...common.wording.sentences import sentences
from .. import formulas
from ..breaks import across, with_breaks
from ..findings import exceeds
from ..rows import AREA, AREA_YEAR


def spliced_projections(projections: pd.DataFrame) -> pd.DataFrame:
    """Section 17.1: each projection bent to meet the next, and the last as it is.

    The factor runs from 1 in the old census year to new / old in the first year, from the new census on,
    that both give. An area whose projections never meet has no rows.
    """
    own = [*AREA, "census_year"]
    bases = projections[own].drop_duplicates().sort_values(own)
    bases["next_census"] = bases.groupby(AREA)["census_year"].shift(-1)
    rows = projections.merge(bases, on=own)
    newer = rows.assign(census_year=rows["next_census"])
    rows["ratio"] = looked_up(newer, projections, [*own, "year"], "value") / positive(rows["value"])
    meeting = first_of_each(rows[rows["ratio"].notna() & (rows["year"] >= rows["next_census"])], own, "year")
    rows = rows[is_among(rows, meeting, AREA)]
    end, ratio = (looked_up(rows, meeting, own, name) for name in ("year", "ratio"))
    factor = formulas.on_line(
        rows["year"].clip(lower=rows["census_year"]), rows["census_year"], 1, end, ratio
    )
    rows = rows.assign(
        factor=factor.fillna(1), value=rows["value"] * factor.fillna(1), method="retrospective"
    )
    rows = rows[~(rows["year"] >= end)]
    bent = rows[rows["factor"] != 1]
    rows = rows.assign(
        reason=sentences(bent, "guide_births.spliced").reindex(rows.index).fillna(rows["reason"])
    )
    return first_of_each(rows.assign(age=-rows["census_year"]), AREA_YEAR, "age")


def at_one_level(reported: pd.DataFrame, settings: PopulationSettings) -> pd.DataFrame:
    """Section 17.2: the programme's series with every change of method taken out.

    A method changes where the programme says so, or else where the target jumps. Years made by the method
    of `retrospective_year` stay. The others are moved to its level by the size of the steps, and between
    two stretches that stay, the factor is interpolated as in table 17.1. A series without a step has no rows.
    """
    rows = reported.sort_values([*AREA, "target", "year"]).reset_index(drop=True)
    rows = with_breaks(rows.assign(series=rows.groupby([*AREA, "target"]).ngroup()), settings)
    is_stated = rows["is_restated"].groupby(rows["series"]).transform("any")
    rows["is_break"] = rows["is_restated"].where(is_stated, rows["is_jump"]).astype(bool)
    rows = rows[rows["is_break"].groupby(rows["series"]).transform("any")]
    series = rows["series"]

    level = rows["step"].where(rows["is_break"], 1).transform(np.log).groupby(series).cumsum()
    distance = (rows["year"] - (settings.retrospective_year or 9999)).abs()
    rows = rows.assign(level=level, label=rows["stated_method"].str.casefold().groupby(series).ffill())
    chosen = first_of_each(rows.assign(distance=distance), ["series"], "distance")
    level = level - looked_up(rows, chosen, ["series"], "level")
    is_same_label = rows["label"] == looked_up(rows, chosen, ["series"], "label")
    is_same_level = ~exceeds(100 * level.transform(np.expm1).abs(), settings.jump_pct)
    stays = (is_same_label | (level == 0)).where(is_stated[rows.index], is_same_level).astype(bool)
    remainder = across(rows, level, stays).groupby(series).ffill().groupby(series).bfill()
    rows = rows.assign(
        factor=np.exp(remainder - level),
        kept_year=looked_up(rows, chosen, ["series"], "year"),
        method="retrospective",
    )
    return rows.assign(
        value=rows["value"] * rows["factor"], reason=sentences(rows, "guide_births.at_one_level")
    )[[*AREA_YEAR, "target", "method", "value", "reason"]]


def reconciled_totals(sums: pd.DataFrame, others: pd.DataFrame) -> pd.DataFrame:
    """Section 6.1: the average of the `total` of the programme's areas and another `value` for the nation."""
    rows = sums[[*AREA_YEAR, "total"]].merge(others[[*AREA_YEAR, "value", "method"]], on=AREA_YEAR)
    return rows[AREA_YEAR].assign(
        method="reconciled",
        value=formulas.reconciled_total(rows["total"], rows["value"]),
        reason=sentences(rows, "guide_births.reconciled"),
    )
