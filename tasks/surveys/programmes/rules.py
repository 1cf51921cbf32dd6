"""How a survey programme is described: its calculated columns and its indicators, all as SQL."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ....schemas.conditions import columns_used

# The columns that the reader adds to every file. A file's own column cannot clash with these.
INTERVIEWED = "design_interviewed"
WEIGHT = "design_weight"
CLUSTER = "design_cluster"
STRATUM = "design_stratum"
STRATUM_SIZE = "design_stratum_size"
REGION = "design_region"
URBAN = "design_urban"
WEALTH = "design_wealth"

DHS_WEALTH = {"v190": "hv270", "v191": "hv271"}


@dataclass(frozen=True)
class Rule:
    """One way to calculate a column. It applies where its columns have values.

    With `needs`, only those must; the others count as blank where the file lacks them. `note` tells the
    user that a second best was taken.
    """

    expression: str
    needs: tuple[str, ...] | None = None
    note: str = ""

    @property
    def needed(self) -> Collection[str]:
        return columns_used(self.expression) if self.needs is None else self.needs


def first_of(*expressions: str) -> tuple[Rule, ...]:
    """Ways to calculate a column, the best first."""
    return tuple(map(Rule, expressions))


@dataclass(frozen=True)
class Definition:
    """An indicator as a share of one file's records.

    answered  true of those who were asked; its columns count as blank where the file lacks them
    months    the ages, from and under, of the children or births that it is about
    unless    a condition that makes the file unfit if it is true of any record, and the code of the reason
    """

    part: str
    denominator: str
    numerator: str
    answered: str | None = None
    months: tuple[int, int] | None = None
    unless: tuple[str, str] | None = None


@dataclass(frozen=True)
class Question:
    """Where care was sought: one column of codes, or a column for each answer with `chosen` as its test."""

    columns: str  # a regular expression
    chosen: str | None = None


@dataclass(frozen=True)
class Programme:
    """`columns` are calculated in order, for the parts under which they are listed, or for "all"."""

    name: str
    file_names: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, Mapping[str, tuple[Rule, ...]]] = field(default_factory=dict)
    indicators: Mapping[str, tuple[Definition, ...]] = field(default_factory=dict)
    questions: Mapping[str, Question] = field(default_factory=dict)

    def columns_of(self, part: str) -> dict[str, tuple[Rule, ...]]:
        return {**self.columns.get("all", {}), **self.columns.get(part, {})}

    def describe(self, part: str) -> str:
        return f"{part} ({self.file_names[part]})" if part in self.file_names else part

    def spelling(self, name: str, part: str, columns: Collection[str]) -> str | None:
        """The file's own name for a column. DHS's recodes name one question differently."""
        spellings = [name]
        if self.name == "dhs":
            if part == "women":  # her most recent birth
                spellings += [f"{name}_1", f"{name}_01"]
            elif part in ("members", "households"):
                spellings += [DHS_WEALTH.get(name, f"h{name}")]
            elif part == "men":
                spellings += [f"m{name}"]
            else:
                spellings += [re.sub("_0?1$", "", name)]
        return next((spelling for spelling in spellings if spelling in columns), None)


def strata_expression(expressions: Collection[str]) -> str:
    """One label for each combination of values; blank if any of them is."""
    return " || ' x ' || ".join(f"cast(({expression}\n) as varchar)" for expression in expressions)
