"""The DHS Program's Service Provision Assessment: what its files look like, and their design."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from ...schemas.settings.effective_coverage import FacilitySurveySettings


@dataclass(frozen=True)
class SpaLayout:
    """The names that one layout gives to the design's columns."""

    name: str
    facility_id: str
    provider_facility_id: str
    weight: str
    region: str
    facility_type: str
    authority: str
    client_weight: str

    @property
    def columns(self) -> frozenset[str]:
        ids = {self.facility_id, self.provider_facility_id}
        return frozenset(ids | {self.weight, self.region, self.facility_type, self.authority, CONSENT})


CONSENT = "q100"
QUESTIONNAIRE = SpaLayout(
    "spa_questionnaire", "facil", "facil", "facwt", "region", "factype", "mga", "clientwt"
)
RECODE = SpaLayout("spa_recode", "v004", "w004", "v005", "v001", "v007", "v008", "c005")
LAYOUTS = {layout.name: layout for layout in (QUESTIONNAIRE, RECODE)}

# The recode reuses v001 to v008 of the household recodes, which always have some of these too.
HOUSEHOLD_COLUMNS = frozenset({"caseid", "hhid", "v021", "v024", "v025", "b3", "b3_01", "midx", "bidx"})


def spa_file(columns: Collection[str]) -> tuple[SpaLayout, str] | None:
    """The layout, and what a record is: facilities, providers or clients. None for any other file."""
    names = set(columns)
    has_provider_questions = any(re.fullmatch(r"p\d{3}[a-z]?(_\d+)?", name) for name in names)
    if "facil" in names:
        if QUESTIONNAIRE.client_weight in names:
            return QUESTIONNAIRE, "clients"
        if "provwt" in names or (has_provider_questions and "facwt" not in names):
            return QUESTIONNAIRE, "providers"
        if "facwt" in names:
            return QUESTIONNAIRE, "providers" if "provno" in names else "facilities"
    if names & HOUSEHOLD_COLUMNS:
        return None
    if {"c004", RECODE.client_weight} <= names:
        return RECODE, "clients"
    if {"w004", "w005"} <= names or {"v004", "provwt"} <= names:
        return RECODE, "providers"
    if {"v001", "v004", "v005", "v007"} <= names:
        return RECODE, "facilities"
    return None


def with_defaults(
    settings: FacilitySurveySettings, layout_name: str, columns: Collection[str]
) -> FacilitySurveySettings:
    """The settings, with an SPA's own design wherever they are silent."""
    layout = LAYOUTS.get(layout_name)
    if layout is None:
        return settings
    area = settings.area or (layout.region if layout.region in columns else None)
    strata = [area, layout.facility_type if layout.facility_type in columns else None]
    weight = settings.weight or layout.weight
    defaults = {
        "weight": weight,
        "area": area,
        "strata": [column for column in strata if column],
        "facility_id": layout.facility_id,
        "interviewed": f"({weight}\n) <> 0" + f" and coalesce({CONSENT}, 1) <> 2" * (CONSENT in columns),
    }
    silent = {key: value for key, value in defaults.items() if getattr(settings, key) is None}
    return settings.model_copy(update=silent)


def provider_key(settings: FacilitySurveySettings, provider_columns: Collection[str]) -> str | None:
    """The provider file's column that names the facility."""
    spa = [name for layout in LAYOUTS.values() for name in (layout.provider_facility_id, layout.facility_id)]
    given = settings.provider_facility_id
    candidates = [given] if given else [settings.facility_id, *spa]
    return next((name.lower() for name in candidates if name and name.lower() in provider_columns), None)
