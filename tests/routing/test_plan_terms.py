"""Plans with places on the way, a buffer, plugs and filters, against an exhaustive search."""

import math
import pickle
import random
from dataclasses import dataclass, replace
from functools import cache, cached_property

import gpxpy
import numpy as np
import pytest

import eoprofile as eo
from eoprofile.routing import planning
from tests.readers.osm_files import at, node, nodes, read, way
from tests.routing.oracle import Instance
from tests.routing.test_plan import random_charging, road
from tests.routing.timed_oracle import (
    Charging,
    drives,
    earliest,
    replay,
    simple_paths,
    timed_instance,
)

LEAF = eo.Vehicle.preset("nissan-leaf")


@dataclass
class Round:
    """A trip through several places. A state is the places passed, the node and the charge."""

    charging: Charging
    places: list
    charge: int

    def best(self, floor, legs):
        """The least time that keeps `floor`, where `legs(node, charge)` yields the drives."""
        stops, onward = cache(self.charging.stops), cache(lambda *start: list(legs(*start, floor)))

        def moves(state):
            passed, node, charge, may_go = state
            if passed + 1 < len(self.places) and node == self.places[passed + 1]:
                yield 0, (passed + 1, node, charge, True)
            for wait, level in stops(node, charge):
                yield wait, (passed, node, level, True)
            for seconds, end, left, goes_on in onward(node, charge) if may_go else ():
                yield seconds, (passed, end, left, goes_on)

        times = (
            earliest(moves, (0, self.places[0], self.charge, True)) if self.charge >= floor else {}
        )
        last = len(self.places) - 1, self.places[-1]
        ends = (t for s, t in times.items() if s[:2] == last and s[2] >= self.charging.arrival)
        return min(ends, default=math.inf)

    @cached_property
    def _drives(self):
        return drives(self.charging.instance)

    @cached_property
    def _quickest_paths(self):
        """For each node, the quickest path to each other."""
        instance = self.charging.instance
        every = (sorted(simple_paths(instance, node)) for node in range(instance.node_count))
        return [{path[0]: path for path in reversed(ways)}.values() for ways in every]

    def any_arc(self, node, charge, floor):
        for seconds, (end, left) in self._drives((node, charge)):
            if left >= floor:
                yield seconds, end, left, True

    def fastest(self, node, charge, floor):
        for end, seconds, energies in self._quickest_paths[node]:
            lefts = [self.charging._left(charge, energies[:n]) for n in range(len(energies) + 1)]
            if min(lefts) >= floor:
                yield seconds, end, lefts[-1], False

    def replay(self, plan):
        """Drives and charges as the plan says. Returns its time, and each leg's lowest charge."""
        instance, via = self.charging.instance, iter(self.places[1:-1])
        total, lowest, node, charge = 0.0, [], self.places[0], self.charge
        for leg, stop in zip(plan.legs, [*plan.stops, None], strict=True):
            ends = [
                *(next(via) for _ in leg.legs[1:]),
                stop.charger.place if stop else self.places[-1],
            ]
            for part, end in zip(leg.legs, ends, strict=True):
                seconds, charge = replay(instance, part, node, end, charge)
                total, node = total + seconds, end
            lowest.append(instance.whole(leg.trace.charge_kwh.min()))
            if stop:
                assert instance.whole(stop.arrival_kwh) == charge
                levels = range(charge, charge := instance.whole(stop.departure_kwh))
                assert levels.start < charge <= instance.capacity
                total += self.charging.overhead_s
                total += sum(self.charging.unit_s(stop.charger.power_kw, n) for n in levels)
        assert (list(via), charge >= self.charging.arrival) == ([], True)
        assert plan.duration_s == pytest.approx(total)
        return total, lowest

    def check(self, router, buffer):
        """Returns whether the buffer is kept, or None if there is no plan."""
        charging, capacity = self.charging, self.charging.instance.capacity

        def plan():
            return router.plan(
                self.places[0],
                self.places[-1],
                via=self.places[1:-1],
                charge_kwh=self.charge,
                buffer_kwh=buffer,
                chargers=[eo.Charger(node, power_kw=kw) for node, kw in charging.chargers],
                charging_curve=[(level / capacity, kw) for level, kw in charging.curve],
                stop_overhead_s=charging.overhead_s,
                arrival_kwh=charging.arrival,
            )

        floors = range(buffer, -1, -1)
        most = next((n for n in floors if self.best(n, self.any_arc) < math.inf), None)
        if most is None:
            with pytest.raises(eo.NoRouteError) as caught:
                plan()
            enough = (
                n
                for n in range(capacity + 1)
                if replace(self, charge=n).best(0, self.any_arc) < math.inf
            )
            assert getattr(caught.value, "needed_kwh", math.inf) == next(enough, math.inf)
            return None
        found = plan()
        time, lowest = self.replay(found)
        assert min(buffer, *lowest) == most
        assert time >= self.best(most, self.any_arc) - 1e-3
        assert most < buffer or time <= self.best(buffer, self.fastest) + 1e-3
        assert sum("buffer" in words for words in found.warnings) == sum(n < buffer for n in lowest)
        return most == buffer


