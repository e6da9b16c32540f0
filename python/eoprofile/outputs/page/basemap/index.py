"""Finds the roads of an area.

Each road counts once, whatever its directions and copies. They are sorted by grade, then along a
Z curve, and cut into bundles. To look at every bundle's box takes a millisecond for a country.
"""

import numpy as np
from numpy.typing import NDArray

from eoprofile.basics.types import Floats, Indices, Ints
from eoprofile.network.roads import Roads
from eoprofile.outputs.page.basemap import grades
from eoprofile.outputs.page.basemap.world import FIRST_ZOOM, LAST_ZOOM, World, meet, tile_side

# A grade shows from the zoom at which no tile has more segments than this.
TILE_SEGMENTS = 60_000
_BUNDLE = 32
# A multiple of that, and few enough for temporary arrays to stay small.
_BLOCK = 1 << 15
# A sorting key has 64 bits: for each axis of a road's place, for a hash of its shape, its grade.
_PLACE_BITS, _HASH_BITS, _GRADE_BITS = 16, 28, 4


class RoadIndex:
    """It keeps about five bytes for each road.

    Attributes:
        boxes, sizes, grades: For each bundle: its box, its segments' count, and its top grade.
        first_zooms: For each grade, the zoom from which it shows.
    """

    def __init__(self, roads: Roads, world: World) -> None:
        self._roads, self._world = roads, world
        self._arcs = self._sorted_arcs()
        count = -(-len(self._arcs) // _BUNDLE)
        self.boxes, self.sizes = np.empty((4, count)), np.empty(count, np.int64)
        self.grades = grades.of(roads, self._arcs[::_BUNDLE].astype(np.int64))
        for first in range(0, len(self._arcs), _BLOCK):
            arcs = self._arcs[first : first + _BLOCK].astype(np.int64)
            lon, lat, starts = points(roads, arcs)
            own, cuts = slice(first // _BUNDLE, (first + _BLOCK) // _BUNDLE), starts[::_BUNDLE]
            lon = world.east(lon)
            west, south = np.minimum.reduceat(lon, cuts), np.minimum.reduceat(lat, cuts)
            east, north = np.maximum.reduceat(lon, cuts), np.maximum.reduceat(lat, cuts)
            self.boxes[:, own] = np.vstack([world.project(west, north), world.project(east, south)])
            self.sizes[own] = np.add.reduceat(
                np.diff(starts, append=len(lon)) - 1, np.arange(0, len(arcs), _BUNDLE)
            )
        self.first_zooms = self._first_zooms()

    def within(self, box: Floats, zoom: int, most: int) -> Ints:
        """The arcs that show at a zoom, in and near a box; an even sample if over `most`."""
        last = np.searchsorted(self.first_zooms, zoom, side="right") - 1
        bundles = np.flatnonzero(meet(self.boxes, box) & (self.grades <= last))
        arcs = self.arcs_of(bundles, step=1 + len(bundles) * _BUNDLE // most)
        return np.asarray(arcs[grades.of(self._roads, arcs) <= last])

    def arcs_of(self, bundles: Ints, step: int = 1) -> Ints:
        """Every `step`-th arc of some bundles."""
        bundle, place = np.divmod(np.arange(0, len(bundles) * _BUNDLE, step), _BUNDLE)
        at = bundles[bundle] * _BUNDLE + place
        return self._arcs[at[at < len(self._arcs)]].astype(np.int64)

    def _sorted_arcs(self) -> Indices:
        roads = self._roads
        keys = np.empty(len(roads.tail), np.uint64)
        lon = self._world.east(roads.lon)
        box = np.array([[lon.min(), roads.lat.min()], [lon.max(), roads.lat.max()]])
        del lon
        for start in range(0, len(keys), _BLOCK):
            arcs = np.arange(start, min(start + _BLOCK, len(keys)))
            keys[arcs] = self._keys(arcs, box)
        order = np.argsort(keys).astype(np.uint32)
        keys.sort()
        grade = keys.astype(np.uint8) % (1 << _GRADE_BITS)
        keys >>= _GRADE_BITS
        # Of the arcs along one road, that of the top grade stands for all.
        first = np.append(True, keys[1:] != keys[:-1])[: len(keys)]
        del keys
        return np.asarray(order[first][np.argsort(grade[first], kind="stable")])

    def _keys(self, arcs: Ints, box: Floats) -> NDArray[np.uint64]:
        """Those of one road differ only in the grade, as a sum is the same from either end."""
        roads = self._roads
        tail, head = roads.tail[arcs], roads.head[arcs]
        lon = self._world.east(roads.lon[tail]) + self._world.east(roads.lon[head])
        middle = np.column_stack([lon, roads.lat[tail] + roads.lat[head]]) / 2
        share = (middle - box[0]) / max(np.ptp(box, axis=0).max(), 1e-9)
        x, y = (share * ((1 << _PLACE_BITS) - 1)).astype(np.uint64).T

        marks = [*middle.T, np.abs(roads.lat[tail] - roads.lat[head])]
        if len(roads.shape_lon):
            first, end = roads.first_segment[arcs] - arcs, roads.first_segment[arcs + 1] - arcs - 1
            for shape in (roads.shape_lon, roads.shape_lat):
                outer = shape.take(first, mode="clip") + shape.take(end - 1, mode="clip")
                marks.append(np.where(end > first, outer, 0))
        # The two diagonals of a square differ only in which way they slope. Adding 0 mends -0.
        marks.append((roads.lon[tail] - roads.lon[head]) * (roads.lat[tail] - roads.lat[head]) + 0)
        hashed = np.zeros(len(arcs), np.uint64)
        for mark in marks:
            hashed = (hashed ^ hashed >> 29 ^ mark.copy().view(np.uint64)) * 0x9E37_79B9_7F4A_7C15

        road = (_spread(x) << 1 | _spread(y)) << _HASH_BITS | hashed >> (64 - _HASH_BITS)
        return np.asarray(road << _GRADE_BITS | grades.of(roads, arcs))

    def _first_zooms(self) -> list[int]:
        middles, zoom, zooms = (self.boxes[:2] + self.boxes[2:]) / 2, FIRST_ZOOM, []

        def fullest(last: int) -> float:
            own = self.grades <= last
            x, y = (middles[:, own] // tile_side(zoom)).astype(np.int64)
            tiles = np.unique((x << 32) + y, return_inverse=True)[1]
            return float(np.bincount(tiles, self.sizes[own]).max(initial=0))

        for number, grade in enumerate(grades.GRADES.values()):
            # The top grade of roads always shows, or the map would be empty.
            if ((self.grades > grades.NUMBERS["ferry"]) & (self.grades < number)).any():
                zoom = max(zoom, grade.shown_from)
                while zoom < LAST_ZOOM and fullest(number) > TILE_SEGMENTS:
                    zoom += 1
            zooms.append(zoom)
        return zooms


def points(roads: Roads, arcs: Ints, *, straight: bool = False) -> tuple[Floats, Floats, Ints]:
    """The longitudes and latitudes along some arcs, end to end, and where each arc's start."""
    first = roads.first_segment[arcs].astype(np.int64)
    counts = np.full(len(arcs), 2) if straight else roads.first_segment[arcs + 1] - first + 1
    starts = np.cumsum(counts) - counts
    shape = np.arange(counts.sum()) + np.repeat(first - arcs - starts - 1, counts)
    columns = []
    for at_nodes, at_shape in ((roads.lon, roads.shape_lon), (roads.lat, roads.shape_lat)):
        column = at_shape.take(shape, mode="clip") if len(at_shape) else np.empty(len(shape))
        column[starts] = at_nodes[roads.tail[arcs]]
        column[starts + counts - 1] = at_nodes[roads.head[arcs]]
        columns.append(column)
    return columns[0], columns[1], starts


def _spread(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Sixteen bits, with a zero before each."""
    for shift, mask in ((8, 0x00FF_00FF), (4, 0x0F0F_0F0F), (2, 0x3333_3333), (1, 0x5555_5555)):
        bits = (bits | bits << np.uint64(shift)) & np.uint64(mask)
    return bits
