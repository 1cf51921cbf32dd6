"""How a table is declared. Validation, SQL, the data dictionary and datapackage.json derive from this."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

from .rules import RestsOn, Rule

ColumnType = Literal["text", "integer", "number", "boolean", "timestamp"]
Layer = Literal["input", "interim", "published"]


@dataclass(frozen=True)
class Column:
    """One quantity, with one name and one unit.

    A column of a table's key is never null. `default` stands in where an input leaves the column out.
    A step leaves out a column that is the `french_of` another, and gives sentences in that one (tasks/common/wording).
    """

    name: str
    type: ColumnType
    description: str
    required: bool = False
    minimum: float | None = None
    maximum: float | None = None
    allowed: tuple[str, ...] = ()
    default: Any = None
    french_of: str | None = None

    def but(self, **changes: Any) -> "Column":
        """This column as one table uses it, such as with a narrower description or range."""
        return replace(self, **changes)


def in_french(name: str) -> Column:
    return Column(f"{name}_fr", "text", f"`{name}` in French.", french_of=name)


@dataclass(frozen=True)
class Table:
    """A table, whose description opens with what one row is.

    input      loaded from users' files. Rows gain `source_id`, `source_sheet` and `source_row`. Steps see
               `area_id` in place of `area` and `parent`.
    interim    passed from one step to another.
    published  in every release. Steps write `area_id`; publishing adds `area` and `area_level`.

    With `keeps_every_row`, steps see an input as it was loaded: no area resolved and no row superseded.
    `asides` are values of an input that others than its author give. Alone they make no row and supersede none.
    `dated` are values of an input for which a step needs to know the source, which a later row may not be.
    `rules` and `rests_on` are for the self-check. A table that `gives_way` may be left empty by a further source.
    """

    name: str
    layer: Layer
    description: str
    key: tuple[Column, ...]
    values: tuple[Column, ...]
    keeps_every_row: bool = False
    asides: tuple[str, ...] = ()
    dated: tuple[str, ...] = ()
    rules: tuple[Rule, ...] = field(default=(), compare=False)
    rests_on: tuple[RestsOn, ...] = field(default=(), compare=False)
    gives_way: bool = False

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.key + self.values

    @property
    def key_names(self) -> list[str]:
        return [column.name for column in self.key]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def names_areas(self) -> bool:
        """Whether the rows name places as a file spelt them, to be resolved at refresh."""
        is_resolved = self.layer == "input" and not self.keeps_every_row
        return is_resolved and {"area", "parent"} <= set(self.key_names)

    def column(self, name: str) -> Column:
        return self.columns[self.names.index(name)]


@dataclass(frozen=True)
class View:
    """A saved query in every release."""

    name: str
    description: str
    query: str
