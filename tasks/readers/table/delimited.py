"""CSV and its relatives: the separator, and the rows in blocks."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from ..contract import SourceFile
from .container import refuse_too_wide
from .encoding import verified_encoding
from .options import chosen
from .sheet import HEAD_ROWS, Block, Cells, Sheet, cleaned, padded

SEPARATORS = ("\t", ";", ",", "|")
BLOCK_BYTES = 1 << 20
BLOCK_ROWS = 400_000

_EXCEL_HINT = re.compile(r'"?sep=(.)"?[\r\n]', re.IGNORECASE)
_QUOTES_REMEDY = 'Close the quotation mark ("), or copy the file again if it was cut short'


class DelimitedSheet(Sheet):
    def __init__(self, file: SourceFile, path: Path, start: str, head_rows: int = HEAD_ROWS) -> None:
        self.path = path
        self.separator = chosen(file, "separator") or _separator_of(start, head_rows)
        self._records = _records(start, self.separator, head_rows)
        self._encoding: str | None = None
        # Arrow takes `, "a, b"` for two cells.
        self._has_spaced_quotes = self._records != _records(start, self.separator, head_rows, False) and bool(
            re.search(rf'{re.escape(self.separator)} +"', start)
        )
        refuse_too_wide(file, max(map(len, self._records), default=0))

    @cached_property
    def head(self) -> list[list[Any]]:  # pyright: ignore[reportIncompatibleMethodOverride]
        return padded(self._records)

    def width_at(self, row: int) -> int:
        return len(self._records[row - 1])

    def omits_empty_ends(self, header_row: int) -> bool:
        """Whether rows stop at their last filled cell, as when they are typed by hand."""
        return all(record[-1].strip() for record in self._records[header_row:] if any(record))

    def ends_mid_line(self) -> bool:
        return not self._tail().endswith(("\n", "\r", "\x1a"))

    def grid(self, file: SourceFile) -> list[list[Any]]:
        text = self.path.read_bytes().decode(self.encoding(file)).removeprefix("\ufeff")
        records = _records(text, self.separator, None)
        if records and records[-1]:
            self._refuse_open_quote(file, records[-1][-1], len(records))
        refuse_too_wide(file, max(map(len, records), default=0))
        return padded(records)

    def encoding(self, file: SourceFile) -> str:
        self._encoding = self._encoding or verified_encoding(file, self.path)
        return self._encoding

    def blocks(self, file: SourceFile, positions: Sequence[int], header_row: int) -> Iterator[Block]:
        width = max((at + 1 for at, cell in enumerate(self.head[header_row - 1]) if cell), default=1)
        widths = Counter(len(record) for record in self._records[header_row:] if any(record))
        usual = widths.most_common(1)[0][0] if widths else width
        # Arrow is quick only on rows of the one width that it is told.
        for block in self._blocks(file, positions, max(width, usual)):
            yield block.take(block.rows > header_row)

    def _blocks(self, file: SourceFile, positions: Sequence[int], width: int) -> Iterator[Block]:
        ragged: dict[int, list[Any]] = {}
        next_row = 1
        batches: list[pa.RecordBatch] = []
        wanted = sorted({at for at in positions if at < width} | {width - 1})
        try:
            for batch in self._batches(file, wanted, width, ragged):
                if sum(map(len, batches)) >= BLOCK_ROWS:
                    block = _block(batches, positions, next_row, ragged, is_last=False)
                    next_row, batches = int(block.rows[-1]) + 1, []
                    yield block
                batches.append(batch)
        except pa.ArrowInvalid as error:
            raise file.refusal(f"the rows cannot be told apart ({error})", _QUOTES_REMEDY) from None
        block = _block(batches, positions, next_row, ragged, is_last=True)
        if len(block.rows):
            last = int(block.rows[-1])
            cell = block.ragged[last][-1] if last in block.ragged else batches[-1][str(width - 1)][-1].as_py()
            self._refuse_open_quote(file, cell, last)
        yield block

    def _batches(
        self, file: SourceFile, wanted: list[int], width: int, ragged: dict[int, list[Any]]
    ) -> Iterator[pa.RecordBatch]:
        def set_aside(row: Any) -> str:
            ragged[row.number] = (_records(row.text, self.separator, 1) or [[""]])[0]
            return "skip"

        encoding = self.encoding(file)
        with self._rewritten(file) if self._has_spaced_quotes else self.path.open("rb") as stream:
            yield from arrow_csv.open_csv(
                stream,
                arrow_csv.ReadOptions(
                    column_names=list(map(str, range(width))),
                    use_threads=False,
                    block_size=max(BLOCK_BYTES, width * 500),
                    encoding="utf8" if self._has_spaced_quotes else encoding,
                ),
                arrow_csv.ParseOptions(
                    delimiter=self.separator,
                    newlines_in_values=True,
                    ignore_empty_lines=False,
                    invalid_row_handler=set_aside,
                ),
                arrow_csv.ConvertOptions(
                    column_types={str(at): pa.string() for at in wanted},
                    include_columns=list(map(str, wanted)),
                    check_utf8=False,
                ),
            )

    def _rewritten(self, file: SourceFile) -> io.BytesIO:
        text = io.StringIO()
        records = _records(self.path.read_bytes().decode(self.encoding(file)), self.separator, None)
        csv.writer(text, delimiter=self.separator).writerows(records)
        return io.BytesIO(text.getvalue().encode())

    def _tail(self) -> str:
        """The last bytes, good only for their ASCII characters."""
        with self.path.open("rb") as stream:
            stream.seek(max(0, self.path.stat().st_size - 256))
            return stream.read().replace(b"\0", b"").decode("latin-1")

    def _refuse_open_quote(self, file: SourceFile, last_cell: str, row: int) -> None:
        if re.search("[\r\n]", last_cell) and not self._tail().rstrip().endswith('"'):
            raise file.refusal("a quotation mark opens here and never closes", _QUOTES_REMEDY, row=row)


def _block(
    batches: list[pa.RecordBatch],
    positions: Sequence[int],
    first_row: int,
    ragged: dict[int, list[Any]],
    is_last: bool,
) -> Block:
    """Arrow's rows with the ragged ones put back among them. Those used are taken out of `ragged`."""
    count = sum(map(len, batches))
    numbers = np.arange(first_row, first_row + count + len(ragged))
    rows = numbers[~np.isin(numbers, list(ragged))][:count] if ragged else numbers
    own = {row: ragged.pop(row) for row in sorted(ragged) if is_last or row < rows[-1]}
    columns = {at: _cells(batches, str(at), count) for at in positions}
    if not own:
        return Block(rows, columns)
    for at, cells in columns.items():
        columns[at] = cells.followed_by(
            Cells.of([row[at] if at < len(row) else None for row in own.values()])
        )
    rows = np.concatenate([rows, list(own)])
    return Block(rows, columns, own).take(np.argsort(rows))


