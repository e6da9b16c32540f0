"""Keeps through traffic off the roads that are only for those who start or end there.

A penalty would falsify energies, so the rule is built into the graph. Among nodes that all reach
each other, the *main* ones are the largest group that does so without local roads. A trip may
drive side roads, then main roads, then side roads. Since the main roads join all their own nodes,
every trip that was possible still is.
"""

from typing import Any

import numpy as np
from scipy.sparse import coo_array, csgraph

from eoprofile.basics import sets
from eoprofile.basics.types import Floats, Indices, Ints, Mask
from eoprofile.network.kinds import KINDS
from eoprofile.network.roads import Roads
from eoprofile.readers.osm.copies import Bypasses, Unfolded

# Whoever boards a ferry is a customer of the roads this close to its berth.
FERRY_APPROACH_M = 500.0
_LONGEST_BYPASS_ARCS = 50
# Between two ferries, land with less road is just a place to change.
_ISLET_ROADS_M = 200_000.0


def local_arcs(roads: Roads, opposite: Ints, tagged: Mask, gate: Mask) -> Mask:
    """The `tagged` arcs, those at a `gate` for local traffic, rest areas and ferries that save no
    time; but none that leads to a ferry."""
    # A gate that is mapped on a junction does not tell which of its roads it guards.
    once = opposite < np.arange(len(opposite))
    ends = np.append(roads.tail[once], roads.head[once])
    gate = gate & (np.bincount(ends, minlength=len(gate)) == 2)
    local: Mask = (tagged | gate[roads.tail] | gate[roads.head] | _rest_areas(roads)) & ~roads.ferry
    if local.any() and roads.ferry.any():
        lengths = (roads.arc_length_m()[once], (roads.tail[once], roads.head[once]))
        distance_m = csgraph.dijkstra(
            coo_array(lengths, shape=(len(gate), len(gate))).tocsr(),
            directed=False,
            indices=np.union1d(roads.tail[roads.ferry], roads.head[roads.ferry]),
            limit=FERRY_APPROACH_M,
            min_only=True,
        )
        local &= np.isinf(distance_m[roads.tail]) & np.isinf(distance_m[roads.head])
    return local | _needless_ferries(roads)


def _rest_areas(roads: Roads) -> Mask:
    """The service roads that meet a motorway, a trunk road or a slip road of theirs."""
    fast = np.array([kind.startswith(("motorway", "trunk")) for kind in KINDS])[roads.kind]
    on_fast_road = np.zeros(len(roads.lon), bool)
    on_fast_road[roads.tail[fast]] = on_fast_road[roads.head[fast]] = True
    meets: Mask = on_fast_road[roads.tail] | on_fast_road[roads.head]
    return np.asarray(meets & (roads.kind == KINDS.index("service")))


def _needless_ferries(roads: Roads) -> Mask:
    """The groups of ferries between whose berths on the mainland the roads are always quicker."""
    count, needless = len(roads.lon), np.zeros(len(roads.ferry), bool)
    if not roads.ferry.any():
        return needless
    ferry = roads.ferry | _on_islets(roads)
    hours = roads.arc_length_m() / roads.speed_kmh / 1000 + 1e-9
    ashore = _quickest(count, roads.tail[~ferry], roads.head[~ferry], hours[~ferry])
    # On the water, the nodes are numbered apart. A search costs as much as its graph has nodes.
    nodes, (tail, head) = np.unique([roads.tail[ferry], roads.head[ferry]], return_inverse=True)
    afloat = _quickest(len(nodes), tail, head, hours[ferry])
    group = components(len(nodes), tail, head, directed=False)
    berths = np.flatnonzero(np.diff(ashore.indptr)[nodes])

    def saves_time(berth: int, others: Ints) -> bool:
        by_ferry = csgraph.dijkstra(afloat, indices=[berth])[0, others]
        limit = by_ferry[np.isfinite(by_ferry)].max()
        by_road = csgraph.dijkstra(ashore, indices=[nodes[berth]], limit=limit)[0, nodes[others]]
        return bool((by_road > by_ferry).any())

    arcs = np.flatnonzero(ferry)
    for number in np.unique(group[berths]).tolist():
        own = berths[group[berths] == number]
        if len(own) > 1 and not any(saves_time(berth, own) for berth in own.tolist()):
            needless[arcs[group[tail] == number]] = True
    return np.asarray(needless & roads.ferry)


