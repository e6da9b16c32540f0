"""`batch` and `matrix`."""

import csv
import gzip
import math
import os
import threading
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eoprofile as eo
from eoprofile.files import text
from eoprofile.fleets import cells, forecast, matrix, results, solver, tally, tasks
from tests.cli.test_cli import hill, spawn

POSITIONS = "origin_lat,origin_lon,destination_lat,destination_lon"


def write(name, *lines):
    Path(name).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def read(name="out.csv"):
    with Path(name).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, strict=True))


def column(rows, name):
    return [row[name] for row in rows]


def numbers(rows, name):
    return np.array([float(row[name] or "inf") for row in rows])


def leaf(network, **changes):
    return eo.Router(network, eo.Vehicle.preset("nissan-leaf", **changes))


def random_trips(network, count, seed=0):
    """Lines of a batch. One row in ten is unreadable, and one in ten far from any road."""
    random = np.random.default_rng(seed)
    nodes = random.integers(network.node_count, size=(count, 2))
    ends = np.stack([network.lat[nodes], network.lon[nodes]], axis=2).reshape(count, 4)
    ends += random.normal(0, 0.0003, ends.shape)
    ends[3::10, 0] += 3
    ends[5::20, 2] += 3
    lines = [f"id,{POSITIONS},charge"]
    for row, (trip, percent) in enumerate(zip(ends, random.integers(101, size=count), strict=True)):
        charge = "plenty" if row % 10 == 7 else f"{percent}%"
        lines.append(f"{row},{','.join(f'{degrees:.6f}' for degrees in trip)},{charge}")
    return lines


def set_build_cost(monkeypatch, searches):
    monkeypatch.setattr(forecast, "_ORDER", -1.0)
    monkeypatch.setattr(forecast, "_CUSTOMIZE", searches)


def check_against_single_queries(rows, router):
    for row in rows:
        trip = [(float(row[f"{e}_lat"]), float(row[f"{e}_lon"])) for e in ("origin", "destination")]
        if row["charge"] == "plenty":
            assert row["status"] == "bad_input"
        elif row["status"] == "far_from_road":
            with pytest.raises(eo.InputError, match=f"^{row['reason'].split(':')[0]} .* road"):
                router.profile(*trip)
        else:
            profile = router.profile(*trip)
            charge_kwh = float(row["charge"][:-1]) / 100 * router.capacity_kwh
            energy_kwh = profile.energy_kwh(charge_kwh)
            expected = {
                "min_charge_kwh": profile.min_charge_kwh,
                "start_kwh": charge_kwh,
                "energy_kwh": energy_kwh,
                "arrival_kwh": abs(charge_kwh - energy_kwh),
            }
            found = {name: float(row[name] or "inf") for name in expected}
            assert found == pytest.approx(expected, abs=1e-7)
            if energy_kwh < math.inf:
                route = router.route(*trip, charge_kwh=charge_kwh)
                assert float(row["duration_s"]) == pytest.approx(route.duration_s, abs=1e-3)
                assert float(row["distance_m"]) == pytest.approx(route.distance_m, abs=1e-3)
            assert row["origin_snap_m"] == f"{profile.origin_snap_m:.3f}"
            assert row["destination_snap_m"] == f"{profile.destination_snap_m:.3f}"
            assert (row["status"] == "ok") == (energy_kwh < math.inf) == (not row["reason"])


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("indexed", [False, True])
def test_a_batch_agrees_with_single_queries(run, monkeypatch, indexed, threads):
    monkeypatch.setattr(text, "_BLOCK_BYTES", 2000)
    set_build_cost(monkeypatch, 0 if indexed else math.inf)
    network = eo.example_network()
    write("trips.csv", *random_trips(network, 300))
    options = "--capacity", 12, "--reserve", 1, "--threads", threads, "--json"
    summary = run("batch", "example", "trips.csv", "-o", "out.csv", *options).json
    rows = read()
    assert column(rows, "id") == [str(row) for row in range(300)]
    check_against_single_queries(rows, leaf(network, capacity_kwh=12, reserve_kwh=1))
    statuses = column(rows, "status")
    assert summary["statuses"] == {status: statuses.count(status) for status in results.STATUSES}
    assert (statuses.count("far_from_road"), statuses.count("bad_input")) == (45, 30)
    assert (summary["rows"], summary["used_index"]) == (300, indexed)


