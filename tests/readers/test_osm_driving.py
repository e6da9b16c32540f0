"""What a driver meets on a map, and the roads that a car may use."""

import pickle

import numpy as np
import pytest

import eoprofile as eo
from eoprofile.network.kinds import Town, Trait
from tests.readers.osm_files import at, node, nodes, read, way

LEAF = eo.Vehicle.preset("nissan-leaf")
MAIN = "highway=primary,maxspeed=50"


def drive(network, origin, destination, car=LEAF, **day):
    router = eo.Router(network, car, conditions=eo.Conditions(**day))
    return router.route(origin, destination, charge_kwh=20)


def crossroads(folder, centre="", minor=MAIN, **options):
    """Node 9 in the middle; 1 is west, 2 east, 3 north and 4 south."""
    ends = nodes({1: (-5, 0), 2: (5, 0), 3: (0, 5), 4: (0, -5)})
    roads = way(1, [1, 9, 2], f"{MAIN},name=High Street"), way(2, [4, 9, 3], minor)
    return read(folder, node(9, 0, 0, centre), *ends, *roads, **options)


def test_turns_cost_by_their_angle_and_the_side_of_the_road(tmp_path):
    for side, near, far in (("right", 4, 3), ("left", 3, 4)):
        network = crossroads(tmp_path, driving_side=side)
        routes = [drive(network, 1, end) for end in (2, near, far)]
        assert routes[0].duration_s == pytest.approx(routes[0].distance_m / 50 * 3.6, abs=0.01)
        assert (np.diff([route.duration_s for route in routes]) > 2).all()
        assert (np.diff([route.energy_kwh for route in routes]) > 0).all()
    plain = crossroads(tmp_path, turn_costs=False)
    assert drive(plain, 1, 3).duration_s == pytest.approx(drive(plain, 1, 2).duration_s)
    assert (network.has_turn_costs, plain.has_turn_costs) == (True, False)


def test_a_stop_by_hand(tmp_path):
    model = eo.PhysicsModel(mass_kg=2000, drag_area_m2=0, rolling_resistance=0)
    car, mps = eo.Vehicle(model, capacity_kwh=50, auxiliary_kw=2), 50 / 3.6
    free, stop = (drive(crossroads(tmp_path, tags), 1, 2, car) for tags in ("", "highway=stop"))
    lost_s = mps / 1.3 + 4
    assert stop.duration_s - free.duration_s == pytest.approx(lost_s, abs=0.001)
    joules = 2000 * mps**2 / 2 * (1 / 0.9 - 0.81) + 2000 * lost_s
    assert stop.energy_kwh - free.energy_kwh == pytest.approx(joules / 3.6e6, abs=3e-6)


def test_the_lesser_road_gives_way_and_stops(tmp_path):
    side_street = "highway=residential,maxspeed=50"
    times = [
        [
            drive(crossroads(tmp_path, tags, side_street), *ends).duration_s
            for ends in ((1, 2), (4, 3))
        ]
        for tags in ("", "highway=stop", "highway=traffic_signals")
    ]
    (main, minor), (main_at_stop, minor_at_stop), at_lights = times
    assert main == main_at_stop < minor - 5 < minor_at_stop - 10
    assert at_lights == pytest.approx([main + 0.5 * (20 + 50 / 3.6 / 1.3)] * 2, abs=0.01)


@pytest.mark.parametrize("direction", [True, False])
def test_lights_on_each_approach_count_once(tmp_path, direction):
    def lights(number, x, side):
        return node(number, x, 0, "highway=traffic_signals" + f",direction={side}" * direction)

    points = nodes({1: (-5, 0), 2: (5, 0), 3: (0, 5), 4: (0, -5), 9: (0, 0)})
    roads = way(1, [1, 7, 9, 8, 2], MAIN), way(2, [4, 9, 3], MAIN)
    apart = read(tmp_path, *points, lights(7, -0.2, "forward"), lights(8, 0.2, "backward"), *roads)
    together = crossroads(tmp_path, "highway=traffic_signals")
    for ends in ((1, 2), (2, 1), (1, 3)):
        expected = drive(together, *ends).duration_s
        assert drive(apart, *ends).duration_s == pytest.approx(expected, abs=0.01)


