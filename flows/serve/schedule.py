"""When the scheduled refresh is due, and whether one was missed while the machine was off."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from ...schemas.errors import SettingsError
from ...schemas.settings.operations import ScheduleSettings
from ...warehouse.files import write_whole
from ...warehouse.folder import ProjectFolder
from ...warehouse.releases import latest_release
from ...warehouse.sources import now

MARK_NAME = "last-scheduled-run"


def next_due(schedule: ScheduleSettings, after: datetime) -> datetime:
    # The same reading of a cron line as that of Prefect's scheduler.
    from prefect._vendor.croniter import croniter

    try:
        return croniter(schedule.cron, after.astimezone(ZoneInfo(schedule.timezone))).get_next(datetime)
    except (ValueError, KeyError):
        raise SettingsError(
            f"healthcov.toml: schedule.cron: {schedule.cron!r} is not a cron line that ever comes due. Give "
            'minute, hour, day, month and weekday, as in "0 6 15 1 *".'
        ) from None


def note_scheduled_run(folder: ProjectFolder) -> None:
    write_whole(folder.work / MARK_NAME, now())


def missed_run(folder: ProjectFolder, schedule: ScheduleSettings) -> datetime | None:
    """When a run came due and was not made. A project never yet served counts from its latest release."""
    mark = folder.work / MARK_NAME
    if not mark.exists():
        latest = latest_release(folder)
        write_whole(mark, latest.record["created_at"] if latest else now())
    last = datetime.fromisoformat(mark.read_text(encoding="utf-8").strip()).replace(tzinfo=UTC)
    due = next_due(schedule, last)
    return due if due <= datetime.now(UTC) else None
