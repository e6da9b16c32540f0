"""The key, the limits, the routers that are kept, and the command."""

import json
import signal
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import eoprofile as eo
from eoprofile.routing.engine import Engine
from eoprofile.server import routers
from tests.cli.test_cli import hill, runner
from tests.fleets.test_cli_bulk import leaf
from tests.fleets.test_filling import NODES, PAIRS, routed
from tests.routing.test_results import timeless
from tests.server.serving import Client, serving, wait_for

TRIP = {"origin": 0, "destination": 2}
NEAREST = "/nearest/v1/driving/0,0"


@pytest.fixture
def endless(monkeypatch):
    """Makes a profile take hours in the core."""
    ends = np.zeros(300_000, int), np.full(300_000, 4)
    monkeypatch.setattr(
        eo.Router,
        "profile",
        lambda self, *_, **__: self.profiles(*ends, algorithm="forward", threads=1),
    )


def test_the_key_and_the_origins():
    with serving(hill(), api_key="s3c+ret", origins=("https://a.example",)) as client:
        for path in (
            NEAREST,
            "/metrics",
            "/v1/vehicles",
            f"{NEAREST}?key=wrong",
            "/v1/places?key=é",
        ):
            assert client.get(path).status_code == 401
        assert client.post("/v1/route", TRIP).json()["code"] == "Unauthorized"
        for given in ({"Authorization": "Bearer s3c+ret"}, {"X-API-Key": "s3c+ret"}):
            assert client.post("/v1/route", TRIP, headers=given).ok
        assert all(client.get(path).ok for path in ("/health", f"{NEAREST}?key=s3c+ret"))
        assert client.get("/openapi.json").json()["paths"]["/health"]["get"]["security"] == []
        for origin, allowed in (("https://a.example", True), ("https://b.example", False)):
            asking = {"Access-Control-Request-Method": "POST", "Origin": origin}
            asking["Access-Control-Request-Headers"] = "x-api-key,content-type"
            for reply in (
                client.request(method, "/v1/route", headers=asking)
                for method in ("OPTIONS", "POST")
            ):
                assert ("Access-Control-Allow-Origin" in reply.headers) == allowed


def test_the_size_of_a_body_and_the_number_of_places():
    with serving(hill(), max_body_bytes=300, max_places=3) as client:
        for content in (b" " * 301, iter([b" " * 200] * 2)):
            reply = client.request("POST", "/v1/route", data=content)
            assert (reply.status_code, "300 bytes" in reply.text) == (413, True)
        assert client.post("/v1/route", TRIP | {"via": [1]}).ok
        for reply in (
            client.post("/v1/route", TRIP | {"via": [1, 0]}),
            client.post("/v1/matrix", {"origins": [0], "destinations": [0] * 4}),
            client.get("/table/v1/driving/0,0;0,0;0,0;0,0"),
            client.get("/table/v1/driving/0,0;0,0?sources=0;0;0;0"),
        ):
            assert (reply.json()["code"], "the limit is 3" in reply.text) == ("TooBig", True)
        assert client.metric("requests_total", endpoint="/v1/matrix", status="413") == 1
        assert "eoprofile_request_seconds_bucket" in client.get("/metrics").text


def test_a_query_that_takes_too_long_is_stopped(endless):
    with serving(eo.example_network(), timeout_s=0.5, threads=1) as client:
        reply = client.post("/v1/profile", TRIP)
        assert (reply.status_code, reply.json()["code"]) == (503, "Timeout")
        wait_for(lambda: client.metric("queries_running") == 0)


def test_a_full_queue_refuses_and_clients_that_leave_free_it(endless):
    body = json.dumps(TRIP).encode()
    request = b"POST /v1/profile HTTP/1.1\r\nHost: a\r\nContent-Length: %d\r\n\r\n" % len(body)
    with serving(eo.example_network(), queue=2, threads=1, timeout_s=200) as client:
        address = "127.0.0.1", int(client.url.rpartition(":")[2])
        with (
            socket.create_connection(address) as first,
            socket.create_connection(address) as second,
        ):
            for each in (first, second):
                each.sendall(request + body)
            wait_for(lambda: client.metric("queries_queued") == 2)
            reply = client.post("/v1/route", TRIP)
            assert (reply.status_code, reply.headers["Retry-After"]) == (503, "1")
            assert "the queue is full" in reply.text
            assert client.get("/health").ok
        wait_for(lambda: client.metric("queries_running") + client.metric("queries_queued") == 0)
        assert client.metric("requests_total", endpoint="/v1/profile", status="499") == 2
        assert client.post("/v1/route", TRIP).ok


