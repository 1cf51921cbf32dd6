"""The infant mortality rate of each area and year, with the fallbacks of section 16.2."""

import pandas as pd

from ..common.frames import is_among, looked_up, nearest_in_time, stacked
from ..common.wording.sentences import sentences
from .hierarchy import as_parents
from .inputs import PopulationInputs
from .rows import AREA, AREA_YEAR, at_time
from .wpp import wpp_name

FOUND = ["imr", "imr_source"]


def infant_mortality(wanted: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """`imr` and `imr_source` for each row: the area's own, else the nearest area's above it, else WPP's.

    A rate older than the limit is the last resort. Without any rate there is none: no factor stands in.
    """
    hierarchy = inputs.hierarchy
    levels = [hierarchy.placed(wanted[AREA_YEAR].drop_duplicates())]
    for level in range(hierarchy.depth, 0, -1):
        above = as_parents(levels[-1][levels[-1]["area_level"] == level])[AREA_YEAR]
        levels.append(hierarchy.placed(stacked([levels[-1][AREA_YEAR], above]).drop_duplicates()))
    rows = levels[-1]
    recent = own_imr(rows, inputs, inputs.settings.max_imr_age_years).fillna(wpp_imr(rows, inputs))
    stale = own_imr(rows, inputs, float("inf"))
    rows = rows.join(recent)
    for level in range(hierarchy.depth + 1):
        is_lacking = (rows["area_level"] == level) & rows["imr"].isna()
        if is_lacking.any():
            above = as_parents(rows[is_lacking])[AREA_YEAR]
            inherited = pd.DataFrame({name: looked_up(above, rows, AREA_YEAR, name) for name in FOUND})
            rows = rows.fillna(inherited).fillna(stale[is_lacking])
    return pd.DataFrame({name: looked_up(wanted, rows, AREA_YEAR, name) for name in FOUND})


def own_imr(rows: pd.DataFrame, inputs: PopulationInputs, within: float) -> pd.DataFrame:
    """On the line between two of the area's rates, and beyond them the nearest.

    A survey's rate counts only outside the years that `rates` spans, whose figures have been worked over.
    """
    rates = inputs.rates("imr")
    span = rates["time"].mask(rates["is_survey"]).groupby([rates[name] for name in AREA])
    is_spanned = rates["time"].between(span.transform("min") - 1, span.transform("max") + 1)
    rates = rates[~(rates["is_survey"] & is_spanned)]
    near = at_time(rows.assign(time=rows["year"] + 0.5), rates, AREA)
    near = rows[AREA].join(near[near["distance"] <= within], how="inner")
    is_survey = is_among(near.assign(time=near["from_time"]), rates[rates["is_survey"]], [*AREA, "time"])
    near = near.assign(
        name=inputs.hierarchy.names(near),
        level=looked_up(near, inputs.hierarchy.areas, AREA, "area_level"),
        from_year=near["from_time"] // 1,
    )
    source = sentences(near, "guide_infants.by_rates").mask(
        is_survey, sentences(near[is_survey], "guide_infants.by_survey")
    )
    return pd.DataFrame({"imr": near["value"], "imr_source": source}).reindex(rows.index)


def wpp_imr(rows: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """In years that the chosen revision lacks, an older revision's rate for the year beats a carried one."""
    chosen = inputs.wpp_targets.dropna(subset="imr")[[*AREA_YEAR, "imr", "imr_revision"]]
    every = (
        inputs.wpp[inputs.wpp["series"] == "imr"]
        .dropna(subset="value")
        .sort_values("revision", ascending=False)
    )
    others = every[AREA_YEAR].assign(imr=every["value"], imr_revision=every["revision"])
    series = stacked([chosen, others]).drop_duplicates(AREA_YEAR)
    near = nearest_in_time(rows, series, AREA, "nearest", inputs.settings.max_imr_age_years).dropna(
        subset="imr"
    )
    source = sentences(near.assign(wpp=wpp_name(near["imr_revision"])), "guide_infants.by_wpp_of_year")
    return near[["imr"]].assign(imr_source=source).reindex(rows.index)
