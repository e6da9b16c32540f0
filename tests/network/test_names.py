"""`Network.find`, and names on the command line."""

import pickle

import pytest

import eoprofile as eo
from tests.cli.test_cli import runner

TOWNS = [
    ("Sant Julià de Lòria", "town", 0.0),
    ("Neustadt", "village", 0.1),
    ("Neustadt", "city", 0.2),
    ("Łódź", "village", 0.3),
    ("Neustadt-Süd", "suburb", 0.21),
]
# One road from west to east, in pieces with these names.
ROADS = ["Große Straße", "Große Straße", "Łódź", "Lodzer Weg", "Mill Lane", "Große Straße"]


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    nodes = [f'<node id="{at + 1}" lat="0" lon="{at * 0.05:.2f}"/>' for at in range(7)]
    nodes += [
        f'<node id="{at}" lat="0.001" lon="{lon}"><tag k="place" v="{kind}"/>'
        f'<tag k="name" v="{name}"/></node>'
        for at, (name, kind, lon) in enumerate(TOWNS, 10)
    ]
    nodes.append(
        '<node id="20" lat="0" lon="0.12"><tag k="amenity" v="charging_station"/>'
        '<tag k="name" v="Mill Power"/></node>'
    )
    ways = [
        f'<way id="{at}"><nd ref="{at}"/><nd ref="{at + 1}"/><tag k="highway" v="primary"/>'
        f'<tag k="name" v="{name}"/></way>'
        for at, name in enumerate(ROADS, 1)
    ]
    path = tmp_path_factory.mktemp("names") / "map.osm"
    path.write_text(f'<osm version="0.6">{"".join(nodes + ways)}</osm>', encoding="utf-8")
    return eo.read_osm(path, elevation="flat")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("SANT JULIA DE LORIA", [("Sant Julià de Lòria", "town")]),
        ("loria", [("Sant Julià de Lòria", "town")]),
        ("neustadt", [("Neustadt", "city"), ("Neustadt", "village"), ("Neustadt-Süd", "suburb")]),
        ("lodz", [("Łódź", "village"), ("Łódź", "road"), ("Lodzer Weg", "road")]),
        ("mill", [("Mill Lane", "road"), ("Mill Power", "charger")]),
        ("grosse strasse", [("Große Straße", "road")] * 2),
        ("grosse strasse, lodz", [("Große Straße", "road")]),
        ("nowhere", []),
        (" .* ", []),
    ],
)
def test_the_best_come_first(network, text, expected):
    assert [(match.name, match.kind) for match in network.find(text)] == expected


def test_a_match_is_a_place(network):
    router, (road,) = eo.Router(network, eo.Vehicle.preset("mg4")), network.find("Mill Lane")
    assert (router.snap(road).distance_m < 0.1, 0.2 < road.lon < 0.25, road.near) == (
        True,
        True,
        "Neustadt-Süd",
    )
    town = pickle.loads(pickle.dumps(network)).find("Łódź", limit=1)[0]
    assert town.position == (0.001, 0.3)
    assert router.matrix([town, road]).energy_kwh(9)[0, 1] == router.profile(
        town.position, road
    ).energy_kwh(9)


def test_a_network_without_names_finds_nothing():
    network = eo.Network.from_arrays(lon=[0, 1], lat=[0, 0], elevation_m=[0, 0], tail=[0], head=[1])
    assert network.find("a b") == []


def test_names_on_the_command_line(network, capsys, monkeypatch, tmp_path):
    network.save(file := tmp_path / "map.eop")
    run = runner(capsys, monkeypatch)
    route = "route", file, "--charge", "50%", "--from", "sant julia", "--to"
    assert run(*route, "LODZ", "--json").json["destination"] == {"lat": 0.001, "lon": 0.3}
    assert run(*route, "Neustadt").refused("(city) at 0.00100,0.20000", "(village near ")
    assert run(*route, "Lodze").refused("Lodzer Weg (road near")
    assert run(*route, "Grosse Strasse, Lodz").status == 0
    assert run(*route, "Atlantis").refused("no town or road", "Atlantis")


def test_a_town_with_the_word_comes_before_a_road_that_starts_with_it(network):
    found = [match.name for match in network.find("lo")]
    assert found.index("Sant Julià de Lòria") < found.index("Lodzer Weg")
