"""The kinds of rule that a published table declares. tasks/refresh/self_check/ holds each release against them.

A series is an area's rows that agree in the columns `by`. Conditions are SQL. Queries may read any published or
interim table.
"""

from dataclasses import dataclass
from typing import ClassVar


@dataclass(frozen=True, kw_only=True)
class Rule:
    """`where` picks the rows that it is about, and `when` says that, and any exception, for the manual."""

    code: ClassVar[str]
    where: str = "true"
    when: str = ""

    def claim(self) -> str:
        raise NotImplementedError

    def __str__(self) -> str:
        return f"{self.claim()}{f', {self.when}' if self.when else ''}."


@dataclass(frozen=True)
class AddsUp(Rule):
    """The placed areas under a parent sum to it. They may fall short where one that exists then has no figure.

    is_sum_of_parts   the parent is made from them, and so is the figure in doubt. Otherwise they share it out
    may_exceed        a query for the `area_id` of parents that hold more than their parts
    unless            a query for the `area_id` and `year` of parents whose parts are known not to make them up
    needs_every_part  a family that lacks a figure is not judged at all
    """

    code = "adds_up"
    column: str
    by: tuple[str, ...]
    is_sum_of_parts: bool = False
    may_exceed: str = ""
    unless: str = ""
    needs_every_part: bool = False

    def claim(self) -> str:
        return f"`{self.column}` of the areas adds up to their parent's"


@dataclass(frozen=True)
class InInterval(Rule):
    code = "in_interval"
    column: str
    low: str = "ci_low"
    high: str = "ci_high"

    def claim(self) -> str:
        return f"`{self.column}` lies between `{self.low}` and `{self.high}`"


@dataclass(frozen=True)
class InRange(Rule):
    code = "in_range"
    columns: tuple[str, ...]
    low: float = 0
    high: float = 1

    def claim(self) -> str:
        names = ", ".join(f"`{name}`" for name in self.columns)
        return f"{names} {'lie' if self.columns[1:] else 'lies'} between {self.low:g} and {self.high:g}"


@dataclass(frozen=True)
class Falls(Rule):
    """Each of `orders` lists values of the key's column `step`. The others are made from `source`, if one is named."""

    code = "falls"
    column: str
    step: str
    orders: tuple[tuple[str, ...], ...]
    source: str | None = None

    def claim(self) -> str:
        return f"`{self.column}` falls: {'; '.join(' ≥ '.join(order) for order in self.orders)}"


@dataclass(frozen=True)
class OnePreferred(Rule):
    code = "one_preferred"
    among: str = "method"

    def claim(self) -> str:
        return f"At most one `{self.among}` is preferred"


@dataclass(frozen=True)
class Unbroken(Rule):
    """`possible` is a query for the `area_id`, `year` and `by` of the figures that the inputs allow and that
    nothing says were withheld. Without it, all are due. An area's years out of existence are never due."""

    code = "unbroken"
    by: tuple[str, ...]
    possible: str = ""

    def claim(self) -> str:
        return "No series lacks a year between its first and its last"


@dataclass(frozen=True)
class RestsOn:
    """When a preferred row of `table` is withdrawn, so are this table's rows that meet `condition`.

    That compares `own` with `base`; `own` has `parent_area_id` too. With `blanks`, those columns are emptied instead.
    """

    table: str
    condition: str
    blanks: tuple[str, ...] = ()
