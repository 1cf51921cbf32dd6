"""`healthcov serve`."""

from typing import Annotated

import typer

from .common import ProjectOption, open_folder, say


def serve(
    project: ProjectOption = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="Of Prefect's page; a free one if it is taken.")
    ] = 4200,
) -> None:
    """Run the scheduled refresh, watch the inbox and show Prefect's page, on localhost."""
    from ..serving import serve_project

    serve_project(open_folder(project), port, say)
