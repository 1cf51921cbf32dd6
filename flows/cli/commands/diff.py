"""`healthcov diff`."""

from collections.abc import Sequence
from functools import cache
from typing import Annotated, Any

import typer

from ....schemas.errors import HealthcovError, nearest_name
from ....warehouse.releases import find_release
from ..options import FormatOption, ProjectOption, open_folder
from ..output import Format, say, show_rows

COLUMNS = (
    "table_name",
    "change",
    "country",
    "key",
    "column_name",
    "before",
    "after",
    "change_pct",
    "because",
)
ROWS_FOR_PEOPLE = 5


def diff(
    first: Annotated[str, typer.Argument(metavar="A", help="A release's name, latest or held.")],
    second: Annotated[str, typer.Argument(metavar="B")],
    project: ProjectOption = None,
    table: Annotated[str | None, typer.Option(help="Only this table.")] = None,
    limit: Annotated[
        int | None,
        typer.Option(min=0, help="Most rows to show.", show_default="5 a table; all in csv and json"),
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """Show what changed between two releases, the largest changes first, and through which input."""
    from ....tasks.refresh.causes import causes_between
    from ....warehouse.connection import scratch_database
    from ....warehouse.diff import compare_releases, largest_first

    folder = open_folder(project)
    old, new = find_release(folder, first), find_release(folder, second)
    known = [*old.record["tables"], *new.record["tables"]]
    if table is not None and table not in known:
        raise HealthcovError(f"There is no table {table!r}. Did you mean {nearest_name(table, known)!r}?")
    causes = causes_between(old.record, new.record)

    @cache
    def because(table_name: Any, *countries: Any) -> str:
        return "; ".join(
            c.text for c in causes if any(c.bears_on(table_name, country) for country in countries)
        )

    with scratch_database() as sql:
        differences = [d for d in compare_releases(sql, old.path, new.path) if table in (None, d.table)]
        if format != Format.table:
            show_rows(
                COLUMNS, ((*row, because(row[0], row[2])) for row in largest_first(sql, table, limit)), format
            )
            return
        print(f"From {old.name} to {new.name}:", *(f"  {cause.text}" for cause in causes), sep="\n")
        for difference in differences:
            print(f"\n{difference}")
            print(
                f"Because: {because(difference.table, *difference.countries or [None]) or 'no input that is recorded'}"
            )
            rows = largest_first(sql, difference.table, ROWS_FOR_PEOPLE if limit is None else limit)
            show_rows(("change", "key", "column", "before", "after", "change_pct"), map(_for_people, rows))
    if differences:
        say("\nEvery row, with its cause: add --format csv.")
    else:
        print("No row differs.")


def _for_people(row: Sequence[Any]) -> tuple[object, ...]:
    _, change, _, key, column, before, after, change_pct = row
    return change, key, column, _shortened(before), _shortened(after), change_pct


def _shortened(text: str | None) -> object:
    if text is None:
        return None
    try:
        return float(text) if "." in text else text
    except ValueError:
        return text if len(text) <= 40 else f"{text[:37]}..."
