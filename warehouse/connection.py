"""Opening DuckDB: the warehouse for its one writer, a release for any reader, or a scratch database."""

import logging
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb

from ..schemas.errors import HealthcovError
from .formats import FORMAT, migrate, refuse_newer

log = logging.getLogger("healthcov")

OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}

# Past this DuckDB spills to disk, so that a laptop stays usable whatever the size of the input.
MEMORY_LIMIT = "1500MB"

BOOKKEEPING = f"""
    create table warehouse_format as select {FORMAT} as format;
    create table input_layouts (table_name varchar, layout varchar);
    create table loads (source_id varchar, reading_key varchar, row_count bigint, notes varchar[]);
    create table load_contents (source_id varchar, table_name varchar, country varchar, part varchar);
    create table runs (command varchar, started_at timestamp, ended_at timestamp, outcome varchar);
"""


def connect(path: Path | None, spill_folder: Path, **config: Any) -> duckdb.DuckDBPyConnection:
    limits = {"memory_limit": MEMORY_LIMIT, "temp_directory": str(spill_folder / "spill")}
    connection = duckdb.connect(str(path or ":memory:"), config=OFFLINE | limits | config)
    connection.execute("set enable_progress_bar = false")
    return connection


@contextmanager
def scratch_database() -> Iterator[duckdb.DuckDBPyConnection]:
    """For a reader, which may not write in the project folder."""
    with tempfile.TemporaryDirectory(prefix="healthcov-") as name, connect(None, Path(name)) as connection:
        yield connection


def open_read_only(path: Path) -> duckdb.DuckDBPyConnection:
    """For users' own SQL. Read-only mode alone would still let COPY write files."""
    guards = {"enable_external_access": False, "lock_configuration": True}
    return duckdb.connect(str(path), read_only=True, config=OFFLINE | guards)


def one_value(connection: duckdb.DuckDBPyConnection, query: str, parameters: object = None) -> Any:
    return connection.execute(query, parameters).fetchall()[0][0]


@contextmanager
def transaction(connection: duckdb.DuckDBPyConnection) -> Iterator[None]:
    connection.begin()
    try:
        yield
    except BaseException:
        with suppress(duckdb.Error):
            connection.rollback()
        raise
    connection.commit()


def open_warehouse(path: Path, spill_folder: Path) -> duckdb.DuckDBPyConnection:
    """The warehouse in the current format, made anew if it is lost or damaged. The caller holds the lock."""
    if not stored_format_is_sound(path):
        if path.exists():
            log.warning(
                "%s is damaged, and is kept as %s.damaged. Rebuilding it from sources/.", *[path.name] * 2
            )
            path.replace(path.with_name(f"{path.name}.damaged"))
        _create_warehouse(path, spill_folder)
    with _plain_words_when_locked(path):
        connection = connect(path, spill_folder)
    migrate(connection, one_value(connection, "select format from warehouse_format"))
    return connection


def stored_format_is_sound(path: Path) -> bool:
    """False for a lost or damaged warehouse. It looks without writing, so that a newer one is refused unharmed."""
    if not path.exists():
        return False
    try:
        with (
            _plain_words_when_locked(path),
            duckdb.connect(str(path), read_only=True, config=OFFLINE) as reader,
        ):
            found = one_value(reader, "select format from warehouse_format")
    except duckdb.Error as error:
        if "newer version" not in str(error):
            return False
        found = FORMAT + 1
    refuse_newer(found, path.name)
    return True


def _create_warehouse(path: Path, spill_folder: Path) -> None:
    draft = spill_folder / path.name
    with connect(draft, spill_folder) as connection:
        connection.execute(BOOKKEEPING)
    path.with_name(f"{path.name}.wal").unlink(missing_ok=True)
    draft.replace(path)


@contextmanager
def _plain_words_when_locked(path: Path) -> Iterator[None]:
    try:
        yield
    except (duckdb.IOException, duckdb.ConnectionException) as error:
        signs = ("lock", "another process", "already open", "different configuration")
        if any(sign in str(error).replace("block", "") for sign in signs):
            raise HealthcovError(
                f"Another program has {path.name} open. Close it there and try again; to query, open a "
                "release's healthcov.duckdb instead."
            ) from None
        if "ermission denied" in str(error):
            raise HealthcovError(f"This user may not open {path}. Check the file's permissions.") from None
        raise
