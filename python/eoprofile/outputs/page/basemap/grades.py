"""How prominent each road is on the map. assets/map/roads.js has a style for each grade."""

from typing import NamedTuple

import numpy as np

from eoprofile.basics.types import Ints, Octets
from eoprofile.network.kinds import KINDS
from eoprofile.network.roads import DEFAULT_SPEED_KMH, Roads


class Grade(NamedTuple):
    """Classes of road that look alike, and the zooms from which they may show and be named."""

    kinds: tuple[str, ...]
    shown_from: int
    named_from: int


# Where roads are too many for a tile, those further down wait for a closer zoom.
GRADES = {
    "ferry": Grade(("ferry",), 0, 12),
    "motorway": Grade(("motorway",), 0, 7),
    "trunk": Grade(("trunk",), 0, 9),
    "primary": Grade(("primary",), 0, 9),
    "secondary": Grade(("secondary", "primary_link"), 0, 11),
    "ramp": Grade(("motorway_link", "trunk_link"), 0, 15),
    "tertiary": Grade(("tertiary", "secondary_link", "tertiary_link"), 0, 13),
    "minor": Grade(("unclassified", "road"), 0, 14),
    "street": Grade(("residential", "living_street"), 0, 15),
    "service": Grade(("service", "track", "pedestrian"), 13, 15),
}
NUMBERS = {name: number for number, name in enumerate(GRADES)}

_OF_KIND = np.array(
    [next(at for at, own in enumerate(GRADES.values()) if kind in own.kinds) for kind in KINDS],
    np.uint8,
)
# For roads without classes: the least km/h of each grade.
_BY_SPEED = {"street": 0, "tertiary": 45, "secondary": 55, "primary": 70, "motorway": 100}


def of(roads: Roads, arcs: Ints) -> Octets:
    """The number of each arc's grade."""
    if len(roads.kind):
        return _OF_KIND[roads.kind[arcs]]
    kmh = np.nan_to_num(roads.speed_kmh[arcs], nan=DEFAULT_SPEED_KMH)
    numbers = np.array([NUMBERS[name] for name in _BY_SPEED], np.uint8)
    grades: Octets = numbers[np.searchsorted([*_BY_SPEED.values()], kmh, side="right") - 1]
    if len(roads.ferry):
        grades[roads.ferry[arcs]] = NUMBERS["ferry"]
    return grades
