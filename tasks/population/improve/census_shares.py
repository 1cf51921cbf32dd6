"""A census gives the areas' shares whatever gives the nation's level. Not in the guide."""

import pandas as pd

from ....schemas.tables.hmis import HMIS_BIRTHS
from ....schemas.tables.population import CENSUS_SHARES
from ...common.frames import first_of_each, is_among, looked_up, national, positive
from ..hierarchy import Summed
from ..inputs import PopulationInputs
from ..rows import AREA_YEAR
from .bases import Bases, bases_of_births
from .choice import as_estimates
from .given_births import GivenBirths
from .intervals import SHARE_EVIDENCE, with_intervals
from .proration import shared_out
from .shares import BEST_AGES, FROM_CENSUS

_WHEN = ["country", "year"]


def census_shares(
    nation: pd.DataFrame, given: GivenBirths, reported: Summed, inputs: PopulationInputs
) -> pd.DataFrame:
    """Rows of `census_shares`, for the years with routine data in which the guide's `nation` has no births."""
    nothing = pd.DataFrame(columns=CENSUS_SHARES.names)
    years = inputs.table(HMIS_BIRTHS)[_WHEN].drop_duplicates()
    years = years[is_among(years, inputs.census, ["country"]) & ~is_among(years, nation, _WHEN)]
    if years.empty:
        return nothing
    bases = bases_of_births(given, reported, years, inputs)
    whole = years.assign(
        area_id=years["country"], area_level=0, value=1.0, method="whole", reason="", is_preferred=True
    )
    rows = shared_out(as_estimates(whole), Bases(bases.own.iloc[:0], bases.shares, bases.faults), inputs)
    rows = rows.assign(of_nation=rows["value"], target="births", imr=float("nan"))
    rows["value"] *= looked_up(rows, _routine_level(rows, inputs), _WHEN, "value")
    rows = rows[rows["value"] > 0]
    if not rows["basis"].isin([*FROM_CENSUS, BEST_AGES]).any():
        return nothing

    settings = inputs.settings.intervals
    no_rivals = rows[[*AREA_YEAR, "value"]].assign(source=rows["method"]).iloc[:0]
    evidence = bases.shares[[*AREA_YEAR, *SHARE_EVIDENCE]]
    rows = with_intervals(
        rows.assign(from_year=rows["from_year"].fillna(rows["year"])), no_rivals, evidence, settings
    )
    variance = rows["own"] + rows["expected"]
    of_level = looked_up(rows, national(rows), _WHEN, "own")
    rows = rows.assign(share_sd=(variance - of_level) ** 0.5, base_year=rows["census_year"])
    return rows.loc[rows["basis"].isin([*FROM_CENSUS, BEST_AGES]), CENSUS_SHARES.names]


def _routine_level(shares: pd.DataFrame, inputs: PopulationInputs) -> pd.DataFrame:
    """The nation's births by its routine data. Where those are not sound, by its median area's."""
    routine = inputs.hmis_births
    chosen = shares[shares["is_preferred"]]
    implied = routine.assign(
        value=routine["value"] / positive(looked_up(routine, chosen, AREA_YEAR, "of_nation")),
        is_area=routine["area_id"] != routine["country"],
    )
    levels = implied.dropna(subset="value").groupby([*_WHEN, "is_area"], as_index=False)[["value"]].median()
    return first_of_each(levels, _WHEN, "is_area")
