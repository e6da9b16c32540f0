"""The saved network, and writing files whole or not at all."""

import dataclasses
import errno
import json
import mmap
import os
import pickle
import shutil
import stat
import struct
import subprocess
import sys
import zlib

import numpy as np
import pytest

import eoprofile as eo
from eoprofile.files.atomic import check_writable, replacing
from eoprofile.network import container
from eoprofile.network.roads import Roads

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs pipes, links and file modes")


def small_network(node_ids=(7, -3, 2**60)):
    roads = Roads(
        node_ids=np.array(node_ids),
        lon=np.array([1.5, 1.6, 1.7]),
        lat=np.array([42.5, 42.6, 42.7]),
        elevation_m=np.array([900.0, -430.0, 2408.5]),
        tail=np.array([0, 1], np.uint32),
        head=np.array([1, 2], np.uint32),
        speed_kmh=np.array([30.0, 90.0]),
        first_segment=np.array([0, 2, 3], np.uint32),
        length_m=np.array([10.0, 0.0, 30.25]),
        shape_lon=np.array([1.55]),
        shape_lat=np.array([42.55]),
        shape_elevation_m=np.array([1000.0]),
    )
    chargers = [eo.Charger((42.5, 1.5), power_kw=50, name="Plaça 充电"), eo.Charger((-1.0, -2.0))]
    return eo.Network(
        roads, name="Vall d'Orient", credit="© us", report={"a": 2}, chargers=chargers
    )


@pytest.fixture
def path(tmp_path):
    small_network().save(tmp_path / "small.eop")
    return tmp_path / "small.eop"


def assert_same(loaded, saved):
    for field in dataclasses.fields(Roads):
        found, wanted = getattr(loaded._roads, field.name), getattr(saved._roads, field.name)
        np.testing.assert_array_equal(found, wanted, strict=True, err_msg=field.name)
    for name in ("name", "credit", "report", "chargers"):
        assert getattr(loaded, name) == getattr(saved, name)


def rewrite(path, changes, **header_changes):
    """Changes arrays (None removes one) or the header, and keeps the checksum right."""
    header, arrays = container.read(path)
    arrays = {name: np.array(a) for name, a in (arrays | changes).items() if a is not None}
    container.write(path, header | header_changes, arrays)


@pytest.mark.parametrize(
    "network",
    [
        small_network(),
        small_network(["depot", "", "Größe"]),
        eo.Network.from_arrays([], [], lon=[0], lat=[0], elevation_m=[0]),
    ],
    ids=["numbered", "named", "bare"],
)
def test_everything_comes_back(tmp_path, network):
    network.save(str(tmp_path / "a.eop"))
    loaded = eo.Network.load(str(tmp_path / "a.eop"))
    assert_same(loaded, network)
    loaded.save(tmp_path / "b.eop")
    assert (tmp_path / "a.eop").read_bytes() == (tmp_path / "b.eop").read_bytes()


def test_the_file_is_as_documented(path):
    content = path.read_bytes()
    magic, version, header_size, size = struct.unpack_from("<8sIIQ", content)
    assert (magic, version, size) == (b"\x89EOP\r\n\x1a\n", 3, len(content))
    assert int.from_bytes(content[-4:], "little") == zlib.crc32(content[:-4])
    table = json.loads(content[24 : 24 + header_size])["arrays"]
    assert all((24 + header_size + entry["offset"]) % 64 == 0 for entry in table.values())
    assert (table["lat"]["dtype"], table["lat"]["count"]) == ("<f8", 3)
    start = 24 + header_size + table["lat"]["offset"]
    assert struct.unpack_from("<3d", content, start) == (42.5, 42.6, 42.7)


@posix_only
def test_an_open_network_survives_being_saved_over(path):
    loaded = eo.Network.load(path)
    assert not loaded.lon.flags.owndata
    loaded.save(path)
    small_network(["a", "b", "c"]).save(path)
    assert_same(loaded, small_network())


def test_an_open_network_survives_being_copied_over(path):
    loaded, other = eo.Network.load(path), path.with_name("other.eop")
    router = eo.Router(loaded, eo.Vehicle.preset("nissan-leaf"))
    small_network((1, 2, 3)).save(other)
    shutil.copy(other, path)
    assert_same(loaded, small_network())
    assert_same(pickle.loads(pickle.dumps(router)).network, small_network())


