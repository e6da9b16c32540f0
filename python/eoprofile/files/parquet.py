"""Tables in Parquet, through pyarrow."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from eoprofile.basics.errors import InputError
from eoprofile.files.header import Columns, Header, named_columns
from eoprofile.files.source import ROWS_PER_BLOCK, Block, Source

ENDINGS, MARK = (".parquet", ".pq"), b"PAR1"
_BUFFER_BYTES = 1 << 18


def arrow() -> Any:
    """The module pyarrow, with its part for Parquet."""
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise InputError(
            'Parquet needs pyarrow; run pip install ".[parquet]" in a clone of eoprofile'
        ) from None
    return pyarrow


class Parquet(Source):
    """A Parquet file. It is read page by page, however large its row groups are."""

    def __init__(self, path: Path) -> None:
        self.name = str(path)
        with self._naming():
            self._file = arrow().parquet.ParquetFile(
                path, buffer_size=_BUFFER_BYTES, pre_buffer=False
            )
            self.schema = self._file.schema_arrow

    def find(self, columns: Columns, wanted: str) -> Header:
        with self._naming():
            names = self.schema.names
        return named_columns(self.name, names, columns, wanted)

    def blocks(self, header: Header) -> Iterator[Block]:
        first = 1
        with self._naming():
            for batch in self._file.iter_batches(ROWS_PER_BLOCK, use_threads=False):
                cells = list(map(list, zip(*map(_texts, batch.columns), strict=True)))
                values = arrow().Table.from_batches([batch])
                yield Block(cells, first + np.arange(len(cells)), {}, values)
                first += len(cells)

    def row_count(self, header: Header) -> int:
        return int(self._file.metadata.num_rows)

    def close(self) -> None:
        self._file.close()

    @contextmanager
    def _naming(self) -> Iterator[None]:
        failures = arrow().ArrowException, OSError, UnicodeError, OverflowError
        try:
            yield
        except failures as error:
            gist = " ".join(str(error).split())[:200]
            raise InputError(f"{self.name} is cut off or damaged, as Parquet ({gist})") from error


def _texts(column: Any) -> list[str]:
    pyarrow = arrow()
    if pyarrow.types.is_duration(column.type):
        # Arrow would write a bare count, of a unit that the column's name does not have.
        spans = column.cast(pyarrow.duration("us"), safe=False).to_pylist()
        return ["" if span is None else str(span) for span in spans]
    try:
        return list(column.cast(pyarrow.large_string()).fill_null("").to_pylist())
    except (pyarrow.ArrowInvalid, pyarrow.ArrowNotImplementedError):
        return [
            "" if value is None else value.hex() if isinstance(value, bytes) else str(value)
            for value in column.to_pylist()
        ]
