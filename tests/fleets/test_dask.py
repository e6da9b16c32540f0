"""`--scheduler`, on real worker processes that listen on loopback."""

import os
import signal
import socket
import sys
import time
from collections import Counter
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import dask
import numpy as np
import pytest
from distributed import Client, LocalCluster

import eoprofile as eo
from eoprofile.cli import options
from eoprofile.files import text
from eoprofile.fleets import cluster, columns, forecast, matrix, tally, worker
from tests.cli.test_cli import runner, spawn
from tests.fleets.test_cli_bulk import random_trips, read, write
from tests.fleets.test_filling import FILLING, filling_trips, sizes

# Runs in each worker as it starts, and notes the process of every router that is made.
PRELOAD = """
import os
import eoprofile as eo

make = vars(eo.Router).get("plain_init", eo.Router.__init__)  # Dask may run this twice.
eo.Router.plain_init = make

def noting(self, network, *arguments, **options):
    with open({log!r}, "a") as log:
        print(os.getpid(), file=log)
    make(self, network, *arguments, **options)

eo.Router.__init__ = noting
"""
BATCH = "batch", "roads.eop", "trips.csv", "--capacity", 12


class Workers(NamedTuple):
    client: Client
    log: Path

    @property
    def option(self):
        return "--scheduler", self.client.scheduler.address

    def pids(self):
        return set(self.client.run(os.getpid).values())

    def loads(self):
        return Counter(map(int, self.log.read_text().split()))


@contextmanager
def local_cluster(folder, **settings):
    with (
        dask.config.set({"temporary-directory": str(folder)}),
        LocalCluster(
            host="127.0.0.1",
            dashboard_address=None,
            # The scheduler serves a health page in any case, by default on a fixed port.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            **settings,
        ) as local,
    ):
        yield local


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dask")
    log = folder / "loads"
    preload = PRELOAD.format(log=str(log))
    with (
        local_cluster(folder, n_workers=2, threads_per_worker=2, preload=[preload]) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield Workers(client, log)


@pytest.fixture
def workers(shared):
    shared.client.wait_for_workers(2, timeout=60)
    shared.log.write_text("")
    return shared


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Runs commands in a folder with a network, and trips that make about 50 tasks."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(text, "_BLOCK_BYTES", 1000)
    network = eo.example_network()
    network.save("roads.eop")
    write("trips.csv", *random_trips(network, 1000))
    return runner(capsys, monkeypatch)


def same_as_here(run, command, workers, before=lambda: None):
    here = run(*command, "-o", "here.csv", "--json").json
    before()
    result = run(*command, "-o", "there.csv", "--json", *workers.option)
    assert result.status == 0, result.err
    assert result.json["statuses"] == here["statuses"]
    return Path("there.csv").read_bytes() == Path("here.csv").read_bytes()


def after_part(monkeypatch, number, action):
    """Acts when so many results have been written."""
    add, count = tally.Tally.add, iter(range(1, 10**6))

    def adding(self, *rows):
        add(self, *rows)
        if next(count) == number:
            action()

    monkeypatch.setattr(tally.Tally, "add", adding)


def hide_file_once_open(monkeypatch):
    """Only the command then has the network, as on a cluster without a shared disk."""

    def open_and_hide(name):
        network = eo.Network.load(name)
        Path(name).rename("hidden.eop")
        return network

    monkeypatch.setattr(options, "open_network", open_and_hide)


def watch(monkeypatch, owner, name, note):
    """Lists what `note` makes of the arguments of each call."""
    notes, call = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: (notes.append(note(*given)), call(*given))[1])
    return notes


def test_a_batch_is_the_same_and_each_worker_loads_once(run, workers, monkeypatch):
    flying = watch(monkeypatch, cluster.Cluster, "_first_result", lambda _, orders: len(orders))
    sent = watch(monkeypatch, cluster.Cluster, "_send_network", lambda *_: 1)
    assert same_as_here(run, BATCH, workers)
    assert workers.loads() == dict.fromkeys(workers.pids(), 1)
    assert (max(flying), sent) == (8, [])
    assert len(flying) > 40
    assert set(workers.client.run(lambda: len(worker._runs)).values()) == {0}


def test_a_matrix_on_a_network_without_a_file(run, workers, monkeypatch):
    monkeypatch.setattr(matrix, "_MOST_CELLS", 50)
    write("places.csv", "node", *range(23), "nowhere")
    assert same_as_here(run, ["matrix", "example", "places.csv", "--charge", "30%"], workers)
    assert set(workers.loads().values()) == {1}


@pytest.mark.parametrize("shared_disk", [True, False])
def test_a_killed_worker_loses_and_doubles_no_row(run, workers, monkeypatch, shared_disk):
    first, victims = workers.pids(), []

    def kill_and_await_its_heir():
        victims.append(min(workers.loads()))
        assert victims[0] in first
        old = set(workers.client.nthreads())
        os.kill(victims[0], signal.SIGKILL)
        while not set(workers.client.nthreads()) - old:
            time.sleep(0.05)

    def arrange():
        after_part(monkeypatch, 10, kill_and_await_its_heir)
        if not shared_disk:
            hide_file_once_open(monkeypatch)

    assert same_as_here(run, BATCH, workers, arrange)
    assert workers.pids() - first
    assert workers.loads() == dict.fromkeys([*victims, *workers.pids()], 1)


