"""The options that several commands take, and the project that they name."""

from pathlib import Path
from typing import Annotated

import typer

from ...warehouse.folder import ProjectFolder
from .output import Format

ProjectOption = Annotated[
    Path | None,
    typer.Option(
        "--project", "-p", metavar="DIR", help="The project folder.", show_default="the current folder"
    ),
]
FormatOption = Annotated[Format, typer.Option("--format", help="csv and json keep full precision.")]
ReleaseOption = Annotated[
    str | None,
    typer.Option("--release", metavar="R", help="A release's name, or held.", show_default="the latest"),
]

# The folder given before the command's name.
leading_project: list[Path] = []


def project_path(project: Path | None) -> Path:
    return project or (leading_project[0] if leading_project else Path())


def open_folder(project: Path | None) -> ProjectFolder:
    return ProjectFolder.open(project_path(project))


def parse_pairs(pairs: list[str], name: str) -> dict[str, str]:
    parsed: dict[str, str] = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not equals or not key.strip():
            raise typer.BadParameter(f"{pair!r} is not KEY=VALUE", param_hint=name)
        if parsed.setdefault(key.strip(), value) != value:
            raise typer.BadParameter(f"{key!r} is given twice", param_hint=name)
    return parsed
