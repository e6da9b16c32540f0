"""The arrays behind a network."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eoprofile.basics import geo
from eoprofile.basics.types import Floats, Indices, Ints, Mask, Octets
from eoprofile.network.kinds import Limit, Trait

# Nodes, arcs and segments are numbered with 32 bits, and the core keeps a few values for itself.
MAX_COUNT = 2_000_000_000
TOP_SPEED_KMH = 400.0
DEFAULT_SPEED_KMH = 50.0
# The arrays that have one entry for each arc, or none at all.
ARC_COLUMNS = ("ferry", "way_id", "name", "kind", "traits", "limit", "end_limit", "control")
# Few enough for the arrays of a block to stay in the cache.
_SEGMENTS_PER_BLOCK = 1 << 15
_ALL = slice(None)


def _none(dtype: type) -> Callable[[], NDArray[Any]]:
    return lambda: np.empty(0, dtype)


@dataclass(frozen=True, eq=False, kw_only=True)
class Roads:
    """Junctions, the arcs between them, and each arc's shape. A saved network stores these fields.

    An arc runs from its tail through its shape points to its head, so one with k shape points
    has k + 1 straight segments. Segments are numbered arc by arc.

    Turn restrictions are built in. An arc after which some turns are forbidden ends at a *copy*
    of its junction, from which only the allowed arcs leave, as duplicates. The junction itself
    keeps every arc that leaves it. So a trip starts at a junction, and ends at it or at any copy.

    A *hop* leaves a motorway only to join it again. The duplicate that drives on from its end is a
    *bypass*: it is closed, unless the carriageway beside the hop is closed or jammed.
    """

    # One entry for each junction.
    node_ids: NDArray[Any]
    # One entry for each junction, then one for each copy.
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
    shape_lon: Floats = field(default_factory=_none(np.float64))
    shape_lat: Floats = field(default_factory=_none(np.float64))
    shape_elevation_m: Floats = field(default_factory=_none(np.float64))
    # One entry for each copy: its junction.
    copy_of: Indices = field(default_factory=_none(np.uint32))
    # The junctions, or with turn costs the lines, by rising importance, for the index; or none.
    order: Indices = field(default_factory=_none(np.uint32))
    # Each of these has one entry for each arc, or none at all.
    ferry: Mask = field(default_factory=_none(np.bool_))
    way_id: Ints = field(default_factory=_none(np.int64))
    name: Indices = field(default_factory=_none(np.uint32))
    # A position in `KINDS`, and the bits of `Trait`.
    kind: Octets = field(default_factory=_none(np.uint8))
    traits: Indices = field(default_factory=_none(np.uint32))
    # The numbers of the `Limit` along the arc, and of that on driving on from its end.
    limit: Indices = field(default_factory=_none(np.uint32))
    end_limit: Indices = field(default_factory=_none(np.uint32))
    # A `Control`. Turns and bends have costs on the roads that have this.
    control: Octets = field(default_factory=_none(np.uint8))
    # One entry for each bypass: its arc, in rising order; the time that its hop takes at the roads'
    # own speeds; and where its entries end in the next two arrays.
    bypass_arc: Indices = field(default_factory=_none(np.uint32))
    bypass_hop_s: Floats = field(default_factory=_none(np.float64))
    bypass_end: Ints = field(default_factory=_none(np.int64))
    # For each bypass in turn, the one or more arcs of the carriageway, and their lengths.
    beside_arc: Indices = field(default_factory=_none(np.uint32))
    beside_m: Floats = field(default_factory=_none(np.float64))
    # The names and the limits, as `pack_texts` stores them.
    name_end: Ints = field(default_factory=_none(np.int64))
    name_text: Octets = field(default_factory=_none(np.uint8))
    limit_end: Ints = field(default_factory=_none(np.int64))
    limit_text: Octets = field(default_factory=_none(np.uint8))

    def limits(self) -> list[Limit]:
        """All that `limit` and `end_limit` may stand for."""
        texts = unpack_texts(self.limit_end, self.limit_text, range(len(self.limit_end)))
        return [Limit.from_json(text) for text in texts]

    def have(self, trait: Trait, arcs: Ints | slice = _ALL) -> Mask:
        """Whether each of some arcs has any of these traits."""
        if not len(self.traits):
            return np.zeros(self.tail[arcs].shape, bool)
        return np.asarray(self.traits[arcs] & int(trait) != 0)

    def leads_back(self, before: Ints, after: Ints) -> Mask:
        """Whether each arc `after` ends at the junction at which the one `before` starts."""
        return np.asarray(self.junctions(self.head[after]) == self.junctions(self.tail[before]))

    def junctions(self, nodes: Indices) -> Indices:
        """The junction that each node is, or is a copy of."""
        junctions, copies = nodes.copy(), nodes >= len(self.node_ids)
        junctions[copies] = self.copy_of[nodes[copies] - len(self.node_ids)]
        return junctions

    def lines(self) -> tuple[Ints, Ints]:
        """Each pair of junctions that some arc joins, the lower first, in rising order."""
        a, b = self.junctions(self.tail).astype(np.int64), self.junctions(self.head)
        pairs = np.sort(np.minimum(a, b) * len(self.node_ids) + np.maximum(a, b))
        return np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], len(self.node_ids))

    def order_size(self) -> int:
        """The number of entries in an order of these roads."""
        return len(self.lines()[0] if len(self.control) else self.node_ids)

    def degrees(self) -> Ints:
        """How many roads meet at each junction."""
        return np.bincount(np.concatenate(self.lines()), minlength=len(self.node_ids))

    def directions(self, segments: Ints, arcs: Ints) -> tuple[Floats, Floats]:
        """The east and north parts of each segment's direction."""
        lon, lat = self.ends("lon", segments, arcs), self.ends("lat", segments, arcs)
        return geo.direction(lon[0], lat[0], lon[1], lat[1])

    def arc_length_m(self) -> Floats:
        """The length of each arc."""
        return np.add.reduceat(self.length_m, self.first_segment[:-1])

    def arc_names(self, arcs: Ints) -> list[str]:
        """The name of each arc's road; empty where it has none."""
        if not len(self.name):
            return [""] * len(arcs)
        return unpack_texts(self.name_end, self.name_text, self.name[arcs].tolist())

    def segment_blocks(self) -> Iterator[tuple[Ints, Ints]]:
        """All segments with their arcs, in blocks that keep temporary arrays small."""
        return map(self.segments_in, self.arc_blocks())

    def arc_blocks(self) -> list[range]:
        """The arcs of each of those blocks."""
        marks = np.arange(0, len(self.length_m), _SEGMENTS_PER_BLOCK, dtype=np.uint32)
        bounds = np.unique(np.append(np.searchsorted(self.first_segment, marks), len(self.tail)))
        return [range(first, last) for first, last in pairwise(bounds.tolist())]

    def segments_in(self, block: range) -> tuple[Ints, Ints]:
        """As `segments_of`, but quicker."""
        first, arcs = (
            self.first_segment[block.start : block.stop + 1],
            np.arange(block.start, block.stop),
        )
        segments = np.arange(int(first[0]), int(first[-1]))
        return segments, arcs if len(segments) == len(arcs) else np.repeat(arcs, np.diff(first))

    def segments_of(self, arcs: Ints) -> tuple[Ints, Ints]:
        """The segments of `arcs` in driving order, and the arc of each."""
        first = self.first_segment[arcs].astype(np.int64)
        count = self.first_segment[arcs + 1] - first
        return ranges(first, count), np.repeat(arcs, count)

    def ends(self, column: str, segments: Ints, arcs: Ints) -> tuple[Floats, Floats]:
        """The "lon", "lat" or "elevation_m" at the start and at the end of each segment."""
        at_nodes, at_shape = getattr(self, column), getattr(self, f"shape_{column}")
        start, end = at_nodes.take(self.tail.take(arcs)), at_nodes.take(self.head.take(arcs))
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


def ranges(first: Ints, count: Ints) -> Ints:
    """For each i in turn, the `count[i]` numbers from `first[i]` on."""
    return np.arange(count.sum()) + np.repeat(first - np.cumsum(count) + count, count)


def pack_texts(texts: Iterable[str]) -> tuple[Ints, Octets]:
    """Where each text ends, and all of them end to end in UTF-8."""
    encoded = [text.encode(errors="replace") for text in texts]
    ends = np.cumsum([len(text) for text in encoded], dtype=np.int64)
    return ends, np.frombuffer(b"".join(encoded), np.uint8)


def unpack_texts(ends: Ints, text: Octets, which: Iterable[int]) -> list[str]:
    """Some of the texts that `pack_texts` stored."""
    which, content, end_of = list(which), text.data, ends.item
    texts = {
        at: str(content[end_of(at - 1) if at else 0 : end_of(at)], errors="replace")
        for at in set(which)
    }
    return [texts[at] for at in which]
