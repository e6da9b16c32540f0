"""CSV as spreadsheets save it, read a block at a time in constant memory."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, compress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from eoprofile.basics.errors import InputError
from eoprofile.basics.progress import Advance
from eoprofile.basics.types import Ints
from eoprofile.files.compressed import pieces
from eoprofile.files.header import SEARCHED_LINES, Candidate, Columns, Header, find_header
from eoprofile.files.source import THE_ROW, Block, Source
from eoprofile.files.text import TextFile

if TYPE_CHECKING:
    from _csv import Reader

_DELIMITERS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=([^\w"\n])"?[,;\s]*', re.IGNORECASE)
_LINES_PER_HEADER = 20


class Delimited(Source):
    """A table in a text file."""

    line = "line"

    def __init__(self, file: TextFile, advance: Advance) -> None:
        self.name = str(file.path)
        self._file = file
        self._blocks = file.blocks(advance)
        self._first_lines: list[str] = []
        self._has_short_rows = False

    @property
    def guessed(self) -> bool:
        return self._file.guessed

    def find(self, columns: Columns, wanted: str) -> Header:
        while len(self._first_lines) < SEARCHED_LINES and (block := next(self._blocks, None)):
            self._first_lines += block
        return find_header((self.name, self.line), self._candidates(), columns, wanted)

    def blocks(self, header: Header) -> Iterator[Block]:
        first, left = header.last_line + 1, list[str]()
        for block in chain([self._first_lines[header.last_line :]], self._blocks, [None]):
            lines = left + (block or [])
            cells, starts, faults, used = _split(lines, header.delimiter, more=block is not None)
            yield self._tidy(header, Block(cells, starts + first, faults), lines[used - 1 : used])
            first, left = first + used, lines[used:]

    def row_count(self, header: Header) -> int | None:
        if not can_be_read_twice(path := self._file.path):
            return None
        ends = (piece.count(b"\n") or piece.count(b"\r") for piece in pieces(path, member=".csv"))
        return max(sum(ends) - header.last_line, 0)

    def close(self) -> None:
        self._blocks.close()

    def _candidates(self) -> Iterator[Candidate]:
        delimiters = _DELIMITERS
        for start, line in enumerate(self._first_lines[:SEARCHED_LINES]):
            if declared := _SEPARATOR_LINE.fullmatch(line):
                delimiters = declared[1] + _DELIMITERS
                continue
            for delimiter in delimiters if line.strip() else "":
                names, end = self._row(start, delimiter)
                below = partial(self._one_line, end, delimiter)
                yield Candidate(names, (start + 1, end), line, below, delimiter)

    def _one_line(self, start: int, delimiter: str) -> list[str]:
        return _split(
            [line[:9999] for line in self._first_lines[start : start + 1]] or [""],
            delimiter,
            more=False,
        )[0][0]

    def _row(self, start: int, delimiter: str) -> tuple[list[str], int]:
        """The cells of the row that starts after so many lines, and the number of its last."""
        lines = self._first_lines[start : start + _LINES_PER_HEADER]
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        try:
            return next(reader), start + reader.line_num
        except csv.Error as error:
            if len(lines[0]) > csv.field_size_limit() and not set(lines[0]) & set(_DELIMITERS):
                raise InputError(f"{self.name} is not a CSV file: {error}") from None
            return [], start + 1

    def _tidy(self, header: Header, block: Block, last: list[str]) -> Block:
        """Leaves out the empty rows, and makes the others as wide as the header."""
        (cells, lines, faults, _), width = block, len(header.names)
        filled = np.fromiter(map(any, cells), np.bool_, len(cells))
        widths = np.fromiter(map(len, cells), np.int64, len(cells))
        for row in np.flatnonzero(filled & (widths != width)).tolist():
            filled[row] = any(map(str.strip, cells[row]))
            unended = row == len(cells) - 1 and not last[0].endswith("\n")
            if filled[row] and (fault := self._misfit(header, cells[row], unended)):
                faults.setdefault(row, fault)
            cells[row] = (cells[row] + [""] * width)[:width]
        for row in faults:
            filled[row], cells[row] = True, (cells[row] + [""] * width)[:width]
        if filled.all():
            return block
        position = np.cumsum(filled) - 1
        faults = {int(position[row]): fault for row, fault in faults.items()}
        return Block(list(compress(cells, filled.tolist())), lines[filled], faults)

    def _misfit(self, header: Header, row: list[str], unended: bool) -> str:
        """What is wrong with a row of another width than the header's, if anything."""
        names = header.names
        fault = f"{THE_ROW} has {len(row)} cells, but the header has {len(names)}"
        if len(row) > len(names):
            named = max(at for at, name in enumerate(names) if name.strip()) + 1
            if not any(map(str.strip, row[named:])):
                return ""
            return f"{fault}; put quotes around a cell that holds {header.delimiter!r}"
        if unended and not self._has_short_rows:
            return f"{fault}; if the file is not cut off, end it with a line break"
        # Some programs leave out the empty cells at the end of a row.
        self._has_short_rows = True
        return fault if len(row) < header.least_width else ""


def can_be_read_twice(path: Path) -> bool:
    """On some systems /dev/stdin looks like a file, but shares its position with every reader."""
    return path.is_file() and not path.is_relative_to("/dev")


def _split(
    lines: list[str], delimiter: str, *, more: bool
) -> tuple[list[list[str]], Ints, dict[int, str], int]:
    """The rows in some lines, the line at which each starts, their faults, and the lines used.

    A quoted cell that is still open at the end is left unused if there are `more` lines to come.
    """

    def reader(source: Iterator[str], *, strict: bool = True) -> "Reader":
        return csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=strict)

    try:
        rows = list(reader(iter(lines)))
        if len(rows) == len(lines):
            return rows, np.arange(len(rows)), {}, len(lines)
    except csv.Error:
        pass

    rows, starts, faults, used = [], [], {}, 0
    while used < len(lines):
        offset, parser = used, reader(map(lines.__getitem__, range(used, len(lines))))
        try:
            for row in parser:
                rows.append(row)
                starts.append(used)
                used = offset + parser.line_num
        except csv.Error as error:
            if more and "end of data" in str(error):
                break
            # The line is taken alone, so that a stray quote does not swallow the rows below.
            line, limit = lines[used].removesuffix("\n"), csv.field_size_limit()
            if len(line) > limit:
                faults[len(rows)] = f"{THE_ROW} has a cell of over {limit:,} letters"
            elif line.count('"') % 2:
                faults[len(rows)] = f"{THE_ROW} opens a quote that it does not close"
            rows.append(next(reader(iter([line[:limit]]), strict=False)))
            starts.append(used)
            used += 1
    return rows, np.array(starts, np.int64), faults, used
