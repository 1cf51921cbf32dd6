"""Every reader. A new subject's are one more entry here."""

from . import facilities, family_planning, hmis, population, references, survey_results, surveys
from .contract import Reader

SUBJECTS = (population, surveys, survey_results, references, facilities, hmis, family_planning)


def all_readers() -> tuple[Reader, ...]:
    return tuple(reader for subject in SUBJECTS for reader in subject.READERS)
