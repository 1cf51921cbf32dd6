"""Turning the sentences in a step's table into the English and French columns that are published."""

from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from ....schemas.declaration import Table
from .sentences import in_words

# A million facilities' notes in two languages would take most of a gigabyte at once.
_ROWS_AT_ONCE = 25_000


def put_in_words(table: Table, rows: pa.Table) -> pa.Table:
    """`rows` have all of the table's columns."""
    for column in table.columns:
        if column.french_of:
            # Many rows say the same, which is worded once.
            said = rows[column.french_of].combine_chunks().dictionary_encode()
            distinct = said.dictionary.to_pylist()
            for name, language in ((column.french_of, "en"), (column.name, "fr")):
                texts = pa.array([in_words(each, language) or None for each in distinct], pa.string())
                rows = rows.set_column(rows.column_names.index(name), name, texts.take(said.indices))
    return rows


def write_in_words(table: Table, rows: duckdb.DuckDBPyRelation, file: Path) -> None:
    """As Parquet."""
    if not any(column.french_of for column in table.columns):
        rows.write_parquet(str(file))
        return
    batches = rows.to_arrow_reader(_ROWS_AT_ONCE)
    with pq.ParquetWriter(file, batches.schema) as writer:
        for batch in batches:
            writer.write_table(put_in_words(table, pa.Table.from_batches([batch])))
    # Arrow would keep the freed text for itself, beside what DuckDB takes next.
    pa.default_memory_pool().release_unused()
