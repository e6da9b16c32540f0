"""The index and the matrix. `test_searches.py` checks the index against the battery simulation."""

import multiprocessing
import pickle
import random
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from itertools import chain

import numpy as np
import pytest

import eoprofile as eo
from tests.routing.oracle import STRANDED, Instance, hilly_grid, random_instance
from tests.routing.test_searches import check_trip

LEAF = eo.Vehicle.preset("nissan-leaf")


def random_positions(network, count, seed):
    rng = np.random.default_rng(seed)
    near = rng.integers(0, network.node_count, count)
    return np.column_stack([network.lat[near], network.lon[near]]) + rng.normal(0, 3e-4, (count, 2))


def assert_same_energies(first, second, capacity_kwh):
    """Compares two sets of profiles on a grid of charges, and where each trip becomes possible."""
    assert np.array_equal(first.min_charge_kwh.ravel(), second.min_charge_kwh.ravel())
    for charge in np.linspace(0, capacity_kwh, 41):
        assert np.array_equal(first.energy_kwh(charge).ravel(), second.energy_kwh(charge).ravel())


@pytest.mark.parametrize("block", range(3))
def test_a_matrix_matches_the_battery_simulation(block):
    for seed in range(block * 200, (block + 1) * 200):
        instance = random_instance(seed, most_nodes=25)
        nodes = range(instance.node_count)
        matrix = instance.router().matrix(nodes, nodes, threads=1)
        for charge in range(instance.capacity + 1):
            arrivals = np.array([instance.arrivals(origin, charge) for origin in nodes])
            expected = np.where(arrivals == STRANDED, np.inf, (charge - arrivals) * instance.unit)
            found = matrix.energy_kwh(charge * instance.unit)
            assert np.allclose(found, expected, rtol=0, atol=1e-9), (charge, instance)


@pytest.mark.parametrize("seed", range(6))
def test_grids_on_which_every_cycle_is_free(seed):
    grid, rng = hilly_grid(seed, side=8, capacity=24), random.Random(seed)
    height = grid.extras["elevation_m"] if seed else [0] * grid.node_count
    arcs = [(a, b, height[b] - height[a]) for a, b, _ in grid.arcs]
    instance = Instance(
        grid.node_count, arcs, grid.capacity, extras=grid.extras if seed % 2 else {}
    )
    router = instance.router()
    for _ in range(12):
        check_trip(instance, router, *rng.sample(range(instance.node_count), 2))


def test_any_order_gives_the_same_answers():
    instance = hilly_grid(3, side=12, capacity=60)
    nodes = np.arange(instance.node_count)
    router = instance.router()
    router._engine.atlas.order = np.random.default_rng(0).permutation(nodes).astype(np.uint32)
    assert_same_energies(router.matrix(nodes), instance.router().matrix(nodes), 60)


def test_a_matrix_of_positions_matches_single_searches():
    network = eo.example_network()
    router = eo.Router(network, LEAF.replace(capacity_kwh=8, reserve_kwh=1))
    origins = random_positions(network, 14, seed=1)
    # The same places, and others just along the same roads, give trips that pass no node.
    destinations = np.vstack([origins, origins + 2e-5, random_positions(network, 9, seed=2)])
    matrix = router.matrix(origins, destinations)
    pairs = np.repeat(origins, 37, axis=0), np.tile(destinations, (14, 1))
    searched = router.profiles(*pairs, algorithm="forward")
    assert (matrix.shape, len(matrix)) == ((14, 37), 14)
    assert 0.2 < matrix.feasible.mean() < 0.9
    assert_same_energies(matrix, searched, 8)
    assert np.array_equal(matrix.destination_snap_m.ravel(), searched.destination_snap_m)
    assert np.array_equal(matrix.origin_snap_m.ravel(), searched.origin_snap_m)
    for cell, alone in zip(chain(*matrix), searched, strict=True):
        assert np.array_equal(cell.labels, alone.labels)
        for piece in cell.pieces:
            assert piece.route.trace.charge_kwh[-1] == alone.route(piece.from_kwh).arrival_kwh


def test_a_matrix_is_indexed_by_origin_and_destination():
    router = eo.Router.from_energies([0, 1], [1, 2], [1, 2], capacity_kwh=10)
    matrix = router.matrix([0, 1], [2, 1, 0])
    assert matrix.min_charge_kwh.tolist() == [[3, 1, 0], [2, 0, np.inf]]
    assert matrix.energy_kwh([[2], [10]]).tolist() == [[np.inf, 1, 0], [2, 0, np.inf]]
    assert matrix[-1, 0].route(5).nodes.tolist() == [1, 2]
    assert repr(matrix) == "<Profiles: 2 × 3 trips, 5 feasible>"
    with pytest.raises(IndexError):
        matrix[0, 3]
    with pytest.raises(TypeError, match=r"\[origin, destination\]"):
        matrix[0, :]
    assert [cell.min_charge_kwh for cell in matrix[1]] == [2, 0, np.inf]
    with pytest.raises(eo.InputError, match="for each origin"):
        matrix.energy_kwh([2, 10, 10])
    assert router.matrix([], [1]).shape == (0, 1)
    assert router.matrix([1], []).min_charge_kwh.shape == (1, 0)
    with pytest.raises(eo.InputError, match=r"destinations\[1\] is node 3"):
        router.matrix([0], [1, 3])
    with pytest.raises(eo.InputError, match="20000 × 20000 is too large"):
        router.matrix(np.zeros(20_000, int))