def test_lights_in_mid_road_face_one_way(tmp_path):
    lights = node(2, 5, 0, "highway=traffic_signals,traffic_signals:direction=backward")
    network = read(tmp_path, *nodes({1: (0, 0), 3: (10, 0)}), lights, way(1, [1, 2, 3], MAIN))
    assert drive(network, 3, 1).duration_s > drive(network, 1, 3).duration_s + 10


def test_a_bend_is_taken_at_the_speed_of_its_radius(tmp_path):
    angles = np.linspace(0, 1.5 * np.pi, 60)
    points = {n: (0.4 * np.cos(a), 0.4 * np.sin(a)) for n, a in enumerate(angles, 1)}
    network = read(tmp_path, *nodes(points), way(1, list(points), "highway=primary,maxspeed=100"))
    trace = drive(network, 1, 60).trace
    mps = np.diff(trace.distance_m) / np.diff(trace.duration_s)
    assert mps[30] == pytest.approx(np.sqrt(2.5 * 44.5), rel=0.03)


def test_a_poor_surface_is_slower_and_rolls_worse(tmp_path):
    def road(tags):
        return drive(read(tmp_path, *nodes({1: (0, 0), 2: (9, 0)}), way(1, [1, 2], tags)), 1, 2)

    assert road(f"{MAIN},surface=gravel").duration_s == pytest.approx(
        1.25 * road(MAIN).duration_s, 1e-4
    )
    energies = [
        road(f"highway=primary,maxspeed=20,surface={s}").energy_kwh
        for s in ("asphalt", "sett", "gravel")
    ]
    assert (np.diff(energies) > 0.01).all()


def roundabout(folder, ring):
    points = {
        1: (-5, 0),
        2: (5, 0),
        3: (0, 5),
        5: (-0.2, 0),
        6: (0, -0.2),
        7: (0.2, 0),
        8: (0, 0.2),
    }
    arms = [
        way(n, ends, f"{MAIN},name=Arm {n}") for n, ends in enumerate([[1, 5], [7, 2], [8, 3]], 1)
    ]
    return read(folder, *nodes(points), *arms, way(4, ring, f"{MAIN},junction=roundabout"))


def test_roundabouts_tell_the_side_of_the_road_and_their_exits_are_counted(tmp_path):
    for ring, left, exit_north in (([5, 6, 7, 8, 5], False, 2), ([5, 8, 7, 6, 5], True, 1)):
        network = roundabout(tmp_path, ring)
        assert set(network._roads.have(Trait.LEFT_HAND_TRAFFIC)) == {left}
        route = drive(network, 1, 3)
        assert [(step.turn, step.road, step.exit) for step in route.steps] == [
            ("depart", "Arm 1", None),
            ("roundabout", "Arm 3", exit_north),
            ("arrive", "Arm 3", None),
        ]
        assert sum(step.distance_m for step in route.steps) == pytest.approx(route.distance_m)


def test_steps_name_the_turn_and_describe_a_road_without_a_name(tmp_path):
    network = crossroads(tmp_path, minor="highway=residential")
    assert [(step.turn, step.road) for step in drive(network, 1, 3).steps][:2] == [
        ("depart", "High Street"),
        ("left", "a side street"),
    ]
    assert drive(network, 3, 1).steps[1].turn == "right"


