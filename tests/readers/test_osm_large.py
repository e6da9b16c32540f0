"""What only large maps meet: the memory estimate, work in pieces, and interruptions."""

import os
import signal
import subprocess
import sys
from itertools import product

import numpy as np
import pytest

import eoprofile as eo
from eoprofile.basics import memory
from eoprofile.readers.osm import estimate, scan, source
from tests.readers.osm_files import CAR, at, node, way, xml
from tests.readers.test_osm_files import TOWN, as_pbf, assert_same, from_bytes, town

SIDE = 150


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    """A PBF file of several blocks, in which every tenth road is a main one."""
    folder, cells = tmp_path_factory.mktemp("grid"), list(product(range(SIDE), repeat=2))
    points = [node(1 + x * SIDE + y, x, y + x % 2 / 5) for x, y in cells]
    rows = [range(1 + y, 1 + SIDE**2, SIDE) for y in range(0, SIDE, 5)]
    columns = [range(1 + x * SIDE, 1 + (x + 1) * SIDE) for x in range(0, SIDE, 5)]
    kinds = ["highway=primary"] + ["highway=residential"] * 9
    ways = [way(1 + n, refs, kinds[n % 10]) for n, refs in enumerate(rows + columns)]
    (folder / "grid.pbf").write_bytes(as_pbf(folder, xml(*points, *ways).encode()))
    return folder / "grid.pbf"


def test_pieces_give_the_same_network(grid, monkeypatch):
    expected = eo.read_osm(grid, elevation="flat")
    monkeypatch.setattr(source, "_BYTES_PER_PIECE", 1)
    assert_same(eo.read_osm(grid, elevation="flat"), expected)


@pytest.mark.parametrize("number", [lambda n: n, lambda n: n - 3, lambda n: 2**53 + n])
def test_reading_twice_gives_the_same_network(tmp_path, monkeypatch, number):
    content = xml(*(element for kind in town(number) for element in kind)).encode()
    expected = from_bytes(tmp_path, content)
    monkeypatch.setattr(estimate.Estimate, "reads_twice", True)
    assert_same(from_bytes(tmp_path, as_pbf(tmp_path, content)), expected)


def test_a_sample_tells_the_counts(grid, monkeypatch):
    monkeypatch.setattr(estimate, "_LEAST_SAMPLED_BYTES", 0)
    counts = estimate.Estimate.of([source.Source(grid, grid, "pbf", progress=False)])
    assert counts == (SIDE**2, 2 * SIDE**2 / 5)


def test_too_large_a_map_is_refused_unread(grid, monkeypatch):
    monkeypatch.setattr(scan, "scan", None)
    monkeypatch.setenv("EOPROFILE_MEMORY_GB", "0.1")
    ways_out = r"--bbox.*--main-roads.*smaller extract.*set EOPROFILE_MEMORY_GB to 1 or more"
    with pytest.raises(
        eo.InputError, match=rf"grid\.pbf would need about .* 0\.1 GB; .*{ways_out}"
    ):
        eo.read_osm(grid, elevation="flat")


def test_the_ways_out_lead_out(grid, monkeypatch):
    monkeypatch.setattr(estimate, "_BUILDING_BYTES", 5e5)
    monkeypatch.setenv("EOPROFILE_MEMORY_GB", "2")
    with pytest.raises(eo.InputError, match=r"building .* would need"):
        eo.read_osm(grid, elevation="flat", bbox=(9, -1, 11, 1))
    corner = (10, 0, *at(30, 30)[::-1])
    assert eo.read_osm(grid, elevation="flat", bbox=corner).lon.max() == corner[2]
    assert len(set(eo.read_osm(grid, elevation="flat", main_roads=True)._roads.way_id)) == 6


@pytest.mark.parametrize("text", ["much", "0", "-1", "nan", "16 GB"])
def test_a_bad_amount_of_memory(tmp_path, monkeypatch, text):
    monkeypatch.setenv("EOPROFILE_MEMORY_GB", text)
    with pytest.raises(eo.InputError, match=f"EOPROFILE_MEMORY_GB is '{text}'"):
        from_bytes(tmp_path, TOWN)


@pytest.mark.parametrize(
    ("own", "limits"),
    [
        ("0::/a/b", {"a/b/memory.max": "max", "a/memory.max": "5000", "memory.max": "9000"}),
        ("0::/hidden", {"memory.max": "5000\n"}),
        ("5:cpu:/c\n4:memory:/a", {"memory/a/memory.limit_in_bytes": "5000", "c/memory.max": "1"}),
    ],
)
def test_a_container_has_less_memory(tmp_path, monkeypatch, own, limits):
    for name, text in (limits | {"own": own}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.delenv("EOPROFILE_MEMORY_GB", raising=False)
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    monkeypatch.setattr(memory, "_OWN_GROUPS", tmp_path / "own")
    assert memory.limit() == 5000
    monkeypatch.setenv("EOPROFILE_MEMORY_GB", "64")
    assert memory.limit() == 64e9


def test_the_order_does_not_depend_on_the_turns(grid, tmp_path):
    network = eo.read_osm(grid, elevation="flat")
    expected = eo.Router(eo.Network(network._roads), CAR).build_index().network._order
    network.save(tmp_path / "grid.eop", index=True)
    np.testing.assert_array_equal(eo.Network.load(tmp_path / "grid.eop")._order, expected)


# Stops in a function while a scratch file is open, and shows how many files there are.
_STOPPING = """
import os, pathlib, sys, time
from eoprofile.cli import main
from eoprofile.readers.osm.batch import Batch
def stop(*_):
    print(sum(path.is_file() for path in pathlib.Path().rglob("*")), flush=True)
    time.sleep(60)
{function} = stop
sys.exit(main(["build", sys.argv[1], "--elevation", "flat", "-o", "out.eop"]))
"""


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("function", ["Batch.drain", "os.fsync"])
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", -15)])
def test_an_interrupted_build_leaves_nothing(grid, tmp_path, function, name, status):
    with subprocess.Popen(
        [sys.executable, "-c", _STOPPING.format(function=function), grid],
        cwd=tmp_path,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stdout=subprocess.PIPE,
    ) as build:
        assert build.stdout.readline() == b"1\n"
        build.send_signal(getattr(signal, name))
        assert build.wait(30) == status
    assert list(tmp_path.iterdir()) == []


def test_reading_leaves_the_signals_as_they_were(tmp_path):
    before = signal.getsignal(signal.SIGTERM)
    from_bytes(tmp_path, TOWN)
    assert signal.getsignal(signal.SIGTERM) == before
