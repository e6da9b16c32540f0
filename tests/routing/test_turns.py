"""Every query on roads with turn costs, against an exhaustive search that knows turns.

The oracle takes only the costs of segments and turns from the product. Its states are arcs.
"""

import heapq
import math
import random
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import eoprofile as eo
from eoprofile.network import container
from eoprofile.routing import planning
from eoprofile.routing.results import timing
from tests.readers.osm_files import at, read
from tests.readers.test_osm_random import Grid

CAPACITY = 400_000
CAR = eo.Vehicle.preset("nissan-leaf", capacity_kwh=CAPACITY / 1e6)
CHARGES = (60_000, 250_000, CAPACITY)


class Town:
    """A hilly grid with restrictions, lights, closed roads and a battery that often binds."""

    def __init__(self, folder, seed, *, saved):
        self.rng = rng = random.Random(seed)
        self.grid = Grid(seed, local_share=0.15 * (seed % 2))
        roads = read(folder, *self.grid.elements)._roads
        heights = np.array([rng.uniform(0, 25) for _ in roads.node_ids])
        speeds = {way: rng.choice([20.0, 50.0, 90.0]) for way in sorted(set(roads.way_id.tolist()))}
        roads = replace(
            roads,
            elevation_m=np.append(heights, heights[roads.copy_of]),
            speed_kmh=np.array([speeds[way] for way in roads.way_id.tolist()]),
            control=np.array([rng.choice([0, 0, 4, 5]) for _ in roads.tail], np.uint8),
        )
        if seed >= 20:  # As in a planned town, where many routes take the same time.
            roads = replace(roads, speed_kmh=roads.speed_kmh * 0 + 50, control=roads.control * 0)
            roads = replace(roads, length_m=roads.length_m * 0 + 100)
        closed = rng.sample(sorted(speeds), seed % 3)
        given, more = dict.fromkeys(closed, 0), {}
        if seed in range(14, 20):
            given |= {
                way: rng.choice([5, 30, 80]) for way in sorted(speeds)[::3] if way not in closed
            }
        if seed in range(12, 20, 3):
            more = {"max_speed_kmh": 40, "wind_kmh": 30, "wind_from_deg": 40 * seed % 360}
        day, network = eo.Conditions(speeds=given, **more), eo.Network(roads)
        if saved:
            network.save(folder / "town.eop", index=True)
            network = eo.Network.load(folder / "town.eop")
        self.router = eo.Router(network, CAR, conditions=day)
        self.ids = roads.node_ids.tolist()

        mwh, seconds, *turns = eo.Router(network, CAR, conditions=day)._engine.core.costs()
        mwh, ms = mwh.tolist(), np.rint(seconds * 1000).astype(int).tolist()
        assert len(roads.length_m) == len(roads.tail)
        self.end = [self.ids[node] for node in roads.junctions(roads.head)]
        self.moves = defaultdict(list)
        pairs = np.transpose(turns).tolist()
        for turn, (before, after) in enumerate(pairs, len(roads.tail)):
            if roads.way_id[after] not in closed:
                state = ("at", self.ids[roads.tail[after]]) if before < 0 else ("on", before)
                self.moves[state].append((after, mwh[turn], mwh[after], ms[turn] + ms[after]))

    def fronts(self, origin, starts):
        """By junction, the pairs of milliseconds and charge that no other beats."""
        queue = [(time, -charge, ("at", origin)) for time, charge in starts]
        most, fronts = {}, defaultdict(list)
        heapq.heapify(queue)
        while queue:
            time, minus, state = heapq.heappop(queue)
            if (charge := -minus) <= most.get(state, -1):
                continue
            most[state] = charge
            front = fronts[origin if state[0] == "at" else self.end[state[1]]]
            if not front or charge > front[-1][1]:
                front.append((time, charge))
            for arc, turning, driving, ms in self.moves[state]:
                if charge - turning >= max(driving, 0):
                    left = min(charge - turning - driving, CAPACITY)
                    heapq.heappush(queue, (time + ms, -left, ("on", arc)))
        return fronts

    def front(self, places, charge):
        front = [(0, charge)]
        for origin, destination in pairwise(places):
            front = self.fronts(origin, front)[destination]
        return front


