"""`healthcov pull dhis2`."""

from typing import TYPE_CHECKING, Annotated

import typer

from ..options import ProjectOption, leading_project, project_path
from ..output import say
from .refresh import report_refresh

if TYPE_CHECKING:
    from ....tasks.dhis2.fetch import Fetched
    from ....tasks.ingest.intake import IngestResult

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None)


@app.callback()
def pull(project: ProjectOption = None) -> None:
    """Fetch data from a server, and ingest them."""
    if project:
        leading_project[:] = [project]


@app.command()
def dhis2(
    project: ProjectOption = None,
    url: Annotated[str | None, typer.Option("--url", metavar="URL", help="The server's address.")] = None,
    country: Annotated[str | None, typer.Option(metavar="ISO3", help="The server's country.")] = None,
    elements: Annotated[
        list[str] | None, typer.Option("--element", metavar="NAME", help="A data element's id, code or name.")
    ] = None,
    levels: Annotated[
        list[int] | None, typer.Option("--level", metavar="N", min=1, help="A level; 1 is the root.")
    ] = None,
    first_month: Annotated[str | None, typer.Option("--from", metavar="YYYY-MM", help="First month.")] = None,
    last_month: Annotated[str | None, typer.Option("--to", metavar="YYYY-MM", help="Last month.")] = None,
    refresh: Annotated[bool, typer.Option("--refresh", help="Refresh afterwards.")] = False,
) -> None:
    """Fetch routine data from the DHIS2 server that [dhis2] in healthcov.toml names; options override it.

    The login comes from the environment: DHIS2_TOKEN, or DHIS2_USERNAME and DHIS2_PASSWORD. After a break,
    run it again and it goes on where it stopped.
    """
    from ...project import Project
    from ...pulling import pull_dhis2

    given = {"url": url, "country": country, "elements": elements, "levels": levels}
    given |= {"first_month": first_month, "last_month": last_month}
    overrides = {name: value for name, value in given.items() if value}
    pulled = pull_dhis2(Project(project_path(project)), refresh, overrides, _report)
    if pulled.refreshed:
        report_refresh(pulled.refreshed)
    elif pulled.ingested.accepted:
        say("Run `healthcov refresh` to publish.")
    if pulled.ingested.refused:
        raise typer.Exit(1)


def _report(fetched: "Fetched", ingested: "IngestResult") -> None:
    rows = sum(accepted.source.row_count for accepted in ingested.accepted)
    print(
        f"Pulled {len(fetched.files):,} answers for {fetched.country}: {len(ingested.accepted):,} new "
        f"({rows:,} rows), {len(ingested.known):,} unchanged.",
        flush=True,
    )
    if fetched.reused_count:
        say(f"  Resumed: {fetched.reused_count:,} answers came from the pull that broke off.")
    if fetched.empty_count:
        say(f"  {fetched.empty_count:,} of {fetched.request_count:,} queries found no values.")
    if fetched.analytics_run_at:
        say(f"  The values are those of the server's last analytics run, on {fetched.analytics_run_at[:10]}.")
    for accepted in ingested.accepted:
        for note in accepted.notes:
            if not note.startswith("It is page"):
                say(f"  {accepted.source.file_name}: {note}")
    for refused in ingested.refused:
        say(f"Refused {refused.error}")
