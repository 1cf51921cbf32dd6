"""Reading and validating one source into Parquet files, ready to load. The warehouse is not touched."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import duckdb

from ...schemas.errors import Fault, InputError, nearest_name
from ...schemas.settings import Settings
from ...schemas.sql import literal
from ...warehouse.connection import connect
from ...warehouse.files import digest_of, read_json, remove_folder, write_json
from ...warehouse.folder import ProjectFolder
from ...warehouse.loading import Staged, StagedRecords
from ...warehouse.sources import Reading, Source
from ..common.countries import country_code
from ..common.failures import as_refusal
from ..common.versions import code_digest
from ..readers.contract import Batch, Reader, SourceFile
from ..readers.registry import all_readers
from ..readers.table import PlainReader, check_options, near_miss
from .validation import StagedTable, write_area_mentions

INDEX_NAME = "staged.json"

# Recognising and then reading a file share one look at it.
_last_look: dict[tuple[Path, str], dict[object, object]] = {}


def recognise(path: Path, name: str, reading: Reading, settings: Settings) -> Reading:
    """The reading, with its kind settled and its country as an ISO3 code."""
    if reading.country is not None:
        reading = replace(reading, country=_country_of(reading.country, name, settings))
    file = _source_file(path, name, reading, settings)
    with as_refusal(name):
        return replace(reading, kind=_reader_for(file).kind)


def reading_keys(sources: Sequence[Source], settings: Settings) -> dict[str, str]:
    """For each source, a digest of all that shapes how it is read."""
    kinds = {reading.kind for source in sources for reading in source.readings}
    # A kind may have several readers, each with settings of its own.
    used = {
        kind: digest_of([reader.settings_used(settings) for reader in all_readers() if reader.kind == kind])
        for kind in kinds
    }
    # Readers take names and rules from the rooms below them, so their own code is not enough.
    code = code_digest()

    def key(source: Source) -> str:
        readings = [[asdict(reading), used[reading.kind]] for reading in source.readings]
        names = [settings.countries[c].name for c in source.countries if c in settings.countries]
        return digest_of([source.sha256, readings, [name for name in names if name], code])

    return {source.source_id: key(source) for source in sources}


def staging_folder(folder: ProjectFolder, source: Source) -> Path:
    return folder.temporary / f"staged-{source.source_id}"


def stage(folder: ProjectFolder, source: Source, path: Path, settings: Settings) -> Staged:
    """Raises InputError with all of the file's faults."""
    target = staging_folder(folder, source)
    remove_folder(target)
    target.mkdir(parents=True)
    try:
        with as_refusal(source.file_name), connect(None, target) as scratch:
            staged = _read(source, path, settings, target, scratch)
    except BaseException:
        remove_folder(target)
        raise
    finally:
        _last_look.clear()
    (key,) = reading_keys([replace(source, countries=staged.countries)], settings).values()
    staged = replace(staged, reading_key=key)
    write_json(target / INDEX_NAME, asdict(staged))
    return staged


def already_staged(folder: ProjectFolder, source: Source) -> Staged | None:
    index = staging_folder(folder, source) / INDEX_NAME
    if not index.exists():
        return None
    stored = read_json(index)
    records = tuple(StagedRecords(r["part"], r["country"], Path(r["file"])) for r in stored["records"])
    tables = {name: Path(file) for name, file in stored["tables"].items()}
    return Staged(**(stored | {"tables": tables, "records": records}))


def first_rows(staged: Staged, count: int) -> Iterator[tuple[str, list[str], list[tuple[object, ...]]]]:
    for name, file in staged.tables.items():
        if name != "area_mentions":
            with connect(None, file.parent) as scratch:
                rows = scratch.sql(f"select * exclude (source_column) from {literal(file)} limit {count}")
                yield name, rows.columns, rows.fetchall()


