"""The output as a file: CSV, a workbook or Parquet."""

import datetime
import re
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from itertools import chain, groupby
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Floats
from eoprofile.files import numerals, parquet, workbook
from eoprofile.files.source import MOST_COLUMNS, Percent
from eoprofile.files.table import Rows, Table
from eoprofile.fleets import cells
from eoprofile.fleets.job import Job
from eoprofile.fleets.results import Part, Words

# The endings that promise what is not written.
_OTHER_FORMATS = {
    "a compressed file": ".gz .gzip .tgz .bz2 .xz .lzma .zst .zstd .lz4 .br .z .zip .7z .rar",
    "another kind of spreadsheet": ".xlsm .xlsb .xls .ods .fods .numbers",
    "a binary file": ".feather .arrow .tar",
}
# So many lines are put together at a time, which keeps the arrays in the processor's cache.
_LINES_PER_STEP = 8192
_ROWS_PER_GROUP = 1 << 16
_WITH_COMMA = re.compile(r" *[+-]?(\d+|[1-9]\d{0,2}(\.\d{3})+),\d+ ?([%°]|°?[a-zA-Z/]{1,4})? *")
_IN_GROUPS = re.compile(r" *[1-9]\d{0,2}\.\d{3} ?(kgs?|lbs?)? *", re.IGNORECASE)
_NUMBER_KEYS = re.compile("(.*_)?(lat|lon)|payload|temperature|charge|recharge.*|charger|dwell")
_LONGEST_CELL = 32_767


class Sink(NamedTuple):
    """A format: what it keeps of the user's rows, and how it writes a job under some names."""

    keep: Callable[[Table, Rows], Any]
    write: Callable[[BinaryIO, Job, list[str], Iterator[Part]], None]


def for_path(path: Path | None) -> Sink:
    """The format that a file's ending names; CSV unless it names another."""
    ending = path.suffix.lower() if path else ""
    for kind, endings in _OTHER_FORMATS.items():
        if ending in endings.split():
            raise InputError(
                f"--output is {path}, which names {kind}; end the name in .csv, .xlsx or "
                ".parquet, or pipe `-o -` to a program that converts CSV"
            )
    if ending in parquet.ENDINGS:
        parquet.arrow()
        return Sink(_arrow_table, _write_parquet)
    return Sink(_values, _write_workbook) if ending == ".xlsx" else Sink(_lines, _write_csv)


def _objects(items: list[Any]) -> NDArray[Any]:
    """The items as an array, which can repeat and select them without a copy."""
    return np.fromiter(items, object, len(items))


def _with_points(table: Table, rows: Rows) -> list[list[str]]:
    """The cells, with our decimal points if the table has decimal commas."""
    if rows.values is not None:
        return rows.cells
    if not (marks := set[str]().union(*table.marks.values())):
        for key in filter(_NUMBER_KEYS.fullmatch, table.marks):
            table.marks[key] |= numerals.decimal_marks(rows.texts(key))
        marks = set[str]().union(*table.marks.values())
    if "," not in marks and (marks or table.header.delimiter != ";"):
        return rows.cells
    pointed = str.maketrans({".": None, ",": "."})
    found = [
        [c.translate(pointed) if "," in c and _WITH_COMMA.fullmatch(c) else c for c in row]
        for row in rows.cells
    ]
    # Only a payload is large enough to have been read in groups of digits.
    at = table.header.position.get("payload")
    if at is not None and (table.marks["payload"] or marks) == {","}:
        for given, row in zip(rows.cells, found, strict=True):
            if _IN_GROUPS.fullmatch(given[at]) and table.header.unit["payload"].factor <= 1:
                row[at] = given[at].translate(pointed)
    return found


def _lines(table: Table, rows: Rows) -> NDArray[Any]:
    return _objects(cells.lines(_with_points(table, rows)))


def _write_csv(file: BinaryIO, job: Job, names: list[str], parts: Iterator[Part]) -> None:
    file.write(cells.lines([[*names, *job.layout]])[0] + b"\n")
    runs = [list(run) for _, run in groupby(job.layout, lambda name: job.layout[name] is None)]
    for own, columns in parts:
        words = {
            name: _objects([f",{cells.text(word)}".encode() for word in column.words])
            for name, column in columns.items()
            if isinstance(column, Words)
        }
        for first in range(0, len(own[0][1]), _LINES_PER_STEP):
            step = slice(first, first + _LINES_PER_STEP)
            pieces: list[Any] = []
            for kept, rows in own:
                pieces += [b",", kept[rows[step]]]
            for run in runs:
                if run[0] in words:
                    pieces += [words[name][columns[name][0][step]] for name in run]
                else:
                    figures = [(cast(Floats, columns[n])[step], job.layout[n] or 0) for n in run]
                    pieces.append(cells.figures(figures))
            file.write(_interleaved([*pieces[1:], b"\n"]))


def _interleaved(columns: list[Any]) -> bytes:
    """Each column is a piece for each line, or one for all."""
    line = [column if isinstance(column, bytes) else b"" for column in columns]
    pieces = line * len(columns[0])
    for at, column in enumerate(columns):
        if not isinstance(column, bytes):
            pieces[at :: len(columns)] = column if isinstance(column, list) else column.tolist()
    return b"".join(pieces)


