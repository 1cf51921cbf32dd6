"""The readers, steps and explainers. They are listed in `readers/registry.py` and `refresh/steps.py`."""

from ..audit.explain import explainers_of
from ..readers.registry import SUBJECTS, all_readers
from ..refresh.steps import STEP_SUBJECTS, all_steps, dependencies, step_named

__all__ = [
    "READER_SUBJECTS",
    "STEP_SUBJECTS",
    "all_readers",
    "all_steps",
    "dependencies",
    "explainers_of",
    "step_named",
]

READER_SUBJECTS = tuple(subject.__name__.rpartition(".")[2] for subject in SUBJECTS)
