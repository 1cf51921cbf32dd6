"""What the commands share: the project option, messages, progress and rows of output."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from ...tasks.common.progress import working
from ...warehouse.folder import ProjectFolder
from .output import Format, show_rows

__all__ = [
    "Format",
    "FormatOption",
    "ProjectOption",
    "ReleaseOption",
    "open_folder",
    "say",
    "show_rows",
    "working",
]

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


def say(text: str) -> None:
    """A message for the person, apart from the results."""
    print(text, file=sys.stderr, flush=True)


@contextmanager
def progress_line(text: str) -> Iterator[None]:
    """A line for each piece of work. On a terminal it counts the seconds, and goes when the work is done."""
    if not sys.stderr.isatty():
        say(f"{text} ...")
        yield
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    started = time.monotonic()
    with Live(
        console=Console(stderr=True),
        get_renderable=lambda: Text(f"{text} ... {time.monotonic() - started:.0f} s"),
        transient=True,
        redirect_stdout=False,
    ):
        yield
