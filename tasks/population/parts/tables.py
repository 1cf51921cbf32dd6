"""The censuses, births and programme figures that are in force, once the later source has won."""

from dataclasses import dataclass

import pandas as pd

from ...common.frames import first_of_each, is_among, looked_up, stacked
from ...common.wording.sentences import sentences
from ..hierarchy import as_parents
from ..rows import AREA_YEAR
from .areas import AreaParts, sources_of
from .sex_and_age import scale_factor, settled_by_sex_and_age
from .verdicts import PARTS_LATER, SAME_FILE, SOME_PARTS, TOTAL_LATER, disagreeing

_CELL = ["sex", "age_group"]


@dataclass(frozen=True)
class Settled:
    """A table's `rows`, and its `disagreements` as `parts_findings` takes them."""

    rows: pd.DataFrame
    disagreements: pd.DataFrame


def settled_census(census: pd.DataFrame, areas: AreaParts) -> Settled:
    """Blank cells keep their rows, since they name an area."""
    counted = census.dropna(subset="population")
    if counted.empty:
        return Settled(census, pd.DataFrame())
    cells, compared = settled_by_sex_and_age(counted)
    cells, of_areas = areas.settled(cells.rename(columns={"population": "value"}), _CELL, census, True)
    if len(of_areas):
        cells = _scaled_to_later_totals(cells, of_areas[_is_everyone(of_areas)], areas)
        # `source_sum` has the totals of one file.
        of_areas = of_areas[~(_is_everyone(of_areas) & (of_areas["cause"] == SAME_FILE))]
    found = [*(disagreeing(rows, areas.settings) for rows in compared), of_areas.assign(is_restated=False)]
    cells = cells.assign(population=cells["value"], sequence=cells["sources"].map(max))
    columns = [*AREA_YEAR, *_CELL, "population"]
    blank = census.loc[~is_among(census, cells, [*AREA_YEAR, *_CELL]), columns].assign(sequence=0)
    rows = stacked([cells[[*columns, "sequence"]], blank]).astype(census[columns].dtypes)
    return Settled(rows, _widest(stacked(found)))


def _is_everyone(rows: pd.DataFrame) -> pd.Series:
    return (rows["sex"] == "all") & (rows["age_group"] == "all")


def _scaled_to_later_totals(cells: pd.DataFrame, totals: pd.DataFrame, areas: AreaParts) -> pd.DataFrame:
    """Earlier counts, of the parent or of the areas under it, follow the population that has won."""
    totals = totals[totals["is_whole"] & totals["cause"].isin([PARTS_LATER, TOTAL_LATER])]
    if totals.empty:
        return cells
    is_total = totals["cause"] == TOTAL_LATER
    later, earlier = (
        totals["total"].where(is_total, totals["parts"]),
        totals["parts"].where(is_total, totals["total"]),
    )
    totals = totals.assign(
        factor=scale_factor(later.to_numpy(), earlier.to_numpy()),
        since=totals["total_sources"].where(is_total, totals["parts_sources"]).map(min),
    )
    value, sequence = cells["value"].copy(), cells["sources"].map(max)
    above = cells[AREA_YEAR]
    while len(above):
        since, factor = (looked_up(above, totals, AREA_YEAR, name) for name in ("since", "factor"))
        value[above.index] *= factor.where(sequence[above.index] < since, 1)
        above = as_parents(areas.hierarchy.placed(above))[AREA_YEAR].set_axis(above.index).dropna()
        # Only a total that has won reaches down to the areas under it.
        totals = totals[totals["cause"] == TOTAL_LATER]
    return cells.assign(value=value)


def _widest(rows: pd.DataFrame) -> pd.DataFrame:
    """One disagreement for each cut of an area's census: that of the most persons, as the files give them."""
    if rows.empty:
        return rows
    rows = rows[(rows["cause"] != SOME_PARTS) | _is_everyone(rows) | (rows["parts"] > rows["total"])]
    order = {"is_restated": rows["is_restated"], "is_part": ~rows["is_whole"], "size": -rows["total"]}
    rows = first_of_each(rows.assign(**order), [*AREA_YEAR, "cut"], list(order))
    what = sentences(rows, "total_and_parts.of_ages").mask(
        rows["age_group"] == "all", sentences(rows, "total_and_parts.of_every_age")
    )
    return rows.assign(subject="population:" + rows["cut"], what=what)


def settled_births(births: pd.DataFrame, areas: AreaParts) -> Settled:
    """`births` have a `value`, and one row for each area, year, `method` and `census_year`."""
    rows, found = areas.settled(
        births.assign(sources=sources_of(births, "births")), ["method", "census_year"]
    )
    if found.empty:
        return Settled(rows, found)
    # `source_sum` has the births of one file.
    found = found[found["cause"] != SAME_FILE]
    base = ":" + found["census_year"].astype("int64").astype("str")
    what = sentences(found.assign(basis=found["method"]), "guide_shares.basis")
    subject = found["method"] + base.where(found["method"] == "projection", "")
    return Settled(rows, found.assign(subject=subject, what=what))


def settled_programme(programme: pd.DataFrame, served: pd.DataFrame, areas: AreaParts) -> Settled:
    """Targets and doses, each apart. `is_summed_target` marks a target that its areas' sum has replaced."""
    found, rows = [pd.DataFrame()], programme
    for figure in ("target", "doses"):
        # A vaccine that an area does not offer adds nothing to its parent's.
        is_undefined = (programme[f"{figure}_mark"] == "u") & programme[figure].isna()
        given = programme[[*AREA_YEAR, "vaccine"]].assign(
            value=programme[figure].mask(is_undefined & (programme["area_id"] != programme["country"]), 0),
            sources=sources_of(programme, figure),
        )
        settled, differing = areas.settled(given, ["vaccine"], served)
        is_summed = settled["is_superseded"]
        rows = rows.assign(
            **{figure: rows[figure].mask(is_summed, settled["value"]), f"is_summed_{figure}": is_summed}
        )
        if len(differing):
            what = sentences(differing, f"total_and_parts.{figure}")
            found.append(
                differing.assign(subject=differing["vaccine"] + f":{figure}", what=what, figure=figure)
            )
    return Settled(rows, stacked(found))
