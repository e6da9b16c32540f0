"""Finds a table's header, and in it the columns that a reader wants."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from eoprofile.basics.errors import InputError
from eoprofile.basics.wording import listed
from eoprofile.files.units import Unit, Units, plain_name

# A title and notes may take so many lines above the header.
SEARCHED_LINES = 100


class Column:
    """A column that a reader wants.

    Args:
        names: Patterns for its name in lower case, with "p" for "/" and without other signs or
            spaces: "Speed (km/h)" is "speedkmph". Each counts only if none before it is found. A
            mapping gives patterns of one rank, each with its unit or that unit's size in ours.
        required: Whether a table must have it.
        unique: Whether two columns of one rank are an error; if not, the first counts.
        units: Those that a cell, or a row below the header, may name.
    """

    def __init__(
        self,
        *names: str | Mapping[str, float | Unit],
        required: bool = True,
        unique: bool = True,
        units: Units | None = None,
    ) -> None:
        self.ranks = [
            {key: unit if isinstance(unit, Unit) else Unit(unit) for key, unit in rank.items()}
            for rank in ({name: 1.0} if isinstance(name, str) else name for name in names)
        ]
        self.required = required
        self.unique = unique
        self.units = units or {}

    def find(self, names: list[str]) -> dict[int, Unit]:
        """The positions of the best matches among some plain names, with their units."""
        for rank in self.ranks:
            # Backward, so that the first pattern that fits a name has the last word.
            found = {
                position: unit
                for pattern, unit in reversed(list(rank.items()))
                for position, name in enumerate(names)
                if re.fullmatch(pattern, name)
            }
            if found:
                return found
        return {}


# The wanted columns, or a function that chooses them by a row's plain names.
Columns: TypeAlias = Mapping[str, Column] | Callable[[list[str]], Mapping[str, Column]]

_DEGREES = "(dd|deg|degrees?|wgs84)?"
LATITUDE, LONGITUDE = f"(lat|latitude){_DEGREES}", f"(lon|lng|long|longitude){_DEGREES}"


class Candidate(NamedTuple):
    """A row that may be the header, with its first and last line, its text, and the row below."""

    names: list[str]
    lines: tuple[int, int]
    text: str
    below: Callable[[], list[str]] = list
    delimiter: str = ""


@dataclass(frozen=True)
class Header:
    """The row that names a table's columns.

    Attributes:
        names: All the columns' names as the user wrote them, with any units from the row below.
        last_line: The number of the line on which it ends.
        columns: The wanted columns, whether they are there or not.
        position, unit: For each of those that is there: where, and in which unit.
        least_width: How many cells a row needs to hold the required columns.
    """

    names: list[str]
    delimiter: str
    last_line: int
    columns: Mapping[str, Column]
    position: dict[str, int]
    unit: dict[str, Unit]
    least_width: int


class NoHeaderError(InputError):
    """No row names all required columns."""


def find_header(
    place: tuple[str, str], candidates: Iterable[Candidate], columns: Columns, wanted: str
) -> Header:
    """The first row that names all required columns. `wanted` lists them for the error.

    Args:
        place: The table's name, and its word for a line.
    """
    nearest, most = "", -1
    for row in candidates:
        where = f"{place[1]} {row.lines[0]}" if row.lines[0] else "its header"
        plain = [plain_name(name) for name in row.names]
        chosen = columns(plain) if callable(columns) else columns
        units = _units_below(row, plain, chosen)
        for cell, unit in units.items():
            if _wanting(chosen, both := plain[cell] + plain_name(unit)):
                plain[cell] = both
        found = {key: at for key, column in chosen.items() if (at := column.find(plain))}
        required = [key for key, column in chosen.items() if column.required]
        missing = [key for key in required if key not in found]
        if found and not missing:
            where = f"{place[0]}, {where}"
            _check_distinct(
                where, row.names, {k: at for k, at in found.items() if chosen[k].unique}
            )
            position = {key: min(at) for key, at in found.items()}
            return Header(
                [f"{n} ({units[at]})" if at in units else n for at, n in enumerate(row.names)],
                row.delimiter,
                row.lines[1] + bool(units),
                chosen,
                position,
                {
                    key: _unit(where, key, chosen[key], units.get(at, "")) or found[key][at]
                    for key, at in position.items()
                },
                max((position[key] + 1 for key in required), default=1),
            )
        if len(found) > most:
            most = len(found)
            lacks = f", which has no {listed(missing, 'or')}" if found else ""
            nearest = f"{where} is {row.text.strip()[:80]!r}{lacks}"
    raise NoHeaderError(
        f"{place[0]} needs a header that names {wanted}; {nearest or 'it is empty'}"
    )


def named_columns(table: str, names: list[str], columns: Columns, wanted: str) -> Header:
    """The same for a table whose columns have names of their own."""
    return find_header((table, ""), [Candidate(names, (0, 0), ",".join(names))], columns, wanted)


def _wanting(columns: Mapping[str, Column], name: str) -> list[Column]:
    return [column for column in columns.values() if column.find([name])]


def _units_below(row: Candidate, plain: list[str], columns: Mapping[str, Column]) -> dict[int, str]:
    """The cells of the next row by their positions, if it is a row of units."""
    cells = (cell.strip().strip("[]()").strip() for cell in row.below()[: len(plain)])
    units = {at: cell for at, cell in enumerate(cells) if cell}
    if any(re.search(r"(?<![a-z^])[0-9]", cell) for cell in units.values()):
        return {}
    for at, cell in units.items():
        unit = plain_name(cell)
        fitting = _wanting(columns, plain[at]) + _wanting(columns, plain[at] + unit)
        if any(unit in column.units or (cell == "%" and column.units) for column in fitting):
            return units
    return {}


def _unit(where: str, key: str, column: Column, text: str) -> Unit | None:
    if not (column.units and (name := plain_name(text))):
        return None
    if name not in column.units:
        usual = next(iter(column.units))
        raise InputError(
            f"{where}: the row below gives the {key} in {text!r}; convert it to {usual}"
        )
    return column.units[name]


def _check_distinct(where: str, names: list[str], found: Mapping[str, Iterable[int]]) -> None:
    for key, positions in found.items():
        if len(rivals := [repr(names[at]) for at in sorted(positions)]) > 1:
            each = listed([f"one {key}" for key in found], "and")
            raise InputError(
                f"{where}: {listed(rivals, 'and')} both stand for {key}; keep {each} column"
            )
