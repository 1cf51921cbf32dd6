"""What a refresh is asked to do, and the sources and settings that its release rests on. Quick to import."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date
from typing import Any

from ...schemas.errors import HealthcovError
from ...schemas.settings import Settings
from ...warehouse.files import digest_of
from ...warehouse.sources import Source
from ..common.versions import versions

# These say when and how healthcov runs, and never change a release.
OPERATING_SECTIONS = {"schedule", "dhis2", "limits", "gate"}
SECTIONS_BY_SURVEY = ("household_surveys", "facility_surveys")


@dataclass(frozen=True)
class RefreshRequest:
    """With `countries`, the release holds only those. `force` computes everything anew, and always publishes."""

    countries: tuple[str, ...] = ()
    force: bool = False
    dask: str | None = None
    current_year: int = field(default_factory=lambda: date.today().year)

    def refuse_unknown_countries(self, known: set[str]) -> None:
        if unknown := sorted(set(self.countries) - known):
            raise HealthcovError(
                f"No ingested file has data for {', '.join(unknown)}. See `healthcov sources`."
            )


def state_digest(sources: Sequence[Source], settings: Settings, request: RefreshRequest) -> str:
    """Stands for all that a release is made from."""
    values = settings_as_given(settings)
    for section in OPERATING_SECTIONS:
        for table in (values, *values.get("countries", {}).values()):
            table.pop(section, None)
    return digest_of(
        [list(map(asdict, sources)), values, sorted(request.countries), request.current_year, versions()]
    )


def settings_as_given(settings: Settings, sections: Sequence[str] | None = None) -> dict[str, Any]:
    """Only the keys that were set. One set to its default is not the same as none: it beats a survey's figure."""
    chosen = set(Settings.model_fields if sections is None else sections) - {"dhis2"}
    values = settings.model_dump(mode="json", by_alias=True, exclude_unset=True, include=chosen)
    return {section: table for section, table in values.items() if table}


def settings_of_country(
    settings: Settings, country: str, sections: Sequence[str], shared: Mapping[str, Any]
) -> dict[str, Any]:
    """Those sections, as they bear on one country. `shared` is the project's own dump of them."""
    own = settings.countries.get(country)
    values = settings_as_given(settings.for_country(country), sections) if own else dict(shared)
    values["countries"] = own.name if own and "countries" in sections else None
    for section in SECTIONS_BY_SURVEY:
        surveys = values.pop(section, {})
        values[section] = {name: survey for name, survey in surveys.items() if may_concern(name, country)}
    return values


def flattened(values: Mapping[str, Any], above: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{above}{key}.")
        else:
            yield f"{above}{key}", value


def may_concern(survey_id: str, country: str) -> bool:
    return survey_id[3:4] != "-" or survey_id[:3].upper() == country