def test_each_failure_has_its_reason_and_the_rest_go_on(batch):
    need = leaf(hill()).profile(0, 2).min_charge_kwh
    expected = {
        "0,2,0.1kWh": ("insufficient_charge", f"needs {math.ceil(need * 1000) / 1000:.3f} kWh"),
        "0,3,": ("no_road", "no road"),
        "0,4,": ("bad_input", "destination: the network has no node '4'"),
        ",2,": ("bad_input", "origin: the id is empty"),
        "0_1,2,": ("bad_input", "no node '0_1'"),
        "1.000,2,": ("bad_input", "no node '1.000'"),
        f"{2**64},2,": ("bad_input", "no node"),
        "1.2E+11,2,": ("bad_input", "a spreadsheet has rounded"),
        "0,2,60": ("bad_input", "such as 60% or"),
        "0,2,101%": ("bad_input", "between 0 and"),
        "0,2,-1kWh": ("bad_input", "between 0 and"),
        "0,2,nan%": ("bad_input", "such as 60% or"),
        "0,2,60%,more": ("bad_input", "has 4 cells"),
        '0,2,"60%': ("bad_input", "opens a quote"),
        "0.0, 2 ,60 %": ("ok", ""),
    }
    rows = batch("origin,destination,charge", *expected)
    for row, (status, words) in zip(rows, expected.values(), strict=True):
        assert row["status"] == status
        assert words in row["reason"]
        assert bool(row["energy_kwh"]) == (status == "ok")
    assert float(rows[0]["min_charge_kwh"]) == need


def test_a_lone_quote_is_a_bad_row(batch):
    assert column(batch("from,to", "0,2", '"'), "status") == ["ok", "bad_input"]


def test_a_battery_that_is_too_small_is_not_a_missing_road(batch):
    lines = ["0,2"] * 100 + ["0,3"] + ["2,0"] * 100
    rows = batch("from,to", *lines, options=["--capacity", 0.2])
    short = ["insufficient_charge"] * 100
    assert column(rows, "status") == [*short, "no_road", *short]
    assert "even a full battery of 0.2 kWh" in rows[0]["reason"]


def test_positions_far_from_the_roads(batch):
    lines = POSITIONS, "0.08,0,0,0", "0,0,0.005,0.08", "91,0,0,0"
    swapped, near, nowhere = batch(*lines)
    assert swapped["reason"].startswith("origin: 8,")
    assert "swapped" in swapped["reason"]
    assert float(near["destination_snap_m"]) == pytest.approx(556, abs=1)
    assert "origin_lat is 91" in nowhere["reason"]
    far = batch(*lines, options=["--max-snap", 500])[1]
    assert far["reason"] == "destination: 556 m from the nearest road; --max-snap is 500 m"


@pytest.mark.parametrize(
    ("name", "cell", "kwh"),
    [
        ("charge", "60%", 12),
        ("charge", '"12,5 KWH"', 12.5),
        ("charge", "", 5),
        ("charge", "N/A", 5),
        ("charge_kwh", "7", 7),
        ("charge_kwh", "100%", 20),
        ("Start charge (%)", "50", 10),
        ("charge_percent", "0.5", 0.1),
        ("surcharge", "7", 5),
        ("charge", "0", 0),
        ("start_kwh", "7", 7),
        ("soc", "60%", 12),
        ("soc", "0.0", 0),
        ("SoC (％)", "60", 12),
        ("initial_soc_pct", "60", 12),
        ("State of charge", "7kWh", 7),
        ("battery_percent", "60", 12),
        ("battery_kwh", "7", 5),
        ("arrival_soc", "60%", 5),
    ],
)
def test_charges(batch, name, cell, kwh):
    options = "--capacity", 20, "--charge", "25%"
    (row,) = batch(f"origin,destination,{name}", f"0,2,{cell}", options=options)
    assert float(row["start_kwh"]) == kwh


@pytest.mark.parametrize(
    "lines",
    [
        ["Trips of May", "", "Start Latitude;Start Lng;End LAT;end_long", "0;0;0;0,08", ";;;"],
        ["lon_from\tlat_from\tlon_to\tlat_to", "0\t0\t0.08\t0"],
        [f"origin,destination,{POSITIONS}", "home,work,0,0,0,0.08"],
        ["origin_node,dest_lat,dest_lon", "0,0,0.08"],
    ],
)
def test_other_headers_give_the_same_trip(batch, lines):
    (row,) = batch(*lines)
    assert float(row["min_charge_kwh"]) == leaf(hill()).profile(0, 2).min_charge_kwh


