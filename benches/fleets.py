"""Times whole runs of `batch` and `matrix`, and checks that memory does not grow with the rows.

python benches/fleets.py NETWORK.eop
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import eoprofile as eo
from common import measured, report

FEW, MANY, MOST_GROWTH = 100_000, 1_000_000, 1.25
VANS = ["renault-kangoo", "mercedes-evito", "citroen-e-jumpy"]


def generate(saved: str, folder: Path) -> None:
    import pandas as pd

    network, random = eo.Network.load(saved), np.random.default_rng(0)
    nodes = random.integers(network.node_count, size=(2, MANY))
    trips = pd.DataFrame(
        {
            f"{end}_{axis}": (getattr(network, axis)[own] + random.normal(0, 1e-4, MANY)).round(6)
            for end, own in zip(("origin", "destination"), nodes, strict=True)
            for axis in ("lat", "lon")
        }
    )
    kinds = {"vehicle": random.choice(VANS, MANY), "payload_kg": random.choice(8, MANY) * 100}
    for count in (FEW, MANY):
        trips[:count].to_csv(folder / f"trips-{count}.csv", index=False)
        trips[:count].to_parquet(folder / f"trips-{count}.parquet")
        trips.assign(**kinds)[:count].to_csv(folder / f"kinds-{count}.csv", index=False)
    trips[:FEW].to_excel(folder / f"trips-{FEW}.xlsx", index=False)
    trips.iloc[:3000, :2].to_csv(folder / "places.csv", header=["lat", "lon"], index=False)


def main(saved: str) -> int:
    times, targets = {}, []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A child's peak starts at that of its parent, so this process does no large work itself.
        measured(__file__, saved, folder)

        def run(command: str, table: str) -> float:
            files = folder / table, "-o", folder / f"out{Path(table).suffix}"
            seconds, _, peak_gb = measured("-m", "eoprofile", command, saved, *files)
            times[f"{command} {table}, in {peak_gb * 1000:.0f} MB"] = seconds
            return peak_gb

        for table in ("trips-{}.csv", "trips-{}.parquet", "kinds-{}.csv"):
            few, many = (run("batch", table.format(count)) for count in (FEW, MANY))
            targets.append(
                (f"{table.format('N')}: memory for ten times N", many / few, MOST_GROWTH)
            )
        run("batch", f"trips-{FEW}.xlsx")
        run("matrix", "places.csv")
    return report(times, targets)


if __name__ == "__main__":
    sys.exit(generate(sys.argv[1], Path(sys.argv[2])) if sys.argv[2:] else main(sys.argv[1]))