def test_a_matrix_wider_than_one_block():
    router = eo.Router(eo.example_network(), LEAF)
    matrix = router.matrix([7, 1800], np.arange(2500))
    pairs = router.profiles(np.repeat([7, 1800], 2500), np.tile(np.arange(2500), 2))
    assert_same_energies(matrix, pairs, LEAF.capacity_kwh)


def test_auto_takes_the_index_once_it_is_built():
    router = eo.Router(eo.example_network(), LEAF)
    before = router.profile(7, 1)
    assert (router.has_index, router.index_bytes) == (False, 0)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda _: router.build_index(), range(3))) == [router] * 3
    after = router.profile(7, 1)
    assert router.has_index
    assert np.array_equal(before.labels, after.labels)
    assert after.stats.expansions == router.profile(7, 1, algorithm="index").stats.expansions
    assert after.stats.expansions < before.stats.expansions


def test_the_order_is_the_same_on_any_number_of_threads():
    routers = [eo.Router(eo.Network(eo.example_network()._roads), LEAF) for _ in range(2)]
    orders = [
        r.build_index(threads=n)._engine.atlas.order for r, n in zip(routers, (1, 3), strict=True)
    ]
    assert np.array_equal(*orders)


def test_a_graph_without_separators_is_refused():
    tail, head = np.random.default_rng(0).integers(0, 15_000, (2, 60_000))
    router = eo.Router.from_energies(tail, head, np.ones(len(tail)), capacity_kwh=50)
    with pytest.raises(eo.InputError, match="too densely knit"):
        router.build_index()
    assert router.profile(tail[0], head[0]).min_charge_kwh == 1


@pytest.fixture
def no_ordering(monkeypatch):
    return lambda: monkeypatch.setattr(eo._core.Layout, "dissection_order", None)


def test_another_vehicle_and_a_saved_network_reuse_the_order(tmp_path, no_ordering):
    network = eo.Network(eo.example_network()._roads)
    network.save(tmp_path / "ordered.eop", index=True)
    no_ordering()
    router = eo.Router(eo.Network.load(tmp_path / "ordered.eop"), LEAF, max_snap_m=5)
    truck = eo.Vehicle.preset("rivian-r1t")
    assert not router.with_vehicle(truck).has_index
    other = router.build_index().with_vehicle(truck)
    assert (other.has_index, other.vehicle, router.vehicle) == (True, truck, LEAF)
    expected = eo.Router(network, truck).profile(7, 1, algorithm="forward")
    assert np.array_equal(other.profile(7, 1).labels, expected.labels)
    with pytest.raises(eo.InputError, match="max_snap_m"):
        other.snap((network.lat.max() + 0.001, network.lon[0]))
    with pytest.raises(eo.InputError, match="no roads to put a vehicle on"):
        eo.Router.from_energies([0], [1], [1], capacity_kwh=5).with_vehicle(truck)


def test_a_saved_order_must_be_one(tmp_path):
    roads = eo.example_network()._roads
    eo.Network(replace(roads, order=np.zeros(len(roads.node_ids), "u4"))).save(tmp_path / "a.eop")
    with pytest.raises(eo.InputError, match="order does not list each junction once"):
        eo.Network.load(tmp_path / "a.eop")


def in_worker(router):
    return id(router), router.has_index, router.profile(7, 1).labels.tolist()


def test_a_router_travels_by_its_file_and_is_built_once_in_a_worker(tmp_path):
    eo.example_network().save(tmp_path / "a.eop", index=True)
    router = eo.Router(eo.Network.load(tmp_path / "a.eop"), LEAF).build_index()
    assert len(pickle.dumps(router)) < 5000
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        first, second = pool.map(in_worker, [router, router])
    assert first == second
    assert first[1:] == (True, router.profile(7, 1).labels.tolist())


def test_a_router_never_arrives_with_other_roads(tmp_path):
    eo.example_network().save(tmp_path / "a.eop")
    router = eo.Router(eo.Network.load(tmp_path / "a.eop"), LEAF)
    by_file = pickle.dumps(router)
    eo.example_network(seed=5).save(tmp_path / "a.eop")
    with pytest.raises(eo.InputError, match="has changed"):
        pickle.loads(by_file)
    assert in_worker(pickle.loads(pickle.dumps(router)))[1:] == in_worker(router)[1:]


@pytest.mark.parametrize("seed", range(8))
def test_a_router_on_own_energies_travels_whole(seed, no_ordering):
    instance = random_instance(seed)
    router = instance.router().build_index()
    no_ordering()
    copy = pickle.loads(pickle.dumps(router))
    assert (copy is not router, copy.has_index, copy.heuristic) == (True, True, router.heuristic)
    nodes = range(instance.node_count)
    assert_same_energies(copy.matrix(nodes), router.matrix(nodes), router.capacity_kwh)


@pytest.mark.parametrize("name", ["new-york", "andorra", "portland", "rhine-neckar"])
def test_the_index_agrees_with_the_search_on_real_roads(real_network, name):
    network = real_network(name)
    origins, destinations = (random_positions(network, 1000, seed) for seed in (1, 2))
    for capacity in (85, 10):
        car = LEAF.replace(capacity_kwh=capacity, payload_kg=300)
        router = eo.Router(network, car).build_index()
        searched = router.profiles(origins, destinations, algorithm="forward")
        indexed = router.profiles(origins, destinations, algorithm="index")
        assert searched.feasible.mean() > 0.3
        assert_same_energies(indexed, searched, capacity)
        matrix = router.matrix(origins[:100], destinations[:100])
        for at in range(100):
            assert np.array_equal(matrix[at, at].labels, searched[at].labels)
            for piece in indexed[at].pieces:
                assert piece.route.trace.charge_kwh[-1] == piece.route.arrival_kwh
