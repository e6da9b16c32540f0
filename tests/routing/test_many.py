"""Lengths and times in tables of trips, and tables of fastest routes."""

import math
import pickle
from itertools import product

import networkx as nx
import numpy as np
import pytest

import eoprofile as eo

CAPACITY = 12


def random_router(seed, *, ties):
    """Energies are a potential plus a loss. With `ties`, many routes take the same time."""
    random = np.random.default_rng(seed)
    tail, head = random.integers(14, size=(2, 45))
    height = random.uniform(0, 6, 14)
    kwh = np.round(height[head] - height[tail] + random.uniform(0.1, 2, 45), 6)
    # The others differ by less than a millisecond.
    seconds = random.integers(0, 3, 45) if ties else 5 + random.integers(900, size=45) / 1e6
    lon, lat = random.uniform(0, 0.1, (2, 14))
    router = eo.Router.from_energies(
        tail, head, kwh, capacity_kwh=CAPACITY, duration_s=seconds, lon=lon, lat=lat
    )
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(14))
    for a, b, own_kwh, own_s in zip(tail, head, kwh, seconds, strict=True):
        graph.add_edge(a, b, weight=round(own_s * 1e6) * 10**12 + round(own_kwh * 1e6))
    return router, graph


def all_ways(router, places, **options):
    """The matrix by each algorithm, all with the cells in one row."""
    origins, destinations = zip(*product(places, places), strict=True)
    searched = router.profiles(origins, destinations, algorithm="forward", **options)
    matrix = router.matrix(places, **options)
    indexed = router.profiles(origins, destinations, algorithm="index", **options)
    cells = [cell for row in matrix for cell in row]
    return [(searched, list(searched)), (matrix, cells), (indexed, list(indexed))]


def check_against_routes(many, profiles, charge_kwh):
    names = "energy_kwh", "distance_m", "duration_s"
    figures = np.array([getattr(many, name)(charge_kwh).ravel() for name in names]).T.tolist()
    for own, profile in zip(figures, profiles, strict=True):
        expected = [math.inf] * 3
        if profile.min_charge_kwh <= charge_kwh:
            expected = [getattr(profile.route(charge_kwh), name) for name in names]
        assert own == expected or own == pytest.approx(expected, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_lengths_and_times_are_those_of_the_route_for_each_charge(seed):
    router, _ = random_router(seed, ties=False)
    for many, profiles in all_ways(router, range(14)):
        for charge_kwh in (0.5, 3, 5.5):
            check_against_routes(many, profiles, charge_kwh)


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_fastest_means_the_least_time_and_then_the_least_energy(seed, ties):
    router, graph = random_router(seed, ties=ties)
    best = dict(nx.all_pairs_bellman_ford_path_length(graph))
    for many, profiles in all_ways(router, range(14), fastest=True):
        frame = many.to_frame()
        status, duration_s = frame.status.to_dict(), frame.duration_s.to_dict()
        for cell, (origin, destination) in enumerate(product(range(14), repeat=2)):
            if destination not in best[origin]:
                assert status[cell] == "no_road"
                continue
            micros = round(best[origin][destination] / 10**12)
            assert round(duration_s[cell] * 1e6) == micros
            for _, net_kwh, _ in profiles[cell].labels:
                assert round(net_kwh * 1e6) == best[origin][destination] - micros * 10**12
        check_against_routes(many, profiles, 4)


def check_on_roads(network, count):
    random = np.random.default_rng(1)
    nodes = random.integers(network.node_count, size=count)
    places = np.column_stack([network.lat[nodes], network.lon[nodes]])
    places += random.normal(0, 0.0002, places.shape)
    places = [*map(tuple, places), (places[0, 0] + 1e-5, places[0, 1])]
    day = eo.Conditions(avoid=["tolls"], max_speed_kmh=100)
    router = eo.Router(network, eo.Vehicle.preset("kia-ev6", capacity_kwh=200), conditions=day)
    for many, profiles in all_ways(router, places):
        check_against_routes(many, profiles, 100)
    for many, profiles in all_ways(router, places, fastest=True):
        check_against_routes(many, profiles, 100)
        for seconds, trip in zip(
            many.duration_s(100).ravel(), product(places, places), strict=True
        ):
            if seconds < math.inf:
                assert seconds == pytest.approx(router.fastest(*trip, charge_kwh=100).duration_s)


def test_places_in_mid_road():
    check_on_roads(eo.example_network(), 7)


def test_roads_with_turns(real_network):
    check_on_roads(real_network("andorra"), 9)


def test_the_fastest_route_is_kept_when_the_battery_cannot_drive_it():
    router = eo.Router.from_energies([0, 0], [1, 1], [20, 2], capacity_kwh=10, duration_s=[60, 90])
    many = router.matrix([0], [1], fastest=True)
    assert many.min_charge_kwh == many.duration_s(10) == math.inf
    assert not many[0, 0].feasible
    (row,) = many.to_frame().itertuples()
    assert (row.status, row.duration_s) == ("insufficient_charge", 60)
    assert router.matrix([0], [1]).duration_s(10) == 90


def test_what_the_user_left_out_is_not_made_up():
    router = eo.Router.from_energies([0], [1], [1], capacity_kwh=10)
    many = router.profiles([0], [1])
    assert np.isnan([many.distance_m(5), many.duration_s(5)]).all()
    with pytest.raises(eo.InputError, match="duration_s="):
        router.matrix([0, 1], fastest=True)


@pytest.mark.parametrize("size", [4, 14])
def test_a_pickle_keeps_lengths_and_times(size):
    many = random_router(0, ties=False)[0].matrix(range(size), fastest=True)
    again = pickle.loads(pickle.dumps(many))
    assert again.fastest
    assert again.to_frame(5).equals(many.to_frame(5))


@pytest.mark.parametrize(
    "ids",
    [
        ["b", "Zürich", "007"],
        [5_000_000_000, 17, 2**62 + 1],
        [-1, 0, -7],
        [2**70, 1, 2],
        [1, "a", 3],
    ],
)
@pytest.mark.parametrize("listed", [False, True])
def test_own_energies_take_any_ids(ids, listed):
    nodes = {"node_ids": ids, "lon": [0, 0.01, 0.02], "lat": [0, 0, 0]} if listed else {}
    router = eo.Router.from_energies(ids[:2], ids[1:], [2, -0.5], capacity_kwh=9, **nodes)
    for each in (router, pickle.loads(pickle.dumps(router))):
        route = each.route(ids[0], ids[2], charge_kwh=5)
        assert (route.energy_kwh, [*map(str, route.nodes)]) == (1.5, [*map(str, ids)])
        assert each.matrix(ids).energy_kwh(5)[0].tolist() == [0, 2, 1.5]
    assert not listed or route.distance_m == pytest.approx(2224, abs=1)
