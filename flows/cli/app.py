"""From arguments to a command, and from an error to plain words.

Commands import what is slow only when they run, so that `sql` and `--help` are quick.
"""

import errno
import gc
import io
import logging
import sys
from importlib import import_module
from typing import Annotated

import typer

from ...schemas.errors import HealthcovError, shows_traceback
from ...tasks.common.progress import show_progress_with
from .options import ProjectOption, leading_project
from .output import progress_line, say

# Each is a module of `commands`, with a function of its name or, for a group, an `app`.
COMMANDS = (
    "demo", "init", "ingest", "refresh", "sql", "sources", "releases", "diff", "explain", "verify", "accept",
    "template", "crosswalk", "serve", "pull", "simulate", "validate",
)  # fmt: skip


def build_app() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for name in COMMANDS:
        module = import_module(f".commands.{name}", __package__)
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name)
        else:
            app.command(name)(getattr(module, name))
    return app


def main() -> None:
    # At Python's default, collecting garbage takes a tenth of a refresh and finds next to none.
    gc.set_threshold(100_000, 20, 100)
    _prepare_streams()
    logger = logging.getLogger("healthcov")
    logger.addHandler(_Messages())
    logger.propagate = False
    show_progress_with(progress_line)
    try:
        build_app()(args=_with_dask_default(sys.argv[1:]), prog_name="healthcov")
    except Exception as error:
        if shows_traceback(error):
            raise
        say(f"Error: {in_plain_words(error)}")
        sys.exit(1)
    finally:
        # Nor need Python look through every object again as it ends.
        gc.freeze()


def in_plain_words(error: Exception) -> str:
    if isinstance(error, HealthcovError):
        return str(error)
    is_full = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    if is_full or any(sign in str(error) for sign in ("No space left", "not enough space", "File too large")):
        return "The disk is full. Nothing was lost: free some space, and run the command again."
    if isinstance(error, OSError) and error.strerror:
        return (
            f"{error.filename or 'A file'}: {error.strerror}. Check the path, and that this user may use it."
        )
    if isinstance(error, MemoryError) or type(error).__name__ == "OutOfMemoryException":
        return (
            "There is not enough memory. Nothing was lost: close other programs, or refresh with --country."
        )
    first_line = next(iter(str(error).splitlines()), "")
    return (
        f"healthcov stopped on a fault of its own ({type(error).__name__}: {first_line}). Sources and releases "
        "are unharmed. Set HEALTHCOV_DEBUG=1 to see where."
    )


def _show_version(is_asked: bool) -> None:
    if is_asked:
        from ...tasks.common.versions import installed_version

        print(f"healthcov {installed_version('healthcov')}")
        raise typer.Exit


def _options(
    project: ProjectOption = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """How many people need a service, how many get it, and how sure those numbers are.

    Start with `healthcov demo`.
    """
    leading_project[:] = [project] if project else []


def _with_dask_default(arguments: list[str]) -> list[str]:
    """Typer has no option whose value may be left out, as that of --dask may."""
    following = [*arguments[1:], "-"]
    return [
        "--dask=local" if argument == "--dask" and after.startswith("-") else argument
        for argument, after in zip(arguments, following, strict=False)
    ]


def _prepare_streams() -> None:
    """Windows would write a redirected result in its own code page, which lacks most scripts."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())
