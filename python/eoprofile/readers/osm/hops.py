"""Keeps cars from leaving a motorway only to join it again at the same junction.

Slip roads are slower than the carriageway beside them, and so cheaper. No driver hops over them,
unless the carriageway is closed or jammed. So each ban notes its carriageway, and can be lifted.
"""

from collections.abc import Iterator

import numpy as np

from eoprofile.basics.types import Mask
from eoprofile.network.kinds import IS_LINK, KINDS, RANK, SIDE_STREET_RANK, Limit, Trait
from eoprofile.readers.osm.copies import Ban
from eoprofile.readers.osm.turns import Arcs, Turns

# Of a hop, and of the ordinary road between its slip roads.
_LONGEST_M, _CROSSING_M = 3000.0, 500.0
# The carriageway may be so much longer than a hop that it replaces.
_DETOUR = 1.25
# A search from one exit gives up after so many arcs, as in a town of one-way streets.
_MOST_STEPS = 200
_VAN_M, _VAN_KG = 3.5, 7500.0
_IS_FAST = np.array([kind in ("motorway", "trunk") for kind in KINDS])


def ban_hops(turns: Turns, local: Mask) -> None:
    """Bans the ways over slip roads, and what joins them, from a carriageway back onto it.

    Where a limit, a toll or a barrier may keep a car off the carriageway, the way round stays.
    """
    roads, one_way = turns.roads, np.asarray(turns.opposite) < 0
    fast = _IS_FAST[roads.kind] & one_way & ~roads.have(Trait.ROUNDABOUT)
    is_free = np.array(list(map(_admits_any_van, roads.limits())))
    open_to_all = is_free[roads.limit] & is_free[roads.end_limit] & ~local
    tolled, unhindered = roads.have(Trait.TOLL), fast & open_to_all & ~roads.have(Trait.AT_BARRIER)
    free = unhindered & ~tolled
    aside = ~fast & (one_way | IS_LINK[roads.kind]) & ~roads.ferry & ~local
    has_exit = np.zeros(len(roads.node_ids), bool)
    has_exit[roads.tail[aside]] = True
    crossing = ~one_way & ~aside & ~local & (RANK[roads.kind] > SIDE_STREET_RANK)
    walker, usable = _Walker(turns, crossing), aside | crossing
    for first in np.flatnonzero(fast & has_exit[roads.head]).tolist():
        beside = unhindered if tolled[first] else free
        ahead = {turns.head[way[-1]]: (way, m) for way, m in walker.ways(first, beside)}
        for hop, length_m in list(walker.ways(first, usable)):
            way, way_m = ahead.get(turns.head[hop[-1]], ((), np.inf))
            if way_m <= _DETOUR * length_m:
                for arc in turns.leaving(turns.head[hop[-1]]):
                    if fast[arc] and walker.is_allowed((*way, arc)):
                        turns.ban(hop, arc, Ban(way[1:], walker.seconds(hop[1:])))


def _admits_any_van(limit: Limit) -> bool:
    roomy = min(limit.height_m, limit.width_m) >= _VAN_M
    strong = min(limit.weight_kg, limit.partial_kg) >= _VAN_KG
    return roomy and strong and not (limit.closed or limit.only_open or limit.toll)


class _Walker:
    def __init__(self, turns: Turns, crossing: Mask) -> None:
        self._turns, self._length_m = turns, turns.roads.arc_length_m().data
        self._crossing, self._speed_kmh = crossing.data, turns.roads.speed_kmh.data

    def ways(self, first: int, usable: Mask) -> Iterator[tuple[Arcs, float]]:
        """The short ways on from an arc, each with that arc, and its length without it."""
        turns = self._turns
        queue: list[tuple[Arcs, float, float]] = [((first,), 0.0, 0.0)]
        for way, so_far_m, crossed_m in queue:  # The list grows.
            if len(queue) > _MOST_STEPS:
                return
            passed = {turns.head[arc] for arc in way}
            for arc in turns.leaving(turns.head[way[-1]]):
                length_m = so_far_m + self._length_m[arc]
                crossing_m = crossed_m + self._length_m[arc] * self._crossing[arc]
                is_short = length_m <= _LONGEST_M and crossing_m <= _CROSSING_M
                if usable[arc] and is_short and turns.head[arc] not in passed:
                    queue.append(((*way, arc), length_m, crossing_m))
                    yield (*way, arc), length_m

    def seconds(self, way: Arcs) -> float:
        return 3.6 * sum(self._length_m[arc] / self._speed_kmh[arc] for arc in way)

    def is_allowed(self, way: Arcs) -> bool:
        state: Arcs | None = way[:1]
        for arc in way[1:]:
            state = state and self._turns.step(state, arc)
        return state is not None
