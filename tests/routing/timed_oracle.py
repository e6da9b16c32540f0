"""Exhaustive searches over time and charge, and a replay, that share no code with the product."""

import heapq
import math
import random
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import accumulate

import numpy as np
import pytest

from tests.routing.oracle import Instance, random_instance


def timed_instance(seed, *, most_nodes=9, ties=False):
    """A random graph whose arcs have durations: whole minutes, some 0, or ones that never tie."""
    instance, rng = random_instance(seed, most_nodes=most_nodes), random.Random(seed)
    seconds = [rng.randint(0, 4) * 60 if ties else rng.uniform(10, 900) for _ in instance.arcs]
    return replace(instance, extras=instance.extras | {"duration_s": np.round(seconds, 2)})


def costly_haste(seed, side, capacity):
    """A two-way grid on which the quick roads cost more, so that fronts are long."""
    rng = random.Random(seed)
    height = [rng.randint(0, capacity // 12) for _ in range(side * side)]
    pairs = [(node, node + 1) for node in range(side * side) if (node + 1) % side]
    pairs += [(node, node + side) for node in range(side * side - side)]
    arcs, seconds = [], []
    for a, b in pairs + [(b, a) for a, b in pairs]:
        loss = rng.randint(1, capacity // 10)
        arcs.append((a, b, height[b] - height[a] + loss))
        seconds.append(round(60 * capacity / (loss + capacity / 20) * rng.uniform(0.9, 1.1), 2))
    return Instance(side * side, arcs, capacity, 1.0, {"duration_s": np.array(seconds)})


def earliest(moves, start):
    """The least time to each state, where `moves(state)` yields (seconds, next state)."""
    times, queue = {start: 0.0}, [(0.0, start)]
    while queue:
        time, state = heapq.heappop(queue)
        if time == times[state]:
            for seconds, after in moves(state):
                if time + seconds < times.get(after, math.inf):
                    times[after] = time + seconds
                    heapq.heappush(queue, (time + seconds, after))
    return times


def exits(instance):
    """For each node, the (head, energy, seconds) of the arcs that leave it."""
    found = [[] for _ in range(instance.node_count)]
    for (tail, head, energy), seconds in zip(
        instance.arcs, instance.extras["duration_s"], strict=True
    ):
        found[tail].append((head, energy, float(seconds)))
    return found


def drives(instance):
    """The moves from a (node, charge) along one arc."""
    leaving = exits(instance)

    def moves(state):
        node, charge = state
        return [
            (seconds, (head, min(charge - energy, instance.capacity)))
            for head, energy, seconds in leaving[node]
            if charge >= energy
        ]

    return moves


def pareto_front(instance, origin, destination, charge):
    """(seconds, arrival) by rising time, from the earliest visit of each node with each charge."""
    times = earliest(drives(instance), (origin, charge))
    ends = [(round(time, 4), -left) for (node, left), time in times.items() if node == destination]
    front = []
    for time, minus_left in sorted(ends):
        if not front or -minus_left > front[-1][1]:
            front.append((time, -minus_left))
    return front


def replay(instance, route, origin, destination, charge):
    """Drives the route arc by arc, checks what it claims, and returns its time and arrival."""
    node, time, charges = origin, 0.0, [charge]
    for arc in route.arcs:
        tail, head, energy = instance.arcs[arc]
        assert tail == node
        assert charges[-1] >= energy
        node, time = head, time + instance.extras["duration_s"][arc]
        charges.append(min(charges[-1] - energy, instance.capacity))
    assert node == destination
    assert route.nodes.tolist() == [origin, *(instance.arcs[arc][1] for arc in route.arcs)]
    assert [instance.whole(kwh) for kwh in route.trace.charge_kwh.tolist()] == charges
    assert instance.whole(route.arrival_kwh) == charges[-1]
    assert route.duration_s == pytest.approx(time)
    return round(time, 4), charges[-1]


def simple_paths(instance, origin):
    """Every path from `origin` that passes no node twice, as (last node, seconds, energies)."""
    stack, leaving = [([origin], 0.0, [])], exits(instance)
    while stack:
        nodes, time, energies = stack.pop()
        yield nodes[-1], time, energies
        for head, energy, seconds in leaving[nodes[-1]]:
            if head not in nodes:
                stack.append(([*nodes, head], time + seconds, [*energies, energy]))


@dataclass
class Charging:
    """Chargers on an instance. Charges are whole units, and the curve changes at whole ones."""

    instance: Instance
    chargers: list  # (node, kW)
    curve: list  # (from which charge, kW)
    overhead_s: float
    arrival: int
    _known: dict = field(default_factory=dict, init=False, repr=False)

    def unit_s(self, power_kw, charge):
        """The time from `charge` to one unit more."""
        car_kw = [kw for start, kw in self.curve if start <= charge][-1]
        return self.instance.unit * 3600 / min(power_kw, car_kw)

    def stops(self, node, charge):
        """The time to each charge that a stop at the node can give, at each of its chargers."""
        found = []
        for place, power_kw in self.chargers:
            if place == node:
                steps_s = self._steps_s(power_kw)[charge:]
                times = accumulate(steps_s, initial=self.overhead_s)
                found += zip(times, range(charge, self.instance.capacity + 1), strict=True)
        return found

    def best_of_all(self, origin, destination, charge):
        """The least time over all walks and all amounts of charge."""
        onward = drives(self.instance)

        def moves(state):
            return onward(state) + [(time, (state[0], level)) for time, level in self.stops(*state)]

        return self._finish(earliest(moves, (origin, charge)), destination)

    def best_of_promised(self, origin, destination, charge):
        """The same where each leg is the fastest route, or the slowest of the thriftiest."""
        starts = {origin, *(node for node, _ in self.chargers)}
        paths = {start: list(simple_paths(self.instance, start)) for start in starts}

        @cache
        def legs(node, charge):
            found = []
            for end in starts | {destination}:
                ways = [
                    (time, self._left(charge, way)) for to, time, way in paths[node] if to == end
                ]
                chosen = [min(ways), max(ways, key=lambda way: way[::-1])] if ways else []
                found += [(time, (end, left)) for time, left in chosen if left >= 0]
            return found

        def moves(state):
            if state == (-1, charge):
                yield from legs(origin, charge)
            for wait, level in self.stops(*state):
                yield from ((wait + time, after) for time, after in legs(state[0], level))

        return self._finish(earliest(moves, (-1, charge)), destination)

    def replay(self, plan, origin, destination, charge):
        """Drives and charges as the plan says, checks what it claims, and returns its time."""
        total, node = 0.0, origin
        assert len(plan.legs) == len(plan.stops) + 1
        for leg, stop in zip(plan.legs, [*plan.stops, None], strict=True):
            end = stop.charger.place if stop else destination
            assert self.instance.whole(leg.start_kwh) == charge
            time, charge = replay(self.instance, leg, node, end, charge)
            total, node = total + time, end
            if stop:
                assert (end, stop.charger.power_kw) in self.chargers
                assert self.instance.whole(stop.arrival_kwh) == charge
                levels = range(charge, charge := self.instance.whole(stop.departure_kwh))
                assert levels.start < charge <= self.instance.capacity
                time = sum(self.unit_s(stop.charger.power_kw, level) for level in levels)
                assert stop.duration_s == pytest.approx(self.overhead_s + time)
                total += stop.duration_s
        assert charge >= self.arrival
        assert plan.duration_s == pytest.approx(total)
        return total

    def _steps_s(self, power_kw):
        """`unit_s` from each charge."""
        if (key := (power_kw, *self.curve)) not in self._known:
            levels = range(self.instance.capacity)
            self._known[key] = [self.unit_s(power_kw, level) for level in levels]
        return self._known[key]

    def _left(self, charge, energies):
        for energy in energies:
            charge = min(charge - energy, self.instance.capacity)
            if charge < 0:
                return -1
        return charge

    def _finish(self, times, destination):
        ends = (
            t for (node, left), t in times.items() if node == destination and left >= self.arrival
        )
        return min(ends, default=math.inf)
