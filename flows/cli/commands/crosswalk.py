"""`healthcov crosswalk`."""

from typing import Annotated

import typer

from ..options import ProjectOption, open_folder
from ..output import say


def crosswalk(
    project: ProjectOption = None,
    country: Annotated[
        list[str] | None, typer.Option(metavar="ISO3", help="Only this country. May be repeated.")
    ] = None,
) -> None:
    """Draft the settings that link a household survey with a facility survey, from the files' labels."""
    folder = open_folder(project)

    from ....tasks.effective_coverage.crosswalk.draft import TABLES, draft_crosswalk
    from ....tasks.refresh.step_inputs import step_inputs

    with step_inputs(folder, TABLES, [code.upper() for code in country or ()], uses_records=True) as inputs:
        draft = draft_crosswalk(inputs)
    print(draft, end="")
    say(
        "This is a draft, and no setting has changed. Check it, add it to healthcov.toml, and refresh."
        if draft
        else "The settings already link the surveys: there is nothing to draft."
    )
