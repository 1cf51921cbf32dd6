"""Building a release beside the others, then publishing it or holding it back."""

from concurrent.futures import ThreadPoolExecutor

from ...schemas.tables import tables_in
from ...warehouse.exports import create_release_database, write_copies
from ...warehouse.files import write_json
from ...warehouse.releases import (
    RECORD_NAME,
    Release,
    hold_release,
    list_releases,
    next_release_name,
    publish_release,
)
from ..common.progress import working
from ..report.writing import write_report
from .changes import baselines
from .computation import Computation
from .gate import reasons_to_hold
from .losses import losses
from .release_record import file_hashes, release_record
from .release_tables import fill_release
from .self_check.run import vanished
from .summary import RefreshResult
from .up_to_date import release_of_state


def publish(computation: Computation) -> RefreshResult:
    workspace, request = computation.workspace, computation.request
    folder = workspace.folder
    standing = release_of_state(folder, workspace.sources, workspace.settings, request)
    if request.force or (standing and standing.record["results"] != computation.results_digest()):
        standing = None
    if standing and not standing.record.get("undrawn"):
        return RefreshResult(standing, is_new=False)

    name = next_release_name(folder, request.current_year)
    draft, spill = folder.new_temporary_folder(), folder.new_temporary_folder()
    before = baselines(list_releases(folder), request.countries)
    with working(f"Writing release {name}"), create_release_database(draft, spill) as database:
        row_counts = fill_release(database, computation, before)
        held_for = losses(database, before, computation.failures) + vanished(database)
        held_for += reasons_to_hold(database, before, workspace.settings)
        # Closing would checkpoint too, but would hide a full disk.
        database.execute("checkpoint")
    with working("Writing the report and the workbook"), ThreadPoolExecutor(1) as other_core:
        copies = other_core.submit(write_copies, draft, name, tables_in("published"), spill)
        undrawn = write_report(draft, name, workspace.settings, before[0][0].name if before else None)
        copies.result()
    if standing and standing.record["undrawn"] == undrawn:
        return RefreshResult(standing, is_new=False)
    record = release_record(computation, name, row_counts) | {
        "held_for": held_for,
        "undrawn": undrawn,
        "files": file_hashes(draft),
    }
    write_json(draft / RECORD_NAME, record)
    place = hold_release if held_for else publish_release
    return RefreshResult(place(folder, Release(draft)), is_new=True)
