"""Positions: how they snap to the roads, and searches that start and end in mid-arc."""

import math
import random

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import eoprofile as eo
from tests.routing.oracle import (
    CHARGE_SEARCHES,
    PROFILE_SEARCHES,
    STRANDED,
    Instance,
    random_instance,
)

METRE = 1 / 111_194.93  # in degrees, on the equator


def flat_router(points_m, two_way=(), one_way=(), *, lon=0.0, lat=0.0, **options):
    """Level roads between points given in metres east and north, at 0.1 kWh a kilometre."""
    east, north = np.array(points_m, dtype=float).T * METRE
    tail, head = np.array([*two_way, *((b, a) for a, b in two_way), *one_way]).T
    network = eo.Network.from_arrays(
        tail,
        head,
        lon=(lon + east / math.cos(math.radians(lat)) + 180) % 360 - 180,
        lat=lat + north,
        elevation_m=np.zeros(len(east)),
    )
    car = eo.Vehicle(lambda length, *_: length / 1e4, capacity_kwh=10)
    return eo.Router(network, car, **options)


def at(east_m, north_m):
    return north_m * METRE, east_m * METRE


def drive(router, origin, destination):
    return router.route(origin, destination, charge_kwh=10)


def cut(instance, ends):
    """The instance with a new source and sink at (a, b, quarters of the way from a to b)."""
    source, sink = instance.node_count, instance.node_count + 1
    arcs = list(instance.arcs)
    for tail, head, energy in instance.arcs:
        start, end = (
            {(a, b): quarters, (b, a): 4 - quarters}.get((tail, head)) for a, b, quarters in ends
        )
        if start:
            arcs.append((source, head, energy * (4 - start) // 4))
        if end:
            arcs.append((tail, sink, energy * end // 4))
        if start and end and start <= end:
            arcs.append((source, sink, energy * (end - start) // 4))
    return Instance(sink + 1, arcs, instance.capacity), source, sink


@pytest.mark.parametrize("block", range(3))
def test_every_search_from_and_to_mid_arc(block):
    feasible = 0
    for seed in range(block * 200, (block + 1) * 200):
        small, rng = random_instance(seed, most_nodes=7), random.Random(seed)
        roads = [(tail, head) for tail, head, _ in small.arcs if tail != head]
        if not roads:
            continue
        points = np.random.default_rng(seed).uniform(45, 45.1, (small.node_count, 2))
        extras = {"lat": points[:, 0], "lon": points[:, 1], "max_snap_m": 0.001}
        arcs = [(tail, head, 4 * energy) for tail, head, energy in small.arcs]
        instance = Instance(small.node_count, arcs, 2 * small.capacity, 1.0, extras)
        router = instance.router()
        ends = [(*rng.choice(roads), rng.randint(1, 3)) for _ in range(2)]
        trip = [points[a] + (points[b] - points[a]) * quarters / 4 for a, b, quarters in ends]
        model, source, sink = cut(instance, ends)
        profiles = [router.profile(*trip, algorithm=name) for name in PROFILE_SEARCHES]
        has_road, reached = model.has_road(source, sink), []
        for charge in range(instance.capacity + 1):
            arrival = model.arrivals(source, charge)[sink]
            expected = math.inf if arrival == STRANDED else charge - arrival
            assert {one.energy_kwh(charge) for one in profiles} == {expected}, (seed, charge)
            if arrival == STRANDED:
                with pytest.raises(eo.NoRouteError) as caught:
                    router.route(*trip, charge_kwh=charge)
                short = isinstance(caught.value, eo.InsufficientChargeError)
                assert short == has_road
                continue
            routes = [one.route(charge) for one in profiles]
            routes += [router.route(*trip, charge_kwh=charge, algorithm=a) for a in CHARGE_SEARCHES]
            for route in routes:
                trace = route.trace
                assert len(trace.charge_kwh) == len(trace.lon)
                assert route.arrival_kwh == trace.charge_kwh[-1] == arrival
                reached.append([(trace.lat[at], trace.lon[at]) for at in (0, -1)])
        assert np.allclose(np.reshape(reached, (-1, 2, 2)), trip, rtol=1e-12), seed
        feasible += profiles[0].feasible
    assert feasible > 80


def test_a_trip_between_two_points_in_mid_road():
    router = flat_router([(0, 0), (1000, 0), (1000, 1000)], [(0, 1), (1, 2)])
    route = drive(router, at(250, 30), at(1040, 500))
    assert (route.origin_snap_m, route.destination_snap_m) == pytest.approx((30, 40))
    assert (route.distance_m, route.energy_kwh) == pytest.approx((1250, 0.125), rel=1e-4)
    assert route.duration_s == pytest.approx(90)
    assert (route.nodes.tolist(), route.arcs.tolist()) == ([1], [0, 1])
    assert route.trace.lon / METRE == pytest.approx([250, 1000, 1000])
    snap = router.snap(at(250, 30))
    assert (snap.lat, snap.lon, snap.distance_m) == pytest.approx((*at(250, 0), 30))


def test_positions_beyond_a_roads_end_and_node_ids_mix():
    router = flat_router([(0, 0), (1000, 0)], one_way=[(0, 1)])
    route = drive(router, at(-30, 40), 1)
    assert route.nodes.tolist() == [0, 1]
    assert (route.origin_snap_m, route.destination_snap_m) == pytest.approx((50, 0))
    assert router.snap(1) == eo.Snap(0, pytest.approx(1000 * METRE), 0)


def test_the_end_behind_the_start_on_a_one_way_street():
    block = [(0, 0), (100, 0), (100, 100), (0, 100)]
    router = flat_router(block, one_way=[(0, 1), (1, 2), (2, 3), (3, 0)])
    assert drive(router, at(20, 0), at(70, 0)).distance_m == pytest.approx(50)
    behind = drive(router, at(70, 0), at(20, 0))
    assert behind.distance_m == pytest.approx(350)
    assert behind.arcs.tolist() == [0, 1, 2, 3, 0]
    same = drive(router, at(70, 5), at(70, 5))
    assert (same.energy_kwh, same.distance_m, same.nodes.tolist()) == (0, 0, [])


def test_an_isolated_car_park():
    #  2 ──── 3       the car park
    #     ×           5 m from it, 20 m from the main road
    # 0 ─────────── 1
    points = [(0, 0), (2000, 0), (100, 25), (200, 25)]
    router = flat_router(points, [(0, 1), (2, 3)])
    leaving = drive(router, at(150, 20), at(1500, 0))
    assert (leaving.origin_snap_m, leaving.distance_m) == pytest.approx((20, 1350))
    assert router.profile(at(1500, 0), at(150, 20)).destination_snap_m == pytest.approx(20)
    inside = drive(router, at(150, 20), at(190, 22))
    assert (inside.origin_snap_m, inside.destination_snap_m) == pytest.approx((5, 3))
    many = router.profiles([at(150, 20)] * 2, [at(1500, 0), at(190, 22)])
    assert many.origin_snap_m == pytest.approx([20, 5])
    assert many[1].route(5).distance_m == pytest.approx(40)
    # A node id means that very node, and the limit holds for the main road too.
    assert not router.profile(2, 1).feasible
    assert not flat_router(points, [(0, 1), (2, 3)], max_snap_m=10).profile(at(150, 20), 1).feasible


def test_a_distant_island_stays_an_island():
    router = flat_router([(0, 0), (9000, 0), (0, 800), (100, 800)], [(0, 1), (2, 3)])
    with pytest.raises(eo.NoRouteError, match="no road connects") as caught:
        drive(router, at(50, 800), at(500, 0))
    assert type(caught.value) is eo.NoRouteError


def test_far_and_swapped_positions():
    router = flat_router([(0, 0), (1000, 0)], [(0, 1)], lat=42.5, lon=1.5)
    with pytest.raises(eo.InputError, match=r"origin .* is 11 km from the nearest road; the limit"):
        router.profile((42.6, 1.5), 0)
    with pytest.raises(eo.InputError, match=r"6,\d\d\d km .* swapped: try 42.5,1.501"):
        router.profile(0, (1.501, 42.5))
    with pytest.raises(eo.InputError, match=r"origins\[1\] .* 11 km"):
        router.profiles(np.array([(42.5, 1.5), (42.6, 1.5)]), [0, 0])
    wide = flat_router([(0, 0), (1000, 0)], [(0, 1)], lat=42.5, lon=1.5, max_snap_m=12_000)
    assert wide.profile((42.6, 1.5), 0).origin_snap_m == pytest.approx(11_119, abs=1)
    west = flat_router([(0, 0), (1000, 0)], [(0, 1)], lat=45.5, lon=-122.6)
    with pytest.raises(eo.InputError, match=r"not on Earth; .* swapped"):
        west.profile((-122.6, 45.5), 0)


def test_a_road_across_the_date_line():
    router = flat_router([(-500, 0), (500, 0)], [(0, 1)], lon=180, lat=-17)
    route = drive(router, (-17, 179.999), (-17.0001, -179.999))
    assert route.distance_m == pytest.approx(212.7, abs=0.1)
    assert route.trace.lon == pytest.approx([179.999, -179.999])


def test_the_nearest_point_is_the_nearest_of_all():
    network = eo.example_network()
    router = eo.Router(network, eo.Vehicle.preset("nissan-leaf"), max_snap_m=1e6)
    roads = network._roads
    segments, arcs = roads.segments_of(np.arange(network.arc_count))
    ends = np.array([roads.ends(column, segments, arcs) for column in ("lon", "lat")]).T
    rng = np.random.default_rng(0)
    for lon, lat in rng.uniform(ends.min(axis=(0, 1)), ends.max(axis=(0, 1)), (25, 2)):
        metres = (ends - [lon, lat]) * [math.cos(math.radians(lat)), 1] / METRE
        expected = shapely.distance(shapely.linestrings(metres), shapely.Point(0, 0)).min()
        assert router.snap((lat, lon)).distance_m == pytest.approx(expected, rel=2e-3)


def test_all_the_ways_to_give_places():
    router = flat_router([(0, 0), (1000, 0)], [(0, 1)])
    lat, lon = at(400, 10)
    forms = [(lat, lon), [lat, lon], np.array([lat, lon]), shapely.Point(lon, lat)]
    for places in (
        forms,
        iter(forms),
        np.array([(lat, lon)] * 4),
        shapely.points([(lon, lat)] * 4),
    ):
        many = router.profiles(places, np.ones(4, int))
        assert many.min_charge_kwh == pytest.approx([0.06] * 4, rel=1e-4)
    mixed = router.profiles([0, (lat, lon)], (1, 1))
    assert mixed.min_charge_kwh == pytest.approx([0.1, 0.06], rel=1e-4)


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ((math.nan, 0), "origin's latitude is nan"),
        (("0", "0"), "latitude must be a number"),
        ((0, 0, 0), "a place is a node id"),
        (0.5, "a place is a node id"),
        (shapely.Point(), "a place is a node id"),
        (shapely.LineString([(0, 0), (1, 1)]), "a place is a node id"),
        ((500_000, 4_000_000), "not on Earth"),
    ],
)
def test_bad_positions(place, message):
    with pytest.raises(eo.InputError, match=message):
        flat_router([(0, 0), (1000, 0)], [(0, 1)]).profile(place, 1)


def test_positions_need_roads_with_coordinates():
    with pytest.raises(eo.InputError, match="knows no coordinates"):
        eo.Router.from_energies([0], [1], [1], capacity_kwh=5).profile((0, 0), 1)
    with pytest.raises(eo.InputError, match="no road to snap"):
        eo.Router.from_energies([], [], [], capacity_kwh=5, lon=[0], lat=[0]).profile((0, 0), 0)


@pytest.fixture
def street():
    return flat_router([(0, 0), (1000, 0)], [(0, 1)], lon=10, lat=50)


def test_the_hint_for_a_swapped_point_is_a_point(street):
    with pytest.raises(eo.InputError, match=r"try Point\(10, 50\), .* Point\(lon, lat\)"):
        street.snap(shapely.Point(50, 10))
    with pytest.raises(eo.InputError, match=r"try 50,10$"):
        street.snap((10, 50))


def test_tables_and_their_rows_are_read_by_name(street):
    lat, lon = [50.0, 50.0001], [10.001, 10.009]
    pairs, points = list(zip(lat, lon, strict=True)), shapely.points(lon, lat)
    frame = pd.DataFrame({"Lon": lon, "LAT": lat}, index=[7, 3])
    shapes = geopandas.GeoDataFrame({"name": ["a", "b"]}, geometry=points, crs=4326)
    for table in (
        frame,
        frame.assign(name="x"),
        frame.astype(object),
        frame.to_records(),
        frame.to_dict("records"),
        list(frame.itertuples(index=False)),
        [frame.iloc[0], frame.iloc[1]],
        {"longitude": lon, "latitude": lat},
        pd.DataFrame({"name": ["a", "b"], "geometry": points}),
        shapes,
        shapes.geometry,
        shapes.rename_geometry("spot"),
        [shapes.iloc[0], shapes.iloc[1]],
    ):
        found, wanted = street.matrix(table, [0]), street.matrix(pairs, [0])
        np.testing.assert_array_equal(found.energy_kwh(5), wanted.energy_kwh(5))
        via = [street.route(0, 0, charge_kwh=5, via=stops).energy_kwh for stops in (table, pairs)]
        assert via[0] == via[1]
    with pytest.raises(eo.InputError, match="to_crs"):
        street.matrix(shapes.to_crs(3857))
    with pytest.raises(eo.InputError, match="both 'LAT' and 'lat'"):
        street.matrix(frame.assign(lat=0))


def test_a_snap_is_a_place(street):
    snap = street.snap((50.001, 10.005))
    assert street.snap(snap).distance_m == pytest.approx(0, abs=0.01)
    assert street.matrix([snap, 0]).shape == (2, 2)


def test_digits_in_quotes_get_a_hint(street):
    for places in (["1"], np.array(["1"])):
        with pytest.raises(eo.InputError, match="whole numbers, not text: write 1 without"):
            street.matrix(places)
