"""Drive cycles. Inside the package, a cycle is an array of km/h with one value a second."""

import csv
import math
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from eoprofile import _checks
from eoprofile._roads import TOP_SPEED_KMH
from eoprofile._types import Floats, PathLike
from eoprofile.errors import InputError
from eoprofile.io.paths import as_path
from eoprofile.vehicles.model import KMH_PER_MPS
from eoprofile.vehicles.simulation import KM_PER_MILE
from eoprofile.vehicles.text import read_text

Cycle: TypeAlias = ArrayLike | PathLike

# The seconds at which the low, medium, high and extra-high phases of the WLTC begin and end.
WLTC_BOUNDS_S = (0, 589, 1022, 1477, 1800)
LONGEST_S = 86_400
# A cycle that ends much faster than it began would count its kinetic energy as a loss.
CLOSING_KMH = 5.0

# Matched against column names as `_plain` writes them. "kmph" must be tried before "mph".
_KMH_PER_UNIT = {"kmh": 1.0, "kmph": 1.0, "kph": 1.0, "mph": KM_PER_MILE, "mps": KMH_PER_MPS}
_TIME = re.compile(r"(cyc|test)?((time|t)(s|secs?|seconds?)?|secs?|seconds?)")


def as_cycle(name: str, cycle: Cycle) -> Floats:
    """The speeds of a cycle that is given as an array or as the path of a CSV file."""
    if isinstance(cycle, str | os.PathLike):
        name, cycle = str(cycle), _read(as_path(name, cycle))
    speeds = _checks.floats(name, cycle, least=0, most=TOP_SPEED_KMH)
    if speeds.ndim != 1 or len(speeds) < 2:
        raise InputError(
            f"{name} must be a CSV file, or a list of two or more speeds in km/h, one a second"
        )
    if speeds.max() < 1:
        raise InputError(f"{name} never moves: all its speeds are below 1 km/h")
    if abs(speeds[-1] - speeds[0]) > CLOSING_KMH:
        raise InputError(
            f"{name} starts at {speeds[0]:.0f} km/h but ends at {speeds[-1]:.0f} km/h; "
            f"cut it so that they differ by at most {CLOSING_KMH:g} km/h"
        )
    return speeds


def wltc_phases(wltc: Cycle) -> list[Floats]:
    """The four phases of a whole WLTC. Neighbours share the second between them."""
    speeds = as_cycle("wltc", wltc)
    if len(speeds) - 1 != WLTC_BOUNDS_S[-1]:
        raise InputError(
            f"wltc runs from second 0 to {len(speeds) - 1}, but a class 2 or 3 WLTC runs to "
            f"{WLTC_BOUNDS_S[-1]}; pass any other cycle in `cycles`"
        )
    return [
        as_cycle(f"wltc, seconds {start} to {end},", speeds[start : end + 1])
        for start, end in pairwise(WLTC_BOUNDS_S)
    ]


def typical_speed_kmh(cycle: Floats) -> float:
    """The mean speed by distance. Unlike the mean by time, it is not dragged down by stops."""
    return float(np.average(cycle, weights=cycle))


@dataclass(frozen=True)
class _Header:
    line: int
    delimiter: str
    width: int
    time: int
    speed: int
    kmh_per_unit: float


def _read(path: Path) -> Floats:
    lines = read_text(path, lenient=True).split("\n")
    try:
        rows = list(_rows(path, lines, _find_header(path, lines)))
    except csv.Error as error:
        raise InputError(f"{path} is not a CSV file: {error}") from None
    if len(rows) < 2:
        raise InputError(f"{path} needs at least two rows below its header")
    seconds, speeds = np.array(rows).T
    duration = rows[-1][0] - rows[0][0]
    if duration > LONGEST_S:
        raise InputError(f"{path} lasts {duration:g} s, over a day; are its times in seconds?")
    return np.asarray(np.interp(seconds[0] + np.arange(round(duration) + 1), seconds, speeds))


def _find_header(path: Path, lines: list[str]) -> _Header:
    """The first line that names a time and a speed; a title may stand above it."""
    for number, line in enumerate(lines[:20], 1):
        for delimiter in ",;\t|":
            names = [_plain(cell) for cell in _cells(line, delimiter)]
            times = [i for i, name in enumerate(names) if _TIME.fullmatch(name)]
            speeds = [(i, unit) for i, name in enumerate(names) if (unit := _unit(name))]
            if len(times) == len(speeds) == 1:
                return _Header(number, delimiter, len(names), times[0], *speeds[0])
            if times and speeds:
                raise InputError(f"{path}, line {number}: keep one time and one speed column")
    raise InputError(
        f"{path} needs a header that names the columns time_s and speed_kmh "
        "(or speed_mph, or speed_mps)"
    )


def _rows(path: Path, lines: list[str], header: _Header) -> Iterator[tuple[float, float]]:
    """Each row's time in seconds and speed in km/h."""
    previous = -math.inf
    for number, line in enumerate(lines[header.line :], header.line + 1):
        cells = _cells(line, header.delimiter)
        if not any(cells):
            continue
        where = f"{path}, line {number}"
        if len(cells) <= max(header.time, header.speed) or any(cells[header.width :]):
            raise InputError(f"{where} has {len(cells)} cells, but the header has {header.width}")
        time = _number(f"{where}: the time", cells[header.time])
        speed = _number(f"{where}: the speed", cells[header.speed]) * header.kmh_per_unit
        if time <= previous:
            raise InputError(f"{where}: the time must rise, but {time:g} follows {previous:g}")
        previous = time
        yield time, _checks.number(f"{where}: km/h", speed, least=0, most=TOP_SPEED_KMH)


def _cells(line: str, delimiter: str) -> list[str]:
    reader = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
    return [cell.strip() for cell in next(reader)]


def _plain(name: str) -> str:
    """'Speed (km/h)' becomes 'speedkmph'."""
    return "".join(filter(str.isalnum, name.lower().replace("/", "p")))


def _unit(name: str) -> float | None:
    return next((kmh for unit, kmh in _KMH_PER_UNIT.items() if name.endswith(unit)), None)


def _number(name: str, cell: str) -> float:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        raise InputError(f"{name} must be a number, not {cell[:40]!r}") from None
    return _checks.number(name, value)
