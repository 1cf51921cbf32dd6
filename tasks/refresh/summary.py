"""What a refresh came to, in a few lines that a person can act on. Quick to import."""

from collections.abc import Sequence
from dataclasses import dataclass
from textwrap import shorten

from ...schemas.errors import HealthcovError
from ...warehouse.connection import open_read_only
from ...warehouse.releases import HELD, Release

LINES_SHOWN = 4


@dataclass(frozen=True)
class RefreshResult:
    """`release` answers the request: a new one, or the standing one where nothing was new."""

    release: Release
    is_new: bool

    @property
    def is_held(self) -> bool:
        return self.release.path.name == HELD

    @property
    def failures(self) -> list[str]:
        """A line for each source left unread, step that crashed and part of the report left undrawn."""
        return [*self.release.record["failures"], *self.release.record.get("undrawn", ())]

    def raise_if_failed(self) -> None:
        if self.failures:
            raise RefreshFailed(self)

    def summary(self) -> list[str]:
        record, name = self.release.record, self.release.name
        failures = _some("Failed: ", self.failures)
        if self.is_held:
            return [
                f"Release {name} is held back, and is not published:",
                *_some("  ", record["held_for"]),
                self._self_check(),
                *failures,
                f"Look at {self.release.path / 'report.html'} or `healthcov diff latest held`. "
                "Publish it with `healthcov accept`, or mend the cause and refresh.",
            ]
        if not self.is_new:
            return [f"Nothing new since release {name}, so no release was made.", *failures]
        countries = record["countries"]
        whom = ", ".join(countries) if len(countries) <= 8 else f"{len(countries)} countries"
        tables = [
            f"{table} ({about['rows']:,})" for table, about in record["tables"].items() if about["rows"]
        ]
        return [
            f"Published release {name} for {whom}{' only' if record['only_countries'] else ''}.",
            f"Tables: {', '.join(tables)}.",
            *self._findings(),
            self._self_check(),
            *failures,
            f"Report: {self.release.path / 'report.html'}",
        ]

    def _self_check(self) -> str:
        with open_read_only(self.release.database) as release:
            rules = release.execute(
                """
                select split_part(subject, ' ', 1), count(*) filter (status = 'flag') from checks
                where check_name = 'self_check' group by 1 order by 2 desc, 1"""
            ).fetchall()
        if broken := ", ".join(f"{rule} {count:,}" for rule, count in rules if count):
            query = (
                "select area, year, message from checks where check_name = 'self_check' and status = 'flag'"
            )
            return f'Self-check: BROKEN ({broken}). See: healthcov sql "{query}"{" --release held" * self.is_held}'
        return f"Self-check: passed ({', '.join(rule for rule, _ in rules) or 'no figure to check'})."

    def _findings(self) -> list[str]:
        with open_read_only(self.release.database) as release:
            flags = release.execute(
                "select check_name, count(*) from checks where status = 'flag' group by 1 order by 2 desc, 1"
            ).fetchall()
            skipped = release.execute(
                """
                select check_name, count(distinct country), min(country), count(*),
                    arg_min((period, message), (country, area_id, -year, subject))
                from checks where status = 'missing' and check_name not in ('step_failed', 'source_unreadable')
                group by 1 order by count(*) / count(distinct country), 1"""
            ).fetchall()
        kinds = ", ".join(f"{check} {count:,}" for check, count in flags[:6]) + (", ..." if flags[6:] else "")
        lines = [f"Flags: {sum(count for _, count in flags):,} ({kinds})." if flags else "Flags: none."]
        lines += _some(
            "Skipped: ",
            [
                f"{check} ({first}{f' and {count - 1} more' if count > 1 else ''}), "
                f"{_how_often(cases, period)}: {message}"
                for check, count, first, cases, (period, message) in skipped
            ],
        )
        if flags or skipped:
            lines.append(
                "All of them: healthcov sql \"select * from checks where status in ('flag', 'missing')\""
            )
        return lines


class RefreshFailed(HealthcovError):
    """Something failed in a refresh that went on to its end, and came to `result`."""

    def __init__(self, result: RefreshResult) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        count, name = len(self.result.failures), self.result.release.name
        fate = "is held back" if self.result.is_held else "lacks what failed"
        return (
            f"The refresh had {count:,} failure{'s' * (count > 1)}, and release {name} {fate}. "
            "The next refresh tries again."
        )


def _how_often(cases: int, period: str) -> str:
    """A check is often skipped for only some years or areas."""
    when = "" if period == "all" else f" in {period}"
    return f"one case{when}" if cases == 1 else f"{cases:,} cases, such as this{when}"


def _some(prefix: str, lines: Sequence[str]) -> list[str]:
    more = [f"{prefix}and {len(lines) - LINES_SHOWN} more."] if len(lines) > LINES_SHOWN else []
    return [prefix + shorten(line, 300, placeholder=" ...") for line in lines[:LINES_SHOWN]] + more
