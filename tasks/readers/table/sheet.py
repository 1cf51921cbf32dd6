"""What every format is reduced to: numbered rows of cells."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...common.text import tidy
from ..contract import SourceFile

HEAD_ROWS = 60

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Cells:
    """A column, as its distinct cells and each row's place among them. An empty cell is None.

    Millions of rows hold few distinct cells, so each is parsed once, by plain Python.
    """

    codes: NDArray[np.integer]
    distinct: list[Any]

    @classmethod
    def of(cls, cells: Sequence[Any] | NDArray[Any]) -> "Cells":
        codes, distinct = pd.factorize(object_array(cells))
        return cls(np.where(codes < 0, len(distinct), codes), [*map(cleaned, distinct), None])

    @classmethod
    def constant(cls, cell: object, count: int) -> "Cells":
        return cls(np.zeros(count, np.int32), [cell])

    def where(self, test: Callable[[Any], object]) -> Mask:
        return np.array([bool(test(cell)) for cell in self.distinct], bool)[self.codes]

    def filled(self) -> Mask:
        return np.array([cell is not None for cell in self.distinct], bool)[self.codes]

    def take(self, rows: NDArray[Any]) -> "Cells":
        """These rows alone, without the cells that only other rows had."""
        codes = self.codes[rows]
        is_used = np.bincount(codes, minlength=len(self.distinct)) > 0
        distinct = [cell for cell, used in zip(self.distinct, is_used.tolist(), strict=True) if used]
        return Cells((np.cumsum(is_used, dtype=np.int32) - 1)[codes], distinct)

    def followed_by(self, other: "Cells") -> "Cells":
        codes = np.concatenate([self.codes, other.codes + len(self.distinct)])
        return Cells(codes, self.distinct + other.distinct)

    def at(self, position: int) -> Any:
        return self.distinct[self.codes[position]]

    def to_array(self) -> NDArray[np.object_]:
        return object_array(self.distinct)[self.codes]


@dataclass(frozen=True)
class Block:
    """Some rows of some columns, by the columns' positions.

    `ragged` holds, by row number, all the cells of each row of a text file that has too few or too many.
    """

    rows: NDArray[np.int64]
    columns: dict[int, Cells]
    ragged: dict[int, list[Any]] = field(default_factory=dict)

    def take(self, keep: NDArray[Any]) -> "Block":
        if keep.dtype == bool and keep.all():
            return self
        return Block(
            self.rows[keep], {at: cells.take(keep) for at, cells in self.columns.items()}, self.ragged
        )


class Sheet(ABC):
    """One table of a file. `head` is its first rows, all as wide as the widest; the first is `first_row`."""

    name: str | None = None
    first_row = 1

    @property
    @abstractmethod
    def head(self) -> list[list[Any]]: ...

    @abstractmethod
    def blocks(self, file: SourceFile, positions: Sequence[int], header_row: int) -> Iterator[Block]:
        """The rows below the header."""

    @abstractmethod
    def grid(self, file: SourceFile) -> list[list[Any]]:
        """Every row."""


def cleaned(cell: Any) -> Any:
    if not isinstance(cell, str) or (cell.replace(".", "").isalnum() and cell.isascii()):
        return cell
    return tidy(cell) or None


def padded(rows: Sequence[Sequence[Any]]) -> list[list[Any]]:
    width = max(map(len, rows), default=0)
    return [[*map(cleaned, row), *[None] * (width - len(row))] for row in rows]


def object_array(cells: Sequence[Any] | NDArray[Any]) -> NDArray[np.object_]:
    return np.fromiter(cells, object, len(cells))
