"""Where the readers, steps and explainers of all subjects are found. A new subject is one more name here."""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

from ...schemas.tables.core import AREA_NAMES

if TYPE_CHECKING:
    from ..common.explanation import Explainer
    from ..common.step import Step
    from ..readers.contract import Reader

READER_SUBJECTS = ("population", "surveys", "facilities", "hmis", "family_planning")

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


@cache
def all_readers() -> tuple["Reader", ...]:
    return tuple(reader for subject in READER_SUBJECTS for reader in _listed(f"readers.{subject}", "READERS"))


@cache
def all_steps() -> tuple["Step", ...]:
    return tuple(step for subject in STEP_SUBJECTS for step in _listed(f"{subject}.task", "STEPS"))


def dependencies() -> dict[str, list[str]]:
    """For each step, the earlier ones whose results it reads. Any input table needs its areas resolved."""
    steps = all_steps()
    return {
        step.name: [before.name for before in steps[:at] if {AREA_NAMES, *step.reads} & set(before.writes)]
        for at, step in enumerate(steps)
    }


def step_named(name: str) -> "Step":
    return next(step for step in all_steps() if step.name == name)


def explainers_of(table_name: str) -> list["Explainer"]:
    by_subject = [dict(_listed(f"{subject}.lineage", "EXPLAINERS")) for subject in STEP_SUBJECTS]
    return [explain for listed in by_subject for table, explain in listed.items() if table.name == table_name]


def _listed(module: str, name: str) -> Any:
    return getattr(import_module(f"..{module}", __package__), name)
