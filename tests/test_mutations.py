"""A valid file with a few random edits gives a result or an InputError, in each format we parse.

Each format has its own seed. `EOPROFILE_MUTATIONS=20` runs twenty times as many edits. Other tests
cut and flip the bytes of archives and checksums, and edit a DIMACS graph's arcs.
"""

import copy
import json
import math
import os
import random
import re
import zlib
from pathlib import Path

import numpy as np
import pytest

import eoprofile as eo
from eoprofile.cli import main
from eoprofile.network import container
from eoprofile.vehicles.cycles import as_cycle
from tests.cli.test_cli import hill
from tests.readers import charger_lists as lists
from tests.readers.test_dimacs import COORDINATES, GRAPH, TIMES

EFFORT = int(os.environ.get("EOPROFILE_MUTATIONS", "1"))
pytestmark = pytest.mark.timeout(60 * EFFORT)

LEAF = eo.Vehicle.preset("nissan-leaf")
NUMBERS = "0 -0 -1 0.5 1e-320 1e-9 1e9 99999999999999 1e308 -1e308 1e999 nan inf 4294967296"
WORDS = [
    *(word.encode() for word in f"{NUMBERS} 1,5 1.2.3 ٣ ² 0x1 1_0 true null [] {{}} é".split()),
    *(b"", b"9" * 25, b"9" * 5000, b"x" * 5000, b"0001-01-01T00:00:00+23:00", b"99:99"),
]
SIGNS = [*(bytes([byte]) for byte in b"\"',;:\t\n\r\0 <>&[]{}=-.\\/\xff\xc3"), b"\xef\xbb\xbf"]
VALUES = [None, True, 0, -1, 1e308, 10**400, math.nan, "", "x", "\ud800", [], [[]], [1, 2], {}]
TOKEN = re.compile(rb"[\w.+-]+")
NUMBER = re.compile(rb"-?\d[\d.]*")

NODES = "id,lat,lon,elevation_m\n1,42.5,1.5,900\n2,42.51,1.5,950\nb,42.51,1.51,930\n"
EDGES = "from,to,length_m,speed_kmh,oneway,name,tunnel\n1,2,1200,50,no,High,\n2,b,,30,yes,,yes\n"
SPEEDS = "way_id,speed_kmh,direction\n11,50,\n12,30.5,forward\n12,0,backward\n"
CYCLE = "time_s,speed_kmh\n0,0\n10,30\n20,55.5\n30,20\n40,0\n"
TRIPS = (
    "origin_lat,origin_lon,destination_lat,destination_lon,charge\n0,0,0,0.08,80%\n0,0.08,0,0,9\n"
)
NODE_TRIPS = "origin,destination,payload_kg,vehicle\n0,2,100,nissan-leaf\n2,0,,\n"
TOURS = (
    "tour,from,to,soc,payload,temp,recharge,recharge_to,charger_kw,dwell_min\n,,,%,lb,°F,kWh,%,,\n"
    "a,0,2,50,900,23,5,,,\na,2,0,,10 kg,40,,80,50,20\na,0,2,,,,,,,\n"
)
QUERIES = {"dimacs": "p aux sp p2p 2\nq 1 2\nq 2 0\n", "pairs": "# mine\n1 2\n2 0\n"}
LOGS = {
    "speeds": "time_s,speed_kmh,elevation_m,power_kw,soc,ambient_c,payload_kg,trip\n"
    "0,0,100,1,80,5,90,a\n60,50,110,9,79.5,5,90,a\n120,70,105,12,79,6,90,a\n180,0,100,-3,79,6,90,a\n",
    "positions": "time,lat,lon,ele,voltage,current\n2031-01-15 08:30:00,42.5,1.5,900,360,20\n"
    "2031-01-15 08:31:00,42.51,1.5,920,358,30\n2031-01-15 08:32:00,42.52,1.5,910,359,10\n",
    "odometer": "time,odometer_km,energy_kwh\n8:30,100,0\n8:31,101,0.2\n8:32,102.5,0.4\n",
    "pieces": "length_m,rise_m,speed_kmh,energy_kwh\n1000,10,50,0.2\n500,-5,30,0.05\n",
    "gpx": '<?xml version="1.0" encoding="UTF-8"?>\n<gpx xmlns="urn:gpx"><trk><trkseg>\n'
    + "".join(
        f'<trkpt lat="42.5{at}" lon="1.5"><ele>9{at}0</ele>'
        f"<time>2031-01-15T08:3{at}:00Z</time></trkpt>\n"
        for at in range(4)
    )
    + "</trkseg></trk></gpx>\n",
}
VEHICLES = {
    "preset": (Path(eo.__file__).parent / "vehicles/presets/nissan-leaf.toml").read_text("utf-8"),
    "physics": 'capacity_kwh = 50\n[model]\nkind = "physics"\nmass_kg = 1700\ndrag_area_m2 = 0.6\n',
    "consumption": 'capacity_kwh = 50\nmass_kg = 1700\n[model]\nkind = "consumption"\n'
    "speed_kmh = [30, 120]\nwh_per_km = [120, 215.5]\nup_wh_per_m = 5.2\ndown_wh_per_m = 3.5\n",
}
CHARGERS = {name.lower(): value for name, value in vars(lists).items() if name.isupper()}
del CHARGERS["combo"], CHARGERS["type2"]


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def edited(content, rng):
    """With a word, a number, a line or a few bytes changed."""
    at, lines = rng.randrange(len(content) + 1), content.splitlines(keepends=True) or [b""]
    kind, line = rng.randrange(10), rng.randrange(len(lines))
    if kind < 5 and (spans := list((NUMBER if kind < 3 else TOKEN).finditer(content))):
        span = rng.choice(spans)
        word = rng.choice(WORDS) if rng.random() < 0.8 else rng.choice(spans)[0]
        return content[: span.start()] + word + content[span.end() :]
    if kind < 7:
        return content[:at] + rng.choice(SIGNS) + content[at + rng.randrange(2) :]
    if kind == 7:
        return content[:at] + content[at + rng.choice([1, 5, len(content)]) :]
    moved = lines[line] if kind == 8 else lines.pop(line)
    lines.insert(rng.randrange(len(lines) + 1), moved * rng.randrange(3))
    return b"".join(lines)