def _on_islets(roads: Roads) -> Mask:
    """The roads of small islands, from which a ferry leads to larger land."""
    ferry, count = roads.ferry, len(roads.lon)
    land = components(count, roads.tail[~ferry], roads.head[~ferry], directed=False)
    length_m = np.bincount(land[roads.tail], roads.arc_length_m() * ~ferry, land.max() + 1)
    sea = components(
        len(length_m), land[roads.tail[ferry]], land[roads.head[ferry]], directed=False
    )
    largest_m = np.zeros(sea.max() + 1)
    np.maximum.at(largest_m, sea, length_m)
    is_islet = length_m < np.minimum(largest_m[sea], _ISLET_ROADS_M)
    return np.asarray(is_islet[land[roads.tail]])


def _quickest(count: int, tail: Ints | Indices, head: Ints | Indices, hours: Floats) -> Any:
    """A sparse matrix with the least time among the arcs from each node to each other."""
    order = np.argsort(pairs := tail.astype(np.int64) << 32 | head)
    first = np.flatnonzero(sets.firsts(pairs[order]))
    ends = tail[order[first]].astype(np.int32), head[order[first]].astype(np.int32)
    return coo_array((np.minimum.reduceat(hours[order], first), ends), (count, count)).tocsr()


def without_through_traffic(graph: Unfolded, is_local: Mask) -> Unfolded:
    """Adds copies for cars that come from the main roads. `is_local` marks the original arcs.

    Bypasses are closed as a rule, so they have no say in which roads are the main ones.
    """
    if not is_local.any():
        return graph
    junction, tail, head, original, bypasses = graph
    count, local = len(junction), is_local[original]
    group = components(count, tail, head, directed=True)
    main = largest_in_each(group, components(count, tail[~local], head[~local], directed=True))
    inside = group[tail] == group[head]
    side = inside & (local | ~main[tail] | ~main[head])
    # Side roads that meet the main ones at a single junction are no short cut, and need no copies.
    zone = components(count, junction[tail[side]], junction[head[side]], directed=False)
    entrances = np.bincount(zone[sets.distinct(junction[main])], minlength=count)
    guarded = side & (entrances[zone[junction[tail]]] > 1)
    bypassed = _bypassed(graph, local, inside)
    guarded |= bypassed
    through = ~guarded & (inside | (~local & main[head]))

    # The graph's own nodes serve the start of a trip. One set of copies serves cars that pass an
    # entrance on the main roads, and another those that have turned in.
    is_passed = np.zeros(count, bool)
    is_passed[head[through]] = True
    passing_nodes = sets.distinct(tail[guarded & is_passed[tail]])
    entered_nodes = sets.distinct(head[guarded])
    passing, entered = np.arange(count), np.arange(count)
    passing[passing_nodes] = count + np.arange(len(passing_nodes))
    entered[entered_nodes] = count + len(passing_nodes) + np.arange(len(entered_nodes))
    first_head = np.where(through, passing[head], head)
    later_head = np.where(guarded, entered[head], first_head)
    from_passing = passing[tail] >= count
    only_way_on = ~inside & ~np.isin(tail, head[bypassed])
    from_entered = (entered[tail] >= count) & (guarded | only_way_on)
    to_main = main[bypasses.head] & ~is_local[bypasses.original]
    return Unfolded(
        junction=np.concatenate([junction, junction[passing_nodes], junction[entered_nodes]]),
        tail=np.concatenate([tail, passing[tail[from_passing]], entered[tail[from_entered]]]),
        head=np.concatenate([first_head, later_head[from_passing], later_head[from_entered]]),
        original=np.concatenate([original, original[from_passing], original[from_entered]]),
        bypasses=_from_each_copy(bypasses, to_main, passing, entered),
    )


