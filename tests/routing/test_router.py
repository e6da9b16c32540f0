"""The router's API: its results, its heuristics, its batches and its errors."""

import math
import multiprocessing
import re
import signal
import sys
import threading
from itertools import pairwise

import numpy as np
import pytest

import eoprofile as eo
from tests.routing.oracle import hilly_grid, random_instance


def fork():
    """Two routes from 0 to 2, and an island.

    0 ──3──▶ 2    3
    └─5─▶ 1 ─┘ -4
    """
    return eo.Router.from_energies([0, 0, 1], [2, 1, 2], [3, 5, -4], capacity_kwh=10, node_count=4)


def hill():
    """A road over a hill, one way: 1 km up by 100 m at 36 km/h, and 2 km down at 72 km/h."""
    return eo.Network.from_arrays(
        [0, 1],
        [1, 2],
        lon=[0, 0.008, 0.024],
        lat=[0, 0, 0],
        elevation_m=[0, 100, 0],
        length_m=[1000, 2000],
        speed_kmh=[36, 72],
    )


def simple_car(**options):
    return eo.Vehicle(lambda length, rise, _: length / 1e4 + rise / 100, capacity_kwh=10, **options)


def test_a_profile_with_two_pieces():
    profile = fork().profile(0, 2)
    assert profile.labels.tolist() == [[3, 3, 3], [5, 1, 1]]
    pieces = [(p.from_kwh, p.to_kwh, p.route.nodes.tolist()) for p in profile.pieces]
    assert pieces == [(3, 5, [0, 2]), (5, 10, [0, 1, 2])]
    assert profile.energy_kwh([[2, 3], [4.999999, 5]]).tolist() == [[math.inf, 3], [3, 1]]
    assert type(profile.energy_kwh(6)) is float
    assert profile.stats.expansions == 2
    assert profile.stats.seconds > 0
    assert repr(profile) == "<Profile: needs 3.000 kWh, 2 routes>"


def test_pieces_meet_where_two_routes_tie():
    router = eo.Router.from_energies([0, 0, 1], [1, 2, 2], [-10, -7, 2], capacity_kwh=10)
    assert [(p.from_kwh, p.to_kwh) for p in router.profile(0, 2).pieces] == [(0, 1), (1, 10)]


def test_a_route_and_its_trace():
    route = eo.Router(hill(), simple_car()).route(0, 2, charge_kwh=5)
    assert (route.start_kwh, route.arrival_kwh, route.energy_kwh) == (5, 4.7, 0.3)
    assert (route.distance_m, route.duration_s) == (3000, 200)
    assert route.trace.charge_kwh.tolist() == [5, 3.9, 4.7]
    assert route.trace.elevation_m.tolist() == [0, 100, 0]
    assert route.trace.distance_m.tolist() == [0, 1000, 3000]
    line = {"type": "LineString", "coordinates": [(0, 0), (0.008, 0), (0.024, 0)]}
    assert route.__geo_interface__ == line


def test_staying_put_costs_nothing():
    route = eo.Router(hill(), simple_car()).route(1, 1, charge_kwh=0)
    assert (route.nodes.tolist(), route.arcs.tolist()) == ([1], [])
    assert (route.energy_kwh, route.distance_m, route.duration_s) == (0, 0, 0)
    assert route.__geo_interface__["coordinates"] == [(0.008, 0)] * 2


def test_own_energies_know_only_what_they_were_told():
    route = fork().route(0, 2, charge_kwh=6)
    assert math.isnan(route.distance_m)
    assert math.isnan(route.duration_s)
    assert not hasattr(route, "__geo_interface__")
    router = eo.Router.from_energies(
        [0], [1], [1], capacity_kwh=5, duration_s=[60], lon=[0, 1], lat=[0, 0]
    )
    route = router.route(0, 1, charge_kwh=5)
    assert (route.distance_m, route.duration_s) == (pytest.approx(111_195, abs=1), 60)


def test_the_reserve_is_never_touched():
    profile = eo.Router(hill(), simple_car(reserve_kwh=2)).profile(0, 2)
    assert profile.min_charge_kwh == 3.1
    assert profile.labels.tolist() == [[3.1, 0.3, 0.3]]
    assert profile.energy_kwh([0, 2, 3.09, 3.1, 10]).tolist() == [math.inf] * 3 + [0.3] * 2
    assert profile.route(3.1).trace.charge_kwh.tolist() == [3.1, 2, 2.8]


