"""What a page is made of. Every text here is plain; templates/page.html escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from .charts import Chart


class Card(NamedTuple):
    label: str
    figure: str
    interval: str
    note: str


@dataclass(frozen=True)
class Cards:
    kind: ClassVar[str] = "cards"
    title: str
    cards: Sequence[Card]
    sql: str
    note: str = ""


@dataclass(frozen=True)
class RowNotes:
    """What the release says of the rows in a chart. The reader opens those that are `folded`."""

    shown: Sequence[str] = ()
    folded: Sequence[str] = ()


@dataclass(frozen=True)
class Figure:
    """One chart, or several panels: one above the other, or side by side in a wide figure."""

    kind: ClassVar[str] = "figure"
    title: str
    charts: Sequence[Chart]
    sql: str
    note: str = ""
    is_wide: bool = False
    row_notes: RowNotes = RowNotes()


class Marked(NamedTuple):
    """A cell of a table that is styled, or is a link."""

    text: str
    style: str = ""
    link: str = ""


@dataclass(frozen=True)
class Listing:
    """A table. `alignment` has a letter for each column: t for text, n for numbers."""

    kind: ClassVar[str] = "listing"
    title: str
    headers: Sequence[str]
    alignment: str
    rows: Sequence[Sequence[str | Marked]]
    sql: str
    note: str = ""
    is_wide: bool = True


class Item(NamedTuple):
    heading: str
    context: str
    text: str
    link: str = ""


@dataclass(frozen=True)
class Items:
    kind: ClassVar[str] = "items"
    title: str
    items: Sequence[Item]
    sql: str = ""
    note: str = ""
    style: str = ""


@dataclass(frozen=True)
class Notice:
    """Stands where there is nothing to show, and says why."""

    kind: ClassVar[str] = "notice"
    text: str
    title: str = ""


Block = Cards | Figure | Listing | Items | Notice


@dataclass(frozen=True)
class Section:
    name: str
    blocks: Sequence[Block]

    @property
    def has_data(self) -> bool:
        return any(not isinstance(block, Notice) for block in self.blocks)