@pytest.mark.parametrize(("y", "turn"), [(-0.5, "slight right"), (0.5, "slight left")])
def test_an_exit_names_its_side(tmp_path, y, turn):
    points = nodes({1: (0, 0), 2: (9, 0), 3: (20, 0), 4: (15, y)})
    roads = way(1, [1, 2, 3], "highway=motorway,ref=M9"), way(2, [2, 4], "highway=motorway_link")
    assert drive(read(tmp_path, *points, *roads), 1, 4).steps[1].turn == turn


def shortcut(folder, tags="", at_node="", **options):
    """From 5 to 6, straight on by 4 or the long way by 3."""
    points = nodes({5: (-5, 0), 1: (0, 0), 2: (40, 0), 6: (45, 0), 3: (20, 30)})
    ways = way(1, [5, 1], MAIN), way(2, [2, 6], MAIN), way(4, [1, 3, 2], MAIN)
    short = way(3, [1, 4, 2], f"{MAIN},name=Pass,{tags}")
    return read(folder, *points, node(4, 20, 0, at_node), *ways, short, **options)


def goes_round(network, car=LEAF, **day):
    router = eo.Router(network, car, conditions=eo.Conditions(**day))
    routes = [router.route(5, 6, charge_kwh=20), router.fastest(5, 6, charge_kwh=20)]
    routes += [router.build_index().route(5, 6, charge_kwh=20), router.plan(5, 6, charge_kwh=20)]
    (answer,) = {route.distance_m > 6000 for route in routes}
    return answer


VAN = LEAF.replace(payload_kg=1100, height_m=2.5, width_m=2.1)


@pytest.mark.parametrize(
    "tags",
    [
        *("access=hov", "hov=designated", "hov:lanes=designated|designated", "4wd_only=Yes"),
        *("hov:lanes:forward=designated", "motor_vehicle:lanes=no|no", "abandoned=yes"),
        *("maxheight:lanes=1.2|1.3", "maxheight:legal=1.2", "maxweight=1200"),
        "maxweight=1 short tons",
        *(
            "ice_road=yes",
            "winter_road=yes",
            "smoothness=horrible",
            "maxheight=1.2",
            "maxwidth=5 ft",
        ),
    ],
)
def test_no_ordinary_car_passes(tmp_path, tags):
    assert goes_round(shortcut(tmp_path, tags))


@pytest.mark.parametrize("turn_costs", [True, False])
@pytest.mark.parametrize("where", ["tags", "at_node"])
@pytest.mark.parametrize(
    "limit",
    [
        *("maxheight=2.1", "maxheight=210 cm", "maxheight=7 ft 6 in", "maxheight:physical=2 m"),
        *("maxwidth=2", "maxwidth=6′6″", "maxweight=2.5", "maxweight=3 st", "maxweight=6000 lbs"),
    ],
)
def test_a_limit_stops_the_van_and_not_the_car(tmp_path, limit, where, turn_costs):
    network = shortcut(tmp_path, **{where: limit}, turn_costs=turn_costs)
    assert (goes_round(network, VAN), goes_round(network)) == (True, False)


@pytest.mark.parametrize(
    "tags", ["maxheight=default", "maxheight=9 ft", "maxweight=3.5", "maxweight:backward=2"]
)
def test_the_van_passes(tmp_path, tags):
    assert not goes_round(shortcut(tmp_path, tags), VAN)


def test_both_sides_of_a_bar_can_be_reached(tmp_path):
    network = shortcut(tmp_path, at_node="barrier=height_restrictor,maxheight=2")
    assert drive(network, 5, at(19, 0), VAN).distance_m == pytest.approx(24 * 111.2, rel=1e-3)
    assert drive(network, 5, at(21, 0), VAN).distance_m > 9000


@pytest.mark.parametrize(
    ("tags", "kind"),
    [("toll=yes", "tolls"), ("surface=compacted", "unpaved"), ("highway=motorway", "motorways")],
)
def test_avoiding(tmp_path, tags, kind):
    network = shortcut(tmp_path, tags)
    others = {"tolls", "unpaved", "motorways", "ferries"} - {kind}
    assert (goes_round(network, avoid=[kind]), goes_round(network, avoid=others)) == (True, False)