def test_rounding_lets_no_cycle_gain_and_min_charge_always_works():
    thirds = [1 / 3, 1 / 3, -2 / 3]
    profile = eo.Router.from_energies([0, 1, 2], [1, 2, 0], thirds, capacity_kwh=1).profile(0, 2)
    assert profile.min_charge_kwh == 0.666668
    energies = np.random.default_rng(0).uniform(0, 1000, 500)
    router = eo.Router.from_energies([0] * 500, range(1, 501), energies, capacity_kwh=1000)
    for node, energy in enumerate(energies, 1):
        profile = router.profile(0, node)
        assert -1e-9 <= profile.min_charge_kwh - energy <= 1e-6
        assert profile.route(profile.min_charge_kwh).arrival_kwh == 0


def test_errors_tell_no_road_from_no_charge():
    with pytest.raises(eo.InsufficientChargeError, match="needs 3 kWh") as caught:
        fork().route(0, 2, charge_kwh=2)
    assert caught.value.needed_kwh == 3
    with pytest.raises(eo.NoRouteError, match="no road connects") as caught:
        fork().profile(0, 3).route(10)
    assert type(caught.value) is eo.NoRouteError


def test_a_gaining_cycle_is_listed():
    found = 0
    for seed in range(400):
        instance = random_instance(seed)
        tail, head, energy = instance.arcs[0]
        instance.arcs[0] = tail, head, energy - 3
        cheapest = {}
        for tail, head, energy in instance.arcs:
            cheapest[tail, head] = min(energy, cheapest.get((tail, head), energy))
        # With an endless battery, the charge keeps rising exactly if a cycle gains.
        charge = [0] * instance.node_count
        for _ in range(instance.node_count + 1):
            before = list(charge)
            for (tail, head), energy in cheapest.items():
                charge[head] = max(charge[head], charge[tail] - energy)
        if charge == before:
            instance.router()
            continue
        with pytest.raises(eo.InputError, match="gains energy") as caught:
            instance.router()
        nodes = [int(node) for node in re.findall(r"\d+", str(caught.value))]
        assert nodes[0] == nodes[-1]
        assert sum(cheapest[arc] for arc in pairwise(nodes)) < 0
        found += 1
    assert 50 < found < 350


def test_a_long_descent_gets_its_potential_in_any_node_order():
    nodes = np.arange(200_000)
    for order in (nodes, nodes[::-1]):
        energies = np.full(len(nodes) - 1, -1e-3)
        router = eo.Router.from_energies(order[:-1], order[1:], energies, capacity_kwh=1000)
        assert router.profile(order[0], order[-1]).energy_kwh(0) == -199.999


@pytest.mark.parametrize("name", ["gravity", "model"])
def test_both_heuristics_guide_the_search_to_the_same_answer(name):
    network, car = eo.example_network(), eo.Vehicle.preset("nissan-leaf")
    router = eo.Router(network, car, heuristic=name)
    assert router.heuristic.name == name
    assert 0 < router.heuristic.kwh_per_km <= eo.Router(network, car).heuristic.kwh_per_km
    trip = network.node_ids[[0, 40]]
    astar, dijkstra = (
        router.route(*trip, charge_kwh=30, algorithm=a) for a in ("astar", "dijkstra")
    )
    assert astar.energy_kwh == dijkstra.energy_kwh
    assert astar.stats.expansions < dijkstra.stats.expansions


def test_a_short_query_explores_little_of_a_large_graph():
    router = hilly_grid(0, side=150, capacity=100).router()
    for algorithm in ("forward", "backward", "bidirectional", "parallel"):
        assert router.profile(5000, 5001, algorithm=algorithm).stats.expansions < 1000


@pytest.mark.parametrize("threads", [None, 1, 3])
def test_a_batch_equals_single_queries(threads):
    router = hilly_grid(2, side=12, capacity=40).router()
    origins, destinations = np.random.default_rng(0).integers(0, 144, (2, 3000))
    many = router.profiles(origins, destinations.tolist(), threads=threads)
    singles = [router.profile(*trip) for trip in zip(origins, destinations, strict=True)]
    assert many.min_charge_kwh.tolist() == [one.min_charge_kwh for one in singles]
    assert 0 < many.feasible.sum() < len(many) == 3000
    assert many.energy_kwh(30).tolist() == [one.energy_kwh(30) for one in singles]
    charges = np.linspace(0, 40, 3000)
    each = [one.energy_kwh(charge) for one, charge in zip(singles, charges, strict=True)]
    assert many.energy_kwh(charges).tolist() == each
    for index in (*range(50), -1):
        one, single = many[index], singles[index]
        assert one.labels.tolist() == single.labels.tolist()
        assert [p.route.arcs.tolist() for p in one.pieces] == [
            p.route.arcs.tolist() for p in single.pieces
        ]
    with pytest.raises(IndexError):
        many[3000]


def test_an_empty_batch():
    many = fork().profiles([], [])
    assert (list(many), many.energy_kwh(5).shape) == ([], (0,))


