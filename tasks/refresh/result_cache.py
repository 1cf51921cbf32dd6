"""Each step's last result for each country, kept between refreshes as Parquet files with an index."""

import uuid
from collections.abc import Collection
from dataclasses import asdict, dataclass
from pathlib import Path

from ...warehouse.files import move_whole, read_json, remove_folder, write_json
from .step_jobs import Output


@dataclass(frozen=True)
class CachedResult:
    """`fingerprint` stands for all that the result was computed from; `digests` for its rows, by table."""

    fingerprint: str
    batch: str
    digests: dict[str, str]
    sizes: dict[str, int]


class ResultCache:
    """Files are put in place before the index names them, so a crash leaves at most an unused folder."""

    def __init__(self, folder: Path, step_name: str) -> None:
        self._folder = folder / step_name
        try:
            stored = read_json(self._folder / "index.json")
            self._results = {country: CachedResult(**result) for country, result in stored.items()}
        except (FileNotFoundError, ValueError, TypeError):
            self._results = {}

    def get(self, country: str, fingerprint: str) -> CachedResult | None:
        result = self._results.get(country)
        if result is None or result.fingerprint != fingerprint:
            return None
        files = {self.file(result, table): size for table, size in result.sizes.items()}
        return (
            result
            if all(file.is_file() and file.stat().st_size == size for file, size in files.items())
            else None
        )

    def file(self, result: CachedResult, table_name: str) -> Path:
        return self._folder / result.batch / f"{table_name}.parquet"

    def put(self, output: Output, fingerprints: dict[str, str]) -> None:
        batch = uuid.uuid4().hex[:12]
        sizes = {table: (output.folder / f"{table}.parquet").stat().st_size for table in output.digests}
        move_whole(output.folder, self._folder / batch)
        for country in output.countries:
            digests = {table: found[country] for table, found in output.digests.items() if country in found}
            self._results[country] = CachedResult(
                fingerprints[country], batch, digests, {t: sizes[t] for t in digests}
            )
        self._save()

    def forget(self, countries: Collection[str]) -> None:
        if self._results.keys() & countries:
            self._results = {c: result for c, result in self._results.items() if c not in countries}
            self._save()

    def _save(self) -> None:
        write_json(self._folder / "index.json", {country: asdict(r) for country, r in self._results.items()})
        in_use = {result.batch for result in self._results.values()}
        for folder in self._folder.iterdir():
            if folder.is_dir() and folder.name not in in_use:
                remove_folder(folder)