@pytest.mark.parametrize("block", range(2))
def test_random_graphs(block):
    outcomes = set()
    for seed in range(block * 250, (block + 1) * 250):
        instance, rng = replace(timed_instance(seed, most_nodes=6), unit=1.0), random.Random(-seed)
        charging, router = random_charging(instance, rng), instance.router()
        for _ in range(2):
            places = rng.choices(range(instance.node_count), k=rng.choice([2, 2, 3, 4]))
            trip = Round(charging, places, rng.randint(0, instance.capacity))
            outcomes.add(trip.check(router, rng.randint(0, instance.capacity // 2)))
    assert outcomes == {None, True, False}


def test_mountain_roads_on_which_the_battery_fills_and_falls():
    outcomes = []
    for seed in range(200):
        rng = random.Random(seed)
        height = [rng.randint(0, 9) for _ in range(8)]
        pairs = [(a, b) for a in range(7) for b in (a + 1, a + 1, a + 2, a + 3) if b < 8]
        arcs = [(a, b, height[b] - height[a] + rng.randint(0, 2 * (b - a))) for a, b in pairs]
        seconds = np.round([rng.uniform(100, 900) for _ in arcs], 2)
        instance = Instance(8, arcs, 10, 1.0, {"duration_s": seconds})
        charging = replace(random_charging(instance, rng), arrival=0)
        trip = Round(charging, [0, *rng.sample(range(8), rng.randint(0, 1)), 7], rng.randint(4, 10))
        outcomes.append(trip.check(instance.router(), rng.randint(2, 8)))
    assert min(outcomes.count(True), outcomes.count(False)) > 30


def test_the_buffer_is_kept_wherever_it_can_be():
    chargers = [eo.Charger(n, power_kw=50) for n in range(1, 6)]
    plan = road(2, 1, 30, 47, 20, 20, 5).plan(0, 7, charge_kwh=4, chargers=chargers, buffer_kwh=5)
    assert [stop.charger.place for stop in plan.stops][:3] == [1, 3, 4]
    assert [min(leg.arrival_kwh, 5) for leg in plan.legs][:4] == [2, 5, 3, 5]
    assert plan.arrival_kwh == 5
    assert pickle.loads(pickle.dumps(plan)).warnings == [
        f"No plan keeps the buffer of 5 kWh on the way to stop {stop}: the charge falls to {words}."
        for stop, words in ((1, "2.00 kWh (4%)"), (3, "3.00 kWh (6%)"))
    ]


def test_a_plan_tells_when_only_its_buffer_calls_for_a_stop():
    def direct(**options):
        plan = road(4, 4).plan(0, 2, charge_kwh=10, chargers=[eo.Charger(1)], **options)
        return pickle.loads(pickle.dumps(plan)).to_dict()["plan"]["without_buffer"]

    assert direct(buffer_kwh=5) == {
        "distance_m": None,
        "duration_s": 7200,
        "min_charge_on_route_kwh": 2,
    }
    assert direct(buffer_kwh=1) is direct(buffer_kwh=5, arrival_kwh=3) is None


def test_the_safest_way_need_not_be_the_thriftiest():
    """By 1 and 2 the battery fills, falls to 1 and recovers. By 3 it keeps 4, and ends lower."""
    arcs = [0, 1, 2, 0, 3], [1, 2, 4, 3, 4], [-7, 9, -7, 3, 3]
    router = eo.Router.from_energies(*arcs, duration_s=[1, 1, 1, 9, 9], capacity_kwh=10)
    for buffer_kwh, way_by in ((1, [0, 1, 2, 4]), (3, [0, 3, 4]), (6, [0, 3, 4])):
        (leg,) = router.plan(0, 4, charge_kwh=10, buffer_kwh=buffer_kwh).legs
        assert leg.nodes.tolist() == way_by


def test_results_below_5_percent_warn():
    router, chargers = road(10, 39), [eo.Charger(1, power_kw=50)]
    assert router.route(0, 1, charge_kwh=12.5).warnings == []
    for result in (router.route(0, 1, charge_kwh=12), router.fastest(0, 1, charge_kwh=12)):
        assert result.warnings == ["The battery runs low, to 2.00 kWh (4%)."]
    assert "runs low" in router.tradeoff(0, 1, charge_kwh=12).warnings[0]
    assert (router.profile(0, 1).warnings, "full battery" in router.profile(0, 2).warnings[0]) == (
        [],
        True,
    )
    assert router.plan(0, 2, charge_kwh=12, chargers=chargers).warnings == [
        "On the way to the destination the battery runs low, to 0.00 kWh (0%), "
        "and below 5% on 1 more leg."
    ]


def test_a_gap_between_places_on_the_way_is_named():
    with pytest.raises(
        eo.InsufficientChargeError, match=r"via\[0\] to via\[1\] needs 30 kWh, .* at most 20"
    ):
        road(20, 30, 1).plan(0, 3, via=[1, 2], charge_kwh=40)


@pytest.fixture(scope="module")
def plain():
    """A road of 133 km."""
    return eo.Network.from_arrays(
        [0, 1], [1, 2], lon=[0, 0.2, 1.2], lat=[0] * 3, elevation_m=[0] * 3
    )


MIXED = {"ccs2": 150, "chademo": 50, "type2": 22}


@pytest.mark.parametrize(
    ("car", "charger", "expected", "warning"),
    [
        ({}, {"plugs": MIXED}, (50, "chademo"), ""),
        ({"plugs": ["CCS", "Type 2"]}, {"plugs": MIXED}, (150, "ccs2"), ""),
        ({"plugs": []}, {"plugs": MIXED}, (150, "ccs2"), ""),
        ({}, {"plugs": {"type2": 22}}, (6.6, "type2"), ""),
        ({}, {"plugs": ["type2", "ccs2"], "power_kw": 150}, (6.6, "type2"), ""),
        ({}, {"plugs": {"chademo": None, "domestic": 2.3}}, (11, "chademo"), "states no power"),
        ({}, {"power_kw": 22}, (22, None), "names no plugs"),
        ({"plugs": []}, {"power_kw": 22}, (22, None), ""),
        ({"plugs": ["nacs"]}, {"plugs": {"tesla": 250}}, (250, "tesla"), "Tesla's own"),
        ({"plugs": ["tesla"]}, {"plugs": {"tesla": 16}}, (6.6, "tesla"), ""),
        (
            {},
            {"plugs": {"tesla": 250, "ccs1": 350, "gbt": 60}},
            None,
            "1 charger with no plug that fits",
        ),
    ],
)
def test_plugs(plain, car, charger, expected, warning):
    router = eo.Router(plain, LEAF.replace(**car))
    options = {"charge_kwh": 8, "buffer_kwh": 3, "chargers": [eo.Charger(1, **charger)]}
    if expected is None:
        with pytest.raises(eo.InsufficientChargeError, match=warning):
            router.plan(0, 2, **options)
        return
    plan = router.plan(0, 2, **options)
    (stop,) = plan.stops
    assert (stop.power_kw, stop.plug) == expected
    assert stop.duration_s >= 300 + 3599 * (stop.departure_kwh - stop.arrival_kwh) / expected[0]
    assert [warning in words for words in plan.warnings] == [True] * bool(warning)


def test_plugs_are_checked_and_saved(tmp_path):
    for make in (lambda plugs: LEAF.replace(plugs=plugs), lambda plugs: eo.Charger(0, plugs=plugs)):
        with pytest.raises(eo.InputError, match=r"'usb'; choose from .*chademo"):
            make(["usb"])
    with pytest.raises(eo.InputError, match="the power of ccs2 is -5"):
        eo.Charger(0, plugs={"ccs2": -5})
    for car in (LEAF, LEAF.replace(plugs=(), ac_limit_kw=None)):
        car.save(tmp_path / "car.toml")
        assert eo.Vehicle.load(tmp_path / "car.toml") == car
    presets = [eo.Vehicle.preset(name) for name in eo.Vehicle.presets()]
    assert all("type2" in car.plugs and car.ac_limit_kw and car.height_m for car in presets)


def test_filters(plain):
    offers = {"Volt Ltd": 25, "Amp & Co": 45, "": 40}
    chargers = [eo.Charger(1, power_kw=kw, operator=name) for name, kw in offers.items()]
    router = eo.Router(plain, LEAF)
    for options, kw, counts in (
        ({}, 45, (0, 0)),
        ({"operators": "volt"}, 25, (2, 0)),
        ({"operators": ["VOLT", "amp"], "min_power_kw": 30}, 45, (1, 1)),
    ):
        found = router.plan(0, 2, charge_kwh=8, chargers=chargers, **options).to_dict()
        assert found["plan"]["stops"][0]["power_kw"] == kw
        assert (
            found["chargers"]["other_operator_count"],
            found["chargers"]["too_slow_count"],
        ) == counts


@pytest.mark.parametrize(
    "tags", ["motorway", "motorway,tunnel=yes", "primary,tunnel=yes", "primary,bridge=yes"]
)
def test_a_charger_is_reached_by_its_street(tmp_path, tags):
    points = nodes({1: (0, 0), 2: (90, 0), 3: (110, 0), 4: (900, 0), 5: (110, 3), 6: (100, 1)})
    roads = [way(1, [1, 2], "highway=primary"), way(2, [2, 3], f"highway={tags},oneway=no")]
    roads += [way(3, [3, 4], "highway=primary"), way(4, [3, 5, 6], "highway=residential,name=Lane")]
    station = node(9, 100, 0.1, "amenity=charging_station")
    router = eo.Router(read(tmp_path, *points, station, *roads), LEAF)
    assert router.plan(1, 4, charge_kwh=5).legs[0].roads[-1].name == "Lane"
    assert (router.snap(at(100, 0.3)).distance_m > 50) == ("tunnel" in tags)
    assert router.snap(at(93, 0.3)).distance_m < 50


def test_a_charger_above_a_lone_tunnel_is_off_the_road(tmp_path):
    points = nodes({1: (0, 0), 2: (50, 0), 3: (150, 0)})
    roads = way(1, [1, 2], "highway=motorway"), way(2, [2, 3], "highway=motorway,tunnel=yes")
    chargers = [eo.Charger(at(20, 0.2)), eo.Charger(at(100, 0))]
    plan = eo.Router(read(tmp_path, *points, *roads), LEAF).plan(
        1, 3, charge_kwh=2, chargers=chargers
    )
    assert (plan.stops[0].charger, plan.chargers_off_road) == (chargers[0], (chargers[1],))


def test_stops_and_places_within_one_arc(plain, tmp_path):
    router = eo.Router(plain, LEAF.replace(capacity_kwh=6))
    chargers = [eo.Charger((0, lon), power_kw=50) for lon in (0.3, 0.5, 0.7, 0.9)]
    plan = router.plan(
        (0, 0.3), (0, 1.1), via=[(0, 0.6)], charge_kwh=0.1, buffer_kwh=0.5, chargers=chargers
    )
    assert plan.distance_m == pytest.approx(0.8 * 111_195, rel=1e-4)
    assert [leg.arrival_kwh >= 0.5 for leg in plan.legs] == [False] + [True] * len(plan.stops)
    assert sum(len(leg.legs) - 1 for leg in plan.legs) == 1
    router.plan(1, 2, charge_kwh=0, chargers=[eo.Charger(1), *chargers]).save_gpx(
        tmp_path / "a.gpx"
    )
    tracks = gpxpy.parse((tmp_path / "a.gpx").read_text("utf-8")).tracks
    assert min(len(segment.points) for track in tracks for segment in track.segments) == 2


def test_positions_in_mid_road_give_the_plans_of_nodes_there():
    """A flat two-way road with long arcs, and the same with a node at each place."""
    for seed in range(60):
        rng = random.Random(seed)
        lon = np.array([0, *sorted(rng.sample(range(1, 60), 9)), 60]) / 50
        trip, stations = rng.choices(range(11), k=3), rng.sample(range(11), 7)
        options = {"charge_kwh": rng.uniform(0, 6), "buffer_kwh": rng.choice([0, 1])}
        outcomes = []
        for kept in (np.arange(11), np.array([0, rng.randint(1, 9), 10])):
            a, zeros = np.arange(len(kept) - 1), np.zeros(len(kept))
            ends = np.append(a, a + 1), np.append(a + 1, a)
            network = eo.Network.from_arrays(*ends, lon=lon[kept], lat=zeros, elevation_m=zeros)
            chargers = [eo.Charger((0, lon[at]), power_kw=10 + 3 * at) for at in stations]
            origin, via, destination = ((0, lon[at]) for at in trip)
            try:
                plan = eo.Router(network, LEAF.replace(capacity_kwh=6)).plan(
                    origin, destination, via=[via], chargers=chargers, **options
                )
                outcomes.append(plan.duration_s)
            except eo.InsufficientChargeError as error:
                outcomes.append(-error.needed_kwh)
        assert outcomes[0] == pytest.approx(outcomes[1], rel=1e-4, abs=1e-3)


def test_among_very_many_chargers_a_plan_is_within_1_percent_of_the_best(monkeypatch):
    network, rng = eo.example_network(), np.random.default_rng(0)
    places = rng.choice(network.node_ids, 6500).tolist()
    powers = rng.choice([7, 22, 50], 6500, p=[0.6, 0.38, 0.02]).tolist()
    options = {
        "charge_kwh": 2,
        "chargers": [eo.Charger(n, power_kw=kw) for n, kw in zip(places, powers, strict=True)],
    }
    router, trips = (
        eo.Router(network, LEAF.replace(capacity_kwh=8)),
        rng.choice(13, (8, 2)).tolist(),
    )
    near = [router.plan(*trip, **options) for trip in trips]
    monkeypatch.setattr(planning, "_TOLERANCE", 0)
    for trip, plan in zip(trips, near, strict=True):
        best_s = router.plan(*trip, **options).duration_s
        assert best_s - 0.01 <= plan.duration_s <= 1.01 * best_s
    assert max(len(plan.stops) for plan in near) >= 2
