"""What is known of the areas: their own figures, and every basis for sharing out a parent's births."""

from dataclasses import dataclass

import pandas as pd

from ...common.frames import is_among, national, positive, stacked
from ..hierarchy import Summed
from ..inputs import PopulationInputs
from ..rows import AREA_YEAR, FAMILY_YEAR
from .best_ages import best_age_shares
from .choice import as_estimates
from .given_births import GivenBirths, best_projection, within_census_limit
from .national import described_targets
from .shares import COLUMNS, counted_shares, faults_of, through_the_years


@dataclass(frozen=True)
class Bases:
    """own     the areas' own figures, by `method`; `basis` names the shares that each one makes
    shares  by `basis`, in every year that it serves
    faults  by `basis`, the families and years in which it lacks areas
    """

    own: pd.DataFrame
    shares: pd.DataFrame
    faults: pd.DataFrame

    def for_infants(self, programme: "Bases") -> "Bases":
        """The same shares, but for the programme's own surviving infants where it gives them."""
        is_replaced = is_among(self.shares, programme.shares, [*FAMILY_YEAR, "basis"])
        return Bases(programme.own, stacked([programme.shares, self.shares[~is_replaced]]), self.faults)


_NO_ROWS = as_estimates(pd.DataFrame(columns=AREA_YEAR, dtype="str"))
_NOTHING = Bases(
    _NO_ROWS, _NO_ROWS.reindex(columns=COLUMNS), _NO_ROWS[[*FAMILY_YEAR, "basis"]].assign(lacking="")
)


def bases_of_births(
    given: GivenBirths, reported: Summed, years: pd.DataFrame, inputs: PopulationInputs
) -> Bases:
    projected = best_projection(given)
    own = {
        "crvs": given.registered,
        "projection": within_census_limit(projected, inputs),
        "census": given.counted,
    }
    census_whole = 1 - inputs.settings.whole_tolerance_pct / 100
    parts = [
        *(_from_own(rows, basis, years, inputs) for basis, rows in own.items()),
        _from_incomplete(given.registered, years, inputs),
        _from_counts(inputs.census_under5, "under5", census_whole, years, inputs),
        _from_counts(inputs.census_totals, "population", census_whole, years, inputs),
        bases_of_programme(reported, "births", years, inputs),
        _from_counts(_bcg_doses(inputs), "bcg", inputs.settings.min_whole_share, years, inputs),
    ]
    others = within_census_limit(stacked([given.projected, given.spliced]), inputs)
    others = others[~is_among(others, projected, [*AREA_YEAR, "method"])].assign(basis="")
    shares = stacked(part.shares for part in parts)
    return Bases(
        stacked([*(part.own for part in parts), others]),
        stacked([shares, best_age_shares(shares, years, inputs)]),
        stacked(part.faults for part in parts),
    )


def bases_of_programme(reported: Summed, target: str, years: pd.DataFrame, inputs: PopulationInputs) -> Bases:
    summed = Summed(*(rows[rows["target"] == target] for rows in (reported.rows, reported.families)))
    found = _from_counts(summed, "reported", inputs.settings.min_whole_share, years, inputs)
    own = (
        described_targets(summed.rows)
        .drop(columns="target")
        .assign(basis="reported", census_year=float("nan"))
    )
    return Bases(own, found.shares, found.faults)


def _from_own(rows: pd.DataFrame, basis: str, years: pd.DataFrame, inputs: PopulationInputs) -> Bases:
    if national(rows).shape == rows.shape:
        return _NOTHING
    usable = rows[[*AREA_YEAR, "census_year"]].assign(value=rows["value"].where(rows["fault"].isna()))
    named = inputs.births[inputs.births["source"] == basis.removeprefix("incomplete_")]
    summed = inputs.hierarchy.summed(usable, named=named)
    found = _from_counts(summed, basis, inputs.settings.min_whole_share, years, inputs)
    return Bases(rows.assign(basis=basis), found.shares, found.faults)


def _from_incomplete(registered: pd.DataFrame, years: pd.DataFrame, inputs: PopulationInputs) -> Bases:
    """Registration that is too incomplete for step 2a is still a quantity related to births (15.1)."""
    faulty = registered[registered["fault"].notna() & (registered["area_id"] != registered["country"])]
    rows = registered[is_among(registered, faulty, ["country", "year"])]
    found = _from_own(rows.assign(fault=None), "incomplete_crvs", years, inputs)
    return Bases(_NOTHING.own, found.shares, found.faults)


def _from_counts(
    summed: Summed, basis: str, least_whole: float, years: pd.DataFrame, inputs: PopulationInputs
) -> Bases:
    if summed.families.empty:
        return _NOTHING
    counted = counted_shares(summed, least_whole, inputs)
    shares = through_the_years(counted, basis, years, inputs)
    return Bases(_NOTHING.own, shares, faults_of(summed, counted).assign(basis=basis))


def _bcg_doses(inputs: PopulationInputs) -> Summed:
    """The programme's counts for a year in which it has the areas', or else the HMIS's."""
    programme = inputs.programme[inputs.programme["vaccine"] == "bcg"]
    programme = programme[AREA_YEAR].assign(value=programme["doses"])
    has_areas = programme[(programme["area_id"] != programme["country"]) & programme["value"].notna()]
    when = ["country", "year"]
    routine = inputs.hmis_bcg[~is_among(inputs.hmis_bcg, has_areas, when)]
    served = inputs.programme_areas
    named = inputs.hierarchy.placed(stacked([served[is_among(served, has_areas, when)], routine[AREA_YEAR]]))
    doses = stacked([programme[is_among(programme, has_areas, when)], routine[routine["is_whole_year"]]])
    doses = inputs.hierarchy.placed(doses)
    doses = doses[doses["area_level"] <= inputs.settings.bcg_max_level]
    return inputs.hierarchy.summed(
        doses[AREA_YEAR].assign(value=positive(doses["value"])),
        named=named[named["area_level"] <= inputs.settings.bcg_max_level],
    )