def reshaped(document, rng):
    """A copy of some JSON with one value removed, or replaced by one of any type."""
    parts, slots = [copy.deepcopy(document)], []
    for part in parts:
        for key in part if isinstance(part, dict) else range(len(part)):
            slots.append((part, key))
            parts += [part[key]] * isinstance(part[key], dict | list)
    part, key = rng.choice(slots)
    if rng.random() < 0.15:
        del part[key]
    else:
        part[key] = copy.deepcopy(rng.choice([*VALUES, [part[key]], {"a": part[key]}, *parts[-3:]]))
    return parts[0]


def mutant(valid, rng):
    if not isinstance(valid, str) and rng.random() < 0.8:
        return json.dumps(reshaped(valid, rng)).encode()
    content = as_bytes(valid)
    for _ in range(rng.choice([1, 1, 2, 3])):
        content = edited(content, rng)
    return content


def as_bytes(valid):
    if isinstance(valid, bytes):
        return valid
    return (valid if isinstance(valid, str) else json.dumps(valid)).encode()


def check(valid, use, count, *, name="input.txt", mutate=mutant):
    """`use` must take the valid file, and of its mutants take some and refuse some."""
    path, rng, refused = Path(name), random.Random(zlib.crc32(as_bytes(valid))), 0
    path.write_bytes(as_bytes(valid))
    use(path)
    for _ in range(count * EFFORT):
        path.write_bytes(content := mutate(valid, rng))
        try:
            use(path)
        except eo.InputError:
            refused += 1
        except Exception as error:
            error.add_note(f"The file was {content[:3000]!r}")
            raise
    assert 0 < refused < count * EFFORT


def assert_sound(network):
    assert np.isfinite([network.lon, network.lat, network.elevation_m]).all()
    assert (network._roads.length_m >= 0).all()
    assert (network._roads.speed_kmh > 0).all()


@pytest.mark.parametrize("name", CHARGERS)
def test_charger_lists(name):
    def use(path):
        for charger in eo.read_chargers(path):
            assert abs(charger.place[0]) <= 90
            assert abs(charger.place[1]) <= 180
            assert all((kw or 0) <= (charger.power_kw or 0) <= 1500 for _, kw in charger.plugs)
            assert (charger.name + charger.operator).encode().decode().startswith(charger.name)

    check(CHARGERS[name], use, 100)


@pytest.mark.parametrize("name", ["nodes", "edges"])
def test_nodes_and_edges(name):
    Path("nodes").write_text(NODES)
    Path("edges").write_text(EDGES)
    valid = Path(name).read_text()
    check(valid, lambda _: assert_sound(eo.read_csv("nodes", "edges")), 150, name=name)


@pytest.mark.parametrize("name", ["d.gr", "n.co", "t.gr"])
def test_dimacs(name):
    files = {"d.gr": GRAPH, "n.co": COORDINATES, "t.gr": TIMES}
    for each, text in files.items():
        Path(each).write_text(text)

    def use(_):
        assert_sound(eo.read_dimacs("d.gr", "n.co", times="t.gr", elevation="flat"))

    check(files[name], use, 120, name=name)


def test_speeds():
    def use(path):
        kmh = eo.Conditions(speeds=path)._speeds.kmh
        assert ((kmh >= 0) & (kmh < 1000)).all()

    check(SPEEDS, use, 200)


