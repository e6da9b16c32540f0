"""`benchmark`."""

import pytest

import eoprofile as eo
from eoprofile.routing import experiment
from tests.cli.test_cli import hill, runner

ALGORITHMS = ["dijkstra", "astar", "forward", "backward", "bidirectional", "parallel"]


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    hill().save("hill.eop")
    return runner(capsys, monkeypatch)


def test_the_table_has_several_bands_and_fits(run):
    status, out, err = run("benchmark", "example", "--queries", 20, "--repeats", 1)
    assert (status, err) == (0, "")
    assert out.count("Pr-BA* parallel") > 2
    assert max(map(len, out.splitlines())) <= 80


def test_the_seed_decides_the_trips(run):
    def expansions(seed):
        found = run("benchmark", "example", "--queries", 5, "--seed", seed, "--json").json
        return found["overall"]["algorithms"]["forward"]["mean_expansions"]

    assert expansions(1) == expansions(1) != expansions(2)


def test_infeasible_trips_are_counted_and_left_out(run):
    found = run("benchmark", "hill.eop", "--queries", 30, "--json").json
    to_the_island = sum(3 in trip for trip in experiment.random_trips(hill().node_ids, 30, seed=0))
    assert found["infeasible_queries"] == to_the_island > 0
    assert sum(band["queries"] for band in found["bands"]) == 30 - to_the_island
    assert list(found["overall"]["algorithms"]) == ALGORITHMS


def test_no_feasible_trip(run):
    arguments = "benchmark", "example", "--queries", 3, "--capacity", 0.001
    assert "3 infeasible" in run(*arguments).out
    assert run(*arguments, "--json").json["overall"] is None


def test_a_network_of_one_node(run):
    eo.Network.from_arrays([], [], lon=[0], lat=[0], elevation_m=[0]).save("dot.eop")
    assert "0-0 kWh" in run("benchmark", "dot.eop", "--queries", 2).out


def test_the_figures_of_a_band():
    def trial(energy_kwh, dijkstra_s, others_s):
        stats = dict.fromkeys(ALGORITHMS, eo.Stats(int(energy_kwh), others_s))
        return experiment.Trial(energy_kwh, stats | {"dijkstra": eo.Stats(0, dijkstra_s)})

    bands = experiment.summary([trial(2, 1, 0.5), trial(19, 8, 2), trial(85, 1, 1)])["bands"]
    assert [(b["from_kwh"], b["to_kwh"], b["queries"]) for b in bands] == [(0, 20, 2), (60, 85, 1)]
    assert bands[0]["algorithms"]["astar"] == {
        "min_ms": 500,
        "mean_ms": 1250,
        "max_ms": 2000,
        "speedup": 3,
        "mean_expansions": 10.5,
    }


@pytest.mark.parametrize(
    ("most", "edges"),
    [(85, [0, 20, 40, 60, 85]), (16.2, [0, 4, 8, 12, 17]), (1.33, [0, 0.3, 0.6, 0.9, 1.4])],
)
def test_bands_scale_with_the_trips(most, edges):
    assert experiment.band_edges_kwh(most) == edges


def without(arc):
    """A router that overlooks one arc of the hill."""
    roads = hill()._roads
    kept = [other for other in range(4) if other != arc]
    network = eo.Network.from_arrays(
        roads.tail[kept],
        roads.head[kept],
        lon=roads.lon,
        lat=roads.lat,
        elevation_m=roads.elevation_m,
        length_m=roads.length_m[kept],
    )
    return eo.Router(network, eo.Vehicle.preset("nissan-leaf"))


@pytest.mark.parametrize("culprit", ALGORITHMS)
def test_an_algorithm_that_is_wrong_only_at_low_charge_is_caught(run, monkeypatch, culprit):
    # Without the level road, the trip from 0 to 2 changes only where the hill is out of reach.
    wrong = without(arc=2)
    method = "route" if culprit in ("dijkstra", "astar") else "profile"
    right = getattr(eo.Router, method)

    def stand_in(router, *trip, algorithm, **more):
        return right(wrong if algorithm == culprit else router, *trip, algorithm=algorithm, **more)

    monkeypatch.setattr(eo.Router, method, stand_in)
    monkeypatch.setattr(experiment, "random_trips", lambda *_: [(0, 2)])
    status, out, err = run("benchmark", "hill.eop", "--queries", 1)
    assert (status, out) == (3, "")
    assert "disagree on the trip from 0 to 2" in err
    assert f"{culprit} inf" in err


@pytest.mark.parametrize(
    ("option", "value"), [("--queries", 0), ("--queries", 10**12), ("--repeats", 0), ("--seed", -1)]
)
def test_bad_counts_are_refused(run, option, value):
    assert run("benchmark", "hill.eop", option, value).refused(f"{option} is")


@pytest.mark.parametrize(
    "queries", ["c mine\np aux sp p2p 2\nq 1 3\nq 3 1\n", "# mine\n1 3\n3,1", "from;to\n1;3\n3;1\n"]
)
def test_own_queries_on_own_energies(run, tmp_path, queries):
    (tmp_path / "own.gr").write_text("p sp 3 3\na 1 2 5000\na 2 3 -1500\na 1 3 4000\n")
    (tmp_path / "trips").write_text(queries)
    command = "benchmark", tmp_path / "own.gr", "--queries", tmp_path / "trips"
    document = run(*command, "--json").json
    assert (document["queries"], document["infeasible_queries"]) == (2, 1)
    assert document["overall"]["to_kwh"] == 3.5
    assert run(*command, "--capacity", 4.5, "--json").json["overall"]["to_kwh"] == 4
    guided = run("benchmark", "example", "--energies", *command[1:], "--energy-unit", "mWh").out
    assert "2 trips from" in guided
    assert "0.003" in guided


@pytest.mark.parametrize(
    ("arcs", "queries", "words"),
    [
        ("a 1 2 5\na 2 1 -6", "1 2", "gains energy"),
        ("a 1 2 5\na 2 3 1", "1 2", "line 3: there is no node 3"),
        ("a 1 2 5\na 2 1 0.5", "1 2", "line 3: the energy is '0.5'"),
        ("a 1 2 5\na 2 1 1", "1 2\n2 9", "line 2: the network has no node 9"),
        ("a 1 2 5\na 2 1 1", "1 2\n2", "line 2: expected two node ids"),
        ("a 1 2 5\na 2 1 1", "from,to", "has no trips"),
    ],
)
def test_own_files_that_are_wrong(run, tmp_path, arcs, queries, words):
    (tmp_path / "own.gr").write_text(f"p sp 2 2\n{arcs}\n")
    (tmp_path / "trips").write_text(f"{queries}\n")
    files = tmp_path / "own.gr", "--queries", tmp_path / "trips"
    assert run("benchmark", *files).refused(words)
