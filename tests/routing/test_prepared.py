"""Routers on a prepared, mapped network give the answers of routers that price everything first."""

import math
import pickle
import random
import zlib
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import eoprofile as eo
from eoprofile.network import container, saved
from eoprofile.routing import planning
from tests.readers.osm_files import at, node, read, way

SIDE, BLOCK = 16, 8
KINDS = ["residential"] * 3 + ["tertiary", "secondary", "primary", "primary,maxspeed=120"]
EXTRAS = [""] * 9 + ["oneway=yes"] * 3 + ["maxheight=1.8"] * 3 + ["surface=gravel", "toll=yes"]
PATTERNS = eo.PatternModel(
    mass_kg=1600,
    speed_kmh=[30, 80],
    alpha_wh_per_kg_m=[[3e-5, 2.6e-3, 2e-3]] * 2,
    beta_wh_per_m=[[0.11, 4.2, 5], [0.16, 4.4, 4]],
)
MODELS = [
    eo.PhysicsModel(mass_kg=1800, drag_area_m2=0.6),
    eo.ConsumptionModel(speed_kmh=[20, 120], wh_per_km=[100, 220], up_wh_per_m=6, down_wh_per_m=4),
    PATTERNS,
]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """A county of bent roads on hills, with over 400 km of them, and limits that cut some off."""
    rng, elements = random.Random(1), []
    number = {cell: at for at, cell in enumerate(product(range(SIDE), repeat=2), 1)}
    for (x, y), own in number.items():
        lights = "highway=traffic_signals" if rng.random() < 0.1 else ""
        elements.append(node(own, BLOCK * x, BLOCK * y, lights))
    ways = []
    for (x, y), (east, north) in product(number, [(1, 0), (0, 1)]):
        if (x + east, y + north) in number and rng.random() < 0.85:
            bend, aside = 1000 + len(ways), rng.uniform(-2, 2)
            middle = BLOCK * (x + east / 2) + aside * north, BLOCK * (y + north / 2) + aside * east
            elements.append(node(bend, *middle))
            refs = [number[x, y], bend, number[x + east, y + north]][:: rng.choice([1, -1])]
            ways.append(
                way(len(ways) + 1, refs, f"highway={rng.choice(KINDS)},{rng.choice(EXTRAS)}")
            )
    roads = read(tmp_path_factory.mktemp("county"), *elements, *ways)._roads

    def height_m(lon, lat):
        return 300 + 120 * np.sin(lon * 150) * np.cos(lat * 110)

    roads = replace(
        roads,
        elevation_m=height_m(roads.lon, roads.lat),
        shape_elevation_m=height_m(roads.shape_lon, roads.shape_lat),
    )
    chargers = [eo.Charger(place(rng), power_kw=rng.choice([11, 50, 150])) for _ in range(25)]
    return eo.Network(roads, chargers=chargers)


