"""The reader of a layout that an analyst types in."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ....schemas.declaration import Table
from ..contract import Batch, Reader, Records, SourceFile
from .layout import Layout
from .matching import matches
from .reading import read_table
from .rows import Rows


@dataclass(frozen=True, kw_only=True)
class PlainReader(Reader):
    """A reader whose layout `healthcov template` can write."""

    layout: Layout


def plain_reader(
    layout: Layout,
    table: Table | None = None,
    finish: Callable[[SourceFile, Rows], pd.DataFrame] | None = None,
    read: Callable[[SourceFile], Iterable[Batch | Records]] | None = None,
    recognises: Callable[[SourceFile], bool] | None = None,
    options: tuple[str, ...] = (),
    **others: Any,
) -> PlainReader:
    """Reads the layout into `table`, through `finish` if the two differ; or leaves it all to `read`."""

    def read_into_table(file: SourceFile) -> Iterator[Batch]:
        assert table is not None, "a plain reader needs a table, or its own way to read"
        for rows in read_table(file, layout):
            yield rows.batch(table, finish(file, rows) if finish else None)

    return PlainReader(
        layout.kind,
        layout.description,
        recognises or (lambda file: matches(file, layout)),
        read or read_into_table,
        options=(*options, *layout.names),
        layout=layout,
        **others,
    )
