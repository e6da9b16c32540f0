"""OSRM's services, through routingpy and by their documented shape."""

from urllib.parse import quote

import numpy as np
import pytest
import routingpy
from routingpy.utils import decode_polyline5, decode_polyline6

import eoprofile as eo
from eoprofile.server.osrm import polyline
from tests.readers.osm_files import at, nodes, read, way
from tests.readers.test_osm_driving import interchange
from tests.server.serving import LEAF, serving

NETWORK = eo.example_network()
PLACES = [[round(NETWORK.lon[n] + 1e-4, 6), round(NETWORK.lat[n], 6)] for n in (7, 1, 17)]
PAIR, THREE = (";".join(f"{lon},{lat}" for lon, lat in PLACES[:count]) for count in (2, 3))


def expected(fastest, places=PLACES[:2], network=NETWORK, vehicle=LEAF, **day):
    router = eo.Router(network, vehicle.replace(capacity_kwh=1000), conditions=eo.Conditions(**day))
    start, *via, end = (place[::-1] for place in places)
    return (router.fastest if fastest else router.route)(start, end, via=via, charge_kwh=500)


def check_route(route, wanted):
    """With steps, annotations and a full GeoJSON line."""
    assert (route["duration"], route["distance"]) == pytest.approx(
        (wanted.duration_s, wanted.distance_m), abs=0.06
    )
    assert route["energy_kwh"] == wanted.energy_kwh
    line = np.column_stack([wanted.trace.lon, wanted.trace.lat])
    assert np.array(route["geometry"]["coordinates"]) == pytest.approx(line, abs=1e-6)
    for leg in route["legs"]:
        steps, annotation = leg["steps"], leg["annotation"]
        assert [steps[at]["maneuver"]["type"] for at in (0, -1)] == ["depart", "arrive"]
        for key in ("distance", "duration", "weight", "energy_kwh"):
            assert sum(step[key] for step in steps) == pytest.approx(
                leg[key], abs=0.05 * len(steps)
            )
            assert sum(annotation[key]) == pytest.approx(leg[key], abs=0.2)
        assert len(annotation["nodes"]) == len(annotation["speed"]) + 1
        for step in steps:
            assert step["geometry"]["coordinates"][0] == pytest.approx(
                step["maneuver"]["location"], abs=1e-6
            )
            assert {"name", "mode", "driving_side", "intersections"} <= step.keys()
    ids = [node for leg in route["legs"] for node in leg["annotation"]["nodes"] if node]
    assert ids == [node for node in wanted.nodes if node]


@pytest.mark.parametrize("profile", ["driving", "eco"])
def test_routingpy_gets_routes_and_tables(example, profile):
    client, wanted = routingpy.OSRM(example.url), expected(profile == "driving", PLACES)
    found = client.directions(
        PLACES, profile, steps=True, annotations=True, geometries="geojson", overview="full"
    )
    check_route(found.raw["routes"][0], wanted)
    assert found.raw["waypoints"][0]["distance"] == pytest.approx(wanted.origin_snap_m, abs=1e-3)
    full, simple = (
        client.directions(PLACES, profile, overview=each).geometry for each in ("full", None)
    )
    assert np.array(full) == pytest.approx(np.array(found.geometry), abs=1e-5)
    assert (len(simple) < len(full), simple[-1]) == (True, full[-1])

    table = client.matrix(PLACES, profile, sources=[1, 0], destinations=[2, 1])
    first, second = wanted.legs
    assert [table.durations[1][1], table.durations[0][0]] == pytest.approx(
        [first.duration_s, second.duration_s], abs=0.06
    )
    assert table.distances[0] == pytest.approx([second.distance_m, 0], abs=0.06)
    assert table.raw["energies_kwh"][1][1] == pytest.approx(first.energy_kwh, abs=1e-3)


def test_real_roads(real_network):
    network, places = real_network("andorra"), [[1.7330, 42.5425], [1.4910, 42.4640]]
    with serving(network) as client:
        path = "/route/v1/driving/1.7330,42.5425;1.4910,42.4640"
        options = "?steps=true&annotations=true&geometries=geojson&overview=full&exclude=toll"
        (route,) = client.get(path + options).json()["routes"]
        check_route(route, expected(True, places, network, avoid=["tolls"]))
        assert any(step["maneuver"].get("exit") for step in route["legs"][0]["steps"])
        plain = client.get(path).json()
        assert plain["routes"][0]["energy_kwh"] == expected(True, places, network).energy_kwh
        assert client.get("/nearest/v1/driving/1.5218,42.5075").json()["waypoints"][0]["name"]
        assert client.get("/v1/places?q=ordino").json()["places"][0]["name"] == "Ordino"


def test_options_that_change_the_answer(example):
    def get(options, coordinates=PAIR):
        return example.get(f"/route/v1/driving/{coordinates}?{options}").json()

    cold = get("vehicle=mg4&payload_kg=200&temperature_c=-5&overview=false&skip_waypoints=true")
    van = eo.Vehicle.preset("mg4", payload_kg=200)
    assert (
        cold["routes"][0]["energy_kwh"] == expected(True, vehicle=van, temperature_c=-5).energy_kwh
    )
    assert (cold.keys(), "geometry" in cold["routes"][0]) == ({"code", "routes"}, False)
    both = [route["energy_kwh"] for route in get("alternatives=true")["routes"]]
    assert both == [expected(True).energy_kwh, expected(False).energy_kwh]
    harmless = (
        "bearings=;0,180&approaches=unrestricted;&hints=;x&continue_straight=true&radiuses=;50"
    )
    encoded = quote(polyline.encode(*np.array(PLACES[:2]).T, 6))
    assert get(harmless, f"polyline6({encoded}).json") == get("")
    staying = get("steps=true&annotations=true", f"{PAIR.split(';')[0]};{PAIR.split(';')[0]}")
    assert (staying["routes"][0]["distance"], len(staying["routes"][0]["legs"][0]["steps"])) == (
        0,
        2,
    )


