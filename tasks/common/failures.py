"""Telling a fault in one file or one country, which must not stop the rest, from a failure of the machine."""

from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_tb

import duckdb

from ...schemas.errors import Fault, HealthcovError, InputError, shows_traceback


def stops_the_run(error: Exception) -> bool:
    """A full disk or lack of memory says nothing about the data, so no result may be built on it."""
    if isinstance(error, OSError):
        return error.errno is not None
    if isinstance(
        error, MemoryError | duckdb.IOException | duckdb.OutOfMemoryException | duckdb.InterruptException
    ):
        return True
    return shows_traceback(error)


def describe_error(error: Exception) -> str:
    if isinstance(error, HealthcovError):
        return str(error)
    # A bare assertion in a library says nothing, but where it was raised tells which library.
    raised_in = [frame.f_globals.get("__name__") for frame, _ in walk_tb(error.__traceback__)]
    first_line = next(iter(str(error).splitlines()), f"raised in {raised_in[-1]}" if raised_in else "")
    return f"{type(error).__name__}: {first_line[:300]}"


@contextmanager
def as_refusal(file_name: str) -> Iterator[None]:
    """Whatever a library raises on a strange file becomes that file's refusal."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        if stops_the_run(error):
            raise
        remedy = (
            "" if isinstance(error, HealthcovError) else "Check that it is whole and of the kind you meant"
        )
        raise InputError(
            file_name, [Fault(f"it could not be read: {describe_error(error)}", remedy)]
        ) from error
