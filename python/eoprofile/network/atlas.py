"""Roads as the core sees them, and the look-ups on them."""

from copy import copy
from functools import cache, cached_property, partial
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from eoprofile import _core
from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Floats, Ints, Mask
from eoprofile.network import motion
from eoprofile.network.charger import Charger
from eoprofile.network.junctions import Junctions
from eoprofile.network.kinds import IS_LINK, IS_MOTORWAY, RANK, SIDE_STREET_RANK, Town, Trait
from eoprofile.network.order import Order, core_of
from eoprofile.network.roads import Roads
from eoprofile.network.timetable import Timetable

# What a map shows beside the roads.
Landmarks: TypeAlias = tuple[tuple[Town, ...], tuple[Charger, ...]]
_MOST_LISTED_ENDS = 1_000_000


class Atlas:
    """All that the routers on one network share.

    Columns that the user did not give (see `Router.from_energies`) hold NaN.
    """

    def __init__(
        self, roads: Roads, *, duration_s: Floats | None = None, landmarks: Landmarks = ((), ())
    ) -> None:
        self.roads = roads
        self.landmarks = landmarks
        self.has_coordinates = not np.isnan(roads.lon[0])
        self.has_heights = not np.isnan(roads.elevation_m[0])
        self.junctions = Junctions(roads) if len(roads.control) else None
        self.core = core_of(roads, self.junctions)
        self._duration_s = duration_s
        self._bends = motion.bend_limits(roads) if self.junctions and not roads.is_vast() else None
        ids = roads.node_ids
        consecutive = ids.dtype.kind == "i" and bool((np.diff(ids) == 1).all())
        # Ids that count upward need no search; the range is empty for any others.
        self.counted_ids = range(int(ids[0]), int(ids[-1]) + 1) if consecutive else range(0)
        self.segment_ends = cache(partial(_segment_ends, roads))
        self.order = Order(self.core, roads)
        # The last of each that was asked for. The next router is likely to want the same.
        self._closing: Atlas | None = None
        self._retimed: Timetable | None = None
        self._closings = WeakValueDictionary[bytes, Atlas]()

    def closing(self, closed: Mask) -> "Atlas":
        """The same roads, of which some arcs and turns are closed. All else is shared."""
        if not closed.any():
            return self
        key = np.packbits(closed).tobytes()
        if (other := self._closings.get(key)) is None:
            other = copy(self)
            other.core, other._closing, other._retimed = self.core.closing(closed), None, None
            other.timetable = self.timetable.on(other.core)
            vars(other).pop("snapper", None)
            other = self._closings.setdefault(key, other)
        self._closing = other
        return other

    @cached_property
    def timetable(self) -> Timetable:
        """The times at the roads' own speeds."""
        return self._timetable(self.roads.speed_kmh, np.broadcast_to(False, len(self.roads.tail)))

    def retimed(self, speed_kmh: Floats, measured: Mask) -> Timetable:
        """The times at other speeds."""
        if not measured.any() and np.array_equal(speed_kmh, self.roads.speed_kmh):
            return self.timetable
        last = self._retimed
        if not (
            last
            and np.array_equal(last.speed_kmh, speed_kmh)
            and np.array_equal(last.measured, measured)
        ):
            last = self._retimed = self._timetable(speed_kmh, measured)
        return last

    def _timetable(self, speed_kmh: Floats, measured: Mask) -> Timetable:
        roads, junctions, bends = self.roads, self.junctions, self._bends

        def moving(junctions: Junctions) -> motion.Motion:
            limits = motion.bend_limits(roads) if bends is None else bends
            return motion.motion(roads, junctions, limits, speed_kmh, measured)

        return Timetable(
            self.core,
            roads,
            speed_kmh,
            measured,
            moving=partial(moving, junctions) if junctions else None,
            duration_s=self._duration_s,
        )

    @cached_property
    def points(self) -> tuple[list[Floats], list[Floats]]:
        """Lon, lat and height of the nodes, if they are known, and of the shape points."""
        roads, keys = self.roads, ("lon", "lat", "elevation_m")
        nodes = (getattr(roads, key) for key in keys)
        known = [np.ascontiguousarray(each[:0] if np.isnan(each[0]) else each) for each in nodes]
        return known, [getattr(roads, f"shape_{key}") for key in keys]

    @cached_property
    def degrees(self) -> Ints:
        """How many roads meet at each junction."""
        return self.roads.degrees()

    @cached_property
    def leaves_roundabout(self) -> Mask:
        """Whether a road that is no part of a roundabout leaves each junction."""
        roads = self.roads
        tails = roads.junctions(roads.tail)[~roads.have(Trait.ROUNDABOUT)]
        return np.bincount(tails, minlength=len(roads.node_ids)) > 0

    @cached_property
    def main_roads_from(self) -> tuple[Ints, Ints]:
        """The junctions at which slip roads start, sorted, each with a main road's arc from it."""
        roads = self.roads
        tails, link = roads.junctions(roads.tail), IS_LINK[roads.kind]
        arcs = np.flatnonzero(~link & (RANK[roads.kind] > SIDE_STREET_RANK))
        arcs = arcs[np.isin(tails[arcs], tails[link])]
        arcs = arcs[np.argsort(tails[arcs])]
        return tails[arcs].astype(np.int64), arcs

    @cached_property
    def snapper(self) -> _core.Snapper:
        """The spatial index, built for the first position that needs it."""
        if not self.has_coordinates:
            raise InputError(
                "this router knows no coordinates, so a place must be a node; "
                "give from_energies lon= and lat= to use positions"
            )
        roads = self.roads
        shapes = (roads.shape_lon, roads.shape_lat)
        verges = roads.have(Trait.BRIDGE | Trait.EXPRESSWAY).astype(np.uint8)
        verges[np.flatnonzero(IS_MOTORWAY[roads.kind])] = 1
        verges[roads.have(Trait.TUNNEL)] = 2
        return _core.Snapper(self.core, (roads.lon, roads.lat), shapes, verges)

    def find_node(self, node_id: int | str) -> int:
        """The id's position in the arrays, or -1."""
        if isinstance(node_id, int) and self.counted_ids:
            return self.counted_ids.index(node_id) if node_id in self.counted_ids else -1
        order, in_order = self._sorted_ids
        if in_order.dtype.kind == "U":
            node_id = str(node_id)
        elif isinstance(node_id, str) or not -(2**63) <= node_id < 2**63:
            return -1
        at = in_order.searchsorted(node_id)
        return int(order[at]) if at < len(order) and in_order.item(at) == node_id else -1

    def find_nodes(self, ids: NDArray[Any]) -> Ints:
        """Each id's position in the arrays, or -1."""
        known = self.roads.node_ids
        if known.dtype.kind == "U":
            ids = ids.astype(str)
        elif ids.dtype.kind not in "iu":
            return np.full(len(ids), -1)
        order, in_order = self._sorted_ids
        # In one type, or numpy would compare signed and unsigned ids as floats.
        alike = ids if known.dtype.kind == "U" else ids.astype(np.int64)
        nodes = order[np.minimum(in_order.searchsorted(alike), len(known) - 1)]
        return np.where(known[nodes] == ids, nodes, -1)

    @cached_property
    def _sorted_ids(self) -> tuple[Ints, NDArray[Any]]:
        order = np.argsort(self.roads.node_ids, kind="stable")
        return order, self.roads.node_ids[order]


def _segment_ends(roads: Roads) -> Floats:
    """Each segment's end and length, for quick traces; nothing where memory counts for more."""
    if not 0 < len(roads.length_m) <= _MOST_LISTED_ENDS:
        return np.empty(0)
    segments, arcs = roads.segments_in(range(len(roads.tail)))
    ends = (roads.ends(key, segments, arcs)[1] for key in ("lon", "lat", "elevation_m"))
    return np.column_stack([*ends, roads.length_m]).ravel()
