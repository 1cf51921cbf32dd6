"""A pull from DHIS2, as files to ingest and the way to read each."""

from pathlib import Path

from ...schemas.settings import Settings
from ...warehouse.files import remove_folder, sha256_of
from ...warehouse.folder import ProjectFolder
from ...warehouse.sources import Reading, active_sources, now
from ..dhis2.fetch import Fetched, fetch


def fetch_answers(folder: ProjectFolder, settings: Settings) -> Fetched:
    """What `[dhis2]` names. The caller holds the lock."""
    return fetch(settings, folder.work / "pulls")


def forget_answers(fetched: Fetched) -> None:
    """Kept answers are for resuming. Once they are read, the next pull must ask the server afresh."""
    remove_folder(fetched.folder)


def readings_of(folder: ProjectFolder, fetched: Fetched) -> list[tuple[Path, Reading]]:
    """An answer's file is named after its request. If the server has gone back to an answer that it gave
    before, the time of the pull sets it apart from that reading, so that it supersedes the one in between."""
    sources = active_sources(folder)
    by_hash = {source.sha256: source for source in sources}
    latest = {source.file_name: source for source in sources}
    readings = []
    for file in fetched.files:
        options = {"calendar": fetched.calendar, "negatives": "drop"}
        if known := by_hash.get(sha256_of(file)):
            is_superseded = latest.get(file.name, known).sequence > known.sequence
            options = options | {"pulled": now()} if is_superseded else {}
        readings.append((file, Reading("dhis2", fetched.country, options=options)))
    return readings
