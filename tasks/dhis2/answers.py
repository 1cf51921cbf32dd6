"""The answers of one pull, on disk as they arrive, so that a broken pull goes on where it stopped."""

import json
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...warehouse.files import digest_of, move_whole
from .server import Parameters, Server

SECONDS_IN_HOUR = 3600


@dataclass
class Answers:
    """`files` are those to ingest, in order. `reused` counts the answers that an earlier pull had fetched."""

    server: Server
    folder: Path
    files: list[Path] = field(default_factory=list)
    reused: int = 0

    def get(self, label: str, resource: str, parameters: Parameters, rows: str) -> Any:
        """The parsed answer. It is kept for ingestion if it lists anything under the key `rows`."""
        file = self.folder / f"{resource}-{label}-{digest_of(list(parameters))[:8]}.json"
        content = self._kept(file)
        if content is None:
            answer = self.server.get(resource, parameters)
            content = answer.content
            self.folder.mkdir(parents=True, exist_ok=True)
            draft = file.with_suffix(".draft")
            draft.write_bytes(answer.body)
            move_whole(draft, file)
        if content.get(rows):
            self.files.append(file)
        return content

    def _kept(self, file: Path) -> Any:
        if self._is_fresh(file):
            with suppress(ValueError):
                content = json.loads(file.read_bytes())
                self.reused += 1
                return content
        return None

    def _is_fresh(self, file: Path) -> bool:
        oldest = time.time() - self.server.settings.resume_hours * SECONDS_IN_HOUR
        return file.is_file() and file.stat().st_mtime > oldest
