"""The arrays behind a network."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eoprofile._types import Floats, Indices, Ints

# Nodes, arcs and segments are numbered with 32 bits, and the core keeps a few values for itself.
MAX_COUNT = 2_000_000_000
LOWEST_ELEVATION_M, HIGHEST_ELEVATION_M = -12_000.0, 9_000.0
TOP_SPEED_KMH = 400.0
DEFAULT_SPEED_KMH = 50.0


def _no_floats() -> Floats:
    return np.empty(0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Roads:
    """Junctions, the arcs between them, and each arc's shape. A saved network stores these fields.

    An arc runs from its tail through its shape points to its head, so one with k shape points
    has k + 1 straight segments. Segments are numbered arc by arc.
    """

    # One entry for each node.
    node_ids: NDArray[Any]
    lon: Floats
    lat: Floats
    elevation_m: Floats
    # One entry for each arc.
    tail: Indices
    head: Indices
    speed_kmh: Floats
    # Arc a owns segments first_segment[a] to first_segment[a + 1] - 1.
    first_segment: Indices
    # One entry for each segment: its length along the road.
    length_m: Floats
    # One entry for each shape point; the one that ends segment s of arc a is number s - a.
    shape_lon: Floats = field(default_factory=_no_floats)
    shape_lat: Floats = field(default_factory=_no_floats)
    shape_elevation_m: Floats = field(default_factory=_no_floats)

    def segments_of(self, arcs: Ints) -> tuple[Ints, Ints]:
        """The segments of `arcs` in driving order, and the arc of each."""
        first = self.first_segment[arcs].astype(np.int64)
        count = self.first_segment[arcs + 1] - first
        segments = np.arange(count.sum()) + np.repeat(first - np.cumsum(count) + count, count)
        return segments, np.repeat(arcs, count)

    def ends(self, column: str, segments: Ints, arcs: Ints) -> tuple[Floats, Floats]:
        """The "lon", "lat" or "elevation_m" at the start and at the end of each segment."""
        at_nodes, at_shape = getattr(self, column), getattr(self, f"shape_{column}")
        start, end = at_nodes[self.tail[arcs]], at_nodes[self.head[arcs]]
        if len(at_shape):
            shape = segments - arcs
            inner = segments != self.first_segment[arcs]
            start[inner] = at_shape[shape[inner] - 1]
            inner = segments + 1 != self.first_segment[arcs + 1]
            end[inner] = at_shape[shape[inner]]
        return start, end


def one_segment_each(arc_count: int) -> Indices:
    """`first_segment` for arcs without shape points."""
    return np.arange(arc_count + 1, dtype=np.uint32)
