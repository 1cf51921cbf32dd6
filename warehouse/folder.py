"""A user's project folder, and the lock that lets one process at a time write to it."""

import logging
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..schemas.errors import HealthcovError
from .files import remove_folder

if TYPE_CHECKING:
    from ..schemas.settings import Settings

log = logging.getLogger("healthcov")


@dataclass(frozen=True)
class ProjectFolder:
    """Nothing stored names the folder itself, so it can be moved."""

    root: Path

    @classmethod
    def open(cls, path: Path | str) -> "ProjectFolder":
        folder = cls(Path(path).expanduser().resolve())
        if not (folder.settings_file.is_file() or folder.sources.is_dir() or folder.releases.is_dir()):
            raise HealthcovError(
                f"{folder.root} is not a healthcov project. Make one with `healthcov init DIR`, "
                "or name one with `-p DIR`."
            )
        return folder

    @property
    def settings_file(self) -> Path:
        return self.root / "healthcov.toml"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def sources(self) -> Path:
        return self.root / "sources"

    @property
    def warehouse(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def releases(self) -> Path:
        return self.root / "releases"

    @property
    def held(self) -> Path:
        """A release that the gate holds back."""
        return self.root / "held"

    @property
    def work(self) -> Path:
        """Caches and Prefect's records. Deleting it loses no source and no release."""
        return self.root / ".healthcov"

    @property
    def results(self) -> Path:
        """Each step's last results."""
        return self.work / "results"

    @property
    def temporary(self) -> Path:
        """Emptied whenever a writer starts or ends."""
        return self.work / "temporary"

    def settings(self) -> "Settings":
        from ..schemas.settings.loading import parse_settings

        return parse_settings(self.settings_file.read_bytes() if self.settings_file.exists() else b"")

    def new_temporary_folder(self) -> Path:
        """On the project's own disk, so that a rename out of it is atomic. Only for a writer."""
        self.temporary.mkdir(parents=True, exist_ok=True)
        # mkdtemp's folder is private to this user, and what is built here may be published.
        folder = Path(tempfile.mkdtemp(dir=self.temporary)) / "new"
        folder.mkdir()
        return folder

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Wait to be the only writer. The system frees the lock when its process dies. May be nested."""
        from filelock import FileLock, Timeout

        self.work.mkdir(exist_ok=True)
        lock = FileLock(self.work / "lock", is_singleton=True)
        if lock.is_locked:
            yield
            return
        try:
            lock.acquire(timeout=0)
        except Timeout:
            log.warning("Another healthcov is writing to this project. Waiting for it to finish.")
            lock.acquire()
        try:
            remove_folder(self.temporary)
            yield
        finally:
            remove_folder(self.temporary)
            lock.release()
