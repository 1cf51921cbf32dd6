"""Every declared table, by name."""

from ..declaration import Layer, Table, View
from . import (
    core,
    coverage,
    coverage_estimates,
    effective_coverage,
    evidence,
    family_planning,
    hmis,
    hmis_inputs,
    population,
    population_inputs,
    surveys,
)

_SUBJECTS = (
    core,
    population_inputs,
    population,
    hmis_inputs,
    hmis,
    coverage,
    coverage_estimates,
    surveys,
    evidence,
    effective_coverage,
    family_planning,
)

TABLES: dict[str, Table] = {table.name: table for subject in _SUBJECTS for table in subject.TABLES}
VIEWS: tuple[View, ...] = coverage.VIEWS

if len(TABLES) != sum(len(subject.TABLES) for subject in _SUBJECTS):
    raise RuntimeError("two tables are declared with one name")


def tables_in(layer: Layer) -> list[Table]:
    return [table for table in TABLES.values() if table.layer == layer]
