"""Tables in workbooks: .xlsx through openpyxl, which knows each cell's format, and the binary kinds
through calamine."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import chain, islice, pairwise, repeat
from pathlib import Path
from typing import Any

import numpy as np

from eoprofile.basics.errors import InputError
from eoprofile.basics.wording import listed
from eoprofile.files import ods, xlsx
from eoprofile.files.header import (
    SEARCHED_LINES,
    Candidate,
    Columns,
    Header,
    NoHeaderError,
    find_header,
)
from eoprofile.files.source import ROWS_PER_BLOCK, Block, Percent, Source

ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
MOST_BYTES, MOST_ROWS = 200_000_000, 1 << 20

_ZIP_MARK, _OLD_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
# A format's quoted or escaped letters are mere text.
_LITERAL = re.compile(r'"[^"]*"|\\.')
# A spreadsheet keeps fifteen digits.
MOST_EXACT = 10**15
# What lies beyond so many empty columns is no part of a table.
_WIDEST_GAP = 100
# About what a cell unpacks to, without its text.
_BYTES_PER_CELL = 30


def text(value: object) -> str:
    """A cell, or a value of a data frame, as a CSV file would hold it."""
    if isinstance(value, float):
        if isinstance(value, Percent):
            return f"{value * 100:.13g}%"
        return str(int(value)) if value.is_integer() and abs(value) < MOST_EXACT else str(value)
    return "" if value is None else str(value)


def opened(path: Path, start: bytes, sheet: str | None) -> "Workbook | None":
    """The workbook in a file that starts so, if it is one."""
    names, size = [], 0
    if start.startswith(_ZIP_MARK):
        # The reader of text says what is wrong with an archive.
        failures = OSError, ValueError, NotImplementedError, zipfile.BadZipFile
        with suppress(*failures), zipfile.ZipFile(path) as archive:
            names = archive.namelist()
            size = sum(member.file_size for member in archive.infolist())
        if not {"[Content_Types].xml", "content.xml"} & set(names):
            return None
    elif start.startswith(_OLD_MARK):
        size = path.stat().st_size
    else:
        return None
    _check_size(path, size)
    if "content.xml" in names:
        return _OpenDocument(path, sheet)
    return (_Excel if names and "xl/workbook.bin" not in names else _Binary)(path, sheet)


def _check_size(path: Path, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(
            f"{path} unpacks to {size / 1e6:,.0f} MB, and the limit for a workbook is "
            f"{MOST_BYTES / 1e6:,.0f} MB; save the sheet as CSV or Parquet, which have none"
        )


class Workbook(Source):
    """One sheet of a workbook. Unless it is named, hidden ones do not count."""

    def __init__(self, path: Path, sheet: str | None) -> None:
        self.name, self._path, self._sheet = str(path), path, sheet
        self._open = ExitStack()
        # Those of the merged cells, by row and column. A row's are known once it has been read.
        self._heights: dict[int, dict[int, int]] = {}

    def find(self, columns: Columns, wanted: str) -> Header:
        with self._naming():
            sheets = self._load()
        names = [name for name, visible in sheets.items() if visible]
        if self._sheet is not None:
            names = [name for name in sheets if name.casefold() == self._sheet.casefold()]
            if not names:
                known = listed([*map(repr, sheets)])
                raise InputError(f"{self._path} has no sheet {self._sheet!r}, only {known}")
        found: dict[str, Header] = {}
        failures = [NoHeaderError(f"{self._path} has no visible sheet")]
        for name in names:
            place = f"{self._path}, sheet {name!r}" if len(sheets) > 1 else str(self._path)
            try:
                found[name] = find_header((place, self.line), self._tops(name), columns, wanted)
            except NoHeaderError as error:
                failures.append(error)
            else:
                self.name = self.name if len(found) > 1 else place
        if not found:
            # A sheet that has some of the columns is likely the one that was meant.
            raise max(failures[1:] or failures, key=lambda error: "which has no" in str(error))
        self._sheet, *others = found
        self.unread = tuple(others)
        return found[self._sheet]

    def blocks(self, header: Header) -> Iterator[Block]:
        rows = self._body(header)
        while True:
            with self._naming():
                taken = dict(islice(rows, ROWS_PER_BLOCK))
            if not taken:
                return
            values = list(taken.values())
            cells = [list(map(text, row)) for row in values]
            yield Block(cells, np.array(list(taken), np.int64), {}, values)

    def row_count(self, header: Header) -> int | None:
        return None

    def close(self) -> None:
        self._open.close()

    def _body(self, header: Header) -> Iterator[tuple[int, list[Any]]]:
        """The rows that are not empty, with their numbers. A merged cell is in each of its rows."""
        width, merged = len(header.names), dict[int, tuple[Any, int]]()
        rows = enumerate(self._rows(self._sheet or "", width), 1)
        for line, cells in islice(rows, header.last_line, MOST_ROWS):
            if not any(cell is not None and str(cell).strip() for cell in cells[:width]):
                continue
            row = [*cells[:width], *[None] * (width - len(cells))]
            for column, height in self._heights.get(line, {}).items():
                if column < width:
                    merged[column] = row[column], line + height
            for column, (value, end) in merged.items():
                if line < end:
                    row[column] = value
            yield line, row

    def _tops(self, sheet: str) -> Iterator[Candidate]:
        with self._naming():
            rows = [[*map(text, row)] for row in islice(self._rows(sheet), SEARCHED_LINES + 1)]
        # Cells without a title may hold the user's notes.
        used = sorted({at for row in rows for at, cell in enumerate(row, 1) if cell})
        before_gaps = (at for at, after in pairwise(used) if after - at > _WIDEST_GAP)
        width = next(before_gaps, max(used, default=0))
        for line, (row, below) in enumerate(zip(rows, chain(rows[1:], [[]]), strict=False), 1):
            if any(row):
                names = (row + [""] * width)[:width]
                yield Candidate(names, (line, line), ",".join(names), partial(list, below))

    @contextmanager
    def _naming(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                # They are about styles and extensions, which do not matter here.
                warnings.simplefilter("ignore")
                yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        # The libraries raise whatever a damaged file runs into, even a Rust panic.
        except BaseException as error:
            gist = " ".join(str(error).split())[:200] or type(error).__name__
            raise InputError(
                f"{self._path} cannot be read as a workbook ({gist}); it may be damaged, "
                "or have a password"
            ) from error

    def _load(self) -> dict[str, bool]:
        """Opens the file, and tells whether each sheet is visible."""
        raise NotImplementedError

    def _rows(self, sheet: str, width: int | None = None) -> Iterator[list[Any]]:
        """All rows from the first on, each from the first column on. It may end at `width`."""
        raise NotImplementedError


class _Excel(Workbook):
    def _load(self) -> dict[str, bool]:
        import openpyxl

        # By its name, openpyxl would refuse a file with another ending.
        file = self._open.enter_context(self._path.open("rb"))
        self._book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        self._open.callback(self._book.close)
        sheets: list[Any] = list(self._book.worksheets)
        return {sheet.title: sheet.sheet_state == "visible" for sheet in sheets}

    def find(self, columns: Columns, wanted: str) -> Header:
        header = super().find(columns, wanted)
        sheet: Any = self._book[self._sheet or ""]
        with self._naming(), sheet._get_source() as file:
            survey = xlsx.Survey(file)
        self._heights, self._filled_rows = survey.heights, survey.filled_rows
        for column in header.position.values():
            if (line := survey.unsaved.get(column, 0)) > header.last_line:
                raise InputError(
                    f"{self.name}, row {line}: the formula under {header.names[column]!r} has no "
                    "saved value; open the workbook in Excel or LibreOffice, and save it"
                )
        return header

    def row_count(self, header: Header) -> int | None:
        return max(self._filled_rows - header.last_line, 0) or None

    def _rows(self, sheet: str, width: int | None = None) -> Iterator[list[Any]]:
        cells: Any = self._book[sheet]
        # Some programs state a size that is too small.
        cells.reset_dimensions()
        return (list(map(_value, row)) for row in cells.iter_rows(max_col=width))


def _value(cell: Any) -> Any:
    value = cell.value
    if type(value) in (int, float) and "%" in (form := cell.number_format):
        return Percent(value) if "%" in _LITERAL.sub("", form) else value
    return value


class _OpenDocument(Workbook):
    def _load(self) -> dict[str, bool]:
        self._archive = self._open.enter_context(zipfile.ZipFile(self._path))
        return ods.sheets(self._archive)

    def _rows(self, sheet: str, width: int | None = None) -> Iterator[list[Any]]:
        line, size, self._heights = 1, 0, {}
        for values, repeats, heights in ods.rows(self._archive, sheet):
            cells = (cell for cell in values[:width] if cell is not None)
            size += repeats * sum(_BYTES_PER_CELL + len(str(cell)) for cell in cells)
            if width:
                _check_size(self._path, size)
            if heights:
                self._heights[line] = heights
            yield from repeat(values, repeats)
            line += repeats


class _Binary(Workbook):
    hides_percent = True

    def _load(self) -> dict[str, bool]:
        import python_calamine as calamine

        with self._path.open("rb") as file:
            self._book = calamine.load_workbook(file)
        self._open.callback(self._book.close)
        return {
            sheet.name: sheet.visible == calamine.SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == calamine.SheetTypeEnum.WorkSheet
        }

    def _rows(self, sheet: str, width: int | None = None) -> Iterator[list[Any]]:
        cells = self._book.get_sheet_by_name(sheet)
        if cells.start is None:
            return
        self._heights = {}
        for (top, left), (bottom, _) in cells.merged_cell_ranges or ():
            self._heights.setdefault(top + 1, {})[left] = bottom - top + 1
        # Its rows start at the first column that is in use.
        margin = [None] * cells.start[1]
        yield from ([*margin, *row] for row in cells.iter_rows())
