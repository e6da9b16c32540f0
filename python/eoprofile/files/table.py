"""Tables in CSV, in a workbook or in Parquet, read a chunk at a time.

with Table(path, {"lat": Column(LATITUDE)}, wanted="the column lat") as table:
    for rows in table:
        lat = rows.numbers("lat", least=-90, most=90)
        rows.check()  # Or go on, and look at rows.faults.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, chain
from operator import itemgetter
from pathlib import Path
from typing import Self

import numpy as np

from eoprofile.basics import checks
from eoprofile.basics.errors import InputError
from eoprofile.basics.progress import Advance
from eoprofile.basics.types import Floats
from eoprofile.files import numerals, parquet, units, workbook
from eoprofile.files.delimited import Delimited, can_be_read_twice
from eoprofile.files.header import Columns
from eoprofile.files.source import THE_ROW, Block, Source
from eoprofile.files.text import TextFile

ENDINGS = (".csv", ".tsv", *workbook.ENDINGS, *parquet.ENDINGS)


def open_source(
    path: Path,
    *,
    encoding: str | None = None,
    forgiving: bool = False,
    sheet: str | None = None,
    advance: Advance = lambda _bytes: None,
) -> Source:
    """The table in a file, whose format is known by its content.

    Args:
        encoding: For text without a byte-order mark; by default UTF-8, or else Windows-1252.
        forgiving: As for `TextFile`.
        sheet: That of a workbook; by default the first that has the wanted columns.
        advance: Is told how many more bytes of a text file have been read.
    """
    text, start = TextFile(path, encoding=encoding, forgiving=forgiving), b""
    with suppress(OSError):  # To read the text will say what is wrong.
        if can_be_read_twice(path):
            with path.open("rb") as file:
                start = file.read(8)
    if book := workbook.opened(path, start, sheet):
        return book
    if sheet is not None:
        raise InputError(f"{path} is no workbook, so it has no sheet {sheet!r}")
    return parquet.Parquet(path) if start.startswith(parquet.MARK) else Delimited(text, advance)


class Table:
    """An open table, whose rows can be iterated once, in chunks.

    Args:
        file: A workbook given by its path must have just one sheet that will do.
        columns: The columns to find, under the keys by which `Rows` gives them.
        wanted: Ends the error "... needs a header that names".
        encoding, forgiving, advance: As for `open_source`.

    Attributes:
        header: All the columns' names, and where the wanted ones are.
        marks: The decimal marks that each of those has shown so far.
    """

    def __init__(
        self,
        file: Path | Source,
        columns: Columns,
        *,
        wanted: str,
        encoding: str | None = None,
        forgiving: bool = False,
        advance: Advance = lambda _bytes: None,
    ) -> None:
        self.file = (
            file
            if isinstance(file, Source)
            else open_source(file, encoding=encoding, forgiving=forgiving, advance=advance)
        )
        try:
            self.header = self.file.find(columns, wanted)
            if self.file.unread and file is not self.file:
                raise InputError(
                    f"{self.name} names {wanted}, but so does the sheet "
                    f"{self.file.unread[0]!r}; hide or remove all but the one that you mean"
                )
        except BaseException:
            self.file.close()
            raise
        self.marks: dict[str, set[str]] = {key: set() for key in self.header.position}

    @property
    def name(self) -> str:
        """What messages call it."""
        return self.file.name

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.file.close()

    def __contains__(self, key: str) -> bool:
        return key in self.header.position

    def __iter__(self) -> Iterator["Rows"]:
        return (Rows(self, block) for block in self.file.blocks(self.header) if block.cells)

    def chunks(self, least: float) -> Iterator["Rows"]:
        """The rows in chunks of at least so many, but for the last."""
        waiting, count = list[Block](), 0
        for block in self.file.blocks(self.header):
            waiting, count = [*waiting, block], count + len(block.cells)
            if count >= least:
                yield Rows(self, _joined(waiting))
                waiting, count = [], 0
        if count:
            yield Rows(self, _joined(waiting))

    def title(self, key: str) -> str | None:
        """What the table calls a wanted column, if it has that."""
        return self.header.names[self.header.position[key]] if key in self else None

    def error(self, line: int, fault: str) -> InputError:
        """The error for a fault in a line."""
        fault = fault.removeprefix(THE_ROW) if fault.startswith(THE_ROW) else f": {fault}"
        return InputError(f"{self.name}{f', {self.file.line} {line}' if line else ''}{fault}")


class Rows:
    """A chunk of a table, without its empty rows.

    It has the attributes of a `Block`. `faults` holds the first thing found wrong with each row.
    """

    def __init__(self, table: Table, block: Block) -> None:
        self._table = table
        self.cells, self.lines, self.faults, self.values = block

    def __len__(self) -> int:
        return len(self.cells)

    def fail(self, row: int, fault: str) -> None:
        """Marks a row as failed."""
        self.faults.setdefault(row, fault)

    def check(self) -> None:
        """Raises the error for the first row that has failed so far, if any."""
        if self.faults:
            row = min(self.faults)
            raise self._table.error(self.lines[row], self.faults[row])

    def texts(self, key: str) -> list[str]:
        """A column's cells without the spaces around them; all empty if the table lacks it."""
        if key not in self._table:
            return [""] * len(self)
        return list(map(str.strip, map(itemgetter(self._table.header.position[key]), self.cells)))

    def numbers(
        self,
        key: str,
        *,
        least: float = -math.inf,
        above: float = -math.inf,
        most: float = math.inf,
        optional: bool = False,
    ) -> Floats:
        """A column's numbers in our unit. A row that has none within the limits fails, with NaN.

        Args:
            optional: Whether an empty cell is just NaN, and no fault.
        """
        if optional and key not in self._table:
            return np.full(len(self), math.nan)
        cells, header = self.texts(key), self._table.header
        factor, zero = header.unit[key]
        largest = max(-max(least, above), most) / factor + zero
        marks = self._decimal_marks(key, cells) if largest >= numerals.LEAST_GROUPED else set()
        values, faults = numerals.parse(cells, marks, largest)
        with np.errstate(over="ignore"):
            values = (values - zero) * factor
        for row in list(faults):
            if amount := units.split(cells[row], header.columns[key].units):
                factor, zero = amount[1]
                read, fault = numerals.parse(
                    [amount[0]], marks, max(-max(least, above), most) / factor
                )
                if not fault:
                    values[row] = (float(read[0]) - zero) * factor
                    del faults[row]
        good = np.isfinite(values) & (values >= least) & (values > above) & (values <= most)
        for row in np.flatnonzero(~good).tolist():
            if row in faults:
                self.fail(row, f"the {key} {faults[row]}")
            elif not math.isnan(values[row]):
                try:
                    checks.number(f"the {key}", values[row], least=least, above=above, most=most)
                except InputError as error:
                    self.fail(row, str(error))
            elif not optional:
                self.fail(row, f"the {key} is {cells[row] or 'empty'}; it must be a number")
        values[~good] = math.nan
        return values

    def _decimal_marks(self, key: str, cells: list[str]) -> set[str]:
        """What the column has shown, or else the other wanted columns, or else the delimiter."""
        shown = self._table.marks
        shown[key] |= numerals.decimal_marks(cells)
        if shown[key]:
            return shown[key]
        text = "".join(cells)
        if not any(shown.values()) and ("." in text or "," in text):
            for other in shown:
                shown[other] |= numerals.decimal_marks(list(filter(_numeric, self.texts(other))))
        # A point is the usual mark, unless semicolons or a comma put that in doubt.
        usual = set() if self._table.header.delimiter == ";" or "," in text else {"."}
        return set().union(*shown.values()) or usual


def _joined(blocks: Sequence[Block]) -> Block:
    if len(blocks) == 1:
        return blocks[0]
    cells, lines, faults, values = zip(*blocks, strict=True)
    starts = zip(accumulate(map(len, cells), initial=0), faults, strict=False)
    if isinstance(own := values[0], list):
        own = list(chain.from_iterable(values))
    elif own is not None:
        own = parquet.arrow().concat_tables(values)
    return Block(
        list(chain.from_iterable(cells)),
        np.concatenate(lines),
        {start + row: fault for start, each in starts for row, fault in each.items()},
        own,
    )


def _numeric(cell: str) -> bool:
    return bool(cell) and not cell.strip("+-.,0123456789")
