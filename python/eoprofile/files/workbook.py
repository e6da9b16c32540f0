"""Tables in workbooks: Excel's own through openpyxl, which knows each cell's format, and the other
kinds through calamine."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from eoprofile.basics.errors import InputError
from eoprofile.basics.wording import listed
from eoprofile.files.header import (
    SEARCHED_LINES,
    Candidate,
    Columns,
    Header,
    NoHeaderError,
    find_header,
)
from eoprofile.files.source import ROWS_PER_BLOCK, Block, Source

ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
MOST_BYTES, MOST_ROWS = 200_000_000, 1 << 20

_ZIP_MARK, _OLD_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
# A format's quoted or escaped letters are mere text.
_LITERAL = re.compile(r'"[^"]*"|\\.')
# A spreadsheet keeps fifteen digits.
MOST_EXACT = 10**15


class Percent(float):
    """A share that its cell shows as a percentage."""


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
    if size > MOST_BYTES:
        raise InputError(
            f"{path} unpacks to {size / 1e6:,.0f} MB, and the limit for a workbook is "
            f"{MOST_BYTES / 1e6:,.0f} MB; save the sheet as CSV or Parquet, which have none"
        )
    is_excel = "[Content_Types].xml" in names and "xl/workbook.bin" not in names
    return (_Excel if is_excel else _Other)(path, sheet)


class Workbook(Source):
    """One sheet of a workbook. Unless it is named, hidden ones do not count."""

    def __init__(self, path: Path, sheet: str | None) -> None:
        self.name, self._path, self._sheet = str(path), path, sheet
        self._open = ExitStack()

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
        width = len(header.names)
        rows = islice(enumerate(self._rows(self._sheet or ""), 1), header.last_line, MOST_ROWS)
        while True:
            with self._naming():
                taken = list(islice(rows, ROWS_PER_BLOCK))
            if not taken:
                return
            lines, cells, values = [], [], []
            for line, row in taken:
                row = [*row[:width], *[None] * (width - len(row))]
                if any(map(str.strip, texts := list(map(text, row)))):
                    lines.append(line)
                    cells.append(texts)
                    values.append(row)
            yield Block(cells, np.array(lines, np.int64), {}, values)

    def close(self) -> None:
        self._open.close()

    def _tops(self, sheet: str) -> Iterator[Candidate]:
        with self._naming():
            rows = [[*map(text, row)] for row in islice(self._rows(sheet), SEARCHED_LINES + 1)]
        # Cells without a title may hold the user's notes.
        width = max((at for row in rows for at, cell in enumerate(row, 1) if cell), default=0)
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

    def _rows(self, sheet: str) -> Iterator[list[Any]]:
        """All rows from the first on, each from the first column on."""
        raise NotImplementedError


class _Excel(Workbook):
    def _load(self) -> dict[str, bool]:
        import openpyxl

        # By its name, openpyxl would refuse a file with another ending.
        file = self._open.enter_context(self._path.open("rb"))
        self._book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        self._open.callback(self._book.close)
        sheets: list[Any] = list(self._book.worksheets)
        self._heights = {sheet.title: sheet.max_row for sheet in sheets}
        return {sheet.title: sheet.sheet_state == "visible" for sheet in sheets}

    def row_count(self, header: Header) -> int | None:
        height = self._heights[self._sheet]
        return height - header.last_line if height and height > header.last_line else None

    def _rows(self, sheet: str) -> Iterator[list[Any]]:
        cells: Any = self._book[sheet]
        # Some programs state a size that is too small.
        cells.reset_dimensions()
        return (list(map(_value, row)) for row in cells.iter_rows())


def _value(cell: Any) -> Any:
    value = cell.value
    if type(value) in (int, float) and "%" in (form := cell.number_format):
        return Percent(value) if "%" in _LITERAL.sub("", form) else value
    return value


class _Other(Workbook):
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

    def row_count(self, header: Header) -> None:
        return None

    def _rows(self, sheet: str) -> Iterator[list[Any]]:
        return iter(self._book.get_sheet_by_name(sheet).to_python(skip_empty_area=False))
