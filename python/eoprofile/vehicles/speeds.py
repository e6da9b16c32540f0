"""Measured speeds and closures, by OpenStreetMap's ways."""

import os
import reprlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from eoprofile.basics import checks
from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Floats, Ints, PathLike
from eoprofile.files.header import Column
from eoprofile.files.paths import as_path
from eoprofile.files.table import Table
from eoprofile.files.units import KMH
from eoprofile.network.roads import TOP_SPEED_KMH
from eoprofile.vehicles.simulation import KM_PER_MILE

SpeedSource: TypeAlias = PathLike | Mapping[int, float]

_COLUMNS = {
    "way": Column("(osm)?way(id)?", "osmid", "id"),
    "speed": Column(
        {
            "(mean|average)?(speed)?(kmh|kmph|kph)|speed": 1.0,
            "(mean|average)?(speed)?mph": KM_PER_MILE,
        },
        units=KMH,
    ),
    "direction": Column("direction", required=False),
}
_SIDES = {"": (0, 1), "both": (0, 1), "forward": (0,), "backward": (1,)}
_SLOWEST_KMH, _LARGEST_ID = 0.5, 2**53


@dataclass(frozen=True, eq=False)
class Speeds:
    """Rising keys, each twice a way's id plus 1 if it is for driving backward, and their speeds."""

    keys: Ints
    kmh: Floats

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Speeds) and self._bytes() == other._bytes()

    def __hash__(self) -> int:
        return hash(self._bytes())

    def _bytes(self) -> bytes:
        return self.keys.tobytes() + self.kmh.tobytes()


def read(source: SpeedSource) -> Speeds:
    """From a CSV file, or from km/h by way id."""
    found: dict[int, float] = {}
    if isinstance(source, Mapping):
        for way, kmh in source.items():
            way = checks.whole_number("a way in speeds", way, least=-_LARGEST_ID, most=_LARGEST_ID)
            speed = checks.number(f"speeds[{way}]", kmh, least=0, most=TOP_SPEED_KMH)
            found |= {2 * way: speed, 2 * way + 1: speed}
    elif isinstance(source, str | os.PathLike):
        with Table(
            as_path("speeds", source), _COLUMNS, wanted="the columns way_id and speed_kmh"
        ) as table:
            for rows in table:
                ways = rows.numbers("way", least=-_LARGEST_ID, most=_LARGEST_ID).tolist()
                speeds = rows.numbers("speed", least=0, most=TOP_SPEED_KMH).tolist()
                for row, (number, kmh, side) in enumerate(
                    zip(ways, speeds, rows.texts("direction"), strict=True)
                ):
                    if not number.is_integer():
                        rows.fail(row, f"the way is {number:g}; it must be a whole number")
                    elif side.lower() not in _SIDES:
                        rows.fail(row, f"the direction is {side[:30]!r}; write forward or backward")
                    elif any(
                        found.setdefault(2 * int(number) + at, kmh) != kmh
                        for at in _SIDES[side.lower()]
                    ):
                        rows.fail(row, f"way {number:.0f} has another speed in an earlier row")
                rows.check()
    else:
        raise InputError(f"speeds must be a CSV file or km/h by way id, not {reprlib.repr(source)}")
    keys = sorted(found)
    values = np.array([found[key] and max(found[key], _SLOWEST_KMH) for key in keys], np.float64)
    return Speeds(np.array(keys, np.int64), values)
