"""Settings of the comparison with WUENIC's and official estimates."""

from pydantic import Field

from .section import Section


class ReferenceSettings(Section):
    """When a national row of `reference_coverage` is flagged as differing from ours."""

    margin_points: float = Field(
        default=5, ge=0, le=100, description="How far outside our 95% interval an estimate may lie."
    )
    years: int = Field(default=5, ge=1, description="How many of a source's latest years are compared.")