@pytest.mark.parametrize("name", LOGS)
def test_logs_and_tracks(name):
    def use(path):
        found = LEAF.predict(path)
        assert np.isfinite([found.energy_kwh, found.duration_s, found.measured_kwh or 0]).all()

    check(LOGS[name], use, 100)


def test_drive_cycles():
    def use(path):
        assert np.isfinite(as_cycle("cycle", path)).all()

    check(CYCLE, use, 200)


@pytest.mark.parametrize("name", VEHICLES)
def test_vehicles(name):
    network = hill()

    def use(path):
        try:
            assert math.isfinite(
                eo.Router(network, eo.Vehicle.load(path)).route(0, 2, charge_kwh=9).energy_kwh
            )
        except eo.NoRouteError:
            return

    check(VEHICLES[name], use, 100)


def running(capsys, *command):
    """Gives a file to a command, as its last argument."""
    hill().save("hill.eop")

    def use(path):
        status = main([*command, str(path)])
        said = capsys.readouterr().err
        if status == 2:
            raise eo.InputError(said)
        assert status == 0, said

    return use


@pytest.mark.parametrize("trips", [TRIPS, NODE_TRIPS, TOURS], ids=["positions", "nodes", "tours"])
def test_trips(trips, capsys):
    check(trips, running(capsys, "batch", "-o", "out.csv", "hill.eop"), 30)


@pytest.mark.parametrize("name", QUERIES)
def test_queries(name, capsys):
    check(QUERIES[name], running(capsys, "benchmark", "hill.eop", "--queries"), 30)


def test_srtm_tiles():
    """A tile has no structure but its size, so the edits go to that and to the heights in use."""
    Path("nodes").write_text("id,lat,lon\n1,42.9995,1.0005\n2,42.998,1.002\n")
    Path("edges").write_text("from,to\n1,2\n")

    def mutate(valid, rng):
        grid = np.frombuffer(valid, ">i2").reshape(1201, 1201).copy()
        for _ in range(rng.randint(1, 4)):
            size = rng.choice([1, 2, 4, 1201])
            row, column = rng.randrange(4), rng.randrange(4)
            value = rng.choice([-32768, -32767, -9999, -500, 0, 8999, 20000, 32767])
            grid[row : row + size, column : column + size] = value
        return grid.tobytes()[: rng.choice([None] * 6 + [0, -1, -2402])]

    def use(path):
        assert_sound(eo.read_csv("nodes", "edges", elevation=path))

    check(np.full((1201, 1201), 900, ">i2").tobytes(), use, 15, name="N42E001.hgt", mutate=mutate)


def test_saved_networks_under_a_good_checksum():
    Path("map.osm").write_text(
        '<osm version="0.6">'
        + "".join(f'<node id="{n}" lat="42.5{n % 3}" lon="1.5{n}"/>' for n in range(1, 6))
        + '<node id="6" lat="42.51" lon="1.51"><tag k="amenity" v="charging_station"/>'
        '<tag k="socket:chademo:output" v="50 kW"/><tag k="operator" v="Amp"/></node>'
        '<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><nd ref="4"/>'
        '<tag k="highway" v="primary"/><tag k="name" v="High"/><tag k="maxheight" v="3"/></way>'
        '<way id="2"><nd ref="3"/><nd ref="5"/><tag k="highway" v="residential"/></way></osm>'
    )
    eo.read_osm("map.osm", elevation="flat").save("good.eop")
    header, arrays = container.read(Path("good.eop"))

    def mutate(valid, rng):
        content = bytearray(valid[:-4])
        if rng.random() < 0.3:
            content[rng.randrange(len(content))] = rng.choice(b"\0\x01\x7f\xff019")
            return bytes(content) + zlib.crc32(content).to_bytes(4, "little")
        name = rng.choice([name for name in arrays if len(arrays[name])])
        array, changed = arrays[name].copy(), header
        if (kind := rng.random()) < 0.2:
            changed = json.loads(json.dumps(reshaped(header, rng)), parse_constant=str)
        elif kind < 0.4:
            array = np.resize(array, len(array) + rng.choice([-1, 1]))
        else:
            array.view(np.uint8)[rng.randrange(array.nbytes)] = rng.choice([0, 1, 2, 127, 255])
        container.write(Path("draft.eop"), changed, arrays | {name: array})
        return Path("draft.eop").read_bytes()

    def use(path):
        network = eo.Network.load(path)
        assert_sound(network)
        try:
            plan = eo.Router(network, LEAF).plan((42.51, 1.51), (42.52, 1.55), charge_kwh=9)
        except eo.NoRouteError:
            return
        assert plan.to_dict()

    check(Path("good.eop").read_bytes(), use, 300, name="input.eop", mutate=mutate)
