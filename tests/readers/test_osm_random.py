"""Random grids with overlapping restrictions, against a search that remembers whole histories."""

import heapq
import math
import random
from collections import Counter
from functools import cache
from itertools import pairwise, product

import pytest

import eoprofile as eo
from tests.readers.osm_files import CAR, METRES_PER_UNIT, node, read, restriction, way

SIDE = 4
LONGEST_RULE = 5


class Grid:
    """Each street is a way of its own. Rules are sequences of nodes."""

    def __init__(self, seed, local_share=0.0):
        rng = random.Random(seed)
        cells = product(range(SIDE), repeat=2)
        self.points = {
            1 + x * SIDE + y: (x + rng.randint(-20, 20) / 100, y + rng.randint(-20, 20) / 100)
            for x, y in cells
        }
        self.barriers = {n for n in self.points if rng.random() < 0.04}
        self.elements = [
            node(n, *point, "barrier=bollard" * (n in self.barriers))
            for n, point in self.points.items()
        ]
        self.way_of, self.local, self.banned, self.ordered = {}, set(), set(), {}
        for a, b in product(self.points, repeat=2):
            if (b == a + SIDE or (b == a + 1 and a % SIDE)) and rng.random() < 0.8:
                self._add_street(rng, *rng.sample([a, b], 2), rng.random() < local_share)
        self.exits = {n: [b for a, b in self.way_of if a == n] for n in self.points}
        for number in range(rng.randint(2, 12)):
            self._add_rule(rng, number)
        # The rules are complete, so each of these questions has one answer.
        for name in ("allows", "is_mid_road", "always_has_way_round"):
            setattr(self, name, cache(getattr(self, name)))

    def _add_street(self, rng, a, b, local):
        oneway = rng.random() < 0.2
        arcs = [(a, b)] if oneway else [(a, b), (b, a)]
        self.way_of |= dict.fromkeys(arcs, a * 100 + b)
        self.local.update(arcs * local)
        tags = "highway=residential" + ",oneway=yes" * oneway + ",access=destination" * local
        self.elements.append(way(a * 100 + b, [a, b], tags))

    def _add_rule(self, rng, number):
        path = list(rng.choice(list(self.way_of)))
        for _ in range(rng.choice([1, 1, 2, 3])):
            if onward := [n for n in self.exits[path[-1]] if n not in path]:
                path.append(rng.choice(onward))
        if len(path) == 2:
            if path[0] not in self.exits[path[1]]:
                return
            path.append(path[0])
        first, *vias, last = (self.way_of[arc] for arc in pairwise(path))
        via = " ".join(f"via:w{each}" for each in vias) or f"via:n{path[1]}"
        only = rng.random() < 0.3
        value = "only_straight_on" if only else "no_left_turn"
        self.elements.append(restriction(number, f"from:w{first} {via} to:w{last}", value))
        if only:
            for end in range(2, len(path)):
                self.ordered.setdefault(tuple(path[:end]), set()).add(path[end])
        else:
            self.banned.add(tuple(path))

    def allows(self, history, onward):
        if len(history) > 1 and history[-1] in self.barriers and onward != history[-2]:
            return False
        return onward in self.exits[history[-1]] and not any(
            (*history[start:], onward) in self.banned
            or onward not in self.ordered.get(history[start:], [onward])
            for start in range(len(history))
        )

    def is_legal(self, path):
        return all(self.allows(tuple(path[:end]), path[end]) for end in range(1, len(path)))

    def is_mid_road(self, a, b):
        return b not in self.barriers and len(set(self.exits[b]) - {a}) == 1

    def reach(self, history, *, mid_road_u_turns):
        """Yields each distance and recent history that legal driving leads to, nearest first."""
        queue, seen = [(0.0, history)], set()
        while queue:
            distance_m, history = heapq.heappop(queue)
            if history in seen:
                continue
            seen.add(history)
            yield distance_m, history
            here = history[-1]
            for onward in self.exits[here]:
                dodge = history[-2:-1] == (onward,) and self.is_mid_road(onward, here)
                if self.allows(history, onward) and (mid_road_u_turns or not dodge):
                    step_m = math.dist(self.points[here], self.points[onward]) * METRES_PER_UNIT
                    recent = (*history, onward)[1 - LONGEST_RULE :]
                    heapq.heappush(queue, (distance_m + step_m, recent))

    def always_has_way_round(self, a, b):
        """Whether a car gets from a-b to b-a and on as it likes, however it came to a-b."""
        rules = [*self.banned, *self.ordered]
        starts = {rule[:end] for rule in rules for end in range(2, len(rule) + 1)}

        def is_free(history):
            return not any(history[start:] in starts for start in range(len(history) - 2))

        return all(
            any(
                history[-2:] == (b, a) and is_free(history)
                for _, history in self.reach(start, mid_road_u_turns=False)
            )
            for start in starts | {(a, b)}
            if start[-2:] == (a, b)
        )

    def distances_m(self, origin, *, mid_road_u_turns):
        found = list(self.reach((origin,), mid_road_u_turns=mid_road_u_turns))
        return {history[-1]: distance_m for distance_m, history in reversed(found)}


def trips(grid, network):
    """Each pair of junctions with its route or None, and the two distances that bound it."""
    router, ids = eo.Router(network, CAR), network.node_ids.tolist()
    for origin in ids:
        free = grid.distances_m(origin, mid_road_u_turns=True)
        strict = grid.distances_m(origin, mid_road_u_turns=False)
        for destination in ids:
            profile = router.profile(origin, destination)
            assert profile.feasible == (destination in free), (origin, destination)
            if profile.feasible:
                yield profile.route(20), free[destination], strict.get(destination, math.inf)


@pytest.mark.parametrize("seed", range(60))
def test_routes_are_legal_and_as_short_as_the_rules_allow(tmp_path, seed):
    grid = Grid(seed)
    network = read(tmp_path, *grid.elements, turn_costs=False)
    assert set(network.report) <= {"nodes_closed_by_barriers"}
    # On flat streets with one speed, the least energy is the least distance.
    for route, free_m, strict_m in trips(grid, network):
        path = route.nodes.tolist()
        assert grid.is_legal(path), path
        assert free_m - 0.1 <= route.distance_m <= strict_m + 0.1, path
        # A car turns round in mid-road only where it could not drive on and come back.
        for end in range(2, len(path)):
            a, b, c = path[end - 2 : end + 1]
            if a == c and grid.is_mid_road(a, b):
                assert not grid.always_has_way_round(a, b), path


@pytest.mark.parametrize("seed", range(60, 100))
def test_local_roads_make_no_trip_impossible_or_illegal(tmp_path, seed):
    grid = Grid(seed, local_share=0.3)
    network = read(tmp_path, *grid.elements)
    for route, _, _ in trips(grid, network):
        assert grid.is_legal(route.nodes.tolist())

    # Each junction keeps every arc that leaves it, once.
    roads = network._roads
    ids = [*roads.node_ids.tolist(), *roads.node_ids[roads.copy_of].tolist()]
    own = roads.tail < network.node_count
    arcs = Counter((ids[a], ids[b]) for a, b in zip(roads.tail[own], roads.head[own], strict=True))
    assert arcs == Counter(list(grid.way_of))
