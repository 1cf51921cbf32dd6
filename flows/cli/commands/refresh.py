"""`healthcov refresh`."""

from typing import TYPE_CHECKING, Annotated

import typer

from ..options import ProjectOption, project_path

if TYPE_CHECKING:
    from ....tasks.refresh.summary import RefreshResult


def refresh(
    project: ProjectOption = None,
    countries: Annotated[
        list[str] | None,
        typer.Option("--country", metavar="ISO3", help="Publish only this country; may be repeated."),
    ] = None,
    dask: Annotated[
        str | None,
        typer.Option(
            metavar="[ADDRESS]", help="Spread the work over local processes, or a Dask scheduler's."
        ),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Compute everything anew, and publish.")] = False,
) -> None:
    """Check, estimate and publish a release."""
    from ...project import Project

    report_refresh(Project(project_path(project)).refresh(countries or (), force, dask))


def report_refresh(result: "RefreshResult") -> None:
    """Prints the summary, and then ends the command with an error if anything failed."""
    print("\n".join(result.summary()), flush=True)
    result.raise_if_failed()
