"""`healthcov init`."""

from pathlib import Path
from typing import Annotated

import typer

from ..options import ProjectOption, project_path
from ..output import say


def init(
    folder: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="Where to make it.")] = None,
    project: ProjectOption = None,
) -> None:
    """Make a project folder with commented settings."""
    from ...project import Project

    root = folder or project_path(project)
    existed = (root / "healthcov.toml").exists()
    made = Project.create(root)
    say(
        f"{made.root} is a project already; its settings were kept."
        if existed
        else f"Made a project in {made.root}."
    )
    say(f'Next: healthcov -p "{root}" ingest FILE... --refresh')
