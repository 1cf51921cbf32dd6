"""The whole checklist for improving accuracy."""

from dataclasses import dataclass

import pandas as pd

from ...common.frames import national, stacked
from ..inputs import PopulationInputs
from ..programme import reported_targets
from ..reasons import for_reading
from ..rows import AREA_YEAR
from ..wpp import other_revisions
from .bases import bases_of_births, bases_of_programme
from .census_shares import census_shares
from .choice import Standing
from .given_births import given_births
from .infants import surviving_infants
from .intervals import SHARE_EVIDENCE, shares_of_routine_births, with_intervals
from .national import STEPS, national_births
from .proration import shared_out
from .review import review


@dataclass(frozen=True)
class Targets:
    """Rows of `guide_targets` (with the working behind them), `future_births`, `checks` and `census_shares`."""

    rows: pd.DataFrame
    future_births: pd.DataFrame
    checks: pd.DataFrame
    census_shares: pd.DataFrame


def estimate_targets(inputs: PopulationInputs, language: str | None = "en") -> Targets:
    """Births and surviving infants for every area and year, by every method that the inputs allow."""
    given, reported = given_births(inputs), reported_targets(inputs)
    nation = national_births(given, reported, inputs)
    years = stacked(
        [nation.rows[["country", "year"]], nation.programme_infants[["country", "year"]]]
    ).drop_duplicates()
    bases = bases_of_births(given, reported, years, inputs)
    births = shared_out(nation.rows, bases, inputs)
    for_infants = bases.for_infants(bases_of_programme(reported, "surviving_infants", years, inputs))
    infants = surviving_infants(births, nation.programme_infants, for_infants, inputs)

    routine = inputs.hierarchy.placed(inputs.hmis_births)
    share_evidence = stacked([bases.shares[[*AREA_YEAR, *SHARE_EVIDENCE]], shares_of_routine_births(routine)])
    older = other_revisions(inputs.wpp, inputs.settings.wpp_revision)
    independent = births[(births["area_level"] == 0) & births["method"].isin([*STEPS, "reported"])]
    national_evidence = stacked(
        [
            independent[[*AREA_YEAR, "value"]].assign(source=independent["method"]),
            older[[*AREA_YEAR, "value"]].assign(source="wpp" + older["revision"].astype("str")),
            national(routine)[[*AREA_YEAR, "value", "method"]].rename(columns={"method": "source"}),
        ]
    )
    rows = stacked([births.assign(target="births"), infants.assign(target="surviving_infants")])
    rows = with_intervals(rows, national_evidence, share_evidence, inputs.settings.intervals)
    rows["base_year"] = rows["census_year"].fillna(rows["from_year"])
    rows["is_of_some_areas"] = rows["standing"] == Standing.PARTIAL
    checks = stacked([review(rows, given, bases, inputs), nation.checks])
    rows, checks = for_reading(rows, "reason", language), for_reading(checks, "message", language)
    return Targets(rows, nation.future, checks, census_shares(nation.rows, given, reported, inputs))