def test_the_nearest_roads(example):
    path = f"/nearest/v1/driving/{PAIR.split(';')[0]}"
    points = example.get(f"{path}?number=4").json()["waypoints"]
    metres = [point["distance"] for point in points]
    assert (metres, len({tuple(point["nodes"]) for point in points})) == (sorted(metres), 4)
    assert metres[0] == pytest.approx(
        eo.Router(NETWORK, LEAF).snap(PLACES[0][::-1]).distance_m, abs=1e-3
    )
    assert (
        example.get(f"{path}?number=4&radiuses={metres[0] + 0.001}").json()["waypoints"]
        == points[:1]
    )


def test_places_that_no_road_joins():
    roads = eo.Network.from_arrays(
        lon=[0, 0.01, 0.5, 0.51], lat=[0] * 4, elevation_m=[0] * 4, tail=[0, 2], head=[1, 3]
    )
    with serving(roads) as client:
        assert client.get("/route/v1/driving/0,0;0.51,0").json()["code"] == "NoRoute"
        assert client.get("/table/v1/driving/0,0;0.51,0").json()["durations"] == [
            [0, None],
            [None, 0],
        ]
        guessed = client.get("/table/v1/driving/0,0;0.51,0?fallback_speed=10&scale_factor=2").json()
    assert guessed["durations"][0][1] == pytest.approx(56_709 / 5, abs=1)
    assert guessed["fallback_speed_cells"] == [[0, 1], [1, 0]]


@pytest.mark.parametrize(
    ("path", "code"),
    [
        ("/route/v1/driving", "InvalidUrl"),
        ("/trip/v1/driving/PAIR", "InvalidService"),
        ("/route/v2/driving/PAIR", "InvalidVersion"),
        ("/route/v1/bike/PAIR", "InvalidValue"),
        ("/route/v1/driving/abc", "InvalidQuery"),
        ("/route/v1/driving/polyline(_)", "InvalidQuery"),
        ("/route/v1/driving/1,2", "InvalidOptions"),
        ("/route/v1/driving/200,0;0,0", "InvalidValue"),
        ("/route/v1/driving/PAIR.flatbuffers", "InvalidOptions"),
        ("/route/v1/driving/PAIR?overview=some", "InvalidQuery"),
        ("/route/v1/driving/PAIR?sources=0", "InvalidQuery"),
        ("/route/v1/driving/PAIR?radiuses=5", "InvalidOptions"),
        ("/route/v1/driving/PAIR?radiuses=0.001;", "NoSegment"),
        ("/route/v1/driving/PAIR?bearings=0,20;", "InvalidOptions"),
        ("/route/v1/driving/PAIR?approaches=curb;curb", "InvalidOptions"),
        ("/route/v1/driving/THREE?continue_straight=true", "InvalidOptions"),
        ("/route/v1/driving/THREE?waypoints=0;2", "InvalidOptions"),
        ("/route/v1/driving/PAIR?exclude=bridge", "InvalidValue"),
        ("/route/v1/driving/PAIR?vehicle=car.toml", "InvalidValue"),
        ("/table/v1/driving/PAIR?sources=2", "InvalidOptions"),
        ("/nearest/v1/driving/PAIR", "InvalidOptions"),
        ("/nearest/v1/driving/0,0?number=0", "InvalidOptions"),
        ("/nearest/v1/driving/0,0?number=101", "TooBig"),
    ],
)
def test_error_codes(example, path, code):
    reply = example.get(path.replace("PAIR", PAIR).replace("THREE", THREE))
    assert (reply.status_code, reply.json()["code"], bool(reply.json()["message"])) == (
        400,
        code,
        True,
    )


@pytest.mark.parametrize(("digits", "decode"), [(5, decode_polyline5), (6, decode_polyline6)])
def test_polylines_all_over_the_world(digits, decode):
    random = np.random.default_rng(0)
    points = (
        random.uniform(-1, 1, (300, 2)) * [180, 90] * 0.1 ** random.integers(7, size=(300, 1))
    ).round(digits)
    text = polyline.encode(*points.T, digits)
    for found in (decode(text), polyline.decode(text, digits)):
        assert np.array(found) == pytest.approx(points, abs=1e-9)


def maneuvers(network, *places):
    ends = ";".join(f"{lon},{lat}" for lat, lon in places)
    with serving(network) as client:
        (route,) = client.get(f"/route/v1/driving/{ends}?steps=true").json()["routes"]
    steps = (step["maneuver"] for leg in route["legs"] for step in leg["steps"])
    return [(each["type"], each["modifier"]) for each in steps if "modifier" in each]


def test_ramps_are_named(tmp_path):
    found = maneuvers(interchange(tmp_path), at(0, 0), at(25, -9), at(50, 0))
    assert [kind for kind, _ in found if "ramp" in kind] == ["off ramp", "on ramp"]


def test_a_roundabout_says_where_its_exit_leads(tmp_path):
    ring = {1: (-0.2, 0), 2: (0, -0.2), 3: (0.2, 0), 4: (0, 0.2)}
    ends = {n + 4: (25 * x, 25 * y) for n, (x, y) in ring.items()}
    arms = (way(number, [number, number + 4]) for number in ring)
    circle = way(9, [1, 2, 3, 4, 1], "highway=primary,junction=roundabout")
    network = read(tmp_path, *nodes(ring | ends), *arms, circle)
    found = [maneuvers(network, at(-5, 0), at(*ends[end])) for end in (6, 7, 8)]
    assert found == [[("roundabout", side)] for side in ("right", "straight", "left")]