@pytest.mark.parametrize(
    "tags",
    [
        "access:conditional=no @ (Oct 15-May 31)",
        "motor_vehicle:conditional=no @ November-April",
        "vehicle:conditional=no @ (15 Oct - 31 May)",
        "access:conditional=no @ winter",
        "access:conditional=no @ (2026-12-01-2027-03-01)",
        "motor_vehicle=no,motor_vehicle:conditional=yes @ (Jun-Sep)",
        "seasonal=summer",
    ],
)
def test_a_seasonal_road(tmp_path, tags):
    network = shortcut(tmp_path, tags)
    assert goes_round(network, date="2027-01-15")
    assert not goes_round(network, date="2027-07-15")
    assert drive(network, 5, 6, date="2027-07-15").warnings == []
    router = eo.Router(network, LEAF)
    for result in (drive(network, 5, 6), router.profile(5, 6), router.plan(5, 6, charge_kwh=9)):
        (warning,) = pickle.loads(pickle.dumps(result)).warnings
        assert warning.startswith("Pass is seasonal")
    assert drive(network, 5, 1).warnings == []


def test_a_road_that_closes_at_night_is_open_with_a_warning(tmp_path):
    network = shortcut(tmp_path, "access:conditional=no @ (22:00-06:00)")
    assert "22:00-06:00" in drive(network, 5, 6, date="2027-01-15").warnings[0]
    assert drive(shortcut(tmp_path, "access:conditional=no @ (weight>7.5)"), 5, 6).warnings == []


def test_measured_speeds_and_closures(tmp_path):
    network, file = shortcut(tmp_path, at_node="highway=stop"), tmp_path / "speeds.csv"
    assert goes_round(network, speeds={3: 0})
    file.write_text("way_id;speed_kmh;direction\n3;36;forward\n3;0;backward\n77;5;\n")
    route = drive(network, 1, 2, speeds=file)
    assert route.duration_s == pytest.approx(route.distance_m / 10, abs=0.01)
    assert route.energy_kwh == pytest.approx(LEAF.energy_kwh(route.distance_m, 0, 36), abs=1e-5)
    assert route.warnings == ["The speeds name 1 way that the network lacks."]
    assert drive(network, 2, 1, speeds=file).distance_m > 6000
    for rows, message in (
        ("3,fast", "line 2: the speed"),
        ("3,5\n3,6", "line 3: way 3 has another"),
    ):
        file.write_text(f"way_id,speed_kmh\n{rows}\n")
        with pytest.raises(eo.InputError, match=message):
            eo.Conditions(speeds=file)


def test_a_network_without_classes_says_so():
    network = eo.Network.from_arrays([0], [1], lon=[0, 0.01], lat=[0, 0], elevation_m=[0, 0])
    assert "does not know its roads' tolls" in drive(network, 0, 1, avoid=["tolls"]).warnings[0]
    with pytest.raises(eo.InputError, match="way ids"):
        drive(network, 0, 1, speeds={1: 5})
    for bad, message in (({"avoid": ["hills"]}, "choose from tolls"), ({"date": "1/2"}, "2027-01")):
        with pytest.raises(eo.InputError, match=message):
            eo.Conditions(**bad)


def test_closures_need_no_new_order(tmp_path):
    router = eo.Router(shortcut(tmp_path, "toll=yes"), LEAF).build_index()
    other = router.with_conditions(eo.Conditions(avoid=["tolls"]))
    assert other._engine.atlas is router._engine.atlas
    assert other.profile(5, 6).min_charge_kwh > router.profile(5, 6).min_charge_kwh
    assert other.snap(at(3, 0)).distance_m > 100 > router.snap(at(3, 0)).distance_m


FERRY = "route=ferry,motorcar=yes,duration="