def test_a_router_earns_its_index_in_the_background_and_stalls_nobody(monkeypatch):
    monkeypatch.setattr(routers, "_INDEX_S", 0)
    go, built, build = threading.Event(), [], Engine.build_index

    def held(self, **options):
        go.wait(60)
        built.append(build(self, **options))

    monkeypatch.setattr(Engine, "build_index", held)
    with serving(hill(), threads=1) as client:
        router = client.service.routers.at_hand(client.service.usual)
        before = [client.ask("route", **TRIP)["route"] for _ in range(3)]
        for other in ({"vehicle": "mg4"}, {"conditions": {"temperature_c": -3}}):
            assert client.ask("route", **TRIP, **other)["feasible"]
        assert not router.has_index
        go.set()
        wait_for(lambda: built)
        assert (router.has_index, len(built)) == (True, 1)
        assert timeless(client.ask("route", **TRIP)["route"]) == timeless(before[0])
        assert client.metric("routers_prepared_total") == 3


@pytest.mark.parametrize(
    ("cache_bytes", "query"), [(2e9, {"fastest": True}), (0, {})], ids=["no use", "no room"]
)
def test_no_index_is_built_in_vain(monkeypatch, cache_bytes, query):
    monkeypatch.setattr(routers, "_INDEX_S", 0)
    monkeypatch.setattr(routers.Routers, "_build", lambda *_: built.append(1))
    built = []
    with serving(hill(), cache_bytes=cache_bytes) as client:
        assert client.ask("route", **TRIP, **query)["feasible"]
    assert built == []


def test_a_table_whose_time_is_up_gets_its_index_for_the_next_try(monkeypatch):
    build = Engine.build_index

    def slow(self, **options):
        if not self.has_index:
            time.sleep(0.5)
        build(self, **options)

    monkeypatch.setattr(Engine, "build_index", slow)
    with serving(hill(), timeout_s=0.3) as client:
        assert client.post("/v1/matrix", {"origins": [0, 2]}).json()["code"] == "Timeout"
        wait_for(lambda: client.service.routers.at_hand(client.service.usual).has_index)
        assert client.ask("matrix", origins=[0, 2])["shape"] == [2, 2]


def test_a_table_gives_the_routes_figures_from_a_full_battery(example):
    table = example.ask("matrix", origins=[*NODES])
    expected = routed(leaf(eo.example_network()), PAIRS, table["charge_kwh"])
    found = np.reshape([table["distance_m"], table["duration_s"]], (2, -1)).T
    assert found == pytest.approx(expected, abs=1e-3)


def test_the_routers_that_were_used_last_are_kept():
    with serving(hill()) as client:
        client.ask("route", **TRIP, fastest=True)
        one = client.metric("router_bytes") / client.metric("routers")
    with serving(hill(), cache_bytes=2.5 * one) as client:
        made = []
        for kg in (1, 2, 1, 3, 1, 2, 0):
            assert (
                client.ask("route", **TRIP, fastest=True, vehicle={"payload_kg": kg})["vehicle"][
                    "payload_kg"
                ]
                == kg
            )
            made.append(client.metric("routers_prepared_total"))
        assert np.diff(made).tolist() == [1, 0, 1, 0, 1, 1]
        assert client.metric("router_bytes") <= 2.5 * one


def test_the_command_listens_on_loopback_and_finishes_open_requests():
    command = [sys.executable, "-m", "eoprofile", "serve", "example", "--port", "0"]
    with (
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process,
        ThreadPoolExecutor() as pool,
    ):
        try:
            client = Client(process.stderr.readline().split()[-1].removesuffix("/"))
            assert client.url.startswith("http://127.0.0.1:")
            slow = pool.submit(client.ask, "matrix", origins=[*range(500)], vehicle="mg4")
            wait_for(lambda: slow.done() or "queries_queued 1" in client.get("/metrics").text)
            process.send_signal(signal.SIGTERM)
            assert slow.result()["shape"] == [500, 500]
            assert (process.wait(60), process.stderr.read()) == (0, "")
        finally:
            process.kill()


def test_the_command_refuses_early(capsys, monkeypatch):
    run = runner(capsys, monkeypatch)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        serve = "serve", "absent.eop", "--port", taken.getsockname()[1]
        assert run(*serve).refused("cannot listen", "--port")
    for option, value in (
        ("--api-key", ""),
        ("--allow-origin", "a.example"),
        ("--tiles", "x"),
        ("--queue", 0),
    ):
        assert run(*serve, option, value).refused(option)
    for name in [name for name in sys.modules if name.startswith("eoprofile.server.app")]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.delattr("eoprofile.server.app")
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert run(*serve).refused('pip install ".[server]"')
