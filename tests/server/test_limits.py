"""The key, the limits, the routers that are kept, and the command."""

import json
import signal
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import requests

import eoprofile as eo
from eoprofile.server import routers
from tests.cli.test_cli import hill, runner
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


def test_a_new_router_is_made_once_and_stalls_nobody(monkeypatch):
    monkeypatch.setattr(routers, "_MOST_PENDING", 2)
    with serving(hill(), queue=7, threads=1) as client, ThreadPoolExecutor(8) as pool:
        before, go, build = (
            client.metric("routers_prepared_total"),
            threading.Event(),
            eo.Router.build_index,
        )
        monkeypatch.setattr(
            eo.Router, "build_index", lambda *a, **k: go.wait(60) and build(*a, **k)
        )
        cold = [
            pool.submit(client.ask, "route", **TRIP, conditions={"temperature_c": -3})
            for _ in range(5)
        ]
        wait_for(lambda: client.metric("queries_queued") == 5)
        assert client.ask("route", **TRIP)["feasible"]
        with pytest.raises(requests.Timeout):
            client.post("/v1/route", TRIP | {"vehicle": "mg4"}, timeout=0.3)
        wait_for(lambda: client.metric("queries_queued") == 5)
        other = pool.submit(client.ask, "route", **TRIP, vehicle="kia-ev6")
        wait_for(lambda: client.metric("queries_queued") == 6)
        assert client.post("/v1/route", TRIP | {"vehicle": "mg4"}).status_code == 503
        go.set()
        assert len({each.result()["route"]["energy_kwh"] for each in [*cold, other]}) == 2
        assert client.metric("routers_prepared_total") == before + 2


def test_the_routers_that_were_used_last_are_kept():
    with serving(hill()) as client:
        one = client.metric("router_bytes") / client.metric("routers")
    with serving(hill(), cache_bytes=4.5 * one) as client:
        made = []
        for kg in (1, 2, 1, 3, 1, 2, 0):
            assert (
                client.ask("route", **TRIP, vehicle={"payload_kg": kg})["vehicle"]["payload_kg"]
                == kg
            )
            made.append(client.metric("routers_prepared_total"))
        assert np.diff(made).tolist() == [1, 0, 1, 0, 1, 0]
        assert client.metric("router_bytes") <= 4.5 * one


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
