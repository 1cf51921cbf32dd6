"""`healthcov demo`."""

from pathlib import Path
from typing import Annotated

import typer

from ....schemas.errors import HealthcovError
from ....tasks.common.progress import working
from ....warehouse.folder import ProjectFolder
from ..options import ProjectOption, leading_project
from ..output import say
from .ingest import report_files
from .refresh import report_refresh

DEFAULT_FOLDER = Path("healthcov-demo")
MARK_NAME = "demo"
THINGS_TO_TRY = (
    'sql "select year, target, value, ci_low, ci_high from best_targets where area_level = 0 and year > 2025"',
    "sql \"select area, year, message from checks where status = 'flag' order by coverage_impact_pct desc limit 5\"",
    "explain best_targets area_id=XEX year=2025 target=births",
    "sources",
)


def demo(
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", show_default=str(DEFAULT_FOLDER))] = None,
    project: ProjectOption = None,
) -> None:
    """Make a synthetic country with every kind of input, and refresh it."""
    from ....tasks.demo import write_demo
    from ...project import Project

    root = folder or project or next(iter(leading_project), DEFAULT_FOLDER)
    place = ProjectFolder(root)
    is_in_use = place.settings_file.exists() or place.sources.exists() or (root / "inputs").exists()
    if is_in_use and not (place.work / MARK_NAME).exists():
        raise HealthcovError(
            f"{root} holds other work, which synthetic data must not join. Name a new folder."
        )
    place.work.mkdir(parents=True, exist_ok=True)
    (place.work / MARK_NAME).touch()
    edited = place.settings_file.read_bytes() if place.settings_file.exists() else None
    with working("Making the synthetic country Examplia"):
        files = write_demo(root)
    if edited:
        place.settings_file.write_bytes(edited)
    readings = [(file.path, file.reading) for file in files]
    ingested, refreshed = Project.create(root).take_in(
        readings, refresh=True, on_read=lambda result: report_files(result, with_notes=False)
    )
    if ingested.refused or refreshed is None:
        raise typer.Exit(1)
    report_refresh(refreshed)
    say("\nAll of these data are synthetic. Open the report in a browser, or try:")
    for command in THINGS_TO_TRY:
        say(f'  healthcov -p "{root}" {command}')
