"""`healthcov sql`."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import typer

from ....schemas.errors import HealthcovError
from ....warehouse.releases import find_release
from ..options import FormatOption, ProjectOption, ReleaseOption, open_folder
from ..output import Format, say, show_rows

if TYPE_CHECKING:
    import duckdb

ROWS_AT_A_TIME = 10_000


def sql(
    query: Annotated[str | None, typer.Argument(metavar="[QUERY]", help="Without one, a prompt.")] = None,
    project: ProjectOption = None,
    release: ReleaseOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Query a release. Nothing can be changed."""
    from ....warehouse.connection import open_read_only

    found = find_release(open_folder(project), release)
    found.check_format()
    with open_read_only(found.database) as connection:
        if query is not None:
            _run(connection, query, format)
        elif sys.stdin.isatty():
            _prompt(connection, found.name, format)
        else:
            for statement in _statements(iter(sys.stdin)):
                _run(connection, statement, format)


def _run(connection: "duckdb.DuckDBPyConnection", query: str, format: Format) -> None:
    import duckdb

    try:
        result = connection.execute(query)
        if result is not None and result.description:
            show_rows([column[0] for column in result.description], _rows(result), format)
    except duckdb.Error as error:
        is_refused = isinstance(error, duckdb.PermissionException) or "read-only" in str(error)
        hint = "A release is read-only, and a query cannot use other files. To save a result: --format csv > FILE."
        raise HealthcovError(f"{error}\n{hint}" if is_refused else str(error)) from None


def _rows(result: "duckdb.DuckDBPyConnection") -> Iterator[tuple[object, ...]]:
    while rows := result.fetchmany(ROWS_AT_A_TIME):
        yield from rows


def _prompt(connection: "duckdb.DuckDBPyConnection", name: str, format: Format) -> None:
    with suppress(ImportError):
        import readline  # noqa: F401 (gives the prompt its history, where the system has it)
    say(
        f"Release {name}. End a query with ; and leave with quit. Try: show tables; or describe best_targets;"
    )
    for statement in _statements(_typed_lines()):
        try:
            _run(connection, statement, format)
        except HealthcovError as error:
            say(str(error))


def _typed_lines() -> Iterator[str]:
    with suppress(EOFError):
        while True:
            yield input("sql> ") + "\n"


def _statements(lines: Iterator[str]) -> Iterator[str]:
    text = ""
    for line in lines:
        if not text.strip() and line.strip().rstrip(";").lower() in ("quit", "exit", ".quit", ".exit", "\\q"):
            return
        text += line
        if text.rstrip().endswith(";") and text.count("'") % 2 == 0:
            yield text
            text = ""
    if text.strip():
        yield text