def test_a_slower_ferry_is_no_shortcut(tmp_path):
    points = nodes({1: (0, 0), 2: (1, 0), 3: (300, 0), 4: (301, 0), 5: (150, 90)})
    ferries = way(2, [2, 5], f"{FERRY}0:40"), way(3, [5, 3], f"{FERRY}0:40")
    network = read(tmp_path, *points, way(1, [1, 2, 3, 4], MAIN), *ferries)
    assert drive(network, 1, 4).nodes.tolist() == [1, 2, 3, 4]
    assert [step.turn for step in drive(network, 1, 5).steps] == ["depart", "ferry", "arrive"]


def test_a_long_ferry_leaves_the_search_its_guidance(tmp_path):
    points = {1 + 20 * x + y: (3 * x, 3 * y) for x in range(20) for y in range(20)}
    lines = [range(1 + 20 * n, 21 + 20 * n) for n in range(20)]
    lines += [range(1 + n, 401, 20) for n in range(20)]
    streets = [way(n, list(line), MAIN) for n, line in enumerate(lines, 1)]
    island = node(900, -5000, 0), node(901, -5005, 0), way(90, [900, 901], MAIN)
    network = read(tmp_path, *nodes(points), *streets, *island, way(91, [1, 900], f"{FERRY}20:00"))
    router = eo.Router(network, LEAF)
    assert router.heuristic.kwh_per_km > 0.05
    expansions = {}
    for ends in ((210, 219), (400, 901), (901, 210)):
        found = [router.route(*ends, charge_kwh=5, algorithm=a) for a in ("astar", "dijkstra")]
        assert found[0].energy_kwh == found[1].energy_kwh < 3
        expansions[ends] = found[0].stats.expansions / found[1].stats.expansions
    assert expansions[210, 219] < 0.5


def test_no_route_leads_through_a_rest_area(tmp_path):
    points = nodes({1: (0, 0), 2: (18, 0), 3: (24, 0), 4: (45, 0), 5: (20, -0.4), 6: (22, -0.4)})
    ramps = [way(n, ends, "highway=motorway_link") for n, ends in ((2, [2, 5]), (3, [6, 3]))]
    rest = way(4, [5, 6], "highway=service,oneway=yes")
    motorway = way(1, [1, 2, 3, 4], "highway=motorway,maxspeed=130")
    back = way(5, [4, 7, 1], "highway=motorway"), node(7, 20, 9)
    for more in ((), back):
        network = read(tmp_path, *points, motorway, *ramps, rest, *more)
        assert drive(network, 1, 4).nodes.tolist() == [1, 2, 3, 4]
        assert drive(network, 1, 6).nodes.tolist() == [1, 2, 5, 6]
        assert drive(network, 5, 4).nodes.tolist() == [5, 6, 3, 4]
    cut = way(1, [1, 2], "highway=motorway"), way(6, [3, 4], "highway=motorway")
    assert len(drive(read(tmp_path, *points, *cut, *ramps, rest), 1, 4).nodes) == 6


def test_a_road_goes_on_across_the_date_line(tmp_path):
    points = [
        f'<node id="{n}" lat="-16.8" lon="{lon}"/>'
        for n, lon in enumerate([179.98, 180, -180, -179.98], 1)
    ]
    network = read(tmp_path, *points, way(1, [1, 2], MAIN), way(2, [3, 4], MAIN))
    assert drive(network, 1, 4).distance_m == pytest.approx(4258, abs=1)


