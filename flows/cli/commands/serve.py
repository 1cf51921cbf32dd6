"""`healthcov serve`."""

from contextlib import suppress
from typing import Annotated

import typer

from ..options import ProjectOption, open_folder
from ..output import say


def serve(
    project: ProjectOption = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="Of Prefect's page; a free one if it is taken.")
    ] = 4200,
) -> None:
    """Run the scheduled refresh, watch the inbox and show Prefect's page, on localhost."""
    from ...serve.lifetime import serving

    folder = open_folder(project)
    with suppress(KeyboardInterrupt), serving(folder, port) as served:
        from ...prefect_flows import ingest_flow, refresh_flow
        from ...serve.deployments import run_deployments

        run_deployments(folder, served, ingest_flow, refresh_flow, say)
    say("Stopped.")