def test_a_charge_without_a_unit_is_not_guessed(batch):
    assert column(batch("from,to,soc", "0,2,0.6", "0,2,30"), "status") == ["bad_input"] * 2


@pytest.mark.parametrize("name", ["charge", "soc", "start_kwh", "note"])
def test_an_output_is_an_input(batch, name):
    first = batch(f"from,to,{name}", "0,2,60%", "0,2,0", "0,2,plenty", "0,9,7kWh", "0,2,")
    for _ in range(2):
        again = batch(*Path("out.csv").read_text().splitlines())
        assert all(column(again, key) == column(first, key) for key in results.COLUMNS)


def test_the_summary_names_the_vehicle_and_the_charge(run):
    command = "batch", "hill.eop", "in.csv", "-o", "out.csv", "--capacity", 20, "--charge", "25%"
    write("in.csv", "from,to,juice", "0,2,7")
    summary = run(*command).err
    assert eo.Vehicle.preset("nissan-leaf").name in summary
    assert "no charge column, so each trip starts with 5 kWh (25%)" in summary
    write("in.csv", "from,to,SoC", "0,2,7%")
    assert "from the column 'SoC'" in run(*command).err
    document = run(*command, "--json").json
    assert (document["charge_column"], document["charge_kwh"]) == ("SoC", 5)


def test_ids_that_are_text_or_do_not_count_upward(batch):
    for first, second in (("Zürich", "007"), (2**60 + 1, -5)):
        write("nodes.csv", "id,lat,lon,elevation", f"{first},0,0,0", f"{second},0,0.01,0")
        write("edges.csv", "from,to,oneway", f"{first},{second},yes")
        eo.read_csv("nodes.csv", "edges.csv").save("ids.eop")
        lines = f"{first},{second}", f"{second},{first}", f"{first},7", f"{2**60},{second}"
        rows = batch("origin,destination", *lines, network="ids.eop")
        assert column(rows, "status") == ["ok", "no_road", "bad_input", "bad_input"]


def test_the_users_cells_stay_text(batch):
    kept = ["007", "-3.5", "+1e-3", "-4,5", "-5%", "-", 'a "b", c', "two\nlines", "Škoda", "a=b"]
    guarded = ["=1+1", "@SUM(A1)", "-2+3", "+cmd|x", "\t=1", "\n=1", "-1\n+A1", "=A1,B1"]
    for note in kept + guarded:
        quoted = note.replace('"', '""')
        rows = batch("=note,origin,destination", f'"{quoted}",0,2', "plain,0,2")
        assert column(rows, "'=note") == [note if note in kept else f"'{note}", "plain"]


def test_clashing_names(run):
    write("trips.csv", "Status,origin,destination,input_status,x,x", "late,0,2,a,b,c")
    result = run("batch", "hill.eop", "trips.csv", "-o", "out.csv")
    header, row = Path("out.csv").read_text().splitlines()
    own = ["input_input_Status", "origin", "destination", "input_status", "x", "x"]
    assert header.split(",") == [*own, *results.COLUMNS]
    assert row.startswith("late,0,2,a,b,c,")
    assert "'Status' has the name of a result" in result.err
    assert "Wrote 1 row to out.csv" in result.err


def test_a_code_page_is_never_guessed_wrongly_in_silence(run):
    Path("trips.csv").write_bytes("origin,destination,city\n0,2,Москва\n".encode("cp1251"))
    command = "batch", "hill.eop", "trips.csv", "-o", "out.csv"
    assert run(*command).refused("line 2", "--encoding")
    assert run(*command, "--encoding", "cp1251").status == 0
    assert column(read(), "city") == ["Москва"]


@given(st.lists(st.integers(-(10**12), 10**12) | st.sampled_from([math.inf, math.nan]), min_size=1))
def test_figures_are_what_python_would_write(wholes):
    fine, coarse = np.array(wholes) / 1e6, np.array(wholes) / 1e3
    assert cells.figures([(fine, 6), (coarse, 3)]) == [
        f",{a:.6f},{b:.3f}".encode() if math.isfinite(a) else b",,"
        for a, b in zip(fine, coarse, strict=True)
    ]