def _from_each_copy(bypasses: Bypasses, to_main: Mask, passing: Ints, entered: Ints) -> Bypasses:
    """The bypasses, and their duplicates from the `passing` and `entered` copies of their tails.

    Without its bypass, a hop may lead only to local roads, so that a car on it counts as having
    turned in. It has used no local road, though, and may go back `to_main` roads.
    """
    tail, head, original, bans = bypasses
    first_head = np.where(to_main, passing[head], head)
    later_head = np.where(to_main, passing[head], entered[head])
    from_passing, from_entered = (np.flatnonzero(each[tail] != tail) for each in (passing, entered))
    source = np.concatenate([np.arange(len(tail)), from_passing, from_entered])
    return Bypasses(
        tail=np.concatenate([tail, passing[tail[from_passing]], entered[tail[from_entered]]]),
        head=np.concatenate([first_head, later_head[from_passing], later_head[from_entered]]),
        original=original[source],
        bans=[bans[at] for at in source.tolist()],
    )


def _bypassed(graph: Unfolded, local: Mask, inside: Mask) -> Mask:
    """Local roads that no round trip passes, as beside a motorway that only crosses the map, with
    the roads that lead nowhere else; but only where others go from each way in to each way out.
    """
    count, loose = len(graph.junction), np.flatnonzero(~inside)
    tail, head, side = graph.tail[loose], graph.head[loose], local[loose]
    bypassed = np.zeros(len(local), bool)
    if not side.any():
        return bypassed
    on_round_trip = np.zeros(count, bool)
    on_round_trip[graph.tail[inside]] = True
    while True:
        within = np.union1d(
            np.setdiff1d(tail[side], tail[~side]), np.setdiff1d(head[side], head[~side])
        )
        within = within[~on_round_trip[within]]
        wider = side | np.isin(tail, within) | np.isin(head, within)
        if (wider == side).all():
            break
        side = wider
    others = np.ones(len(local), bool)
    others[loose[side]] = False
    others &= ~local
    around = _matrix(count, graph.tail[others], graph.head[others])
    zone = components(count, tail[side], head[side], directed=False)[tail]
    for number in np.unique(zone[side]).tolist():
        own = side & (zone == number)
        ways_in, ways_out = np.setdiff1d(tail[own], within), np.setdiff1d(head[own], within)
        if len(ways_in) and len(ways_out) and not on_round_trip[np.append(ways_in, ways_out)].any():
            steps = csgraph.dijkstra(around, indices=ways_in, limit=_LONGEST_BYPASS_ARCS)
            bypassed[loose[own]] = np.isfinite(steps[:, ways_out]).all()
    return bypassed


def _matrix(count: int, tail: Ints | Indices, head: Ints | Indices) -> Any:
    return coo_array((np.ones(len(tail)), (tail, head)), shape=(count, count)).tocsr()


def components(count: int, tail: Ints | Indices, head: Ints | Indices, *, directed: bool) -> Ints:
    """A label for each node, shared by those that all reach each other."""
    arcs = _matrix(count, tail, head)
    _, labels = csgraph.connected_components(arcs, directed=directed, connection="strong")
    return labels.astype(np.int64)


def largest_in_each(group: Ints, part: Ints) -> Mask:
    """Marks the nodes of each group's largest part."""
    size = np.bincount(part)
    rank = size[part] * len(size) + part
    best = np.zeros(group.max(initial=0) + 1, np.int64)
    np.maximum.at(best, group, rank)
    return np.asarray(rank == best[group])