@pytest.mark.parametrize("mapped", [False, True])
def test_only_a_large_file_is_mapped(path, monkeypatch, mapped):
    monkeypatch.setattr(container, "_MOST_COPIED_BYTES", path.stat().st_size - mapped)
    loaded = eo.Network.load(path)
    tail = loaded._roads.tail
    assert isinstance(tail.base.obj, mmap.mmap) == mapped
    assert tail.ctypes.data % 64 == 0
    with pytest.raises(ValueError, match="WRITEABLE"):
        tail.flags.writeable = True
    assert_same(loaded, small_network())
    assert b"SavedNetwork" in pickle.dumps(eo.Router(loaded, eo.Vehicle.preset("nissan-leaf")))


def test_every_cut_is_noticed(path):
    content = path.read_bytes()
    for size in range(len(content)):
        path.write_bytes(content[:size])
        with pytest.raises(eo.InputError, match=r"small\.eop is cut off"):
            eo.Network.load(path)


def test_every_changed_or_added_byte_is_noticed(path):
    content = path.read_bytes()
    for position, byte in enumerate(content + b"\0"):
        path.write_bytes(content[:position] + bytes([byte ^ 1]) + content[position + 1 :])
        with pytest.raises(eo.InputError, match=r"small\.eop .*(damaged|cut off)"):
            eo.Network.load(path)


def test_a_newer_version_asks_for_an_upgrade(path):
    content = path.read_bytes()
    path.write_bytes(content[:8] + struct.pack("<I", 4) + content[12:])
    with pytest.raises(eo.InputError, match=r"format version 4, .*newer.* upgrade eoprofile"):
        eo.Network.load(path)


def test_an_unknown_array_asks_for_an_upgrade_unless_it_is_empty(path):
    rewrite(path, {"tolls": []})
    assert_same(eo.Network.load(path), small_network())
    rewrite(path, {"tolls": [1.5]})
    with pytest.raises(eo.InputError, match=r"newer release \(tolls\); upgrade"):
        eo.Network.load(path)


def test_arrays_with_defaults_may_be_absent(path):
    network = eo.Network.from_arrays([0], [1], lon=[0, 1], lat=[0, 1], elevation_m=[0, 5])
    network.save(path)
    rewrite(path, dict.fromkeys(["shape_lon", "shape_lat", "shape_elevation_m"]))
    assert_same(eo.Network.load(path), network)


def test_files_of_other_kinds(tmp_path):
    (tmp_path / "roads.gr").write_text("p sp 1 0\n")
    with pytest.raises(eo.InputError, match=r"roads\.gr is not a saved network.*eoprofile build"):
        eo.Network.load(tmp_path / "roads.gr")
    for unreadable in (tmp_path / "absent.eop", tmp_path):
        with pytest.raises(eo.InputError, match=f"cannot read .*{unreadable.name}"):
            eo.Network.load(unreadable)


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("tail", None, "the array tail is missing"),
        ("tail", [0.0, 1.0], "tail has the type <f8, not <u4"),
        ("tail", np.uint32([0]), "tail has 1, head has 2"),
        ("head", np.uint32([1, 3]), "head holds node 3, but there are 3"),
        ("first_segment", np.uint32([]), "first_segment"),
        ("first_segment", np.uint32([1, 2, 3]), "first_segment"),
        ("first_segment", np.uint32([0, 3, 3]), "first_segment"),
        ("first_segment", np.uint32([0, 2, 4]), "first_segment"),
        ("lat", [1.0, 2.0], "lat has 2 entries instead of 3"),
        ("lat", [1.0, 91.0, 2.0], r"lat\[1\] is 91"),
        ("elevation_m", [1.0, np.nan, 2.0], r"elevation_m\[1\] is nan"),
        ("shape_lon", None, "shape_lon has 0 entries instead of 1"),
        ("length_m", [1.0, 1.0, np.inf], r"length_m\[2\] is inf"),
        ("length_m", [-1.0, 1.0, 1.0], r"length_m\[0\] is -1"),
        ("speed_kmh", [0.0, 1.0], r"speed_kmh\[0\] is 0"),
        ("node_ids", np.int64([]), "there are no nodes"),
        ("node_ids", [5, 1, 5], "an id twice"),
        ("node_ids", [1.0, 2.0, 3.0], "node_ids has the type float64"),
        ("node_ids", np.uint32([65, 66, 2**31]).view("<U1"), "not text"),
        ("chargers.lat", [np.nan, 0.0], r"chargers\.lat\[0\] is nan"),
        ("chargers.lon", [0.0], r"chargers\.lon has 1"),
        ("chargers.power_kw", [-5.0, 1.0], "power_kw is -5"),
        ("chargers.name_end", [99, 13], r"chargers\.name_end"),
    ],
)
def test_inconsistent_arrays_under_a_good_checksum(path, name, values, message):
    rewrite(path, {name: values})
    with pytest.raises(eo.InputError, match=rf"small\.eop is damaged: .*{message}"):
        eo.Network.load(path)


