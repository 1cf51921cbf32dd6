"""The contract of a step, which is in `common/step.py`."""

from ..common.step import Results, Step, StepInputs

__all__ = ["Results", "Step", "StepInputs"]
