"""`healthcov template`."""

from pathlib import Path
from typing import Annotated

import typer

from ....schemas.errors import HealthcovError, nearest_name
from ..options import ProjectOption
from ..output import say


def template(
    kind: Annotated[
        str | None, typer.Argument(metavar="KIND", help="Leave it out to list the kinds.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A .csv or .xlsx file to write.",
            show_default="CSV to standard output",
        ),
    ] = None,
    project: ProjectOption = None,
) -> None:
    """Write an empty input file with its columns."""
    from ....tasks.readers.registry import all_readers
    from ....tasks.readers.table import Layout, PlainReader
    from ....tasks.readers.templates import header_line, need_of, write_template

    layouts: dict[str, Layout] = {}
    for reader in all_readers():
        if isinstance(reader, PlainReader):
            layouts.setdefault(reader.kind, reader.layout)
    if kind is None:
        for name, layout in layouts.items():
            print(f"{name:23}{layout.description}")
        return
    if kind.lower() == "estimates":
        say("FASTR's table of estimates is read as it is. A report's figures are typed as survey_results.")
        kind = "survey_results"
    layout = layouts.get(kind.lower())
    if layout is None:
        hint = f"Did you mean {nearest_name(kind, layouts)!r}?"
        if any(reader.kind == kind.lower() for reader in all_readers()):
            hint = "It is read as its publisher issues it."
        message = f"there is no template for {kind!r}. {hint} Templates: {', '.join(layouts)}"
        raise typer.BadParameter(message, param_hint="KIND")
    if output is None:
        print(header_line(layout), flush=True)
    elif output.suffix.lower() not in (".csv", ".xlsx"):
        raise typer.BadParameter("the name must end in .csv or .xlsx", param_hint="--output")
    elif output.exists():
        raise HealthcovError(f"{output} exists already. Give another name, or remove it first.")
    else:
        write_template(layout, output)
        say(f"Wrote {output}.")
    say(layout.description)
    width = max(map(len, layout.names))
    for field in layout.fields:
        say(f"  {field.name:{width}}  ({need_of(layout, field)}) {field.description}")