def test_ctrl_c_ends_a_batch():
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    # Hours of work, unless the signal gets through.
    router = hilly_grid(0, side=150, capacity=900).router()
    corners = np.full(1_000_000, 0), np.full(1_000_000, 150 * 150 - 1)
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        router.profiles(*corners)
    assert router.profile(0, 0).feasible


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_threads_work_in_a_forked_process():
    router = fork()

    def work():
        assert router.profiles([0], [2]).min_charge_kwh[0] == 3
        assert router.profile(0, 2, algorithm="parallel").min_charge_kwh == 3

    work()
    child = multiprocessing.get_context("fork").Process(target=work, daemon=True)
    child.start()
    child.join()
    assert child.exitcode == 0


BAD_GRAPHS = {
    r"energy_kwh\[0\] is nan": {"energy_kwh": [math.nan]},
    r"energy_kwh\[0\] is inf": {"energy_kwh": [math.inf]},
    "at most 1e12 kWh": {"energy_kwh": [-1e300]},
    "tail has 1, energy_kwh has 2": {"energy_kwh": [1, 2]},
    "tail has 1, head has 2": {"head": [1, 1]},
    r"tail\[0\] is -1": {"tail": [-1], "node_count": 2},
    r"head\[0\] is 0.5": {"head": [0.5]},
    r"head\[0\] is 1, which is not a node": {"node_count": 1},
    "node_ids has 0 twice": {"node_ids": [0, 1, 0]},
    "node_ids does not have it": {"node_ids": [0, "a"]},
    r"head\[0\] is None": {"head": [None]},
    "give node_ids=": {"head": ["b"], "lon": [0, 0], "lat": [0, 1]},
    "give node_count": {"tail": [], "head": [], "energy_kwh": []},
    "capacity_kwh is 1001": {"capacity_kwh": 1001},
    "capacity_kwh is 0": {"capacity_kwh": 0},
    "reserve_kwh is 10": {"reserve_kwh": 10},
    "both lon and lat": {"lon": [0, 0]},
    r"lat\[1\] is 91": {"lon": [0, 0], "lat": [0, 91]},
    "node_count has 3, elevation_m has 2": {"elevation_m": [0, 0], "node_count": 3},
    r"duration_s\[0\] is -1": {"duration_s": [-1]},
    "mass_kg is 0": {"mass_kg": 0},
}


@pytest.mark.parametrize(("message", "changes"), BAD_GRAPHS.items(), ids=BAD_GRAPHS)
def test_bad_graphs(message, changes):
    good = {"tail": [0], "head": [1], "energy_kwh": [1], "capacity_kwh": 10}
    with pytest.raises(eo.InputError, match=message):
        eo.Router.from_energies(**good | changes)


BAD_QUERIES = {
    "destination is node 4.*nodes are 0 to 3": lambda r: r.profile(0, 4),
    "origin is node -1": lambda r: r.profile(np.int8(-1), 2),
    "origin is node 1000000000000000000000000": lambda r: r.profile(10**24, 2),
    "origin is node 'a'": lambda r: r.profile("a", 2),
    "origin is None": lambda r: r.profile(None, 2),
    "origin is True": lambda r: r.profile(True, 2),
    "choose from auto, forward": lambda r: r.profile(0, 2, algorithm="astar"),
    "choose from auto, astar": lambda r: r.route(0, 2, charge_kwh=5, algorithm="forward"),
    "11 kWh is above the battery's capacity of 10": lambda r: r.route(0, 2, charge_kwh=11),
    "10.1 kWh is above": lambda r: r.profile(0, 2).energy_kwh([5, 10.1]),
    "12 kWh is above": lambda r: r.profile(0, 3).route(12),
    "charge_kwh is nan": lambda r: r.route(0, 2, charge_kwh=math.nan),
    "charge_kwh is -1": lambda r: r.profile(0, 2).energy_kwh(-1),
    "must be a number": lambda r: r.profile(0, 2).route("5"),
    "origins has 2, destinations has 1": lambda r: r.profiles([0, 1], [2]),
    r"destinations\[1\] is node 9": lambda r: r.profiles([0, 1], np.array([2, 9])),
    "origins must be a sequence": lambda r: r.profiles(0, [2]),
    "threads is 0": lambda r: r.profiles([0], [2], threads=0),
    "does not fit": lambda r: r.profiles([0], [2]).energy_kwh([1, 2]),
    "network must be a Network": lambda _: eo.Router("ny.eop", simple_car()),
    "vehicle must be a Vehicle": lambda _: eo.Router(hill(), "nissan-leaf"),
}


@pytest.mark.parametrize(("message", "query"), BAD_QUERIES.items(), ids=BAD_QUERIES)
def test_bad_queries(message, query):
    with pytest.raises(eo.InputError, match=message):
        query(fork())
