"""A slow battery simulation that shares no code with the searches, and random graphs for it."""

import random
from dataclasses import dataclass, field

import numpy as np

import eoprofile as eo

STRANDED = -1
PROFILE_SEARCHES = ["forward", "backward", "bidirectional", "parallel", "index"]
CHARGE_SEARCHES = ["dijkstra", "astar", "index"]


@dataclass
class Instance:
    """A small graph with whole-number energies; one of them is `unit` kWh."""

    node_count: int
    arcs: list  # (tail, head, energy)
    capacity: int
    unit: float = 1.0
    extras: dict = field(default_factory=dict)

    def router(self):
        tail, head, energy = np.array(self.arcs, dtype=np.int64).reshape(-1, 3).T
        return eo.Router.from_energies(
            tail,
            head,
            energy * self.unit,
            capacity_kwh=self.capacity * self.unit,
            node_count=self.node_count,
            **self.extras,
        )

    def whole(self, kwh):
        whole = round(units := float(kwh) / self.unit)
        assert abs(units - whole) < 1e-6, f"{kwh} kWh is not a whole number of units"
        return whole

    def arrivals(self, origin, charge):
        """The most charge at each node, by driving every arc until nothing improves."""
        best = [STRANDED] * self.node_count
        best[origin] = charge
        improved = True
        while improved:
            improved = False
            for tail, head, energy in self.arcs:
                if best[tail] - energy > best[head] < self.capacity and best[tail] != STRANDED:
                    best[head], improved = min(best[tail] - energy, self.capacity), True
        return best

    def has_road(self, origin, destination):
        free = Instance(self.node_count, [(tail, head, 0) for tail, head, _ in self.arcs], 0)
        return free.arrivals(origin, 0)[destination] != STRANDED

    def replay(self, route, origin, destination, charge):
        """Drives the route arc by arc, checks all that it claims, and returns the arrival."""
        nodes, charges = [origin], [charge]
        for arc in route.arcs.tolist():
            tail, head, energy = self.arcs[arc]
            assert tail == nodes[-1]
            assert charges[-1] >= energy
            nodes.append(head)
            charges.append(min(charges[-1] - energy, self.capacity))
        assert nodes[-1] == destination
        assert len(set(nodes)) == len(nodes)
        assert route.nodes.tolist() == nodes
        assert [self.whole(kwh) for kwh in route.trace.charge_kwh.tolist()] == charges
        assert self.whole(route.arrival_kwh) == charges[-1]
        assert self.whole(route.energy_kwh) == charge - charges[-1]
        return charges[-1]


def random_instance(seed, *, most_nodes=12):
    """Steep hills and a small battery, with loops, parallel arcs, free cycles and islands.

    The seed also picks the unit (from 1 mWh to a 1,000 kWh battery) and what the router is told.
    """
    rng = random.Random(seed)
    count, capacity = rng.randint(1, most_nodes), rng.choice([4, 8, 10, 16, 20])
    relief = rng.choice([capacity // 2, capacity, capacity, 3 * capacity])
    height = [rng.randint(0, relief) for _ in range(count)]
    x, y = ([rng.randint(0, 2) for _ in range(count)] for _ in "xy")
    per_step, most_loss = rng.choice([0, 0, 1]), rng.choice([0, 2, 4])
    arcs = []
    for _ in range(rng.randint(count, 5 * count)):
        tail, head = rng.randrange(count), rng.randrange(count)
        steps = abs(x[tail] - x[head]) + abs(y[tail] - y[head])
        loss = per_step * steps + rng.randint(0, most_loss)
        arcs.append((tail, head, height[head] - height[tail] + loss))

    unit = rng.choice([1e-6, 0.1, 1.0, 1000 / capacity])
    extras = {}
    if rng.random() < 0.7:
        extras |= {"lon": np.array(x) / 100, "lat": np.array(y) / 100}
    if rng.random() < 0.7:
        # The true mass makes one unit of height cost one of energy; the others are wrong.
        mass_kg = unit * 3.6e6 / 9.81 * rng.choice([1, 1, 0.5, 3])
        extras |= {"elevation_m": height, "mass_kg": rng.choice([mass_kg, mass_kg, None])}
    return Instance(count, arcs, capacity, unit, extras)


def hilly_grid(seed, side, capacity):
    """A two-way grid on which trips take hundreds of expansions and have several best routes."""
    rng = np.random.default_rng(seed)
    row, column = np.divmod(np.arange(side * side), side)
    waves = np.sin(row / 2.1 + seed) + np.cos(column / 1.7) + rng.random(side * side)
    height = np.rint(waves * capacity / 4).astype(int).tolist()
    pairs = [(node, node + 1) for node in range(side * side) if column[node] + 1 < side]
    pairs += [(node, node + side) for node in range(side * side - side)]
    pairs += [(head, tail) for tail, head in pairs]
    arcs = [(a, b, height[b] - height[a] + int(rng.integers(1, 4))) for a, b in pairs]
    extras = {"lon": column / 100, "lat": row / 100, "elevation_m": height}
    return Instance(side * side, arcs, capacity, 1.0, extras)