@pytest.mark.parametrize("changes", [{"name": 5}, {"report": []}, {"report": {"a": "b"}}])
def test_a_wrong_header_under_a_good_checksum(path, changes):
    rewrite(path, {}, **changes)
    with pytest.raises(eo.InputError, match=r"is damaged: .*report"):
        eo.Network.load(path)


@pytest.mark.parametrize(
    "header",
    ["{", "[]", "{}", '{"arrays": {"lon": 1}}']
    + [
        json.dumps({"arrays": {"lon": {"dtype": "<f8", "count": 1, "offset": 0, **change}}})
        for change in (
            {"dtype": "|O"},
            {"dtype": ">f8"},
            {"count": -1},
            {"count": 10**30},
            {"count": 1.0},
            {"offset": -8},
            {"offset": 1},
            {"offset": 64},
        )
    ],
)
def test_a_wrong_table_under_a_good_checksum(path, header):
    content = path.read_bytes()[:12] + struct.pack("<IQ", 168, 24 + 168 + 64 + 4)
    content += header.encode().ljust(168) + bytes(64)
    path.write_bytes(content + struct.pack("<I", zlib.crc32(content)))
    with pytest.raises(eo.InputError, match="is damaged: its header"):
        eo.Network.load(path)


@pytest.mark.parametrize(
    ("fault", "seen"),
    [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(errno.ENOSPC, "full"), eo.InputError)],
)
def test_a_failed_save_leaves_the_old_file_and_nothing_else(path, monkeypatch, fault, seen):
    def fail(_descriptor):
        raise fault

    before = path.read_bytes()
    monkeypatch.setattr(os, "fsync", fail)
    for target in (path, path.with_name("new.eop")):
        with pytest.raises(seen):
            small_network(["a", "b", "c"]).save(target)
    assert list(path.parent.iterdir()) == [path]
    assert path.read_bytes() == before


@pytest.mark.parametrize("attempt", [check_writable, small_network().save], ids=["check", "save"])
def test_places_that_cannot_be_written(path, attempt):
    with pytest.raises(eo.InputError, match=r"a\.eop: there is no folder .*absent"):
        attempt(path.parent / "absent" / "a.eop")
    with pytest.raises(eo.InputError, match="it is a folder"):
        attempt(path.parent)
    with pytest.raises(eo.InputError, match=r"cannot write .*a\.eop"):
        attempt(path / "a.eop")
    with pytest.raises(eo.InputError, match="must be a path"):
        attempt("")


def test_checking_leaves_no_trace(tmp_path):
    check_writable(tmp_path / ("long" * 60))
    assert list(tmp_path.iterdir()) == []


@posix_only
def test_permissions_follow_the_umask_or_the_replaced_file(path):
    ordinary = path.with_name("ordinary")
    ordinary.touch()
    assert path.stat().st_mode == ordinary.stat().st_mode
    path.chmod(0o600)
    small_network().save(path)
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


@posix_only
def test_a_link_is_followed(path):
    link = path.with_name("link")
    link.symlink_to(path)
    with replacing(link) as file:
        file.write(b"new")
    assert link.is_symlink()
    assert path.read_bytes() == b"new"


@posix_only
def test_a_pipe_is_written_and_not_replaced(path):
    pipe = path.with_name("pipe")
    os.mkfifo(pipe)
    check_writable(pipe)
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        small_network().save(pipe)
        assert reader.read() == path.read_bytes()
    assert pipe.is_fifo()


@posix_only
def test_redirected_standard_output_is_appended_to(tmp_path):
    log = tmp_path / "log"
    log.write_text("old ")
    program = """if True:
        from eoprofile.files.atomic import replacing
        with replacing("/dev/stdout") as file:
            file.write(b"new ")
        print("last")
    """
    with log.open("ab") as output:
        subprocess.run([sys.executable, "-c", program], stdout=output, check=True)
    assert log.read_text() == "old new last\n"


def test_new_york(data, tmp_path):
    folder = data / "new-york"
    network = eo.read_dimacs(folder / "NY.gr.gz", folder / "NY.co.gz", elevation=folder / "srtm")
    network.save(tmp_path / "ny.eop")
    assert_same(eo.Network.load(tmp_path / "ny.eop"), network)
