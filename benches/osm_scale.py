"""Builds a generated country, and crosses it, each in a process of its own.

    python benches/osm_scale.py [SCALE ...] [--folder FOLDER] [--only build|plan]

Scale 1 has 30 million road points among 200 million nodes, in 2 GB; the default is 0.01 and 0.1.
The extracts, the tiles and the networks stay in the folder for the next run.
"""

import argparse
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import eoprofile as eo
from common import measured, report
from country.extract import Country

MOST_GB, MOST_BUILD_MINUTES = 16, 25


@contextmanager
def step(name: str) -> Iterator[None]:
    begin = time.perf_counter()
    yield
    print(f"  {name:30} {time.perf_counter() - begin:8.2f} s", flush=True)


def plan(folder: Path) -> None:
    """From the first town to the last, each time for a car that the roads have not seen."""
    with step("opening"):
        network = eo.Network.load(folder / "country.eop")
    places = sorted((town.lat + town.lon, town.lat, town.lon) for town in network._towns)
    ends = places[0][1:], places[-1][1:]
    tireless = eo.Vehicle.preset("nissan-leaf", capacity_kwh=1000)
    with step("fastest route"):
        eo.Router(network, tireless).fastest(*ends, charge_kwh=900)
    with step("profile"):
        eo.Router(network, tireless).profile(*ends)
    with step("plan"):
        found = eo.Router(network, eo.Vehicle.preset("nissan-leaf")).plan(*ends, charge_kwh=20)
    print(f"  {found.distance_m / 1000:,.0f} km, {len(found.stops)} stops")


def run(folder: Path, scale: float, only: str | None) -> int:
    extract, saved = folder / "country.osm.pbf", folder / "country.eop"
    folder.mkdir(parents=True, exist_ok=True)
    # A child's peak starts at that of its parent, so this process does no large work itself.
    if not extract.exists():
        measured(__file__, scale, "--folder", folder, "--job", "generate")
    print(f"scale {scale:g}: {extract.stat().st_size / 1e6:,.0f} MB", flush=True)
    times, targets = {}, []
    build = "-m", "eoprofile", "build", extract, "--elevation", folder, "--index", "-o", saved
    jobs = {"build": build, "plan": (__file__, "--folder", folder, "--job", "plan")}
    for name in [only] if only else jobs:
        times[name], times[f"{name}, processor time"], peak_gb = measured(*jobs[name])
        targets.append((f"{name}, peak GB", peak_gb, MOST_GB))
    if "build" in times:
        targets.append(("build, minutes", times["build"] / 60, MOST_BUILD_MINUTES))
    return report(times, targets)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scales", type=float, nargs="*", default=[0.01, 0.1])
    parser.add_argument("--folder", type=Path, default=Path(tempfile.gettempdir(), "osm-scale"))
    parser.add_argument("--only", choices=["build", "plan"])
    parser.add_argument("--job", choices=["generate", "plan"], help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.job == "generate":
        Country(given.scales[0]).write(given.folder)
    elif given.job == "plan":
        plan(given.folder)
    else:
        return sum(run(given.folder / f"{scale:g}", scale, given.only) for scale in given.scales)
    return 0


if __name__ == "__main__":
    sys.exit(main())
