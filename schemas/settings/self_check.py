"""Settings of the rules that a release is held against before it is published."""

from pydantic import Field

from .section import Section


class SelfCheckSettings(Section):
    """The rules that a release is held against before it is published."""

    sum_tolerance_pct: float = Field(
        default=0.01, ge=0.01, description="How far the sum of the areas may lie from their parent's figure."
    )