@pytest.mark.parametrize(
    ("link", "gate", "day", "words"),
    [
        ("toll=yes", "", {"avoid": ["tolls"]}, "the destination is cut off by avoiding tolls"),
        ("maxweight=1", "", {}, "cut off by a weight limit"),
        ("seasonal=summer", "", {"date": "2027-01-01"}, "cut off by a seasonal closure"),
        ("", "barrier=bollard", {}, "the destination is cut off by a barrier"),
        ("access=private", "", {}, "cut off by roads without access for cars"),
        ("oneway=-1", "", {}, "one-way roads or forbidden turns lead only from it"),
        ("highway=footway", "", {}, "as on an island or at the edge of the map"),
    ],
)
def test_no_road_names_the_end_and_the_cause(tmp_path, link, gate, day, words):
    points = nodes({n: (n, 0) for n in range(1, 12) if n != 9})
    town = [way(n, [n, n + 1], MAIN) for n in (*range(1, 8), 10)]
    network = read(
        tmp_path, *points, node(9, 9, 0, gate), *town, way(8, [8, 9, 10], f"{MAIN},{link}")
    )
    with pytest.raises(eo.NoRouteError, match=words) as failure:
        drive(network, 1, 11, **day)
    assert not isinstance(failure.value, eo.InsufficientChargeError)


def test_towns_classes_and_limits_are_saved(tmp_path):
    towns = node(7, 1, 1, "place=village,name=Ordino,population=3 309"), node(8, 2, 2, "place=town")
    points = nodes({1: (0, 0), 2: (9, 0)})
    network = read(tmp_path, *towns, *points, way(1, [1, 2], f"{MAIN},maxheight=2"))
    network.save(tmp_path / "map.eop", index=True)
    again = eo.Network.load(tmp_path / "map.eop")
    assert again._towns == (Town("Ordino", "village", *map(pytest.approx, at(1, 1)), 3309),)
    assert again._roads.limits() == network._roads.limits()
    assert (
        eo.Router(again, LEAF).build_index().route(1, 2, charge_kwh=9).energy_kwh
        == drive(network, 1, 2).energy_kwh
    )


@pytest.mark.parametrize(
    "tags", ["hov=designated,hov:lanes=designated|yes", "maxheight:lanes=2|4", "access:lanes=no|"]
)
def test_one_open_lane_is_enough(tmp_path, tags):
    assert not goes_round(shortcut(tmp_path, tags), VAN)


@pytest.mark.parametrize(
    "tags",
    [
        "maxweight:conditional=2 @ (Nov-Apr)",
        "motor_vehicle:forward:conditional=no @ (Nov-Apr)",
        "vehicle:conditional=no @ (Nov-Apr),motor_vehicle:conditional=no @ (weight>7.5)",
        "opening_hours=May-Oct",
    ],
)
def test_other_ways_to_close_for_the_winter(tmp_path, tags):
    network = shortcut(tmp_path, tags)
    assert goes_round(network, VAN, date="2027-01-15")
    assert not goes_round(network, VAN, date="2027-07-15")
    assert "Pass is" in drive(network, 5, 6, VAN).warnings[0]


@pytest.mark.parametrize(
    "tags",
    [
        "maxweight=2,maxweight:conditional=none @ destination",
        "motor_vehicle:conditional=destination @ (weight>2)",
    ],
)
def test_a_weight_limit_for_through_traffic_warns_those_over_it(tmp_path, tags):
    network = shortcut(tmp_path, tags)
    assert drive(network, 5, 6, VAN).warnings == ["Pass is limited to 2 t (for through traffic)."]
    assert drive(network, 5, 6).warnings == []


@pytest.mark.parametrize(
    ("tags", "at_node", "avoided"),
    [
        ("", "barrier=toll_booth", True),
        ("", "highway=toll_gantry", True),
        ("toll:forward=yes", "", True),
        ("", "barrier=toll_booth,toll:motorcar=no", False),
        ("toll=snowmobile", "", False),
    ],
)
def test_other_tolls(tmp_path, tags, at_node, avoided):
    network = shortcut(tmp_path, tags, at_node)
    assert (goes_round(network), goes_round(network, avoid=["tolls"])) == (False, avoided)