def _values(table: Table, rows: Rows) -> NDArray[Any]:
    """Text stays text, but for plain numbers in the columns that were read as such."""
    if isinstance(rows.values, list):
        return _objects(rows.values)
    values: list[list[Any]] = [list(row) for row in _with_points(table, rows)]
    numeric = [at for key, at in table.header.position.items() if _NUMBER_KEYS.fullmatch(key)]
    for at, column in enumerate(() if rows.values is None else rows.values.columns):
        types = parquet.arrow().types
        if types.is_floating(column.type) or types.is_decimal(column.type):
            numeric.append(at)
        elif types.is_primitive(column.type):
            if getattr(column.type, "unit", "") == "ns":  # Python has no such times.
                if not types.is_timestamp(column.type):
                    continue
                column = column.cast(parquet.arrow().timestamp("us", column.type.tz), safe=False)
            for row, value in zip(values, column.to_pylist(), strict=True):
                is_exact = not isinstance(value, int) or abs(value) < workbook.MOST_EXACT
                if is_exact and not getattr(value, "tzinfo", None):
                    row[at] = value
    for row in values:
        for at in numeric:
            if isinstance(row[at], str) and re.fullmatch(r"-?\d{1,15}(\.\d+)?(e-\d+)?", row[at]):
                row[at] = float(row[at])
    return _objects(values)


def _write_workbook(file: BinaryIO, job: Job, names: list[str], parts: Iterator[Part]) -> None:
    import xlsxwriter

    too_long = InputError(
        f"a sheet holds {workbook.MOST_ROWS - 1:,} rows below its header, and there are more; "
        "end --output in .csv or .parquet"
    )
    if (job.rows or 0) >= workbook.MOST_ROWS:
        raise too_long
    if len(names) + len(job.layout) > MOST_COLUMNS:
        raise InputError(
            f"a sheet holds {MOST_COLUMNS:,} columns, and there are more; "
            "end --output in .csv or .parquet"
        )
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        book = xlsxwriter.Workbook(file, options)
        sheet = book.add_worksheet("results")
        stack.callback(sheet.fh.close)
        forms = {
            Percent: "0.0%",
            datetime.datetime: "yyyy-mm-dd hh:mm:ss",
            datetime.date: "yyyy-mm-dd",
            datetime.time: "hh:mm:ss",
            datetime.timedelta: "[h]:mm:ss",
        }
        styles = {kind: book.add_format({"num_format": form}) for kind, form in forms.items()}
        bold = book.add_format({"bold": True})
        sheet.freeze_panes(1, 0)
        for column, name in enumerate([*names, *job.layout]):
            sheet.set_column(column, column, 45 if name == "reason" else max(len(name) + 2, 12))
            sheet.write_string(0, column, name, bold)
        for line, row in enumerate((row for part in parts for row in _rows(job, part)), 1):
            if line == workbook.MOST_ROWS:
                raise too_long
            for column, value in enumerate(row):
                if not isinstance(value, str):
                    sheet.write(line, column, value, styles.get(type(value)))
                elif len(value) > _LONGEST_CELL:
                    raise InputError(
                        f"a cell of a workbook holds {_LONGEST_CELL:,} letters, and one in row "
                        f"{line + 1} has more; end --output in .csv or .parquet"
                    )
                elif value.startswith("<r>") and value.endswith("</r>"):
                    # The library would take it for its own markup.
                    sheet.write_rich_string(line, column, value[:1], value[1:2], value[2:])
                elif value:
                    sheet.write_string(line, column, value)
        try:
            book.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None


def _rows(job: Job, part: Part) -> Iterable[list[Any]]:
    added = [
        column.each()
        if isinstance(column, Words)
        else np.where(np.isfinite(column), column.round(job.layout[name] or 0), np.array(None))
        for name, column in part.columns.items()
    ]
    own = [kept[rows] for kept, rows in part.own]
    return (list(chain(*pieces)) for pieces in zip(*own, zip(*added, strict=True), strict=True))


def _arrow_table(table: Table, rows: Rows) -> Any:
    if table.file.schema is not None:
        return rows.values
    pyarrow = parquet.arrow()
    columns = zip(*_with_points(table, rows), strict=True)
    return pyarrow.table(
        [pyarrow.array(each, pyarrow.string()) for each in columns], table.header.names
    )


def _write_parquet(file: BinaryIO, job: Job, names: list[str], parts: Iterator[Part]) -> None:
    pyarrow = parquet.arrow()
    types: list[Any] = []
    for _, table in job.tables:
        schema = table.file.schema
        types += [pyarrow.string()] * len(table.header.names) if schema is None else schema.types
    ours = {None: pyarrow.string(), 0: pyarrow.int64()}
    types += [ours.get(decimals, pyarrow.float64()) for decimals in job.layout.values()]
    distinct = list(job.layout)
    for name in names:
        while name in distinct:  # No reader takes two columns of one name.
            name += "_"
        distinct.insert(-len(job.layout), name)
    # It tells pandas its index, and GeoPandas its geometry.
    first = job.tables[0][1].file.schema
    metadata = first.metadata if first is not None and first.names == names else None
    schema = pyarrow.schema(zip(distinct, types, strict=True), metadata)
    with pyarrow.parquet.ParquetWriter(file, schema) as writer:
        waiting = []
        for own, columns in parts:
            arrays = [column for kept, rows in own for column in kept.take(rows).columns]
            for name, column in columns.items():
                if isinstance(column, Words):
                    arrays.append(pyarrow.array(column.words, pyarrow.string()).take(column.codes))
                else:
                    known = np.isfinite(column)
                    rounded = np.where(known, column, 0).round(job.layout[name] or 0)
                    arrays.append(pyarrow.array(rounded, mask=~known))
            waiting.append(pyarrow.table(arrays, schema=schema))
            if sum(map(len, waiting)) >= _ROWS_PER_GROUP:
                writer.write_table(pyarrow.concat_tables(waiting))
                waiting = []
        if waiting:
            writer.write_table(pyarrow.concat_tables(waiting))
