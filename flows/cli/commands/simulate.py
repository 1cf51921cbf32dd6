"""`healthcov simulate`."""

import re
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ....tasks.common.progress import working
from ....warehouse.files import write_whole
from ..options import FormatOption, ProjectOption, project_path
from ..output import Format, say, show_rows

MOST_SAMPLED = 5000


class Measure(StrEnum):
    binary = "binary"
    score = "score"


def simulate(
    project: ProjectOption = None,
    sizes: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NXxNY",
            help="Respondents by facilities, such as 300x40. May be repeated.",
            show_default="the paper's 11 pairs",
        ),
    ] = None,
    clustered: Annotated[
        bool, typer.Option("--clustered", help="Run the scenarios of a clustered survey instead.")
    ] = False,
    replicates: Annotated[int, typer.Option(min=100, help="Of each clustered scenario.")] = 10_000,
    measure: Annotated[Measure, typer.Option(help="Readiness in the clustered scenarios.")] = Measure.binary,
    seed: Annotated[int, typer.Option(min=0, help="Of the clustered scenarios.")] = 1,
    detail: Annotated[bool, typer.Option("--detail", help="Print every setting, not a summary.")] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="For the table and heat maps.", show_default="simulation/"),
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """How often each interval for effective coverage holds the truth (Sauer et al.'s study)."""
    if clustered and sizes:
        raise typer.BadParameter("the clustered scenarios have sizes of their own", param_hint="--sizes")
    if not clustered and measure != Measure.binary:
        raise typer.BadParameter("it needs --clustered", param_hint="--measure")
    pairs = list(dict.fromkeys(_pair(text) for text in sizes or ()))
    folder = out or project_path(project) / "simulation"
    folder.mkdir(parents=True, exist_ok=True)

    import pandas as pd

    from ....tasks.effective_coverage.simulation.clustered import clustered_study, scenarios
    from ....tasks.effective_coverage.simulation.grid import SIZES, grid_study
    from ....tasks.effective_coverage.simulation.summary import summarise
    from ....tasks.report import simulation_maps as heat_maps

    parts = []
    if clustered:
        chosen = scenarios("score" if measure == Measure.score else "binary")
        for number, scenario in enumerate(chosen, 1):
            with working(f"Scenario {number} of {len(chosen)}"):
                parts.append(clustered_study([scenario], replicates, seed))
    else:
        for nx, ny in pairs or SIZES:
            with working(f"{nx} respondents and {ny} facilities"):
                parts.append(grid_study([(nx, ny)]))
    study = pd.concat(parts, ignore_index=True)

    name, page = ("clustered", heat_maps.clustered_page) if clustered else ("true", heat_maps.grid_page)
    table, maps = folder / f"{name}-coverage.csv", folder / f"{name}-coverage.html"
    write_whole(table, study.to_csv(index=False, lineterminator="\n"))
    write_whole(maps, page(study))
    shown = (
        study if detail else summarise(study, ["weights", "method"] if clustered else ["nx", "ny", "method"])
    )
    shown = shown.round(4) if format == Format.table else shown
    show_rows(list(shown.columns), shown.itertuples(index=False), format)
    say(f"Every setting is in {table}, and the heat maps in {maps}.")


def _pair(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(\d{1,9})\s*[xX×,:]\s*(\d{1,9})\s*", text)
    if not match or not all(2 <= int(size) <= MOST_SAMPLED for size in match.groups()):
        remedy = f"give two sample sizes from 2 to {MOST_SAMPLED}, such as 300x40, not {text!r}"
        raise typer.BadParameter(remedy, param_hint="--sizes")
    return int(match[1]), int(match[2])
