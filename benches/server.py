"""Times a new vehicle on a server, then asks for twice what it can take and checks every answer.

    python benches/server.py NETWORK.eop [--seconds 300]

The server runs on a free port of 127.0.0.1, in a process of its own.
"""

import argparse
import asyncio
import json
import random
import re
import statistics
import subprocess
import sys
import time
from collections import Counter
from typing import Any, NamedTuple

import eoprofile as eo
from common import report

KINDS, CASES, CLIENTS, MOST_OPEN = 12, 300, 16, 900
# The share of the requests that name one of the other vehicles, of which the server keeps a few.
OTHERS, CACHE_MB = 0.02, 1000


class Case(NamedTuple):
    """A request, and where its answer has which figure."""

    request: bytes
    keys: tuple[str | int, ...]
    value: Any


def request(path: str, body: object = None) -> bytes:
    content = b"" if body is None else json.dumps(body).encode()
    head = f"{'POST' if content else 'GET'} {path} HTTP/1.1\r\nHost: a\r\nConnection: close\r\n"
    return f"{head}Content-Length: {len(content)}\r\n\r\n".encode() + content


def cases(network: eo.Network, kind: int, count: int) -> list[Case]:
    """Trips for one payload and temperature, with the library's own answers."""
    car = eo.Vehicle.preset("nissan-leaf", payload_kg=40 * kind)
    day = {"temperature_c": 20 - 2 * kind} if kind else {}
    router = eo.Router(network, car, conditions=eo.Conditions(**day)).build_index()
    setting = {"vehicle": {"payload_kg": car.payload_kg}, "conditions": day}
    draw, found = random.Random(kind), list[Case]()
    while len(found) < count:
        nodes = [draw.randrange(network.node_count) for _ in range(10)]
        ids = network.node_ids[nodes].tolist()
        a, b = ids[:2]
        trip = {"origin": a, "destination": b, **setting}
        pair = [(float(network.lat[at]), float(network.lon[at])) for at in nodes[:2]]
        try:
            fastest, route = router.fastest(*pair, charge_kwh=30), router.route(a, b, charge_kwh=30)
            plan = router.plan(a, b, charge_kwh=4, buffer_kwh=0)
        except eo.NoRouteError:
            continue
        reach = len(router.reachable(a, charge_kwh=0.5))
        found += [
            Case(
                request("/v1/route", trip | {"charge_kwh": 30}),
                ("route", "energy_kwh"),
                route.energy_kwh,
            ),
            Case(
                request("/v1/profile", trip),
                ("min_charge_kwh",),
                router.profile(a, b).min_charge_kwh,
            ),
            Case(
                request("/v1/plan", trip | {"charge_kwh": 4, "buffer_kwh": 0}),
                ("plan", "arrival_kwh"),
                plan.arrival_kwh,
            ),
            Case(
                request("/v1/range", {"origin": a, "charge_kwh": 0.5, **setting}),
                ("node_count",),
                reach,
            ),
            Case(
                request("/v1/matrix", {"origins": ids, "charge_kwh": 30, **setting}),
                ("energy_kwh", 0, 1),
                route.energy_kwh,
            ),
        ]
        path = "/route/v1/driving/" + ";".join(f"{lon},{lat}" for lat, lon in pair)
        found += (
            [Case(request(path), ("routes", 0, "duration"), round(fastest.duration_s, 1))]
            * 5
            * (not kind)
        )
    return found


async def send(port: int, message: bytes) -> tuple[int, bytes]:
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    try:
        writer.write(message)
        head, _, body = (await reader.read()).partition(b"\r\n\r\n")
        return int(head.split()[1]), body
    finally:
        writer.close()


async def outcome(port: int, case: Case) -> str:
    try:
        status, body = await send(port, case.request)
    except (OSError, IndexError):
        return "no answer"
    if status != 200:
        return str(status)
    value = json.loads(body)
    for key in case.keys:
        value = value[key]
    return "right" if value == case.value else "wrong"


async def resident_mb(port: int) -> float:
    metrics = (await send(port, request("/metrics")))[1].decode()
    return float(re.findall(r"\nprocess_resident_memory_bytes (\S+)", metrics)[0]) / 1e6


async def measure(port: int, network: eo.Network, seconds: float) -> int:
    usual = cases(network, 0, CASES)
    others = [case for kind in range(1, KINDS) for case in cases(network, kind, 5)]
    draw, counts, waits = random.Random(0), Counter[str](), []
    for at in range(10):
        body = json.loads(usual[0].request.partition(b"\r\n\r\n")[2])
        body |= {"vehicle": {"payload_kg": 7 + 130 * at}, "conditions": {"temperature_c": at - 9.5}}
        begin = time.perf_counter()
        if (await send(port, request("/v1/route", body)))[0] != 200:
            sys.exit("a new vehicle was refused")
        waits.append(time.perf_counter() - begin)

    async def one() -> None:
        found = await outcome(port, draw.choice(others if draw.random() < OTHERS else usual))
        counts[found] += 1

    async def client(end: float) -> None:
        while time.perf_counter() < end:
            await one()

    await asyncio.gather(*(client(time.perf_counter() + seconds / 15) for _ in range(CLIENTS)))
    rate, begin = 2 * counts["right"] / (seconds / 15), time.perf_counter()
    counts.clear()
    sent, running, memory = 0, set(), list[float]()
    while (now := time.perf_counter() - begin) < seconds:
        while sent < now * rate and len(running) < MOST_OPEN:
            sent += 1
            running.add(task := asyncio.create_task(one()))
            task.add_done_callback(running.discard)
        if len(memory) < now:
            memory.append(await resident_mb(port))
        await asyncio.sleep(0.005)
    await asyncio.gather(*running)
    third = len(memory) // 3
    middle, last = (statistics.median(memory[at * third :][:third]) for at in (1, 2))
    print(f"asked {sent / seconds:.0f} a second, of {rate:.0f} wanted: {dict(counts)}")
    print(f"MB in the middle third, the last, at most: {middle:.0f}, {last:.0f}, {max(memory):.0f}")
    faults = counts.total() - counts["right"] - counts["503"]
    return report(
        {"a new payload and temperature, median": statistics.median(waits)},
        [
            ("a new payload and temperature, slowest, in s", max(waits), 0.5),
            ("wrong answers, and errors other than 503", faults, 0),
            ("memory in the last third ÷ the middle one", last / middle, 1.05),
        ],
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network")
    parser.add_argument("--seconds", type=float, default=300)
    given = parser.parse_args()
    command = [sys.executable, "-m", "eoprofile", "serve", given.network, "--port", "0"]
    with subprocess.Popen(
        [*command, "--cache", str(CACHE_MB)], stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            port = int(re.findall(r":(\d+)/", server.stderr.readline())[0])
            return asyncio.run(measure(port, eo.Network.load(given.network), given.seconds))
        finally:
            server.terminate()
            print(server.stderr.read(), end="", file=sys.stderr)


if __name__ == "__main__":
    sys.exit(main())
