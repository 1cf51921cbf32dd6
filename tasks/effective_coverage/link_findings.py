"""Findings about the regions of two linked surveys."""

from collections.abc import Sequence

import numpy as np

from ...schemas.errors import nearest_name
from ..surveys.engine import Bools
from ..surveys.survey import Cases, HouseholdSurvey
from .facilities import FacilitySurvey
from .findings import Findings
from .regions import Areas, RegionLink
from .sources_of_care import in_words, share_figures


def report_regions(
    household: HouseholdSurvey,
    facility: FacilitySurvey,
    link: RegionLink,
    areas: Areas,
    cases: Cases,
    table: str,
    threshold: float,
    findings: Findings,
) -> None:
    """The regions of either survey that meet none of the other's."""
    unused = np.flatnonzero(link.of_facility_region < 0)
    spare = [areas.names[facility.files.regions[index].area_id] for index in unused]
    section = f"[household_surveys.{household.survey_id}.facility_regions]"

    def report(chosen: Bools, area_id: str, problem: str, remedy: str) -> None:
        if chosen.any():
            figures = share_figures(cases, chosen)
            message = f"{problem}, so {in_words(figures)} take national readiness. {remedy}".strip()
            status = "flag" if figures["statistic"] > threshold else "pass"
            findings.add(status, "unmapped_region", table, message, area_id, threshold=threshold, **figures)

    report(cases.region < 0, "", "Some records name no region", "")
    for index in np.flatnonzero(link.of_household_region < 0):
        area_id = household.regions[index].area_id
        name = areas.names[area_id]
        nearest = nearest_name(name, spare)
        remedy = f"Name its facility region in {section}" + (
            f" (the nearest is {nearest})." if nearest else "."
        )
        report(cases.region == index, area_id, f"{name} is no region of the facility survey", remedy)

    for index, name in zip(unused, spare, strict=True) if household.regions else ():
        inside, weight = facility.region == index, facility.sample.weight
        findings.flag(
            "unmapped_facility_region",
            facility.files.survey_id,
            f"{name} is no region of the household survey, so its {inside.sum()} facilities count only in "
            f"national readiness. Name the area that it lies in under [{facility.files.section}.regions].",
            area_id=facility.files.regions[index].area_id,
            value=inside.sum(),
            reference=len(inside),
            statistic=100 * weight[inside].sum() / weight.sum(),
        )


def report_borrowing(
    household: HouseholdSurvey,
    areas: Areas,
    cases: Cases,
    named: Bools,
    borrowing: Bools,
    types: Sequence[str],
    table: str,
    findings: Findings,
) -> None:
    """The cells [R, F] that respondents name, though the facility survey sampled none there."""
    for region, kind in np.argwhere(borrowing):
        chosen = (cases.region == region) & cases.covered & named[:, kind]
        if chosen.any():
            area_id, figures = household.regions[region].area_id, share_figures(cases, chosen)
            message = (
                f"In {areas.names[area_id]}, no sampled facility of the type {types[kind]} offers the "
                f"service. The type's national readiness stands in for {in_words(figures)}."
            )
            findings.flag("borrowed_readiness", f"{table}.{types[kind]}", message, area_id=area_id, **figures)