def interchange(folder, middle="highway=motorway_link", beside=""):
    """A motorway from 1 to 4. Its slip roads leave at 2 and join at 3, and cross a road at 6."""
    points = {1: (0, 0), 2: (20, 0), 3: (27, 0), 4: (50, 0), 5: (22, -0.4), 6: (25, -0.4)}
    motorway, link = "highway=motorway,maxspeed=130", "highway=motorway_link"
    ways = (
        way(1, [1, 2], motorway),
        way(2, [2, 3], f"{motorway},{beside}"),
        way(3, [3, 4], motorway),
    )
    slips = way(4, [2, 5], link), way(5, [5, 6], middle), way(6, [6, 3], link)
    return read(folder, *nodes(points | {7: (25, -9)}), *ways, *slips, way(7, [6, 7]))


@pytest.mark.parametrize(
    "middle", ["highway=motorway_link", "highway=unclassified,oneway=yes", "highway=secondary"]
)
def test_no_route_hops_off_a_motorway_and_on_again(tmp_path, middle):
    network = interchange(tmp_path, middle)
    assert drive(network, 1, 4).nodes.tolist() == [1, 2, 3, 4]
    assert drive(network, 1, 7).nodes.tolist() == [1, 2, 5, 6, 7]
    assert drive(network, 7, 4).nodes.tolist() == [7, 6, 3, 4]
    assert drive(network, 1, at(26, -0.2)).nodes.tolist() == [1, 2, 5, 6]


@pytest.mark.parametrize("beside", ["maxheight=2.2", "toll=yes"])
def test_slip_roads_lead_round_what_keeps_a_van_off_the_carriageway(tmp_path, beside):
    route = drive(interchange(tmp_path, beside=beside), 1, 4, VAN, avoid=["tolls"])
    assert route.nodes.tolist() == [1, 2, 5, 6, 3, 4]


def test_ferries_by_way_of_an_islet_are_no_shortcut(tmp_path):
    points = nodes({1: (0, 0), 2: (1, 0), 3: (300, 0), 4: (301, 0), 5: (150, 400), 6: (152, 400)})
    ferry = "route=ferry,motorcar=yes,duration=02:30"
    ways = way(1, [1, 2, 3, 4], MAIN), way(2, [2, 5], ferry), way(3, [5, 6]), way(4, [6, 3], ferry)
    network = read(tmp_path, *points, *ways)
    assert drive(network, 1, 4).nodes.tolist() == [1, 2, 3, 4]
    assert drive(network, 1, 6).nodes.tolist() == [1, 2, 5, 6]


def test_the_end_with_less_road_is_the_one_that_is_cut_off(tmp_path):
    points = nodes({1: (-200, 0), 2: (0, 0), 4: (2, 0), 5: (3, 0), 6: (4, 0)})
    ways = way(1, [1, 2], MAIN), way(2, [2, 3, 4]), way(3, [4, 5]), way(4, [5, 6])
    network = read(tmp_path, *points, node(3, 1, 0, "barrier=bollard"), *ways)
    for ends, name in (((1, 6), "destination"), ((6, 1), "origin")):
        with pytest.raises(eo.NoRouteError, match=f"the {name} is cut off"):
            drive(network, *ends)


def test_a_charger_shuns_an_expressway_and_a_far_one_warns(tmp_path):
    points = nodes({1: (0, 0), 2: (100, 0), 3: (900, 0), 4: (100, 0.6), 5: (110, 0.6)})
    ways = way(1, [1, 2, 3], "highway=trunk,motorroad=yes"), way(2, [2, 4, 5])
    router = eo.Router(read(tmp_path, *points, *ways), LEAF)
    near, far = (
        router.plan(1, 3, charge_kwh=5, chargers=[eo.Charger(at(105, y), power_kw=50)])
        for y in (0.2, 4.6)
    )
    assert near.legs[0].destination_snap_m == pytest.approx(44.5, abs=0.1)
    assert not any("nearest road" in words for words in near.warnings)
    assert "The charger at stop 1 is 445 m from the nearest road" in far.warnings[0]