def pair(route):
    assert route.trace.charge_kwh[-1] == route.arrival_kwh
    return round(route.duration_s * 1000), round(route.arrival_kwh * 1e6)


@pytest.fixture(params=range(24))
def town(request, tmp_path, monkeypatch):
    monkeypatch.setattr(container, "_MOST_COPIED_BYTES", 0)
    if request.param % 4 > 1:  # As on a large map, where only a full battery makes ties.
        monkeypatch.setattr(timing, "_FEW_ARCS", 0)
    return Town(tmp_path, request.param, saved=request.param >= 12 or request.param % 5 == 0)


def test_a_router_that_has_priced_nothing(town):
    for _ in range(30):
        router = town.router.with_conditions(town.router.conditions)
        ends, charge = town.rng.choices(town.ids, k=2), town.rng.choice(CHARGES)
        front, profile = town.front(ends, charge), router.profile(*ends)
        assert profile.energy_kwh(charge / 1e6) == (
            (charge - front[-1][1]) / 1e6 if front else math.inf
        )
        if front:
            assert pair(router.route(*ends, charge_kwh=charge / 1e6)) == front[-1]
            assert pair(router.fastest(*ends, charge_kwh=charge / 1e6)) == front[0]
        assert not router.has_index


def test_searches_index_matrix_and_range(town):
    router, ids = town.router, town.ids
    matrix = router.matrix(ids)
    for row in town.rng.sample(range(len(ids)), 4):
        origin = ids[row]
        for charge in CHARGES:
            fronts, kwh = town.fronts(origin, [(0, charge)]), charge / 1e6
            reach = router.reachable(origin, charge_kwh=kwh)
            found = dict(zip(reach.nodes.tolist(), np.rint(reach.arrival_kwh * 1e6), strict=True))
            assert found == {node: front[-1][1] for node, front in fronts.items()}
            home = router.reachable(origin, charge_kwh=kwh, round_trip=True).nodes
            assert set(home) == {n for n in found if town.front([origin, n, origin], charge)}
            for column, end in enumerate(ids):
                best = fronts[end][-1] if fronts[end] else None
                energy = (charge - best[1]) / 1e6 if best else math.inf
                assert matrix[row, column].energy_kwh(kwh) == energy
                for name in ("forward", "backward", "bidirectional", "parallel", "index"):
                    profile = router.profile(origin, end, algorithm=name)
                    assert profile.energy_kwh(kwh) == energy, name
                if best:
                    assert pair(profile.route(kwh)) == best
                    assert town.grid.is_legal(profile.route(kwh).nodes.tolist())
                    for name in ("astar", "dijkstra", "index"):
                        assert (
                            pair(router.route(origin, end, charge_kwh=kwh, algorithm=name)) == best
                        )


@pytest.mark.parametrize("indexed", [False, True])
def test_time_against_energy_with_places_on_the_way(town, indexed):
    router = town.router.build_index() if indexed else town.router
    for _ in range(40):
        places = town.rng.choices(town.ids, k=town.rng.choice([2, 2, 3, 4]))
        charge, delay = town.rng.choice(CHARGES), town.rng.choice([0, 0.1, 0.3, 5])
        ends, asked = (places[0], places[-1]), {"charge_kwh": charge / 1e6, "via": places[1:-1]}
        if not (front := town.front(places, charge)):
            with pytest.raises(eo.NoRouteError):
                router.fastest(*ends, **asked)
            continue
        assert pair(router.fastest(*ends, **asked)) == front[0]
        assert list(map(pair, router.tradeoff(*ends, **asked, tolerance=0))) == front
        in_time = [each for each in front if each[0] <= front[0][0] * (1 + delay)]
        assert pair(router.route(*ends, **asked, max_delay=delay)) == in_time[-1]
        best = router.route(*ends, **asked)
        assert pair(best) == front[-1]
        assert [step.turn for step in best.steps].count("via") == len(places) - 2
        if len(places) == 2:
            assert round(best.saved_kwh * 1e6) == front[-1][1] - front[0][1]
            assert round(best.delay_s * 1000) == front[-1][0] - front[0][0]


