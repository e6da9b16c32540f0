"""Measures time and peak memory on generated networks, up to the size of the paper's largest map.

Each stage runs in a process of its own. The largest size needs 4 GB of disk.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import eoprofile as eo
from common import CAR, mean_seconds, random_trips, seconds, shown
from generate import generate

Figures = dict[str, str]
TRIPS = 10


def build(folder: Path) -> Figures:
    def work() -> None:
        files = [folder / name for name in ("roads.gr", "roads.co")]
        network = eo.read_dimacs(*files, times=folder / "times.gr", elevation=folder / "srtm")
        network.save(folder / "roads.eop")

    figures = {"building from text and tiles": shown(seconds(work, rounds=1))}
    return figures | {"saved file": f"{(folder / 'roads.eop').stat().st_size / 1e6:,.0f} MB"}


def search(folder: Path) -> Figures:
    opening_s = seconds(lambda: eo.Network.load(folder / "roads.eop"))
    network, routers = eo.Network.load(folder / "roads.eop"), []
    figures = {
        "nodes": f"{network.node_count:,}",
        "arcs": f"{network.arc_count:,}",
        "opening": shown(opening_s),
        "making a router": shown(seconds(lambda: routers.append(eo.Router(network, CAR)), 1)),
    }
    router, trips = routers[0], random_trips(network, TRIPS)
    profiles = {
        name: [router.profile(*trip, algorithm=name) for trip in trips]
        for name in ("forward", "backward", "bidirectional", "parallel")
    }
    trips = [trip for trip, found in zip(trips, profiles["forward"], strict=True) if found.feasible]
    answers = {
        name: [router.route(*trip, charge_kwh=85, algorithm=name) for trip in trips]
        for name in ("dijkstra", "astar")
    }
    answers |= {
        name: [p.route(85) for p in found if p.feasible] for name, found in profiles.items()
    }
    if len({tuple(route.arrival_kwh for route in routes) for routes in answers.values()}) > 1:
        sys.exit("the searches disagree")
    figures["feasible trips"] = f"{len(trips)} of {TRIPS}"
    for name, routes in answers.items():
        figures[name] = shown(np.mean([route.stats.seconds for route in routes]))
    return figures


def index(folder: Path) -> Figures:
    network = eo.Network.load(folder / "roads.eop")
    router = eo.Router(network, CAR)
    ordering_s = seconds(lambda: network._atlas.contract(), rounds=1)
    figures = {
        "order and contraction": shown(ordering_s),
        "customization": shown(seconds(router.build_index, rounds=1)),
        "index query": shown(mean_seconds(router.profile, random_trips(network, 1000))),
        "index bytes a node": f"{router.index_bytes / network.node_count:.0f}",
    }
    for trip in random_trips(network, 3):
        found = [router.profile(*trip, algorithm=name).labels for name in ("index", "forward")]
        if not np.array_equal(*found):
            sys.exit("the index disagrees with the search")
    return figures


def with_peak(stage: Callable[[Path], Figures], folder: Path) -> Figures:
    figures = stage(folder)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak_gb = peak / 1e9 if sys.platform == "darwin" else peak * 1024 / 1e9
    return figures | {f"peak memory, {stage.__name__}": f"{peak_gb:.2f} GB"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nodes", type=int, nargs="*", default=[260_000, 2_600_000, 14_000_000])
    context = multiprocessing.get_context("spawn")
    for node_count in parser.parse_args().nodes:
        with (
            tempfile.TemporaryDirectory() as folder,
            ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool,
        ):
            pool.submit(generate, Path(folder), node_count).result()
            for stage in (build, search, index):
                for name, figure in pool.submit(with_peak, stage, Path(folder)).result().items():
                    print(f"{name:32} {figure:>12}", flush=True)
        print()


if __name__ == "__main__":
    main()
