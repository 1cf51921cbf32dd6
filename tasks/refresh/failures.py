"""What failed in a refresh: sources that could not be read, and steps that crashed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ...schemas.errors import HealthcovError
from ...warehouse.releases import Release
from ..common.wording.sentences import in_words, sentence

STEP_FAILED, SOURCE_UNREADABLE = "step_failed", "source_unreadable"
MOST_NAMED = 4


@dataclass(frozen=True)
class Failure:
    """`subject` is the step's name or the source's id."""

    country: str
    check_name: str
    subject: str
    problem: str

    @property
    def identity(self) -> list[str]:
        """Without the problem's words, which may name a temporary file."""
        return [self.country, self.check_name, self.subject]

    @property
    def said(self) -> str:
        if self.check_name == STEP_FAILED:
            return sentence("step_failed.absent", step=self.subject, problem=self.problem)
        return sentence("source_unreadable.left_out", problem=self.problem)

    def __str__(self) -> str:
        return f"{self.country}: {in_words(self.said)}"

    def is_in(self, release: Release) -> bool:
        return self.identity in release.record.get("failed", ())

    def as_finding(self) -> dict[str, Any]:
        named = {"country": self.country, "check_name": self.check_name, "subject": self.subject}
        return named | {"status": "missing", "message": self.said}


def refuse_failures(failures: Iterable[Failure], known_to: Release | None = None) -> None:
    """For a command that runs steps outside a refresh, and has no `checks` in which to tell of them."""
    if new := [each for each in failures if not (known_to and each.is_in(known_to))]:
        lines = [f"{each.country}, {each.subject}: {each.problem}" for each in new[:MOST_NAMED]]
        raise HealthcovError("\n  ".join(["A step or a source that this command needs has failed:", *lines]))
