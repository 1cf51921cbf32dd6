"""Settings of running a project: limits, the schedule, the inbox and the gate."""

from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import Field, field_validator

from .section import Section


class LimitSettings(Section):
    """Files past these limits are refused before they are read."""

    file_mb: float = Field(default=8_000, gt=0, description="Largest file, in megabytes.")
    unpacked_mb: float = Field(
        default=20_000, gt=0, description="Most that a ZIP, gzip or workbook may unpack to, in megabytes."
    )
    columns: int = Field(default=30_000, gt=0, description="Most columns in one table.")


class ScheduleSettings(Section):
    """What `healthcov serve` does, and when."""

    cron: str = Field(
        default="0 6 15 1 *", description="When the refresh runs, as a cron line: 06:00 on 15 January."
    )
    timezone: str = Field(default="UTC", description="Time zone of the cron line, such as Africa/Nairobi.")
    inbox_quiet_seconds: float = Field(
        default=15,
        gt=0,
        description="How long the inbox must stay unchanged before its files are read, as one batch.",
    )

    @field_validator("timezone")
    @classmethod
    def _known_timezone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError("is not a time zone; use a name such as Africa/Nairobi") from None
        return name


class GateSettings(Section):
    """A release that passes a limit here is held until `healthcov accept`. No limit is set by default."""

    target_change_pct: float | None = Field(
        default=None,
        ge=0,
        description="Hold when a preferred national target moves by more than this per cent, or vanishes.",
    )
    coverage_change_pct: float | None = Field(
        default=None,
        ge=0,
        description="Hold when a preferred national coverage moves by more than these points, or vanishes.",
    )