def _cells(batches: list[pa.RecordBatch], name: str, count: int) -> Cells:
    if not count or name not in batches[0].schema.names:
        return Cells.constant(None, count)
    coded = pa.concat_arrays([batch[name] for batch in batches]).dictionary_encode()
    return Cells(coded.indices.to_numpy(), list(map(cleaned, coded.dictionary.to_pylist())))


def _records(text: str, separator: str, most: int | None, skips_spaces: bool = True) -> list[list[str]]:
    csv.field_size_limit(max(csv.field_size_limit(), len(text) + 1))
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=skips_spaces)
    return list(islice(reader, most))


def _separator_of(start: str, rows: int) -> str:
    """The one that splits most rows into the same number of cells. A header has no decimal commas."""
    if (hint := _EXCEL_HINT.match(start)) and hint[1] in SEPARATORS:
        return hint[1]

    def merit(separator: str) -> tuple[bool, int]:
        records = [record for record in _records(start, separator, rows) if len(record) > 1]
        names = max((sum(map(_is_name, record)) for record in records), default=0)
        agreeing = max(Counter(map(len, records)).values(), default=0)
        return names > 1, agreeing * min(names, 4)

    return max(SEPARATORS, key=merit) if any(separator in start for separator in SEPARATORS) else ","


def _is_name(cell: str) -> bool:
    return bool(cell.strip()) and not re.search(r"[;\t|]", cell)
