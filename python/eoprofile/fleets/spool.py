"""Rows that wait on disk for their turn."""

import os
import pickle
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

from eoprofile.basics.errors import InputError

_IN_MEMORY_BYTES = 1 << 22


class Spool:
    """A temporary file of objects, each of which is found again by its offset."""

    def __enter__(self) -> Self:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)
        return self

    def __exit__(self, *_error: object) -> None:
        with _naming():
            self._file.close()

    def put(self, item: object) -> int:
        """Keeps a copy, and returns its offset."""
        with _naming():
            self._file.seek(0, os.SEEK_END)
            offset = self._file.tell()
            pickle.dump(item, self._file, pickle.HIGHEST_PROTOCOL)
        return offset

    def get(self, offset: int) -> Any:
        """A copy of what was put there."""
        with _naming():
            self._file.seek(offset)
            return pickle.load(self._file)


@contextmanager
def _naming() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"cannot keep the rows in a temporary file: {error.strerror or error}; "
            "set TMPDIR to a folder with room for them"
        ) from error
