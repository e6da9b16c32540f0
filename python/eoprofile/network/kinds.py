"""What a network knows of a road besides its shape. Saved files hold these numbers."""

import json
import math
from enum import IntEnum, IntFlag
from typing import NamedTuple, Self

import numpy as np

# Each class of road, with its rank at a junction and what to call one that has no name.
_CLASSES = {
    "road": (3, "a road"),
    "motorway": (8, "the motorway"),
    "motorway_link": (5, "the slip road"),
    "trunk": (7, "the trunk road"),
    "trunk_link": (5, "the slip road"),
    "primary": (6, "the main road"),
    "primary_link": (5, "the slip road"),
    "secondary": (5, "the main road"),
    "secondary_link": (4, "the slip road"),
    "tertiary": (4, "a local road"),
    "tertiary_link": (3, "the slip road"),
    "unclassified": (3, "a minor road"),
    "residential": (3, "a side street"),
    "living_street": (2, "a side street"),
    "pedestrian": (1, "a pedestrian street"),
    "service": (1, "an access road"),
    "track": (1, "a track"),
    "ferry": (0, "the ferry"),
}
KINDS = tuple(_CLASSES)
RANK = np.array([rank for rank, _ in _CLASSES.values()], np.int8)
ACCESS_ROAD_RANK, SIDE_STREET_RANK = 1, 3
WORDS = tuple(words for _, words in _CLASSES.values())
IS_LINK = np.array([kind.endswith("_link") for kind in KINDS])
IS_MOTORWAY = np.array([kind.startswith("motorway") for kind in KINDS])


class Trait(IntFlag):
    """The bits of an arc's `traits`."""

    TOLL = 1
    UNPAVED = 2
    ROUGH = 4
    ROUNDABOUT = 8
    LEFT_HAND_TRAFFIC = 16
    # It runs against the direction in which its way is drawn.
    BACKWARD = 32
    # Why the roads may end here: a barrier, a road closed to cars, or the edge of the map.
    AT_BARRIER = 64
    BESIDE_CLOSED_ROAD = 128
    CUT = 256
    TUNNEL = 512
    BRIDGE = 1024
    # No motorway, but nobody may stop on it either.
    EXPRESSWAY = 2048
    # A duplicate that ends a hop off a motorway and on again. It is closed unless speeds open it.
    BYPASS = 4096


class Control(IntEnum):
    """What meets a driver at the end of an arc."""

    NONE = 0
    # The arc lies within a crossing whose lights the driver has passed.
    CLEARED = 1
    CROSSING_LIGHTS = 2
    GIVE_WAY = 3
    STOP = 4
    LIGHTS = 5


class Limit(NamedTuple):
    """Who may pass, and when. The times are in OpenStreetMap's words, such as "Nov-Apr".

    Attributes:
        partial_kg, partial: A weight limit that does not always hold, and when it does.
        toll: Whether a node takes a toll.
    """

    height_m: float = math.inf
    width_m: float = math.inf
    weight_kg: float = math.inf
    closed: str = ""
    only_open: str = ""
    partial_kg: float = math.inf
    partial: str = ""
    toll: bool = False

    def to_json(self) -> str:
        """The fields that are set."""
        return json.dumps({k: v for k, v in self._asdict().items() if v and v != math.inf})

    @classmethod
    def from_json(cls, text: str) -> Self:
        """Raises a `ValueError` or a `TypeError` for what `to_json` would not write."""
        limit = cls(**json.loads(text))
        if [type(value) for value in limit] != [type(value) for value in cls()]:
            raise TypeError(text)
        return limit


class Town(NamedTuple):
    """A city, town, village or the like. Its population is 0 if that is not known."""

    name: str
    kind: str
    lat: float
    lon: float
    population: int
