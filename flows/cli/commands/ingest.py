"""`healthcov ingest`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ....warehouse.sources import Reading
from ..options import ProjectOption, parse_pairs, project_path
from ..output import say, show_rows
from .refresh import report_refresh

if TYPE_CHECKING:
    from ....tasks.ingest.intake import IngestResult


def ingest(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Files, folders and ZIPs.")],
    project: ProjectOption = None,
    kind: Annotated[
        str | None, typer.Option(metavar="K", help="The layout, where it is not recognised.")
    ] = None,
    country: Annotated[str | None, typer.Option(metavar="ISO3", help="For a file that names none.")] = None,
    year: Annotated[
        int | None, typer.Option(metavar="Y", min=1900, max=2150, help="For a file that names none.")
    ] = None,
    options: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="How to read it: sheet, header_row, decimal, column.NAME..."
        ),
    ] = None,
    refresh: Annotated[bool, typer.Option("--refresh", help="Refresh afterwards.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show how the files would be read; load nothing.")
    ] = False,
) -> None:
    """Recognise, validate and load files, each whole or not at all."""
    from ...project import Project

    reading = Reading(kind and kind.lower(), country, year, parse_pairs(options or [], "--set"))
    ingested, refreshed = Project(project_path(project)).take_in(
        [(path, reading) for path in files], refresh, dry_run, lambda result: report_files(result, dry_run)
    )
    if refreshed:
        report_refresh(refreshed)
    elif ingested.accepted and not dry_run:
        say("Run `healthcov refresh` to publish.")
    if ingested.refused:
        if ingested.accepted or ingested.known:
            say(f"Files refused: {len(ingested.refused)}. The reasons are above.")
        raise typer.Exit(1)


def report_files(result: "IngestResult", dry_run: bool = False, with_notes: bool = True) -> None:
    for accepted in result.accepted:
        print("Would load" if dry_run else "Ingested", accepted, flush=True)
        for note in accepted.notes if with_notes else ():
            (print if dry_run else say)(f"  {note}")
        for preview in accepted.previews:
            print(f"\nFirst rows of {preview.table}:")
            show_rows(preview.columns, preview.rows)
    for source in result.known:
        print(f"Already ingested, nothing new: {source.file_name} ({source.source_id})", flush=True)
    for refused in result.refused:
        say(f"Refused {refused.error}")