@pytest.mark.parametrize(
    ("command", "header", "options", "words"),
    [
        ("batch", "a,b", [], "needs a header that names origin_lat"),
        ("batch", "origin_lat,destination", [], "but no origin_lon"),
        ("batch", "origin,destination,charge,charge_kwh", [], "both stand for charge"),
        ("batch", "origin,destination", ["--threads", 0], "--threads"),
        ("batch", "origin,destination", ["--max-snap", -1], "--max-snap"),
        ("batch", "origin,destination", ["--charge", 60], "without a unit; write 60% or"),
        ("batch", "origin,destination", ["--charge", 0.6], "write 60%, 0.6% or 0.6kWh"),
        ("batch", "origin,destination", ["-o", "out.csv.gz"], "names a compressed file"),
        ("batch", "origin,destination", ["-o", "-", "--json"], "both go to standard output"),
        ("matrix", "node", ["-o", "out.ODS"], "names another kind of spreadsheet"),
        ("matrix", "id,name", [], "lat and lon, or node"),
        ("matrix", "node", ["--destinations", "absent.csv"], "cannot read absent.csv"),
        ("matrix", "node", ["--destinations", "out.csv"], "would overwrite the input"),
        ("batch", "origin,destination", ["-o", "./in.csv"], "would overwrite the input"),
        ("batch", "origin,destination", ["-o", "hill.eop"], "would overwrite the input"),
    ],
)
def test_bad_input_changes_no_file(run, command, header, options, words):
    write("in.csv", header)
    write("out.csv", "node")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert run(command, "hill.eop", "in.csv", "-o", "out.csv", *options).refused(words)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_an_error_in_mid_run_leaves_the_old_output(run, monkeypatch):
    monkeypatch.setattr(text, "_BLOCK_BYTES", 500)
    write("trips.csv", "origin,destination", *["0,2"] * 1000, "\0")
    write("out.csv", "old")
    assert run("batch", "hill.eop", "trips.csv", "-o", "out.csv").refused("line 1002")
    assert Path("out.csv").read_text() == "old\n"
    assert len(list(Path().iterdir())) == 3


@pytest.mark.parametrize(("command", "header"), [("batch", "from,to"), ("matrix", "node")])
def test_a_table_without_rows(run, command, header):
    write("in.csv", header)
    assert run(command, "hill.eop", "in.csv", "-o", "out.csv", "--json").json["rows"] == 0
    assert Path("out.csv").read_text().endswith(",status,reason,distance_m,duration_s\n")


def test_standard_output_gets_only_the_table(run):
    Path("trips.csv.gz").write_bytes(gzip.compress(b"origin,destination\n0,2\n"))
    command = "batch", "hill.eop", "trips.csv.gz", "-o", "/dev/stdout"
    result = spawn(*command)
    assert (result.returncode, len(result.stdout.splitlines())) == (0, 2)
    assert spawn(*command, "--json").returncode == 2


@pytest.mark.parametrize("command", ["batch", "matrix"])
def test_a_dash_is_standard_output(run, command):
    write("in.csv", "from,to,node", "0,2,1")
    result = run(command, "hill.eop", "in.csv", "-o", "-")
    assert "Wrote 1 row to standard output" in result.err
    assert not Path("-").exists()
    assert run(command, "hill.eop", "in.csv", "-o", "./-").status == 0
    assert result.out == Path("-").read_text()


def test_other_outputs_refuse_a_dash(run):
    assert run("route", "hill.eop", "--from", 0, "--to", 2, "--charge", "9%", "--gpx", "-").refused(
        "write ./-"
    )


@pytest.fixture
def searches(monkeypatch):
    """Makes the example's index cost 500 searches, and lists the searches that are then made."""
    made, run = [], tasks.Task.run

    def counted(self, *more):
        made.append(len(self.origins) * (not self.indexed))
        return run(self, *more)

    monkeypatch.setattr(tasks.Task, "run", counted)
    monkeypatch.setattr(forecast.Forecast, "work", lambda _, origins, _ends: np.ones(len(origins)))
    monkeypatch.setattr(text, "_BLOCK_BYTES", 400)
    set_build_cost(monkeypatch, 500)
    return made


@pytest.mark.parametrize(
    ("lines", "piped", "indexed", "searched"),
    [
        (["0,1"] * 400, False, False, [400]),
        (["0,1"] * 1000, False, True, [0]),
        (["0,1", "x,1", "x,1"] * 400, False, False, [400]),
        (["0,1"] * 400, True, False, [400]),
        (["0,1"] * 1000, True, True, range(300, 501)),
    ],
)
def test_the_index_is_built_when_it_pays(run, searches, lines, piped, indexed, searched):
    feeder = threading.Thread(target=write, args=["trips.csv", "from,to", *lines], daemon=True)
    if piped:
        os.mkfifo("trips.csv")
        feeder.start()
    else:
        feeder.run()
    summary = run("batch", "example", "trips.csv", "-o", "out.csv", "--json").json
    assert (summary["rows"], summary["used_index"]) == (len(lines), indexed)
    assert sum(searches) in searched


