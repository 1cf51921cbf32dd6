"""Births as they are given: registered (11.1), projected (11.2) or from a census (13.1)."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ....schemas.tables.population_inputs import BIRTHS
from ...common.frames import first_of_each, looked_up, nearest_in_time, stacked
from ...common.wording.sentences import said_where, sentence, sentences
from ..hierarchy import Summed
from ..inputs import PopulationInputs
from ..parts.tables import settled_births
from ..rows import AREA, AREA_YEAR
from .choice import as_estimates
from .plausibility import implausible_areas
from .retrospective import spliced_projections

COLUMNS = [*AREA_YEAR, "method", "value", "census_year", "fault", "reason"]


@dataclass(frozen=True)
class GivenBirths:
    """Rows for every area, with parents summed where they have no figure of their own.

    A row's `fault` says why the checklist may not use it. `projections` has each projection apart, whatever
    its age, and `projected` the newest for each year; `spliced` joins them by section 17.1. Areas' figures
    that are `implausible` count as lacking. `disagreements` are between parents and their areas.
    """

    registered: pd.DataFrame
    projections: pd.DataFrame
    projected: pd.DataFrame
    spliced: pd.DataFrame
    counted: pd.DataFrame
    families: pd.DataFrame
    implausible: pd.DataFrame
    disagreements: pd.DataFrame = field(default_factory=pd.DataFrame)


def given_births(inputs: PopulationInputs) -> GivenBirths:
    rows = inputs.births.rename(columns={"births": "value", "source": "method"})
    if rows.empty:
        nothing = as_estimates(rows)[COLUMNS]
        return GivenBirths(
            nothing, nothing, nothing, nothing, nothing, _summed(nothing, inputs).families, nothing
        )
    stated = rows["base_year"].where(rows["base_year"] > 0)
    rows = rows.assign(census_year=stated.where(rows["method"] == "projection", 0.0))
    rows["census_year"] = rows["census_year"].fillna(_unstated_base(rows[rows["census_year"].isna()], inputs))
    # Where a stated and an unstated base turn out to be the same, the later file stands.
    rows = rows.sort_values("sequence", kind="stable") if "sequence" in rows else rows
    rows = rows.drop_duplicates([*AREA_YEAR, "method", "census_year"], keep="last")
    settled = settled_births(rows, inputs.area_parts(BIRTHS))
    rows = settled.rows

    is_crvs = rows["method"] == "crvs"
    completeness = rows["completeness"].where(is_crvs)
    adjusted = rows.assign(value=rows["value"] / completeness.fillna(1).where(completeness != 0))
    implausible = implausible_areas(adjusted, inputs)
    adjusted["value"] = adjusted["value"].mask(adjusted.index.isin(implausible.index))
    summed = _summed(adjusted, inputs)
    births = inputs.whole_births(summed.rows)
    crvs, projections, counted = (
        births[births["method"] == name] for name in ("crvs", "projection", "census")
    )

    projections = _described(projections, sentences(projections, "guide_births.projected"))
    projected = first_of_each(projections.assign(age=-projections["census_year"]), AREA_YEAR, "age")
    return GivenBirths(
        registered=_registered(crvs, _summed(rows[is_crvs], inputs).rows, rows[is_crvs], inputs),
        projections=projections,
        projected=projected[COLUMNS],
        spliced=spliced_projections(projections)[COLUMNS],
        counted=_described(
            counted.assign(census_year=counted["year"]), sentences(counted, "guide_births.counted")
        ),
        families=summed.families,
        implausible=implausible,
        disagreements=settled.disagreements,
    )


def _summed(rows: pd.DataFrame, inputs: PopulationInputs) -> Summed:
    by = ["method", "census_year"]
    return inputs.hierarchy.summed(
        rows[[*AREA_YEAR, *by, "value"]].assign(is_superseded=rows.get("is_superseded")), by
    )


def _unstated_base(rows: pd.DataFrame, inputs: PopulationInputs) -> pd.Series:
    """The last census up to a projection's first year; failing that, the first year itself."""
    first = rows.assign(year=rows.groupby("country")["year"].transform("min"))
    censuses = inputs.census_totals.rows[["country", "year"]].drop_duplicates()
    known = nearest_in_time(first, censuses, ["country"], within=inputs.settings.max_census_age_years)
    return known["from_year"].fillna(first["year"]).astype(float)


def _described(rows: pd.DataFrame, reason: pd.Series) -> pd.DataFrame:
    ending = said_where(rows, rows["is_sum"] | rows["is_superseded"].eq(True), "guide_births.summed")
    no_fault = pd.Series(None, index=rows.index, dtype="str")
    return rows.assign(reason=reason + ending, fault=no_fault)[COLUMNS]


def _registered(
    adjusted: pd.DataFrame, unadjusted: pd.DataFrame, given: pd.DataFrame, inputs: PopulationInputs
) -> pd.DataFrame:
    """Registered births over their completeness. Steps 1a and 2a need "all or nearly all" (11.1)."""
    count = looked_up(adjusted, unadjusted, AREA_YEAR, "value")
    is_stated = adjusted["country"].isin(given.dropna(subset="completeness")["country"])
    completeness = looked_up(adjusted, given, AREA_YEAR, "completeness").mask(
        adjusted["is_sum"] & is_stated, count / adjusted["value"]
    )
    least = inputs.settings.min_crvs_completeness
    rows = adjusted.assign(count=count, completeness=completeness, least=least, census_year=np.nan)
    reason = sentences(rows.dropna(subset="completeness"), "guide_births.registered_adjusted")
    reason = reason.reindex(rows.index).fillna(sentence("guide_births.registered"))
    too_low = rows[(rows["completeness"] - least).round(9) < 0]
    fault = sentences(too_low, "passed_over.incomplete")
    return _described(rows, reason).assign(fault=fault.reindex(rows.index), completeness=completeness)


def within_census_limit(rows: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    return rows[~(rows["year"] - rows["census_year"] > inputs.settings.max_census_age_years)]


def best_projection(given: GivenBirths) -> pd.DataFrame:
    """The newest projection of each year, or its adjustment where section 17.1 has changed it."""
    spliced = given.spliced
    is_changed = spliced["value"] != looked_up(spliced, given.projected, AREA_YEAR, "value")
    return (
        stacked([spliced[is_changed], given.projected])
        .drop_duplicates(AREA_YEAR)
        .sort_values([*AREA, "year"])
    )
