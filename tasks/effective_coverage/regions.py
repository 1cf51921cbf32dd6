"""Which facilities stand for each region of the household survey."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...schemas.errors import Misfit, nearest_name
from ..areas.names import name_key
from ..common.wording.english import english
from ..common.wording.sentences import sentence
from ..surveys.engine import Ints
from ..surveys.survey import Region
from .facilities import FacilityRegion


@dataclass(frozen=True)
class Areas:
    """A country's hierarchy, by area id."""

    names: Mapping[str, str]
    parents: Mapping[str, str]

    def upwards(self, area_id: str) -> Iterator[str]:
        """The area and those above it, short of the nation."""
        while area_id in self.parents:
            yield area_id
            area_id = self.parents[area_id]


@dataclass(frozen=True, eq=False)
class RegionLink:
    """The areas in which the surveys meet are numbered from 0. A region that lies in none has -1."""

    count: int
    of_household_region: Ints
    of_facility_region: Ints


def link_regions(
    households: Sequence[Region],
    facilities: Sequence[FacilityRegion],
    mapping: Mapping[str, str],
    areas: Areas,
) -> RegionLink:
    """A household region takes the facility region that `mapping` names; else the facilities that lie in it;
    else the facility region that it lies in. Raises ValueError where `mapping` names an unknown region."""
    own = {region.area_id for region in facilities}
    holding_facilities = {above for area_id in own for above in areas.upwards(area_id)}
    household_names = {r.area_id: (areas.names[r.area_id], *r.labels, *r.codes) for r in households}
    facility_names = {r.area_id: (areas.names[r.area_id], *r.names) for r in facilities}
    mapped = {
        _area_named(region, household_names, "household"): _area_named(target, facility_names, "facility")
        for region, target in mapping.items()
    }

    def meeting_place(area_id: str) -> str | None:
        if area_id in mapped:
            return mapped[area_id]
        if area_id in holding_facilities:
            return area_id
        return next((above for above in areas.upwards(area_id) if above in own), None)

    places = [meeting_place(region.area_id) for region in households]
    number = {place: index for index, place in enumerate(dict.fromkeys(filter(None, places)))}
    of_facility = [
        next((number[above] for above in areas.upwards(region.area_id) if above in number), -1)
        for region in facilities
    ]
    of_household = [number[place] if place else -1 for place in places]
    return RegionLink(len(number), np.array(of_household, np.intp), np.array(of_facility, np.intp))


def _area_named(text: str, names: Mapping[str, Sequence[str]], survey: str) -> str:
    found = [area_id for area_id, spellings in names.items() if name_key(text) in map(name_key, spellings)]
    if len(found) == 1:
        return found[0]
    if found:
        raise Misfit(
            english(
                sentence("effective_coverage.ambiguous_region", name=text, count=len(found), survey=survey)
            )
        )
    nearest = nearest_name(text, [spellings[0] for spellings in names.values()])
    code = "effective_coverage.misspelt_region" if nearest else "effective_coverage.unknown_region"
    raise Misfit(english(sentence(code, survey=survey, name=text, nearest=nearest)))