@pytest.mark.parametrize("trouble", [eo.InputError("too dense"), MemoryError()])
def test_searches_take_over_if_the_index_is_refused(run, monkeypatch, trouble):
    set_build_cost(monkeypatch, 0)
    write("places.csv", "node", *range(9))
    command = "matrix", "example", "places.csv", "--charge", "80%", "-o"
    assert "with the index" in run(*command, "indexed.csv").err
    tries = []

    def refuse(*_, **__):
        tries.append(1)
        raise trouble

    monkeypatch.setattr(solver.Engine, "build_index", refuse)
    assert "The index could not be built" in run(*command, "out.csv").err
    assert (read(), len(tries)) == (read("indexed.csv"), 1)


@pytest.mark.parametrize("most_cells", [3, 20, 1000])
def test_a_matrix_is_the_same_in_blocks_of_any_size(run, monkeypatch, most_cells):
    monkeypatch.setattr(matrix, "_MOST_CELLS", most_cells)
    set_build_cost(monkeypatch, 0)
    nodes = [7, 1, "x", 17, 4, 13, 0, 2]
    write("places.csv", "name,node", *(f"p{node},{node}" for node in nodes))
    options = "--charge", "9kWh", "--threads", 2
    assert run("matrix", "example", "places.csv", "-o", "out.csv", *options).status == 0
    rows = read()
    pairs = [(row["origin_name"], row["destination_name"]) for row in rows]
    assert pairs == [(f"p{a}", f"p{b}") for a in nodes for b in nodes]
    assert rows[2]["reason"].startswith("destination: the network has no node 'x'")
    assert rows[16]["reason"].startswith("origin: the network has no node 'x'")

    good = [row for row in rows if row["status"] != "bad_input"]
    expected = leaf(eo.example_network()).matrix([node for node in nodes if node != "x"])
    assert numbers(good, "min_charge_kwh") == pytest.approx(expected.min_charge_kwh.ravel())
    assert numbers(good, "energy_kwh") == pytest.approx(expected.energy_kwh(9).ravel())
    assert set(column(good, "status")) == {"ok", "insufficient_charge"}


def test_a_matrix_with_its_own_destinations(run):
    write("depots.csv", "Lat;Lng;snap_m", "0;0;a", "5;5;b")
    write("shops.csv", "node", 2, 3, 0)
    command = "matrix", "hill.eop", "depots.csv", "--destinations", "shops.csv", "-o", "out.csv"
    assert run(*command, "--json").json["rows"] == 6
    rows = read()
    own = ["origin_Lat", "origin_Lng", "input_origin_snap_m", "destination_node"]
    assert list(rows[0]) == [*own, *results.COLUMNS]
    assert column(rows, "status") == ["ok", "no_road", "ok", *["far_from_road"] * 3]
    assert float(rows[0]["energy_kwh"]) == leaf(hill()).profile(0, 2).energy_kwh(39)


def test_rows_are_written_before_later_ones_are_read(run, monkeypatch):
    monkeypatch.setattr(text, "_BLOCK_BYTES", 400)
    set_build_cost(monkeypatch, 0)
    held, lines, add = [0], cells.lines, tally.Tally.add

    def reading(rows):
        held.append(held[-1] + len(rows))
        return lines(rows)

    def writing(self, columns, *more):
        held.append(held[-1] - len(columns["start_kwh"]))
        add(self, columns, *more)

    monkeypatch.setattr(cells, "lines", reading)
    monkeypatch.setattr(tally.Tally, "add", writing)
    write("trips.csv", "from,to", *["0,2"] * 5000)
    assert run("batch", "hill.eop", "trips.csv", "-o", "out.csv", "--threads", 2).status == 0
    assert 100 < max(held) < 400


def test_a_batch_on_real_roads(run, real_network):
    network = real_network("andorra")
    network.save("andorra.eop")
    write("trips.csv", *random_trips(network, 600))
    assert run("batch", "andorra.eop", "trips.csv", "-o", "out.csv", "--capacity", 8).status == 0
    check_against_single_queries(read(), leaf(network, capacity_kwh=8))
