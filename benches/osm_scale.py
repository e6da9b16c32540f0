"""Times `read_osm` and `save` on generated extracts, each in a process of its own.

    python benches/osm_scale.py [SCALE ...]

Scale 1 has about 38,000 ways on 170,000 points, like the roads of a region of a million or two
people, and as many points again that belong to no road. The default is 1 and 10.
"""

import math
import multiprocessing
import random
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np
import osmium
from osmium.osm.mutable import Node, Relation, Way

import eoprofile as eo

JUNCTIONS_PER_SCALE = 19_000
BLOCK_DEGREES = 0.0015
SHAPE_POINTS = 4
# Real ids are this large and far apart.
ID_STEP = 1_009
ROADS = [
    (60, {"highway": "residential", "maxspeed": "30"}),
    (15, {"highway": "secondary", "maxspeed": "50", "surface": "asphalt", "lanes": "2"}),
    (15, {"highway": "tertiary", "oneway": "yes", "lit": "yes"}),
    (4, {"highway": "service", "service": "parking_aisle"}),
    (3, {"highway": "residential", "access": "destination"}),
    (3, {"highway": "primary", "bridge": "yes", "layer": "1"}),
]


def write_extract(path: Path, side: int) -> None:
    """A grid of crooked streets, with barriers, restrictions, and a building in each block."""
    rng = random.Random(side)
    cells = list(product(range(side), repeat=2))
    per_cell = 1 + 4 * SHAPE_POINTS

    def number(x: int, y: int, part: int = 0) -> int:
        return (1 + (x * side + y) * per_cell + part) * ID_STEP

    def shape(x: int, y: int, which: int) -> list[int]:
        return [number(x, y, 1 + which * SHAPE_POINTS + at) for at in range(SHAPE_POINTS)]

    with osmium.SimpleWriter(path) as writer:
        for x, y in cells:
            shares = [(at + 1) / (SHAPE_POINTS + 1) for at in range(SHAPE_POINTS)]
            offsets = [(0.0, 0.0), *((s, 0.0) for s in shares), *((0.0, s) for s in shares)]
            offsets += [(0.5, 0.5)] * (2 * SHAPE_POINTS)
            for part, (east, north) in enumerate(offsets):
                lon = 8 + (1 + x + east + rng.uniform(-0.05, 0.05)) * BLOCK_DEGREES
                lat = 49 + (1 + y + north + rng.uniform(-0.05, 0.05)) * BLOCK_DEGREES
                tags = {"barrier": "bollard"} if part == 2 and rng.random() < 0.02 else {}
                writer.add_node(Node(id=number(x, y, part), location=(lon, lat), tags=tags))
        weights, kinds = zip(*ROADS, strict=True)
        for x, y in cells:
            for which, (to_x, to_y) in enumerate([(x + 1, y), (x, y + 1)]):
                if max(to_x, to_y) < side:
                    tags = rng.choices(kinds, weights)[0] | {"name": f"Street {x // 2}-{y // 2}"}
                    nodes = [number(x, y), *shape(x, y, which), number(to_x, to_y)]
                    writer.add_way(Way(id=number(x, y, which), nodes=nodes, tags=tags))
            outline = [*shape(x, y, 2), *shape(x, y, 3), shape(x, y, 2)[0]]
            writer.add_way(Way(id=number(x, y, 2), nodes=outline, tags={"building": "yes"}))
        for x, y in cells:
            if 0 < x < side - 1 and y < side - 1 and rng.random() < 0.05:
                via, to = rng.choices([("n", x), ("w", x + 1)], [9, 1])[0]
                members = [
                    ("w", number(x - 1, y), "from"),
                    (via, number(x, y), "via"),
                    ("w", number(to, y, 1), "to"),
                ]
                tags = {"type": "restriction", "restriction": "no_left_turn"}
                writer.add_relation(Relation(id=number(x, y), members=members, tags=tags))


def write_tiles(folder: Path, side: int) -> None:
    """Rolling hills as SRTM3 tiles."""
    waves = np.sin(np.linspace(0, 40 * np.pi, 1201))
    heights = (300 + 100 * np.outer(waves, waves)).astype(">i2")
    for east, north in product(range(math.ceil((side + 2) * BLOCK_DEGREES)), repeat=2):
        heights.tofile(folder / f"N{49 + north}E{8 + east:03}.hgt")


def generate(folder: Path, scale: float) -> None:
    side = round(math.sqrt(JUNCTIONS_PER_SCALE * scale))
    write_extract(folder / "grid.osm.pbf", side)
    write_tiles(folder, side)


def build(folder: Path, scale: float) -> None:
    path = folder / "grid.osm.pbf"
    start, cpu_start = time.perf_counter(), time.process_time()
    network = eo.read_osm(path, elevation=folder)
    network.save(folder / "grid.eop")
    seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_start
    unit = 1 if sys.platform == "darwin" else 1024
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6
    print(
        f"{scale:>5g} {path.stat().st_size / 1e6:>8.1f} {network.node_count:>10,} "
        f"{network.arc_count:>10,} {seconds:>8.1f} {cpu_seconds:>8.1f} {peak_mb:>8.0f}",
        flush=True,
    )


def main() -> None:
    print("scale  file MB      nodes       arcs  seconds    CPU s  peak MB", flush=True)
    context = multiprocessing.get_context("spawn")
    for scale in [float(argument) for argument in sys.argv[1:]] or [1, 10]:
        with tempfile.TemporaryDirectory() as folder:
            for job in (generate, build):
                with ProcessPoolExecutor(1, context) as pool:
                    pool.submit(job, Path(folder), scale).result()


if __name__ == "__main__":
    main()
