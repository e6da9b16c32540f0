"""Graphs with copies of junctions, and the roads that they stand for."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eoprofile.basics.types import Ints
from eoprofile.network.kinds import Trait
from eoprofile.network.roads import ARC_COLUMNS, Roads, ranges


class Ban(NamedTuple):
    """Why a hop is banned: these arcs of the carriageway lead to the same place."""

    beside: tuple[int, ...]
    # The time that the hop takes at the roads' own speeds.
    hop_s: float


class Bypasses(NamedTuple):
    """The duplicates that only a ban on a hop closes. Each field has one entry for each."""

    tail: Ints
    head: Ints
    original: Ints
    bans: list[Ban]


class Unfolded(NamedTuple):
    """A graph that starts with the nodes and arcs of some roads, and goes on with copies."""

    # One entry for each node: the junction that it is, or is a copy of.
    junction: Ints
    # One entry for each arc: its ends, and the arc of the roads that it is, or duplicates.
    tail: Ints
    head: Ints
    original: Ints
    # These are not among the arcs above.
    bypasses: Bypasses


def with_copies(roads: Roads, graph: Unfolded) -> Roads:
    """The roads with the graph's nodes and arcs, and then its bypasses."""
    junction, bypasses = graph.junction, graph.bypasses
    original = np.append(graph.original, bypasses.original)
    duplicated = original[len(roads.tail) :]
    first = roads.first_segment.astype(np.int64)
    counts = np.diff(first)
    segments = ranges(first[duplicated], counts[duplicated])
    shape = ranges(first[duplicated] - duplicated, counts[duplicated] - 1)
    columns = {name: each[original] for name in ARC_COLUMNS if len(each := getattr(roads, name))}
    columns["traits"][len(graph.original) :] |= np.uint32(Trait.BYPASS)
    beside = np.array([arc for ban in bypasses.bans for arc in ban.beside], np.uint32)
    return replace(
        roads,
        lon=roads.lon[junction],
        lat=roads.lat[junction],
        elevation_m=roads.elevation_m[junction],
        copy_of=junction[len(roads.node_ids) :].astype(np.uint32),
        tail=np.append(graph.tail, bypasses.tail).astype(np.uint32),
        head=np.append(graph.head, bypasses.head).astype(np.uint32),
        speed_kmh=roads.speed_kmh[original],
        **columns,
        bypass_arc=np.arange(len(graph.original), len(original), dtype=np.uint32),
        bypass_hop_s=np.array([ban.hop_s for ban in bypasses.bans], np.float64),
        bypass_end=np.cumsum([len(ban.beside) for ban in bypasses.bans], dtype=np.int64),
        beside_arc=beside,
        beside_m=roads.arc_length_m()[beside],
        first_segment=np.append(0, np.cumsum(counts[original])).astype(np.uint32),
        length_m=np.append(roads.length_m, roads.length_m[segments]),
        shape_lon=np.append(roads.shape_lon, roads.shape_lon[shape]),
        shape_lat=np.append(roads.shape_lat, roads.shape_lat[shape]),
        shape_elevation_m=np.append(roads.shape_elevation_m, roads.shape_elevation_m[shape]),
    )
