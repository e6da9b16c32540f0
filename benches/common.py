"""What the Python benchmarks share: New York, timing, and the table of targets."""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import eoprofile as eo

# As in the paper: a Leaf with four people and a large battery.
CAR = eo.Vehicle.preset("nissan-leaf", capacity_kwh=85, payload_kg=300)


def new_york_folder(description: str | None) -> Path:
    """The folder that the command line names."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", type=Path, help="holds NY.gr.gz, NY.co.gz and srtm/")
    return parser.parse_args().folder


def read_new_york(folder: Path) -> eo.Network:
    return eo.read_dimacs(folder / "NY.gr.gz", folder / "NY.co.gz", elevation=folder / "srtm")


def random_trips(network: eo.Network, count: int) -> list[list[int]]:
    return np.random.default_rng(0).choice(network.node_ids, (count, 2)).tolist()


def seconds(work: Callable[[], object], rounds: int = 3) -> float:
    """The best of some rounds."""

    def once() -> float:
        begin = time.perf_counter()
        work()
        return time.perf_counter() - begin

    return min(once() for _ in range(rounds))


def mean_seconds(query: Callable[..., object], trips: Sequence[Sequence[Any]]) -> float:
    """The time of one query, with its Python call."""

    def each() -> None:
        for trip in trips:
            query(*trip)

    return seconds(each) / len(trips)


def shown(duration_s: float) -> str:
    unit, size = next((u, s) for u, s in (("s", 1), ("ms", 1e-3), ("µs", 0)) if duration_s >= s)
    return f"{duration_s / (size or 1e-6):.3g} {unit}"


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Prints a table in Markdown."""
    for row in [header, ["---"] * len(header), *rows]:
        print(f"| {' | '.join(row)} |")
    print()


def measured(*arguments: object) -> tuple[float, float, float]:
    """Runs Python. Returns its seconds, its seconds of processor time, and its peak in GB.

    The peak counts the pages of mapped files. It is that of one process, and none starts another.
    """
    begin = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)])
    _, status, usage = os.wait4(process.pid, 0)
    if status := os.waitstatus_to_exitcode(status):
        sys.exit(f"{arguments} ended with status {status}")
    peak_gb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    return time.perf_counter() - begin, usage.ru_utime + usage.ru_stime, peak_gb


def report(times: dict[str, float], targets: Iterable[tuple[str, float, float]]) -> int:
    """Prints the times, and each figure beside its upper limit. Returns how many are over."""
    for name, duration_s in times.items():
        print(f"{name:56} {shown(duration_s):>10}")
    print()
    missed = 0
    for name, figure, most in targets:
        missed += figure > most
        print(f"{name:56} {figure:10.3g}   at most {most:.3g}{'   MISSED' * bool(figure > most)}")
    return missed
