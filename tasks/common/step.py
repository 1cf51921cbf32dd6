"""What a step of the refresh is given, and what it gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

import duckdb
import pandas as pd

from ...schemas.declaration import Table
from ...schemas.frames import frame_from_arrow
from ...schemas.settings import Settings
from ...schemas.sql import quoted

Results = Mapping[Table, pd.DataFrame | duckdb.DuckDBPyRelation]


@dataclass(frozen=True)
class StepInputs:
    """The tables that a step reads, cut to a batch of countries that share their settings.

    An input table holds current rows only (later sources have superseded earlier ones), with `area_id` in
    place of `area` and `parent`, and with `source_id`, `source_sheet`, `source_row` and `sequence`, the
    source's place in the order of ingestion. A table with no rows is there, and empty. `file_names` has
    each source's name by its id, for messages.
    """

    countries: tuple[str, ...]
    settings: Settings
    named_countries: frozenset[str]
    current_year: int
    sql: duckdb.DuckDBPyConnection
    record_files: Mapping[tuple[str, str], Path]
    file_names: Mapping[str, str] = field(default_factory=dict)

    def frame(self, table: Table) -> pd.DataFrame:
        """A table, ordered by its key. Missing numbers are NaN, so an integer column with gaps is float."""
        rows = self.sql.sql(f"select * from {quoted(table.name)}")
        key = [
            name for name in dict.fromkeys(["country", "area_id", *table.key_names]) if name in rows.columns
        ]
        return frame_from_arrow(rows.order(", ".join(map(quoted, key))).to_arrow_table())

    def records(self, source_id: str, part: str) -> pd.DataFrame:
        """A survey's records, as its reader gave them."""
        return pd.read_parquet(self.record_files[source_id, part])


@dataclass(frozen=True)
class Step:
    """One unit of the refresh: a Prefect task, cached for each country.

    reads      input tables, and what earlier steps write. Prefect's dependencies follow from these.
    writes     what `compute` returns. A table may be left out, and so may a column that is null or has a
               default. In `checks`, a missing `area_id` is the nation and a missing `year` the current one.
    sections   the sections of the settings that it depends on.
    needs_any  if given, it runs only for countries with a row in one of these tables.
    uses_records           it calls `inputs.records`.
    uses_named_countries   it looks at `inputs.named_countries`: those in the settings or in --country.
    one_country_at_a_time  it is slow, so each country is a task of its own.
    spans_countries        each country's result depends on the others, so all come in one batch.
    """

    name: str
    reads: tuple[Table, ...]
    writes: tuple[Table, ...]
    compute: Callable[[StepInputs], Results]
    sections: tuple[str, ...] = ()
    needs_any: tuple[Table, ...] = ()
    uses_records: bool = False
    uses_named_countries: bool = False
    one_country_at_a_time: bool = False
    spans_countries: bool = False