def test_a_worker_does_not_trust_another_file_at_the_same_path(run, workers, monkeypatch):
    def open_and_replace(name):
        network = eo.Network.load(name)
        eo.example_network(seed=5).save(name)
        return network

    def arrange():
        monkeypatch.setattr(options, "open_network", open_and_replace)

    assert same_as_here(run, BATCH, workers, arrange)


def test_workers_of_another_version_are_refused(run, workers, monkeypatch):
    monkeypatch.setattr(cluster._core, "__version__", "0.0.0")
    result = run(*BATCH, "-o", "out.csv", *workers.option)
    assert (result.status, Path("out.csv").exists()) == (2, False)
    assert "but this is 0.0.0" in result.err


def test_an_error_on_a_worker_ends_the_run_with_its_words(run, workers, monkeypatch):
    monkeypatch.setattr(forecast.Forecast, "work", lambda _, origins, _ends: np.zeros(len(origins)))
    monkeypatch.setattr(columns, "places", lambda _table, rows, *_: np.full(len(rows), 10**6))
    result = run(*BATCH, "-o", "out.csv", *workers.option)
    assert (result.status, Path("out.csv").exists()) == (2, False)
    assert "a Dask worker failed: there is no node 1000000" in result.err


def test_a_scheduler_that_stops_is_an_error_and_leaves_no_output(
    run, monkeypatch, tmp_path, caplog
):
    monkeypatch.setattr(cluster, "_CONNECT_S", 1.0)
    with local_cluster(tmp_path, n_workers=1, threads_per_worker=1) as local:
        after_part(monkeypatch, 3, local.close)
        result = run(*BATCH, "-o", "out.csv", "--scheduler", local.scheduler_address)
    assert (result.status, Path("out.csv").exists()) == (2, False)
    assert "scheduler is lost" in result.err
    assert [record for record in caplog.records if record.exc_info] == []


@pytest.mark.parametrize("listening", [False, True])
def test_an_unreachable_scheduler(run, monkeypatch, listening):
    monkeypatch.setattr(cluster, "_CONNECT_S", 0.3)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        if listening:
            held.listen()
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        result = run(*BATCH, "-o", "out.csv", "--scheduler", address)
    assert result.refused("cannot reach a Dask scheduler", address)
    assert not Path("out.csv").exists()


def test_an_empty_address_starts_no_cluster(run):
    assert run(*BATCH, "-o", "out.csv", "--scheduler", "").refused("--scheduler is empty")


def test_without_dask_the_error_says_how_to_install_it(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert run(*BATCH, "-o", "out.csv", "--scheduler", "").refused('pip install ".[dask]"')


def test_dask_is_imported_only_for_a_scheduler(run):
    result = spawn(*map(str, BATCH), "-o", "out.csv", PYTHONPROFILEIMPORTTIME="1")
    assert result.returncode == 0
    assert b"eoprofile.fleets.local" in result.stderr
    assert b"dask" not in result.stderr


@pytest.mark.parametrize("options", [[], ["--fastest"]])
def test_kinds_and_tours_are_the_same(run, workers, options):
    header, *lines = Path("trips.csv").read_text().splitlines()
    more = (f"{line},{at // 3},{at % 2 * 400},{at % 3 * 9}" for at, line in enumerate(lines))
    write("trips.csv", f"{header},tour,payload_kg,temperature_c", *more)
    vans = "--vehicle", "mg4", "--vehicle", "renault-kangoo"
    assert same_as_here(run, [*BATCH, *vans, *options], workers)


def test_rows_that_all_differ_are_the_same(run, workers):
    header, *lines = Path("trips.csv").read_text().splitlines()[:80]
    write("trips.csv", f"{header},payload_kg", *(f"{line},{at}.5" for at, line in enumerate(lines)))
    assert same_as_here(run, BATCH, workers)


@pytest.mark.parametrize("tours", [False, True])
def test_a_worker_takes_the_figures_where_the_battery_fills_up(run, workers, tours):
    expected = filling_trips(tours)
    assert run(*FILLING, "-o", "out.csv", *workers.option).status == 0
    assert sizes(read()) == pytest.approx(expected, abs=1e-3)


def test_a_paused_worker_is_named_and_ends_the_run(run, monkeypatch, tmp_path):
    monkeypatch.setattr(cluster, "_LOOK_S", 0.1)
    monkeypatch.setattr(cluster, "_MOST_PAUSE_S", 0.5)
    limits = {f"distributed.worker.memory.{key}": False for key in ("target", "spill", "terminate")}
    with (
        dask.config.set(limits),
        local_cluster(tmp_path, n_workers=1, memory_limit="10MB", silence_logs=50) as local,
    ):
        while next(iter(local.scheduler.workers.values())).status.name != "paused":
            time.sleep(0.05)
        result = run(*BATCH, "-o", "out.csv", "--scheduler", local.scheduler_address)
    assert (result.status, Path("out.csv").exists()) == (2, False)
    assert "for lack of memory; waiting" in result.err
    assert "--memory-limit" in result.err
