"""`build` and `info`."""

from pathlib import Path

import numpy as np
import pytest

import eoprofile as eo
from tests.cli.test_cli import hill, runner
from tests.readers import osm_files as osm

STATION = "amenity=charging_station"
BUILD = "build", "roads.gr", "--coordinates", "roads.co", "--elevation", "tiles"


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Runs commands in a folder with three nodes, the last of them east of the only tile."""
    monkeypatch.chdir(tmp_path)
    Path("roads.gr").write_text("p sp 3 3\na 1 2 12000\na 2 1 12000\na 2 3 12000\n")
    Path("times.gr").write_text("p sp 3 3\na 1 2 1000\na 2 1 2000\na 2 3 2000\n")
    Path("roads.co").write_text(
        "p aux sp co 3\nv 1 985000 500000\nv 2 995000 500000\nv 3 1005000 500000\n"
    )
    Path("tiles").mkdir()
    np.full((1201, 1201), 250, ">i2").tofile("tiles/N00E000.hgt")
    return runner(capsys, monkeypatch)


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_build_saves_what_info_shows(run):
    more = "--times", "times.gr", "--speed", 80, "--missing-elevation", "drop"
    built = run(*BUILD, *more, "-o", "out.eop", "--json")
    assert (built.status, built.err) == (0, "")
    assert built.json == {"file": "out.eop", **run("info", "out.eop", "--json").json}
    assert built.json["speed_kmh"] == {"min": 40, "max": 80}
    assert eo.Network.load("out.eop").elevation_m.tolist() == [250, 250]
    assert "nodes dropped without elevation: 1" in run("info", "out.eop").out


def test_build_takes_several_sources_and_replaces_its_earlier_output(run):
    np.full((1201, 1201), 310, ">i2").tofile("N00E001.hgt")
    for _ in range(2):
        status, out, _ = run(*BUILD, "--elevation", "N00E001.hgt", "-o", "tiles/out.eop")
        assert status == 0
        assert "250 to 310 m" in out


@pytest.mark.parametrize(
    "target", ["roads.gr", "./roads.co", "tiles/../times.gr", "tiles/N00E000.hgt", "link", "hop"]
)
def test_build_never_overwrites_an_input(run, target):
    Path("link").symlink_to("roads.gr")
    Path("hop").symlink_to("tiles/N00E000.hgt")
    before = files()
    more = "--times", "times.gr", "--missing-elevation", "fill"
    assert run(*BUILD, *more, "-o", target).refused("would overwrite")
    assert files() == before


@pytest.mark.parametrize("name", ["a.tif", "a.TIFF", "a.geotiff", "a.gtiff"])
@pytest.mark.parametrize("by_name", [False, True])
def test_build_never_overwrites_a_geotiff_that_cannot_be_opened(run, name, by_name):
    target = f"tiles/{name}"
    Path(target).write_bytes(b"II*\0 cut off")
    more = ("--elevation", target) if by_name else ()
    assert run(*BUILD, *more, "-o", target).refused("would overwrite")
    assert Path(target).read_bytes() == b"II*\0 cut off"


@pytest.mark.parametrize("target", ["nowhere/out.eop", "tiles"])
def test_build_checks_its_output_before_it_reads(run, target):
    Path("roads.gr").unlink()
    assert run(*BUILD, "-o", target).refused("cannot write", target)


@pytest.mark.parametrize(
    ("graph", "words"),
    [
        (None, "N00E001"),
        ("p sp 3 3\na 1 2 12000\n", "roads.gr"),
        ("p sp 3 9000000000\na 1 2 12000\n", "roads.gr"),
        ("p sp 3 1\na 1 4 12000\n", "no node 4"),
    ],
)
def test_a_failed_build_leaves_nothing(run, graph, words):
    if graph:
        Path("roads.gr").write_text(graph)
    before = files()
    assert run(*BUILD, "-o", "out.eop").refused(words)
    assert files() == before


def test_build_names_the_option_at_fault(run):
    assert run("build", "roads.gr", "--elevation", "flat", "-o", "x").refused("--coordinates")
    assert run(*BUILD, "-o", "x", "--speed", 0).refused("--speed is 0")
    assert run(*BUILD, "-o", "x", "--missing-elevation", "skip").refused("--missing-elevation is")


def test_info_json(run):
    hill().save("hill.eop")
    assert run("info", "hill.eop", "--json").json == {
        "network": {"name": "", "credit": "", "node_count": 4, "arc_count": 4},
        "segment_count": 4,
        "arc_length_m": 40_000,
        "lat": {"min": -1, "max": 0},
        "lon": {"min": 0, "max": 1},
        "elevation_m": {"min": 0, "max": 500},
        "speed_kmh": {"min": 50, "max": 50},
        "grade_percent": {"median": 0, "p90": 8, "p99": 8, "max": 8},
        "chargers": {"count": 0, "unknown_power_count": 0, "power_kw": None},
        "index": False,
        "report": {},
    }


def test_info_on_the_example_shows_chargers_and_credit(run):
    out = run("info", "example").out
    assert "of 11 to 350 kW" in out
    assert "not real" in out


@pytest.mark.parametrize("arcs", [[], [0]])
def test_info_without_any_length_of_road(run, arcs):
    eo.Network.from_arrays(arcs, arcs, lon=[0], lat=[0], elevation_m=[0]).save("dot.eop")
    assert run("info", "dot.eop", "--json").json["grade_percent"] is None
    assert "1 node," in run("info", "dot.eop").out


@pytest.mark.parametrize("name", ["missing.eop", "roads.gr", "tiles", "cut.eop", ""])
def test_info_refuses_what_is_no_network(run, name):
    hill().save("cut.eop")
    Path("cut.eop").write_bytes(Path("cut.eop").read_bytes()[:-100])
    assert run("info", name).refused(name or "NETWORK")


def test_build_saves_the_index_on_request(run):
    command = *BUILD, "--missing-elevation", "fill", "-o", "out.eop", "--json"
    for more, saved in (([], False), (["--index"], True)):
        assert run(*command, *more).json["index"] is saved
        assert run("info", "out.eop", "--json").json["index"] is saved
        assert ("not saved" in run("info", "out.eop").out) is not saved
        assert (eo.Network.load("out.eop")._atlas.is_prepared) is saved


def test_a_list_of_chargers_is_saved_with_any_roads(run):
    Path("list.csv").write_text("lat,lon,power_kw,status\n0.5,0.99,50,\n0.5,0.98,11,planned\n")
    assert (
        run(*BUILD, "--missing-elevation", "fill", "--chargers", "list.csv", "-o", "a").status == 0
    )
    network = eo.Network.load("a")
    assert network.chargers == (eo.Charger((0.5, 0.99), power_kw=50),)
    assert network.report["chargers_dropped_not_open"] == 1
    assert "line 3: left out as not open" in run(*BUILD, "--chargers", "list.csv", "-o", "a").err


@pytest.fixture
def extracts(run):
    """A main road from 1 to 3 in two files, with side streets at 2 and 3, and two stations."""
    points = osm.nodes({1: (0, 0), 2: (10, 0), 3: (20, 0), 4: (10, 30), 5: (20, 30)})
    stations = [osm.node(6, 20, 30, STATION), osm.node(7, 20, 31, f"{STATION},access=no")]
    west = osm.way(1, [1, 2], "highway=primary"), osm.way(3, [2, 4])
    east = osm.way(2, [2, 3], "highway=primary"), osm.way(4, [3, 5])
    Path("west.osm").write_text(osm.xml(*points, *west))
    Path("east.osm").write_text(osm.xml(*points, *stations, *east))
    Path("list.csv").write_text("lat,lon\n0.03,10.01\n")
    return "build", "west.osm", "east.osm", "--elevation", "flat", "-o", "out.eop"


@pytest.mark.parametrize(
    ("options", "nodes"),
    [
        ((), [1, 2, 3, 4, 5]),
        (("--bbox", "9,-1,10.015,1"), [1, 2, 4]),
        (("--bbox", "-9,-1,11,0.01"), [1, 2, 3]),
        (("--main-roads",), [1, 2, 3, 5]),
        (("--main-roads", "--chargers", "list.csv"), [1, 2, 3, 4]),
    ],
)
def test_parts_of_several_extracts(run, extracts, options, nodes):
    assert run(*extracts, *options).status == 0
    assert eo.Network.load("out.eop").node_ids.tolist() == nodes


def test_listed_chargers_replace_those_of_the_map(run, extracts):
    assert run(*extracts, "--chargers", "list.csv").status == 0
    network = eo.Network.load("out.eop")
    assert network.chargers == (eo.Charger((0.03, 10.01)),)
    assert "chargers_dropped_closed_to_cars" not in network.report


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("west.osm", "--bbox", "9,1,11"), "--bbox is '9,1,11'; write west,south,east,north"),
        (("west.osm", "--bbox", "11,-1,9,1"), "--bbox is 11,-1,9,1, whose west is not below"),
        (("west.osm", "roads.gr"), "can be joined, but roads.gr is a DIMACS graph"),
        (("roads.gr", "--main-roads"), "--main-roads is for an OpenStreetMap extract"),
        (("roads.gr", "--bbox", "0,0,1,1"), "--bbox is for an OpenStreetMap extract"),
        (("absent.pbf", "--chargers", "absent.csv"), "absent.csv"),
        (("west.osm", "--chargers", "list.csv", "-o", "list.csv"), "overwrite the input list.csv"),
        (("west.osm", "east.osm", "-o", "east.osm"), "overwrite the input east.osm"),
    ],
)
def test_bad_choices_of_roads_and_chargers(run, extracts, arguments, cause):
    before, failed = files(), run("build", *extracts[3:], *arguments)
    assert (failed.status, files()) == (2, before)
    assert cause in " ".join(failed.err.split())