@pytest.fixture(scope="module")
def file(plain, tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "county.eop"
    eo.Network(plain._roads, chargers=plain.chargers).save(path, index=True)
    return path


@pytest.fixture
def mapped(file, monkeypatch):
    monkeypatch.setattr(container, "_MOST_COPIED_BYTES", 0)
    return eo.Network.load(file)


def place(rng):
    return at(rng.uniform(0, BLOCK * (SIDE - 1)), rng.uniform(0, BLOCK * (SIDE - 1)))


def car_and_day(seed, capacity_kwh=6):
    rng = random.Random(seed)
    more = {"capacity_kwh": capacity_kwh, "payload_kg": rng.uniform(0, 500)}
    if seed % 3:
        car = eo.Vehicle.preset(rng.choice(eo.Vehicle.presets()), **more)
    else:
        car = eo.Vehicle(MODELS[seed // 3 % 3], **more)
    speeds = {rng.randint(1, 400): rng.choice([0, 0, 8, 45, 130]) for _ in range(40)}
    return car, eo.Conditions(
        temperature_c=rng.uniform(-20, 35),
        wet=rng.random() < 0.3,
        wind_kmh=rng.choice([0, 15, 60]),
        wind_from_deg=rng.choice([None, rng.uniform(0, 360)]),
        avoid=rng.choice([[], [], ["tolls", "unpaved"]]),
        max_speed_kmh=rng.choice([None, None, 60]),
        speeds=rng.choice([None, None, speeds, dict.fromkeys(speeds, 0)]),
    )


def outcome(query, *ends, **options):
    try:
        found = query(*ends, **options)
    except eo.NoRouteError as error:
        return str(error)
    routes = found if isinstance(found, eo.Tradeoff) else [found]
    return [(round(route.duration_s, 6), route.arrival_kwh) for route in routes]


@pytest.mark.parametrize("seed", range(18))
def test_no_answer_depends_on_what_is_prepared_or_indexed(plain, mapped, seed):
    (car, day), rng = car_and_day(seed), random.Random(seed)
    eager, indexed = (eo.Router(own, car, conditions=day) for own in (plain, mapped))
    indexed.build_index()
    for _ in range(6):
        ends, charge_kwh = (place(rng), place(rng)), rng.choice([1.5, 3, 6])
        lazy = eo.Router(mapped, car, conditions=day)
        expected = eager.profile(*ends, algorithm="forward").labels
        for router in (lazy, indexed):
            np.testing.assert_array_equal(router.profile(*ends).labels, expected)
        for name, options in [
            ("route", {}),
            ("fastest", {}),
            ("route", {"max_delay": 0.1}),
            ("tradeoff", {"tolerance": 0.05}),
        ]:
            first, *others = (
                outcome(getattr(router, name), *ends, charge_kwh=charge_kwh, **options)
                for router in (eager, lazy, indexed)
            )
            assert others == [first, first], (name, options)
    assert not plain._atlas.is_prepared


def test_places_on_neighbouring_roads_have_the_same_fastest_routes_by_every_door(plain, mapped):
    car, rng = eo.Vehicle.preset("nissan-leaf"), random.Random(4)
    eager, lazy = eo.Router(plain, car), eo.Router(mapped, car)
    for _ in range(20):
        x, y = rng.uniform(0, 100), rng.uniform(0, 100)
        near = [at(x + rng.uniform(0, 20), y + rng.uniform(0, 20)) for _ in range(6)]
        table = eo.Router(mapped, car).matrix(near, fastest=True).duration_s(30)
        for ends in zip(*np.nonzero(np.isfinite(table)), strict=True):
            for router in (eager, lazy):
                route = router.fastest(*(near[end] for end in ends), charge_kwh=30)
                assert route.duration_s == pytest.approx(table[ends], abs=1e-3)


def test_a_short_trip_prices_few_roads_and_a_new_router_none(mapped):
    car = eo.Vehicle.preset("nissan-leaf")
    near, everything = eo.Router(mapped, car), eo.Router(mapped, car)
    assert near._engine.core.own_bytes() == 0
    near.reachable(at(60, 60), charge_kwh=0.05)
    everything.reachable(at(60, 60), charge_kwh=30)
    assert 0 < 3 * near._engine.core.own_bytes() < everything._engine.core.own_bytes()


@pytest.mark.parametrize("day", [{}, {"avoid": ["tolls"]}])
def test_walks_tell_the_roads_that_closures_cut_off_as_components_do(mapped, day):
    van, day, rng = eo.Vehicle.preset("mercedes-evito"), eo.Conditions(**day), random.Random(2)
    places = [place(rng) for _ in range(300)]
    # After this many walks, a router works out its components.
    worn = eo.Router(mapped, van, conditions=day)
    worn.profiles(places, places[::-1], fastest=True)
    fallbacks = gaps = 0
    for start, end in zip(places, rng.choices(mapped.node_ids.tolist(), k=300), strict=True):
        new = eo.Router(mapped, van, conditions=day)
        assert new.snap(start) == worn.snap(start)
        spots = [new._engine.locator.one("place", each) for each in (start, end)]
        assert new._engine.core.has_road(spots) == worn._engine.core.has_road(spots)
        fallbacks += len(spots[0].spots(new._engine.roads)) > 1
        gaps += not new._engine.core.has_road(spots)
    assert min(fallbacks, gaps) > 0


@pytest.mark.parametrize("seed", range(1, 9))
def test_a_countrys_plans_exist_as_often_as_a_regions_and_need_no_index(mapped, monkeypatch, seed):
    (car, day), rng = car_and_day(seed, capacity_kwh=2.5), random.Random(seed)
    trips = [(place(rng), place(rng), [place(rng)] * (trip % 2)) for trip in range(6)]

    def plans(router):
        for start, end, via in trips:
            try:
                yield router.plan(start, end, via=via, charge_kwh=1.2, buffer_kwh=0.3)
            except eo.NoRouteError as error:
                yield str(error)

    best = list(plans(eo.Router(mapped, car, conditions=day)))
    monkeypatch.setattr(planning, "_MOST_EDGES_FOR_OWN_INDEXES", 0)
    lazy, indexed = (eo.Router(mapped, car, conditions=day) for _ in range(2))
    for region, country, same in zip(best, plans(lazy), plans(indexed.build_index()), strict=True):
        if isinstance(region, str):
            assert country == same == region
            continue
        assert country.to_dict() == same.to_dict()
        assert country.duration_s <= 1.05 * region.duration_s
        lowest = [min(leg.trace.charge_kwh.min() for leg in own.legs) for own in (country, region)]
        assert min(lowest[0], 0.3) == pytest.approx(min(lowest[1], 0.3), abs=2e-6)
    assert not lazy.has_index


def test_a_table_has_the_times_of_routes_where_the_battery_fills_up(mapped):
    router, rng = eo.Router(mapped, eo.Vehicle.preset("nissan-leaf")), random.Random(3)
    places, full = [place(rng) for _ in range(25)], router.capacity_kwh
    table = router.matrix(places)
    kept = pickle.loads(pickle.dumps(router.matrix(places)))
    for charge_kwh, tables in ((full, [table, kept]), (full - 0.1, [table])):
        seconds, metres = np.full((2, 25, 25), math.inf)
        for row, column in zip(*np.nonzero(table.feasible), strict=True):
            route = router.route(places[row], places[column], charge_kwh=charge_kwh)
            seconds[row, column], metres[row, column] = route.duration_s, route.distance_m
        for each in tables:
            np.testing.assert_allclose(each.duration_s(charge_kwh), seconds, atol=1e-6)
            np.testing.assert_allclose(each.distance_m(charge_kwh), metres, atol=1e-6)
    assert (table.duration_s(full) < table.duration_s(20) - 1).sum() > 5


@pytest.mark.parametrize("mend_checksum", [False, True])
def test_damage_to_any_array_of_a_prepared_file_is_an_error(file, tmp_path, mend_checksum):
    content, path = file.read_bytes(), tmp_path / "damaged.eop"
    _, arrays = container.read(file)
    assert sum(name.startswith("prepared.") for name in arrays) > 30
    first = min(array.ctypes.data for array in arrays.values() if len(array))
    start = 24 + int.from_bytes(content[12:16], "little")
    for array in filter(len, arrays.values()):
        damaged = bytearray(content)
        damaged[start + array.ctypes.data - first + array.nbytes // 2] ^= 1
        if mend_checksum:
            damaged[-4:] = zlib.crc32(damaged[:-4]).to_bytes(4, "little")
        path.write_bytes(damaged)
        with pytest.raises(eo.InputError, match="is damaged"):
            eo.Network.load(path)


def test_roads_too_large_to_prepare_are_refused_but_can_be_saved(plain, tmp_path, monkeypatch):
    monkeypatch.setenv("EOPROFILE_MEMORY_GB", "0.0001")
    network = eo.Network(plain._roads)
    with pytest.raises(eo.InputError, match=r"preparing the roads would need .* smaller map"):
        network.save(tmp_path / "large.eop", index=True)
    assert not list(tmp_path.iterdir())
    network.save(tmp_path / "large.eop")
    assert eo.Network.load(tmp_path / "large.eop").node_count == plain.node_count


def test_what_another_revision_prepared_is_prepared_again(file, mapped, monkeypatch):
    monkeypatch.setattr(saved, "_PREPARED_REVISION", 0)
    other, car = eo.Network.load(file), eo.Vehicle.preset("nissan-leaf")
    assert mapped._atlas.is_prepared
    assert not other._atlas.is_prepared
    first, second = (
        eo.Router(own, car).build_index().fastest(at(3, 3), at(99, 99), charge_kwh=9)
        for own in (mapped, other)
    )
    assert first.arcs.tolist() == second.arcs.tolist()
    for name, array in mapped._atlas.prepared().items():
        np.testing.assert_array_equal(other._atlas.prepared()[name], array, err_msg=name)
