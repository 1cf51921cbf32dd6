"""How a subject tells where one of its published numbers came from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...schemas.declaration import Table


@dataclass(frozen=True)
class Lookup:
    """The values of a column, in those of the country's rows of another table that match `where`."""

    table: Table
    column: str
    where: Mapping[str, Any]


@dataclass(frozen=True)
class Evidence:
    """Rows of the same country that a number rests on.

    `where` maps a column to a value, a list of values or a Lookup. Input tables are filtered by `area_id`,
    and are shown with their files and rows; rows of published tables are followed further. With
    `with_areas_below`, `area_id` also takes in every area under it. With `with_records`, the survey records
    of the sources found are named too.
    """

    table: Table
    where: Mapping[str, Any]
    with_areas_below: bool = False
    with_records: bool = False


@dataclass(frozen=True)
class Explanation:
    formula: str
    evidence: Sequence[Evidence] = ()


# Given a published row, by column name. None where the row is another subject's, as in `checks`.
Explainer = Callable[[Mapping[str, Any]], Explanation | None]
