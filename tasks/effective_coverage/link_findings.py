"""Findings about the regions of two linked surveys."""

from collections.abc import Sequence

import numpy as np

from ...schemas.errors import nearest_name
from ..common.wording.sentences import sentence
from ..surveys.engine import Bools
from ..surveys.survey import Cases, HouseholdSurvey
from .facilities import FacilitySurvey
from .findings import Findings
from .regions import Areas, RegionLink
from .sources_of_care import share_figures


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

    def report(chosen: Bools, area_id: str, code: str, remedy: str = "", **named: str) -> None:
        if chosen.any():
            figures = share_figures(cases, chosen)
            message = sentence(code, **figures, **named) + remedy
            status = "flag" if figures["statistic"] > threshold else "pass"
            findings.add(status, "unmapped_region", table, message, area_id, threshold=threshold, **figures)

    report(cases.region < 0, "", "unmapped_region.no_region")
    for index in np.flatnonzero(link.of_household_region < 0):
        area_id = household.regions[index].area_id
        name = areas.names[area_id]
        nearest = nearest_name(name, spare)
        remedy = (
            sentence("unmapped_region.name_nearest", section=section, nearest=nearest)
            if nearest
            else sentence("unmapped_region.name_it", section=section)
        )
        report(cases.region == index, area_id, "unmapped_region.unmatched", remedy, name=name)

    for index, name in zip(unused, spare, strict=True) if household.regions else ():
        inside, weight = facility.region == index, facility.sample.weight
        findings.flag(
            "unmapped_facility_region",
            facility.files.survey_id,
            sentence(
                "unmapped_facility_region.unmatched",
                name=name,
                count=inside.sum(),
                section=f"[{facility.files.section}.regions]",
            ),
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
            message = sentence(
                "borrowed_readiness.borrowed", name=areas.names[area_id], kind=types[kind], **figures
            )
            findings.flag("borrowed_readiness", f"{table}.{types[kind]}", message, area_id=area_id, **figures)
