"""The version of what a project stores, and the migrations between versions."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ..schemas.errors import HealthcovError

if TYPE_CHECKING:
    import duckdb

FORMAT = 1

# MIGRATIONS[n] takes a warehouse from format n to n + 1. A change to an input table needs none, as those
# are loaded again from the sources. Sources' and releases' records are never rewritten: their readers must
# go on reading every earlier format.
MIGRATIONS: dict[int, Callable[["duckdb.DuckDBPyConnection"], None]] = {}


def refuse_newer(found: int, what: str) -> None:
    if found > FORMAT:
        raise HealthcovError(
            f"{what} is in format {found}, from a newer healthcov; this one reads up to format {FORMAT}. "
            "Upgrade healthcov. Nothing was changed."
        )


def migrate(connection: "duckdb.DuckDBPyConnection", found: int) -> None:
    """Each migration commits together with its version number, or not at all."""
    for version in range(found, FORMAT):
        connection.begin()
        try:
            MIGRATIONS[version](connection)
            connection.execute("update warehouse_format set format = ?", [version + 1])
        except BaseException:
            connection.rollback()
            raise
        connection.commit()