def _read(
    source: Source, path: Path, settings: Settings, target: Path, scratch: duckdb.DuckDBPyConnection
) -> Staged:
    tables: dict[str, StagedTable] = {}
    records: list[StagedRecords] = []
    notes: list[str] = []
    faults: list[Fault] = []
    record_count = 0
    try:
        for reading in source.readings:
            file = _source_file(path, source.file_name, reading, settings)
            try:
                for piece in _reader_for(file).read(file):
                    if isinstance(piece, Batch):
                        table = tables.setdefault(piece.table.name, StagedTable(piece.table, target))
                        faults += table.append(piece)
                    else:
                        records.append(
                            StagedRecords(piece.part, piece.country, target / f"{len(records)}.parquet")
                        )
                        piece.frame.to_parquet(records[-1].file, index=False)
                        record_count = max(record_count, len(piece.frame))
            except InputError as error:
                faults += error.faults
            faults += file.faults
            notes += file.notes
    finally:
        for table in tables.values():
            table.close()
    for table in tables.values():
        faults += table.settle_duplicates(scratch, notes)
    if faults:
        raise InputError(
            source.file_name, sorted(dict.fromkeys(faults), key=lambda f: (f.sheet or "", f.row or 0))
        )

    filled = [table for table in tables.values() if table.row_count]
    if not filled and not records:
        raise InputError(
            source.file_name, [Fault("it has no rows of data", "Check that it is the right file")]
        )
    files = {table.table.name: table.file for table in filled} | write_area_mentions(scratch, filled, target)
    countries = {country for table in filled for country in table.countries} | {r.country for r in records}
    for given in sorted({reading.country for reading in source.readings if reading.country} - countries):
        notes.append(
            f"--country {given} was not used: the file itself says {', '.join(sorted(countries)[:5])}."
        )
    row_count = record_count or sum(table.row_count for table in filled)
    return Staged(
        source.source_id, "", files, tuple(records), tuple(sorted(countries)), row_count, tuple(notes)
    )


def _source_file(path: Path, name: str, reading: Reading, settings: Settings) -> SourceFile:
    cache = _last_look.setdefault((path, str(dict(reading.options))), {})
    options = {key: value for key, value in reading.options.items() if key != "part"}
    return SourceFile(path, name, settings, reading.kind, reading.country, reading.year, options, cache=cache)


def _reader_for(file: SourceFile) -> Reader:
    kinds = list(dict.fromkeys(reader.kind for reader in all_readers()))
    if file.kind is not None and file.kind not in kinds:
        remedy = f"Did you mean {nearest_name(file.kind, kinds)!r}? The kinds are: {', '.join(kinds)}"
        raise file.refusal(f"{file.kind!r} is not a kind of input", remedy)
    candidates = [reader for reader in all_readers() if file.kind in (None, reader.kind)]
    check_options(file, tuple(option for reader in candidates for option in reader.options))
    matches = [reader for reader in candidates if reader.recognises(file)]
    matched_kinds = list(dict.fromkeys(reader.kind for reader in matches))
    if len(matched_kinds) > 1:
        raise file.refusal(f"it could be {' or '.join(matched_kinds)}", "Say which with --kind")
    if not matches and file.kind is None:
        if faults := near_miss(
            file, [reader.layout for reader in candidates if isinstance(reader, PlainReader)]
        ):
            raise InputError(file.name, faults)
        raise file.refusal(
            "it is not in a layout that healthcov recognises",
            f"Name its kind with --kind to hear what it lacks ({', '.join(kinds)}); "
            "`healthcov template KIND` writes an empty file with the columns",
        )
    # Where the user named the kind, its first reader says what the file lacks.
    reader = (matches or candidates)[0]
    check_options(file, reader.options)
    return reader


def _country_of(text: str, file_name: str, settings: Settings) -> str:
    if code := country_code(text, settings):
        return code
    raise InputError(
        file_name, [Fault(f"--country {text!r} is not a known country", "Give its ISO3 code, such as KEN")]
    )
