"""The open warehouse, kept in step with a list of sources, and the input tables as steps see them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import duckdb

from ...schemas.declaration import Table
from ...schemas.errors import HealthcovError, InputError
from ...schemas.settings import Settings
from ...schemas.sql import literal, literals, quoted
from ...warehouse import current_rows
from ...warehouse.connection import one_value, open_warehouse
from ...warehouse.files import remove_folder, sha256_of
from ...warehouse.folder import ProjectFolder
from ...warehouse.loading import align_input_tables, load_source, loaded_keys, records_table
from ...warehouse.sources import Source, now, stored_file
from ..common.progress import working
from .staging import already_staged, reading_keys, stage, staging_folder


@dataclass
class Workspace:
    """`unreadable` holds the sources that the present settings or version refuse. They are left out."""

    folder: ProjectFolder
    warehouse: duckdb.DuckDBPyConnection
    settings: Settings
    sources: Sequence[Source]
    unreadable: dict[str, InputError] = field(default_factory=dict)

    @cached_property
    def reading_keys(self) -> dict[str, str]:
        return reading_keys(self.sources, self.settings)

    def unloaded_sources(self) -> list[Source]:
        loaded = loaded_keys(self.warehouse)
        return [s for s in self.sources if loaded.get(s.source_id) != self.reading_keys[s.source_id]]

    def load(self, source: Source) -> None:
        with working(f"Loading {source.file_name}"):
            staged = already_staged(self.folder, source)
            if staged is None or staged.reading_key != self.reading_keys[source.source_id]:
                try:
                    staged = stage(self.folder, source, self._intact_file(source), self.settings)
                except InputError as error:
                    self.unreadable[source.source_id] = error
                    return
            load_source(self.warehouse, staged)
            remove_folder(staging_folder(self.folder, source))

    @cached_property
    def contents(self) -> dict[tuple[str, str], list[str]]:
        """The sources that have rows in each (table, country), in order. Ask only once all are loaded."""
        usable = [s for s in self.sources if s.source_id not in self.unreadable]
        self.warehouse.execute(
            "create or replace temp table active_sources as "
            "select unnest(?::varchar[]) as source_id, unnest(?::bigint[]) as sequence",
            [[source.source_id for source in usable], [source.sequence for source in usable]],
        )
        contents = defaultdict(list)
        for table_name, country, source_id in self.warehouse.execute(
            """
            select case when part is null then table_name else 'records' end, country, source_id
            from load_contents join active_sources using (source_id) group by 1, 2, 3 order by min(sequence)
            """
        ).fetchall():
            contents[table_name, country].append(source_id)
        return dict(contents)

    def export_input(self, table: Table, countries: Sequence[str], file: Path) -> None:
        """Write the rows in force. For a table that names areas, the view `area_names` must be there."""
        rows = current_rows.all_rows(table, countries)
        if table.names_areas and self._has_two_spellings(table, countries):
            rows = current_rows.without_conflicts(table, rows)
        overlap = any(len(self.contents.get((table.name, country), ())) > 1 for country in countries)
        if overlap and not table.keeps_every_row:
            rows = current_rows.latest_rows(table, rows)
        if table.asides:
            rows = current_rows.without_bare_asides(table, rows)
        self.warehouse.execute(f"copy ({rows}) to {literal(file)} (format parquet)")

    def export_records(self, countries: Sequence[str], folder: Path) -> dict[tuple[str, str], Path]:
        parts = self.warehouse.execute(
            f"""
            select source_id, part from load_contents join active_sources using (source_id)
            where part is not null and country in ({literals(countries)}) order by all"""
        ).fetchall()
        files = {
            (source_id, part): folder / f"records-{at}.parquet" for at, (source_id, part) in enumerate(parts)
        }
        for (source_id, part), file in files.items():
            self.warehouse.execute(
                f"copy {quoted(records_table(source_id, part))} to {literal(file)} (format parquet)"
            )
        return files

    def _has_two_spellings(self, table: Table, countries: Sequence[str]) -> bool:
        return one_value(
            self.warehouse,
            f"""
            select count(*) > count(distinct (country, source_id, area_id)) from area_names
            where input_table = {literal(table.name)} and country in ({literals(countries)})""",
        )

    def _intact_file(self, source: Source) -> Path:
        path = stored_file(self.folder, source)
        if not path.is_file() or sha256_of(path) != source.sha256:
            raise HealthcovError(
                f"The stored copy of {source.file_name} ({path}) is missing or has been changed. Ingest the "
                f"original again, or run `healthcov sources --retract {source.source_id}`."
            )
        return path


@contextmanager
def open_workspace(
    folder: ProjectFolder,
    sources: Sequence[Source],
    settings: Settings,
    command: str,
    throwaway: bool = False,
) -> Iterator[Workspace]:
    """The caller holds the lock. With `throwaway`, all is built anew beside the project's own warehouse."""
    scratch = folder.new_temporary_folder()
    path = scratch.parent / "rebuilt.duckdb" if throwaway else folder.warehouse
    started_at, outcome = now(), "failed"
    warehouse = open_warehouse(path, scratch)
    try:
        align_input_tables(warehouse)
        yield Workspace(folder, warehouse, settings, sources)
        outcome = "completed"
    finally:
        # Prefect loses task records at exit, so the lasting log of runs is here.
        with suppress(duckdb.Error):
            warehouse.execute("insert into runs values (?, ?, ?, ?)", [command, started_at, now(), outcome])
        warehouse.close()
        remove_folder(scratch.parent)
