"""Telling a person what is going on. Silent unless the caller listens, as the command line does."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

_displays: list[Callable[[str], AbstractContextManager[object]]] = []


def show_progress_with(display: Callable[[str], AbstractContextManager[object]]) -> None:
    _displays[:] = [display]


@contextmanager
def working(text: str) -> Iterator[None]:
    if not _displays:
        yield
        return
    with _displays[0](text):
        yield
