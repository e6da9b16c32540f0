"""A road map in the making, on a flat sheet. A point is x and y in km, and a height in m."""

import math
import random
from dataclasses import replace

import numpy as np

from eoprofile.basics import geo
from eoprofile.basics.types import Floats
from eoprofile.network.kinds import KINDS, Limit
from eoprofile.network.lines import Lines
from eoprofile.network.roads import Roads, pack_texts
from eoprofile.readers.example.plan import Road

# The sheet's corner lies in the open Atlantic, so that no map shows it over a real place.
_CORNER_LON, _CORNER_LAT = -30.0, 45.0
_KM_PER_DEGREE = math.radians(geo.EARTH_RADIUS_M / 1000)


class Dice:
    """Seeded numbers. Python promises the sequence of `random()`; numpy's draws may change."""

    def __init__(self, seed: int) -> None:
        self._random = random.Random(seed).random

    def between(self, low: float, high: float, count: int) -> Floats:
        """`count` numbers, spread evenly over a range."""
        return np.asarray(low + (high - low) * np.array([self._random() for _ in range(count)]))


class Sketch:
    """Junctions and two-way roads."""

    def __init__(self) -> None:
        self.points: list[Floats] = []
        self._roads: list[tuple[Road, int, int, float, Floats]] = []

    def add_junction(self, point: Floats) -> int:
        """Returns the new junction's number."""
        self.points.append(point)
        return len(self.points) - 1

    def add_road(self, road: Road, tail: int, head: int, speed_kmh: float, shape: Floats) -> None:
        """Joins two junctions, both ways, through the points of `shape`."""
        self._roads.append((road, tail, head, speed_kmh, shape))

    def roads(self) -> Roads:
        """The finished map. Its figures are rounded, to hide how platforms differ in `sin`."""
        signs, tail, head, speed_kmh, shapes = zip(*self._roads, strict=True)
        junctions, shape = np.array(self.points), np.concatenate(shapes)
        lon, lat = degrees(*junctions.T[:2])
        shape_lon, shape_lat = degrees(*shape.T[:2])
        lines = Lines(
            node_ids=np.arange(len(junctions), dtype=np.int64),
            lon=lon,
            lat=lat,
            elevation_m=junctions[:, 2].round(2),
            start=np.array(tail),
            end=np.array(head),
            off_ground=np.zeros(len(tail), np.bool_),
            first_shape=np.cumsum([0, *map(len, shapes)]),
            shape_lon=shape_lon,
            shape_lat=shape_lat,
            shape_elevation_m=shape[:, 2].round(2),
        )
        line, back = np.divmod(np.arange(2 * len(tail)), 2)
        roads = lines.to_roads(line, back == 1, np.array(speed_kmh, np.float64)[line])
        names, name = np.unique([road.name for road in signs], return_inverse=True)
        name_end, name_text = pack_texts(names.tolist())
        limit_end, limit_text = pack_texts([Limit().to_json()])
        # Roads with classes state the rest too: no ferries, tolls or limits.
        none = np.zeros(len(line), np.uint32)
        return replace(
            roads,
            length_m=roads.length_m.round(2),
            kind=np.array([KINDS.index(road.kind) for road in signs], np.uint8)[line],
            name=name.astype(np.uint32)[line],
            name_end=name_end,
            name_text=name_text,
            ferry=none.astype(np.bool_),
            traits=none,
            limit=none,
            end_limit=none,
            limit_end=limit_end,
            limit_text=limit_text,
        )


def degrees(x_km: Floats, y_km: Floats) -> tuple[Floats, Floats]:
    """The longitude and latitude of places on the sheet."""
    lon = _CORNER_LON + x_km / _KM_PER_DEGREE / math.cos(math.radians(_CORNER_LAT))
    return np.round(lon, 6), np.round(_CORNER_LAT + y_km / _KM_PER_DEGREE, 6)


def distances_km(points: Floats, others: Floats) -> Floats:
    """The distance on the sheet from each of `points` (rows) to each of `others` (columns)."""
    east, north = (points[:, axis, None] - others[:, axis] for axis in (0, 1))
    return np.asarray(np.sqrt(east * east + north * north))
