"""One file of a household survey, ready for estimates."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from ...schemas.conditions import columns_of, evaluate
from ...schemas.tables.surveys import QUINTILES, SUBGROUPS
from .engine import Bools, Domains, Floats, Ints, Sample
from .programmes.rules import URBAN, WEALTH, Programme


@dataclass(frozen=True, eq=False)
class SurveyFile:
    """Records under the survey's design. `region` numbers the survey's regions, and is -1 for none."""

    programme: Programme
    part: str
    source_id: str
    name: str
    records: pd.DataFrame
    sample: Sample
    region: Ints
    regions: int
    answers: Mapping[str, Mapping[str, str]]  # by question: each answer's condition and label
    _truths: dict[str, Bools] = field(default_factory=dict, init=False, repr=False)

    def __str__(self) -> str:
        return self.name

    @cached_property
    def quintile(self) -> Ints:
        """From 0, the poorest; -1 for none."""
        return np.nan_to_num(self.numbers(WEALTH)).astype(np.intp) - 1

    @cached_property
    def residence(self) -> Ints:
        """0 for urban, 1 for rural, -1 for neither."""
        return np.nan_to_num(1 - self.numbers(URBAN), nan=-1).astype(np.intp)

    @cached_property
    def subgroups(self) -> dict[str, Bools]:
        """Those that the file can tell."""
        groups = {"all": np.ones(len(self.records), bool)}
        if WEALTH in self.records:
            groups |= {name: self.quintile == number for number, name in enumerate(QUINTILES)}
        if URBAN in self.records:
            groups |= {"urban": self.residence == 0, "rural": self.residence == 1}
        return groups

    @cached_property
    def domains(self) -> Domains:
        """Domain a x 8 + s is subgroup s of area a, where area 0 is the nation."""
        shape = (1 + self.regions, 1 + len(QUINTILES), 3)
        area, quintile, residence = np.indices(shape).reshape(3, -1)
        by_residence = np.where(residence > 0, len(QUINTILES) + residence, -1)
        subgroup = np.column_stack([np.zeros_like(area), np.where(quintile > 0, quintile, -1), by_residence])
        regional = np.where(
            (subgroup >= 0) & (area[:, None] > 0), area[:, None] * len(SUBGROUPS) + subgroup, -1
        )
        cell = np.ravel_multi_index((self.region + 1, self.quintile + 1, self.residence + 1), shape)
        return Domains(np.asarray(cell), np.hstack([subgroup, regional]), shape[0] * len(SUBGROUPS))

    def numbers(self, column: str) -> Floats:
        """A column with NaN for blanks, or all NaN if the file lacks it."""
        if column not in self.records:
            return np.full(len(self.records), np.nan)
        return self.records[column].to_numpy(dtype=float, na_value=np.nan)

    def lacks(self, columns: Iterable[str]) -> list[str]:
        return sorted(name for name in columns if self._spelling(name) is None)

    def holds(self, conditions: Mapping[str, str]) -> dict[str, Bools]:
        """Whether each condition is true of each record. A column that the file lacks counts as blank."""
        if new := {text: text for text in conditions.values() if text not in self._truths}:
            named = {name: self._column(name) for name in columns_of(new)}
            truths = evaluate(new, pd.DataFrame(named, index=self.records.index, copy=False))
            self._truths.update({text: truths[text].to_numpy() for text in new})
        return {name: self._truths[text] for name, text in conditions.items()}

    def _column(self, name: str) -> pd.Series | float:
        """Codes are stored short, but arithmetic on them must not be."""
        if (own := self._spelling(name)) is None:
            return np.nan
        values = self.records[own]
        return values.astype(float) if values.dtype == np.float32 else values

    def _spelling(self, name: str) -> str | None:
        return self.programme.spelling(name, self.part, self.records.columns)
