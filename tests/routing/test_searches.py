"""All six searches and the index against the battery simulation."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pytest

import eoprofile as eo
from tests.routing.oracle import (
    CHARGE_SEARCHES,
    PROFILE_SEARCHES,
    STRANDED,
    Instance,
    hilly_grid,
    random_instance,
)


def check_profile(instance, profile, origin, destination, arrivals):
    charges = np.arange(instance.capacity + 1)
    possible = arrivals != STRANDED
    energies = np.where(possible, (charges - arrivals) * instance.unit, np.inf)
    assert np.allclose(profile.energy_kwh(charges * instance.unit), energies, rtol=0, atol=1e-9)
    assert profile.feasible == possible.any()
    if not profile.feasible:
        assert (profile.min_charge_kwh, profile.pieces, len(profile.labels)) == (math.inf, (), 0)
        return
    assert instance.whole(profile.min_charge_kwh) == charges[possible][0]
    for charge in charges[possible].tolist():
        route = profile.route(charge * instance.unit)
        assert instance.replay(route, origin, destination, charge) == arrivals[charge]

    pieces = profile.pieces
    assert pieces[0].from_kwh == profile.min_charge_kwh
    assert instance.whole(pieces[-1].to_kwh) == instance.capacity
    assert all(a.to_kwh == b.from_kwh and a.label != b.label for a, b in pairwise(pieces))
    assert {piece.label for piece in pieces} == set(range(len(profile.labels)))
    for piece in pieces:
        need, net, full = map(instance.whole, profile.labels[piece.label])
        end = instance.whole(piece.to_kwh) + (piece is pieces[-1])
        for charge in range(instance.whole(piece.from_kwh), end):
            assert need <= charge
            assert min(charge - net, instance.capacity - full) == arrivals[charge]


def check_route(instance, router, algorithm, origin, destination, arrivals):
    possible = np.flatnonzero(arrivals != STRANDED)
    has_road = instance.has_road(origin, destination)
    for charge, arrival in enumerate(arrivals.tolist()):
        query = {"charge_kwh": charge * instance.unit, "algorithm": algorithm}
        if arrival != STRANDED:
            route = router.route(origin, destination, **query)
            assert instance.replay(route, origin, destination, charge) == arrival
            continue
        with pytest.raises(eo.NoRouteError) as caught:
            router.route(origin, destination, **query)
        short = isinstance(caught.value, eo.InsufficientChargeError)
        assert short == has_road
        if short:
            needed = possible[0] * instance.unit if len(possible) else math.inf
            assert caught.value.needed_kwh == pytest.approx(needed, abs=1e-9)


def check_trip(instance, router, origin, destination):
    """Checks every search at every charge, and returns the number of best routes."""
    every = range(instance.capacity + 1)
    arrivals = np.array([instance.arrivals(origin, charge)[destination] for charge in every])
    try:
        for algorithm in PROFILE_SEARCHES:
            profile = router.profile(origin, destination, algorithm=algorithm)
            check_profile(instance, profile, origin, destination, arrivals)
        for algorithm in CHARGE_SEARCHES:
            check_route(instance, router, algorithm, origin, destination, arrivals)
    except Exception as error:
        error.add_note(f"{algorithm} from {origin} to {destination} on {instance}")
        raise
    return len(profile.labels)


@pytest.mark.parametrize("block", range(6))
def test_random_graphs(block):
    route_counts, heuristics = [], set()
    for seed in range(block * 500, (block + 1) * 500):
        instance, rng = random_instance(seed), random.Random(-seed)
        router = instance.router()
        heuristics.add((router.heuristic.name, router.heuristic.kwh_per_km > 0))
        trip = rng.choices(range(instance.node_count), k=2)
        route_counts.append(check_trip(instance, router, *trip))
    # The graphs must be hard enough to prove something.
    assert {0, 1, 2} <= set(route_counts)
    assert len(heuristics) == 4


@pytest.mark.parametrize("seed", range(4))
def test_hilly_grids(seed):
    instance, rng = hilly_grid(seed, side=9, capacity=60), random.Random(seed)
    router = instance.router()
    trips = [rng.sample(range(instance.node_count), 2) for _ in range(15)]
    assert max(check_trip(instance, router, *trip) for trip in trips) >= 3


CASES = {
    "a detour recuperates": (10, [(0, 2, 3), (0, 1, 5), (1, 2, -4)], {6: 5, 4: 1, 2: None}),
    "a full battery takes no more": (10, [(0, 1, -3), (1, 2, 4)], {10: 6, 1: 0, 0: None}),
    "the summit counts": (10, [(0, 1, 5), (1, 2, -4)], {4: None, 5: 4}),
    "two labels at one node": (10, [(0, 1, -10), (0, 2, -7), (1, 2, 2)], {0: 8, 1: 8, 2: 9, 3: 10}),
    # Both halves are feasible alone, and so are the need and the full of their join.
    "empty at the meeting node": (10, [(0, 1, -6), (1, 2, 6), (2, 3, 6), (3, 4, -6)], {10: None}),
    "an arc larger than the battery": (10, [(0, 1, -30), (1, 2, 11)], {10: None}),
    "a free cycle beside the route": (10, [(0, 1, 2), (1, 2, 0), (2, 1, 0), (1, 3, 2)], {4: 0}),
}


@pytest.mark.parametrize(("capacity", "arcs", "arrivals"), CASES.values(), ids=CASES)
def test_known_cases(capacity, arcs, arrivals):
    destination = max(head for _, head, _ in arcs)
    instance = Instance(destination + 1, arcs, capacity)
    check_trip(instance, instance.router(), 0, destination)
    profile = instance.router().profile(0, destination)
    for charge, arrival in arrivals.items():
        assert profile.energy_kwh(charge) == (math.inf if arrival is None else charge - arrival)


@pytest.mark.parametrize("algorithm", PROFILE_SEARCHES)
def test_the_example_of_the_papers_appendix(algorithm):
    router = eo.Router.from_energies(range(4), range(1, 5), [-1, 3, -2, 1], capacity_kwh=5)
    assert router.profile(0, 4, algorithm=algorithm).labels.tolist() == [[2, 1, 2]]


@pytest.mark.parametrize("seed", range(60))
def test_descents_of_many_times_the_largest_battery(seed):
    # The drop of some 30,000 kWh is more than a queue entry can tell apart.
    rng = random.Random(seed)
    height = [rng.randint(0, 9) - 5 * node for node in range(60)]
    pairs = [(a, b) for a in range(60) for b in range(max(a - 1, 0), min(a + 4, 60))]
    arcs = [(a, b, height[b] - height[a] + rng.randint(0, 6)) for a, b in pairs]
    instance = Instance(60, arcs, capacity=10, unit=100)
    check_trip(instance, instance.router(), 0, 59)


def test_the_parallel_search_loses_nothing_and_ends_under_contention():
    router = hilly_grid(1, side=70, capacity=400).router()
    trips = np.random.default_rng(0).integers(0, 70 * 70, (150, 2)).tolist()
    expected = [router.profile(*trip, algorithm="forward") for trip in trips]
    assert sum(len(profile.labels) > 1 for profile in expected) > 50

    def labels(trip):
        return router.profile(*trip, algorithm="parallel").labels.tolist()

    for threads in (1, 8):
        with ThreadPoolExecutor(threads) as pool:
            found = list(pool.map(labels, trips * 2))
        assert found == [profile.labels.tolist() for profile in expected] * 2


def test_new_york(real_network):
    network = real_network("new-york")
    trips = np.random.default_rng(0).choice(network.node_ids, (15, 2))
    for capacity in (85, 6):
        car = eo.Vehicle.preset("nissan-leaf", capacity_kwh=capacity, payload_kg=300)
        router = eo.Router(network, car)
        assert router.heuristic.kwh_per_km > 0.02
        for trip in trips:
            profiles = [router.profile(*trip, algorithm=name) for name in PROFILE_SEARCHES]
            assert all(np.array_equal(one.labels, profiles[0].labels) for one in profiles)
            for piece in profiles[0].pieces:
                for charge in (piece.from_kwh, piece.to_kwh):
                    for name in CHARGE_SEARCHES:
                        route = router.route(*trip, charge_kwh=charge, algorithm=name)
                        assert route.energy_kwh == profiles[0].energy_kwh(charge)
                        assert route.trace.charge_kwh[-1] == route.arrival_kwh
