"""`healthcov explain`."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ....warehouse.releases import find_release
from ..options import ProjectOption, ReleaseOption, open_folder, parse_pairs
from ..output import cell_for_people

if TYPE_CHECKING:
    from ....tasks.audit.explain import Trace

UNSHOWN = {"country", "area_level", "source_id", "source_sheet", "sequence", "geometry"}


def explain(
    table: Annotated[str, typer.Argument(metavar="TABLE", help="A published table or view.")],
    pairs: Annotated[
        list[str] | None, typer.Argument(metavar="KEY=VALUE...", help="Enough to name one row.")
    ] = None,
    project: ProjectOption = None,
    release: ReleaseOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="For programs.")] = False,
) -> None:
    """Show one number's formula, its inputs, and their files and rows.

    Unless told otherwise, it takes the nation, all subgroups and the preferred method.
    """
    where = parse_pairs(pairs or [], "KEY=VALUE")
    from ....tasks.audit.explain import Tracer
    from ....tasks.audit.find_row import find_row
    from ....tasks.audit.rebuilding import computation_of
    from ....warehouse.connection import open_read_only

    folder = open_folder(project)
    found = find_release(folder, release)
    with open_read_only(found.database) as database:
        declared, row = find_row(database, table, where)
        with computation_of(folder, found, "explain", from_nothing=False) as computation:
            trace = Tracer(database, computation, row["country"]).trace(declared, row)
    if as_json:
        print(json.dumps(asdict(trace), indent=1, ensure_ascii=False, default=str))
    else:
        print(f"Release {found.name}, {trace.table}: {_cells(row)}", *_lines(trace, "  "), sep="\n")


def _lines(trace: "Trace", indent: str) -> Iterator[str]:
    yield f"{indent}Formula: {cell_for_people(trace.formula)}"
    for found in trace.inputs:
        yield f"{indent}From {found.table}, {found.count:,} row{'s' * (found.count != 1)}:"
        for origin in found.origins:
            place = [
                origin.file_name,
                origin.sheet and f"sheet {origin.sheet}",
                origin.rows and f"rows {origin.rows}",
            ]
            yield f"{indent}  File {cell_for_people(', '.join(filter(None, place)))} (source {origin.source_id})"
        for row in found.rows:
            yield f"{indent}  - {_cells(row)}"
            for inner in found.traces:
                if inner.row is row:
                    yield from _lines(inner, indent + "    ")
        if found.count > len(found.rows):
            yield f"{indent}  - and {found.count - len(found.rows):,} more"


def _cells(row: Mapping[str, Any]) -> str:
    shown = {name: value for name, value in row.items() if name not in UNSHOWN and value not in (None, "")}
    return ", ".join(
        f"{name}={f'{value:.8g}' if isinstance(value, float) else cell_for_people(value)}"
        for name, value in shown.items()
    )
