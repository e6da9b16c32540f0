"""Drive cycles. Inside the package, a cycle is an array of km/h with one value a second."""

import os
from itertools import pairwise
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from eoprofile.basics import checks
from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Floats, PathLike
from eoprofile.files.header import Column
from eoprofile.files.paths import as_path
from eoprofile.files.table import Table
from eoprofile.files.units import KMH, SECONDS
from eoprofile.network.roads import TOP_SPEED_KMH
from eoprofile.vehicles.model import KMH_PER_MPS
from eoprofile.vehicles.simulation import KM_PER_MILE

Cycle: TypeAlias = ArrayLike | PathLike

# The seconds at which the low, medium, high and extra-high phases of the WLTC begin and end.
WLTC_BOUNDS_S = (0, 589, 1022, 1477, 1800)
LONGEST_S = 86_400
# A cycle that ends much faster than it began would count its kinetic energy as a loss.
CLOSING_KMH = 5.0

_COLUMNS = {
    "time": Column(r"(cyc|test)?((time|t)(s|secs?|seconds?)?|secs?|seconds?)", units=SECONDS),
    # "kmph" must be tried before "mph".
    "speed": Column(
        {".*(kmh|kmph|kph)": 1.0, ".*mph": KM_PER_MILE, ".*mps": KMH_PER_MPS}, units=KMH
    ),
}
_WANTED = "the columns time_s and speed_kmh (or speed_mph, or speed_mps)"


def as_cycle(name: str, cycle: Cycle) -> Floats:
    """The speeds of a cycle that is given as an array or as the path of a CSV file."""
    if isinstance(cycle, str | os.PathLike):
        name, cycle = str(cycle), _read(as_path(name, cycle))
    speeds = checks.floats(name, cycle, least=0, most=TOP_SPEED_KMH)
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


def _read(path: Path) -> Floats:
    seconds, speeds = np.empty(0), np.empty(0)
    with Table(path, _COLUMNS, wanted=_WANTED) as table:
        for rows in table:
            time = rows.numbers("time")
            speed = rows.numbers("speed", least=-TOP_SPEED_KMH, most=TOP_SPEED_KMH)
            before = np.append(seconds[-1] if len(seconds) else -np.inf, time[:-1])
            for row in np.flatnonzero(time <= before)[:1]:
                rows.fail(row, f"the time must rise, but {time[row]:g} follows {before[row]:g}")
            for row in np.flatnonzero(speed < 0)[:1]:
                rows.fail(row, f"km/h is {speed[row]:g}; a speed cannot be negative")
            rows.check()
            seconds, speeds = np.append(seconds, time), np.append(speeds, speed)
    if len(seconds) < 2:
        raise InputError(f"{path} needs at least two rows below its header")
    duration = float(seconds[-1]) - float(seconds[0])
    if duration > LONGEST_S:
        raise InputError(f"{path} lasts {duration:g} s, over a day; are its times in seconds?")
    return np.asarray(np.interp(seconds[0] + np.arange(round(duration) + 1), seconds, speeds))
