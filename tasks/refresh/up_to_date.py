"""Whether a standing release already answers a refresh. Quick to import."""

from collections.abc import Sequence

from ...schemas.errors import HealthcovError
from ...schemas.settings import Settings
from ...warehouse.connection import stored_format_is_sound
from ...warehouse.folder import ProjectFolder
from ...warehouse.releases import Release, discard_held, held_release, latest_release, point_to_latest
from ...warehouse.sources import Source, active_sources
from .request import RefreshRequest, settings_as_given, state_digest
from .summary import RefreshResult


def release_of_state(
    folder: ProjectFolder, sources: Sequence[Source], settings: Settings, request: RefreshRequest
) -> Release | None:
    """The latest or the held release, if it was made from just these sources, settings and versions."""
    state = state_digest(sources, settings, request)
    latest, held = latest_release(folder), held_release(folder)
    # The state leaves out the gate, on which only a held release depends.
    is_same = (
        held and held.record["state"] == state and held.record["settings"] == settings_as_given(settings)
    )
    # Both match after a forced refresh that failed. The held one is the later, unless a crash left it behind.
    if held and is_same and not (folder.releases / held.name).exists():
        return held
    return latest if latest and latest.record["state"] == state else None


def answer_without_computing(folder: ProjectFolder, request: RefreshRequest) -> RefreshResult | None:
    """Refuses, or says that nothing is new, before anything slow has started. The caller holds the lock."""
    settings, sources = folder.settings(), active_sources(folder)
    has_warehouse = stored_format_is_sound(folder.warehouse)
    standing = release_of_state(folder, sources, settings, request)
    point_to_latest(folder)
    if not sources and not latest_release(folder):
        raise HealthcovError("There is nothing to refresh. Add files first, with `healthcov ingest FILE`.")
    known = {country for source in sources for country in source.countries} | set(settings.countries)
    request.refuse_unknown_countries(known)
    if standing and standing.path != folder.held:
        discard_held(folder)
    # What failed is tried again, since the cause may have been the machine's.
    answer = standing and RefreshResult(standing, is_new=False)
    return answer if answer and has_warehouse and not request.force and not answer.failures else None
