"""One pull: the server's metadata, then every query, as files that are ready to ingest."""

from collections import deque
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from ...schemas.errors import HealthcovError
from ...schemas.settings import Settings
from ...warehouse.files import digest_of
from ..common.calendars import SERVER_CALENDARS
from ..common.countries import country_code
from ..common.progress import working
from .answers import Answers
from .metadata import Metadata, fetch_metadata
from .plan import make_splitter, plan_queries
from .queries import Query, Splitter
from .server import Server, TooLargeError, open_server


@dataclass(frozen=True)
class Fetched:
    """`folder` holds the answers, and is for the caller to remove once `files` are ingested."""

    country: str
    calendar: str
    folder: Path
    files: list[Path]
    request_count: int
    empty_count: int
    reused_count: int
    analytics_run_at: str | None


def fetch(settings: Settings, work_folder: Path, today: date | None = None) -> Fetched:
    """Raises HealthcovError on a break. What had arrived stays in `work_folder` for the next call."""
    with open_server(settings.dhis2) as server:
        with working(f"Connecting to {settings.dhis2.url}"):
            info = server.get("system/info").content
        answers = Answers(server, work_folder / digest_of(settings.dhis2.url))
        try:
            return _fetch(settings, server, answers, info, today or date.today())
        except HealthcovError as error:
            if not any(file.is_file() for file in answers.files):
                raise
            raise HealthcovError(
                f"{error} Nothing was ingested. The {len(answers.files):,} answers so far are kept for "
                f"{settings.dhis2.resume_hours:g} hours, and the next pull goes on from there."
            ) from None


def _fetch(
    settings: Settings, server: Server, answers: Answers, info: dict[str, str], today: date
) -> Fetched:
    with working("Fetching DHIS2's metadata"):
        metadata = fetch_metadata(answers)
    country = _country(settings, metadata)
    settings = settings.for_country(country)
    calendar = _calendar(info, settings)
    splitter = make_splitter(server.settings, metadata)
    queries = plan_queries(settings, metadata, splitter, calendar, today)
    metadata_count = len(answers.files)
    asked = _ask_all(queries, splitter, answers)
    empty = asked - (len(answers.files) - metadata_count)
    if empty == asked:
        raise HealthcovError(
            f"{settings.dhis2.url} has no values for these elements from {queries[0].period} on. Check the "
            "months, [dhis2] levels and period_type, and that the server's analytics tables have been run."
        )
    run_at = info.get("lastAnalyticsTableSuccess") if settings.dhis2.endpoint == "analytics" else None
    return Fetched(country, calendar, answers.folder, answers.files, asked, empty, answers.reused, run_at)


def _ask_all(queries: list[Query], splitter: Splitter, answers: Answers) -> int:
    """Returns how many were answered. The server's own limit may be lower than the settings say."""
    waiting, answered = deque(queries), 0
    too_large: set[tuple[object, ...]] = set()
    while waiting:
        query = waiting.popleft()
        shape = (query.items, query.units, query.level)
        if shape not in too_large:
            try:
                with working(f"Fetching {query.period} ({answered + 1} of {answered + 1 + len(waiting)})"):
                    rows = "rows" if query.level else "dataValues"
                    answers.get(query.period, query.resource, splitter.parameters(query), rows)
                answered += 1
                continue
            except TooLargeError:
                if not splitter.halved(query):
                    raise
                too_large.add(shape)
        waiting.extendleft(reversed(splitter.halved(query)))
    return answered


def _country(settings: Settings, metadata: Metadata) -> str:
    roots = [unit.get("name") or "" for unit in metadata.units.entries.values() if unit.get("level") == 1]
    for name in [settings.dhis2.country] if settings.dhis2.country else roots:
        if code := country_code(name, settings):
            return code
    named = settings.dhis2.country or ", ".join(roots)
    raise HealthcovError(
        f"{named!r} is no country that healthcov knows. Set [dhis2] country to an ISO3 code."
    )


def _calendar(info: dict[str, str], settings: Settings) -> str:
    if (stated := info.get("calendar")) is None:
        return settings.hmis.calendar or "gregorian"
    if stated not in SERVER_CALENDARS:
        raise HealthcovError(
            f"The server's calendar is {stated!r}. Only Gregorian, Ethiopian and Nepali ones can be read."
        )
    return SERVER_CALENDARS[stated]
