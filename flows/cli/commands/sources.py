"""`healthcov sources`."""

from typing import Annotated

import typer

from ....warehouse.sources import list_sources, retract_source
from ..options import FormatOption, ProjectOption, open_folder
from ..output import Format, say, show_rows

COLUMNS = ("source_id", "kind", "countries", "row_count", "ingested_at", "status", "file_name")


def sources(
    project: ProjectOption = None,
    retract: Annotated[
        str | None, typer.Option(metavar="ID", help="Leave a source out of later releases.")
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """List the files that went in, or retract one."""
    folder = open_folder(project)
    if retract is not None:
        source = retract_source(folder, retract)
        print(f"Retracted {source.file_name} ({source.source_id}).")
        say("The next refresh leaves it out; earlier releases stand. Ingest it again to undo this.")
        return
    rows = [
        (
            source.source_id,
            source.kind,
            len(source.countries)
            if len(source.countries) > 3 and format == Format.table
            else " ".join(source.countries),
            source.row_count,
            source.ingested_at,
            "retracted" if source.retracted_at else "in use",
            source.file_name,
        )
        for source in list_sources(folder)
    ]
    show_rows(COLUMNS, rows, format)
