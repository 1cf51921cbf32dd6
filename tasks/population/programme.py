"""The programme's figures as series: which cells are defined (8.2, 9.1), and its two main targets (1.3)."""

import numpy as np
import pandas as pd

from ...schemas.settings.population import PopulationSettings
from ...schemas.tables.population_inputs import VACCINE_INTRODUCTIONS
from ..common.frames import each_year, first_of_each, looked_up, positive
from . import formulas
from .hierarchy import Summed
from .inputs import PopulationInputs
from .rows import AREA, AREA_YEAR

SERIES = [*AREA, "vaccine"]
FIGURES = ["target", "doses", "reported_coverage_pct"]


def programme_cells(inputs: PopulationInputs) -> pd.DataFrame:
    """A row for each vaccine of an area in every year from the area's first report to its last.

    `state` is defined, undefined or unknown. A number, an m or a u, the JRF's own mark and the year of
    introduction decide it, in that order. Failing all, a vaccine is offered from its first number on.
    """
    given = inputs.programme.rename(columns={"coverage_pct": "reported_coverage_pct"})
    given = given[
        [
            *SERIES,
            "year",
            *FIGURES,
            "target_mark",
            "doses_mark",
            "is_estimate_required",
            "source",
            "method",
            "note",
            *(["source_id"] if "source_id" in given else []),
        ]
    ]
    years = given.groupby(AREA, as_index=False).agg(first=("year", "min"), last=("year", "max"))
    spans = given[SERIES].drop_duplicates().merge(years, on=AREA).sort_values(SERIES)
    grid = each_year(spans[SERIES], spans["first"], spans["last"])
    cells = inputs.hierarchy.placed(grid.merge(given, on=[*SERIES, "year"], how="left"))
    cells["series"] = cells.groupby(SERIES).ngroup()

    offered = inputs.table(VACCINE_INTRODUCTIONS)
    first, last = (
        looked_up(cells, offered, ["country", "vaccine"], name)
        for name in ("year_introduced", "year_withdrawn")
    )
    is_outside = (cells["year"] < first) | (cells["year"] > last)
    has_number = cells[FIGURES].notna().any(axis="columns")
    says_m, says_u = (cells[["target_mark", "doses_mark"]].eq(mark).any(axis="columns") for mark in "mu")
    required = cells["is_estimate_required"].astype("boolean")
    has_begun = (has_number | says_m | required.fillna(False).astype(bool)).groupby(cells["series"]).cummax()
    decisions = [
        (has_number | says_m, "defined"),
        (says_u | is_outside | ~cells["exists"], "undefined"),
        (first.notna() | required.fillna(False), "defined"),
        (~required.fillna(True), "undefined"),
        (has_begun, "defined"),
    ]
    state = np.select(
        [test.to_numpy(dtype=bool) for test, _ in decisions], [s for _, s in decisions], "unknown"
    )
    return cells.assign(
        state=state,
        is_misplaced=(cells[FIGURES] > 0).any(axis="columns") & (is_outside | says_u),
        coverage_pct=formulas.coverage_pct(cells["doses"], positive(cells["target"])),
        group=target_group(cells["vaccine"], inputs.settings),
    )


def vaccine_targets(settings: PopulationSettings) -> dict[str, str]:
    """Each vaccine's target group. One that is listed for both is given at birth."""
    groups = dict.fromkeys(settings.infant_vaccines, "surviving_infants")
    return groups | dict.fromkeys(settings.births_vaccines, "births")


def target_group(vaccines: pd.Series, settings: PopulationSettings) -> pd.Series:
    """births, surviving_infants, or null for a vaccine given at another age."""
    return vaccines.map(vaccine_targets(settings)).astype("str")


def is_main(rows: pd.DataFrame, settings: PopulationSettings) -> pd.Series:
    """Whether a row's vaccine stands for its group in its area: the first in the settings with any target.

    One vaccine serves for all years, so that a change of vaccine never looks like a change of target.
    """
    order = {name: at for at, name in enumerate([*settings.births_vaccines, *settings.infant_vaccines])}
    series = rows.groupby(SERIES, as_index=False).agg(most=("target", "max"))
    series = series.assign(
        group=target_group(series["vaccine"], settings),
        is_blank=~(series["most"] > 0),
        order=series["vaccine"].map(order),
    )
    chosen = first_of_each(series.dropna(subset="group"), [*AREA, "group"], ["is_blank", "order"])
    return looked_up(rows, chosen, SERIES, "order").notna()


def reported_targets(inputs: PopulationInputs) -> Summed:
    """The `value` of births and surviving infants, by `target`, with sums for the parents that have none."""
    rows = inputs.programme
    rows = rows[is_main(rows, inputs.settings) & (rows["target_mark"] != "u")]
    targets = rows[[*AREA_YEAR, "vaccine", "doses"]].assign(
        value=positive(rows["target"]),
        target=target_group(rows["vaccine"], inputs.settings),
        stated_method=stated_method(rows),
        is_superseded=rows["is_summed_target"],
    )
    summed = inputs.hierarchy.summed(targets, ["target"], named=inputs.programme_areas)
    return Summed(inputs.whole_births(summed.rows), summed.families)


def stated_method(rows: pd.DataFrame) -> pd.Series:
    text = (rows["source"].fillna("") + "; " + rows["method"].fillna("")).str.strip("; ")
    return text.where(text != "")
