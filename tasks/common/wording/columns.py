"""Turning the sentences in a step's table into the English and French columns that are published."""

import duckdb
import pyarrow as pa

from ....schemas.declaration import Table
from .sentences import in_words


def put_in_words(
    sql: duckdb.DuckDBPyConnection, table: Table, rows: duckdb.DuckDBPyRelation
) -> duckdb.DuckDBPyRelation:
    """`rows` have all of the table's columns."""
    pairs = {column.french_of: column.name for column in table.columns if column.french_of}
    if not pairs:
        return rows
    worded = rows.to_arrow_table()
    for english, french in pairs.items():
        # Many rows say the same, which is worded once.
        said = worded[english].combine_chunks().dictionary_encode()
        distinct = said.dictionary.to_pylist()
        for name, language in ((english, "en"), (french, "fr")):
            texts = pa.array([in_words(each, language) or None for each in distinct], pa.string())
            worded = worded.set_column(worded.column_names.index(name), name, texts.take(said.indices))
    return sql.from_arrow(worded)
