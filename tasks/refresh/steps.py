"""Every step, and what each needs. A subject has STEPS in its task.py, and EXPLAINERS in its lineage.py."""

from collections.abc import Iterable
from functools import cache
from importlib import import_module
from types import ModuleType

from ...schemas.declaration import Table
from ...schemas.tables.core import AREA_NAMES
from ..common.step import Step

# A step reads only what earlier ones write. Family planning comes early, so that others run during its fit.
STEP_SUBJECTS = (
    "areas",
    "surveys",
    "hmis",
    "family_planning",
    "effective_coverage",
    "population",
    "coverage",
)


def of_each_subject(module: str) -> list[ModuleType]:
    """Imported on demand, so that an ingest does not wait for the methods' libraries."""
    return [import_module(f"..{subject}.{module}", __package__) for subject in STEP_SUBJECTS]


@cache
def all_steps() -> tuple[Step, ...]:
    return tuple(step for task in of_each_subject("task") for step in task.STEPS)


def step_named(name: str) -> Step:
    return next(step for step in all_steps() if step.name == name)


def dependencies() -> dict[str, list[str]]:
    """For each step, the earlier ones whose results it reads. Any input table needs its areas resolved."""
    steps = all_steps()
    return {
        step.name: [before.name for before in steps[:at] if {AREA_NAMES, *step.reads} & set(before.writes)]
        for at, step in enumerate(steps)
    }


def tables_after(step_name: str) -> list[Table]:
    """The published tables that rest on a step."""
    written: dict[Table, None] = {}
    for step in all_steps():
        if step.name == step_name or written.keys() & {AREA_NAMES, *step.reads}:
            written |= dict.fromkeys(step.writes)
    return [table for table in written if table.layer == "published"]


def steps_before(tables: Iterable[Table]) -> list[Step]:
    """The steps that must run, in order, before these tables can be read."""
    wanted, needed = {*tables, AREA_NAMES}, []
    for step in reversed(all_steps()):
        if wanted & set(step.writes):
            needed.insert(0, step)
            wanted |= set(step.reads)
    return needed