def test_the_index_agrees_in_mid_road(town):
    router, charges = town.router.build_index(), np.linspace(0, CAPACITY / 1e6, 30)
    places = [at(town.rng.uniform(0, 3), town.rng.uniform(0, 3)) for _ in range(7)]
    matrix = router.matrix(places)
    for (row, column), _ in np.ndenumerate(matrix.feasible):
        ends = places[row], places[column]
        expected = router.profile(*ends, algorithm="forward").energy_kwh(charges).tolist()
        assert router.profile(*ends).energy_kwh(charges).tolist() == expected
        assert matrix[row, column].energy_kwh(charges).tolist() == expected
        if math.isfinite(expected[-1]):
            routes = router.tradeoff(*ends, charge_kwh=charges[-1], tolerance=0)
            slowest = router.route(*ends, charge_kwh=charges[-1], max_delay=100)
            assert routes[-1].energy_kwh == slowest.energy_kwh == expected[-1]
            assert slowest.duration_s == pytest.approx(routes[-1].duration_s)


@pytest.mark.parametrize("as_a_country", [False, True])
def test_a_plan_exists_whenever_the_oracle_gets_through(town, as_a_country, monkeypatch):
    if as_a_country:
        monkeypatch.setattr(planning, "_MOST_EDGES_FOR_OWN_INDEXES", 0)
    stations = town.rng.sample(town.ids, 3)
    chargers = [eo.Charger(node, power_kw=50) for node in stations]
    for _ in range(15):
        origin, destination = town.rng.sample(town.ids, 2)
        reached = {node for node, front in town.fronts(origin, [(0, 70_000)]).items() if front}
        for _ in stations:
            for station in reached.intersection(stations):
                reached |= set(town.fronts(station, [(0, CAPACITY)]))
        if destination not in reached:
            with pytest.raises(eo.NoRouteError):
                town.router.plan(origin, destination, charge_kwh=0.07, chargers=chargers)
            continue
        plan = town.router.plan(origin, destination, charge_kwh=0.07, chargers=chargers)
        places = [origin, *(stop.charger.place for stop in plan.stops), destination]
        for leg, ends in zip(plan.legs, pairwise(places), strict=True):
            (time, left), front = pair(leg), town.front(ends, round(leg.start_kwh * 1e6))
            assert town.grid.is_legal(leg.nodes.tolist())
            assert any(other <= time and more >= left for other, more in front)
            assert as_a_country or (time, left) in front
    assert town.router.has_index != as_a_country


def test_no_detour_because_the_battery_is_full(monkeypatch):
    """From 0, the slow way by 1 is thriftier, but the descent from 2 fills the battery anyway."""
    monkeypatch.setattr(timing, "_FEW_ARCS", 0)
    network = eo.Network.from_arrays(
        [0, 0, 1, 2, 3],
        [2, 1, 2, 3, 4],
        lon=[0, 0.005, 0.01, 0.1, 0.11],
        lat=[0, 0.001, 0, 0, 0],
        elevation_m=[1000, 1000, 1000, 0, 0],
        speed_kmh=[130, 50, 50, 50, 50],
    )
    router = eo.Router(network, eo.Vehicle.preset("nissan-leaf"))
    profile = router.profile(0, 4)
    for charge_kwh, nodes in ((20, [0, 1, 2, 3, 4]), (38, [0, 2, 3, 4]), (39, [0, 2, 3, 4])):
        assert router.route(0, 4, charge_kwh=charge_kwh).nodes.tolist() == nodes
        assert profile.route(charge_kwh).nodes.tolist() == nodes


def test_equal_sums_go_to_the_quicker_and_equal_times_to_the_thriftier():
    tail, head = [0, 0, 0, 0, 1, 1], [1, 1, 1, 1, 2, 2]
    energies, seconds = [2, 2, 4, 3, 3, 3], [90, 80, 10, 10, 70, 60]
    router = eo.Router.from_energies(tail, head, energies, capacity_kwh=5, duration_s=seconds)
    for algorithm in ("astar", "index"):
        assert router.route(0, 2, charge_kwh=5, algorithm=algorithm).arcs.tolist() == [1, 5]
    assert router.profile(0, 2).pieces[0].route.arcs.tolist() == [1, 5]
    assert router.fastest(0, 1, charge_kwh=5).arcs.tolist() == [3]
    plan = router.plan(0, 2, charge_kwh=4, chargers=[eo.Charger(1, power_kw=1e5)])
    assert [leg.arcs.tolist() for leg in plan.legs] == [[3], [5]]
