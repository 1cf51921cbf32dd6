"""Settings for noticing that areas were split, merged or renamed."""

from pydantic import Field

from .section import Section


class AreaSettings(Section):
    """When areas that end and begin in the data are taken as one change of borders."""

    infer_changes: bool = Field(
        default=True, description="Date the areas of a likely change. If false, it is only flagged."
    )
    size_tolerance_pct: float = Field(
        default=15, ge=0, description="How far the new areas together may be from the size of the old ones."
    )
    related_tolerance_pct: float = Field(
        default=25, ge=0, description="The same where the names are related, as Juliet and Juliet North are."
    )
    unrelated_ratio: float = Field(
        default=2,
        ge=1,
        description="A newcomer more times larger or smaller than a silent area is unrelated to it.",
    )
    compared_months: int = Field(
        default=12, ge=1, description="Months on each side that give an area's size."
    )
    slack_months: int = Field(
        default=3,
        ge=1,
        description="Months that may lie between an end and a beginning, or be shared by both.",
    )
    least_count: float = Field(
        default=50, ge=0, description="An area with a smaller sum of figures in those months tells nothing."
    )
    least_step_pct: float = Field(
        default=10,
        ge=0,
        description="The least lasting change in an area that goes on and gave or took ground.",
    )
    step_sds: float = Field(
        default=4, ge=0, description="That change must also be this many standard errors."
    )
    doubt_share_pct: float = Field(
        default=1,
        ge=0,
        description="A newcomer or a guess of this much puts the other areas' shares in doubt.",
    )
