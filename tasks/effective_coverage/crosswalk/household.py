"""The household survey's side of the draft: which answers mean each facility type, and which regions meet."""

import re
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from ....schemas.errors import Misfit, nearest_name
from ....schemas.settings.effective_coverage import NO_FACILITY
from ...common.text import plain_words
from ...surveys.survey import HouseholdSurvey
from ..facilities import FacilityFiles
from ..regions import Areas, link_regions
from .toml_lines import any_of, comment, commented_out, setting, table
from .vocabulary import place_of

# DHS and MICS number the places of delivery by sector, and their labels need not repeat it.
PRIVATE_DELIVERY = re.compile(r"(m15(_1)?|mn20) = [34]\d", re.IGNORECASE)


def type_of_answer(label: str, types: Mapping[str, str], is_private: bool = False) -> str | None:
    """The type whose name or labels fit an answer; no_facility; or None where a person must say."""
    answer = place_of(label.rpartition(":")[2])
    if not answer.is_facility:
        return NO_FACILITY
    is_private = is_private or answer.sector == "private"
    places = {name: place_of(name) for name in types}
    of_sector = [name for name, place in places.items() if (place.sector == "private") == is_private]
    of_level = [name for name in of_sector if answer.level and places[name].level == answer.level]
    by_label = [
        name
        for name in of_sector
        if types[name] and f" {plain_words(types[name])} " in f" {plain_words(label)} "
    ]
    whole_sector = [name for name in of_sector if is_private and places[name].level is None]
    return next((found[0] for found in (by_label, of_level, whole_sector) if len(found) == 1), None)


def source_lines(section: str, answers: Mapping[str, str], types: Mapping[str, str]) -> list[str]:
    """`answers` maps a condition to its label, and `types` a facility type to its labels."""
    placed: dict[str | None, dict[str, str]] = defaultdict(dict)
    for condition, label in answers.items():
        kind = type_of_answer(label, types, bool(PRIVATE_DELIVERY.fullmatch(condition)))
        placed[kind][condition] = label.rpartition(":")[2].strip()
    lines = [
        setting(kind, any_of(placed[kind]), "; ".join(placed[kind].values()))
        for kind in (*types, NO_FACILITY)
        if kind in placed
    ]
    lines += [comment(f"TO PLACE: {condition}  ({label})") for condition, label in placed[None].items()]
    return table(section, lines)


def region_lines(household: HouseholdSurvey, files: FacilityFiles, areas: Areas) -> list[str]:
    """Never more than a comment: North East is very like North West."""
    mapping = household.settings.facility_regions
    try:
        link = link_regions(household.regions, files.regions, mapping, areas)
    except Misfit as error:
        return ["", comment(f"In facility_regions, {error}.")]
    unmapped = [
        areas.names[household.regions[at].area_id] for at in np.flatnonzero(link.of_household_region < 0)
    ]
    names = [areas.names[region.area_id] for region in files.regions]
    if not unmapped or not names:
        return []
    spare = [name for name, place in zip(names, link.of_facility_region, strict=True) if place < 0]
    lines = [comment(f"TO PLACE: each is paired with the most similar name of: {', '.join(names)}")]
    lines += [setting(name, nearest_name(name, spare or names)) for name in unmapped]
    return commented_out(table(f"household_surveys.{household.survey_id}.facility_regions", lines))
