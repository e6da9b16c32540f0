"""What a table's rows come from, whatever the format."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from eoprofile.basics.types import Ints
from eoprofile.files.header import Columns, Header

# A fault that starts so is about the whole row.
THE_ROW = "the row"
ROWS_PER_BLOCK = 4096
# Those of a sheet.
MOST_COLUMNS = 1 << 14


class Percent(float):
    """A share that its cell shows as a percentage."""


class Block(NamedTuple):
    """Some rows, none of them empty.

    Attributes:
        cells: Each row's text, in as many cells as the header has.
        lines: The number of the line on which each row starts.
        faults: What is wrong with a row, by its position.
        values: The cells in their own types, if they have any: a list of rows, or an Arrow table.
    """

    cells: list[list[str]]
    lines: Ints
    faults: dict[int, str]
    values: Any = None


class Source:
    """An open table in one format.

    Attributes:
        name: What messages call it.
        line: Its word for a line.
        guessed: Whether its text is taken to be Windows-1252, for want of any sign.
        hides_percent: Whether a cell that shows 80% arrives as a bare 0.8.
        unread: The names of further tables in the same file that would have done.
        schema: The columns' Arrow types, if they have any.
    """

    name: str
    line = "row"
    hides_percent = False
    unread: tuple[str, ...] = ()
    schema: Any = None

    @property
    def guessed(self) -> bool:
        return False

    def find(self, columns: Columns, wanted: str) -> Header:
        """Reads up to the end of the header."""
        raise NotImplementedError

    def blocks(self, header: Header) -> Iterator[Block]:
        """The rows below it."""
        raise NotImplementedError

    def row_count(self, header: Header) -> int | None:
        """About how many those are; None if nothing tells in advance."""
        raise NotImplementedError

    def close(self) -> None:
        """Lets go of the file."""
