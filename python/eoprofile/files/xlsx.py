"""What openpyxl does not tell of a sheet that it streams, found in one quick look at the XML."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import IO

_BLOCK_BYTES = 1 << 22
_ROW_END = re.compile(rb"</(?:\w+:)?row>")
_VALUE = re.compile(rb"[^>]</(?:\w+:)?[vt]>")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d+):[A-Z]+(\d+)"')
# A formula of the type "str" has been worked out, and its value may be an empty text.
_UNSAVED = re.compile(
    rb'<c r="([A-Z]{1,3})(\d+)"(?![^<>]*t="str")[^<>]*>'
    rb"<f\b[^<>]*>(?:[^<]*</f>)?(?:<v ?/>|<v></v>)?</c>"
)


class Survey:
    """Rows count from 1, and columns from 0.

    Attributes:
        filled_rows: How many rows have a value. The size that a sheet states counts formats too.
        heights: Those of the merged cells, by their first row and column.
        unsaved: For each column, its last row with a formula that has no saved value.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self.filled_rows = 0
        self.heights = defaultdict[int, dict[int, int]](dict)
        self.unsaved: dict[int, int] = {}
        for piece in _pieces(file):
            self.filled_rows += bool(_VALUE.search(piece))
            for letters, row in _UNSAVED.findall(piece) if b"<f" in piece else ():
                self.unsaved[_column(letters)] = int(row)
        for letters, first, last in _MERGED.findall(piece):
            self.heights[int(first)][_column(letters)] = int(last) - int(first) + 1


def _pieces(file: IO[bytes]) -> Iterator[bytes]:
    """Each row, and then all that follows the last."""
    rest = b""
    while block := file.read(_BLOCK_BYTES):
        *rows, rest = _ROW_END.split(rest + block)
        yield from rows
    yield rest


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number - 1
