"""Shares of the work. A task holds all that it needs but the router, so it can run anywhere."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from eoprofile import _core
from eoprofile.basics import wording
from eoprofile.basics.types import Ints, Mask
from eoprofile.routing.engine import Engine
from eoprofile.vehicles import Vehicle

# Nodes by their position in the network, or rows of latitude and longitude.
Places: TypeAlias = NDArray[Any]


class Kind(NamedTuple):
    """The vehicle with its payload, and the temperature."""

    vehicle: Vehicle
    temperature_c: float | None


class Answer(NamedTuple):
    """What has come of a task.

    Attributes:
        table: For the trips whose places are near a road.
        far: For the other origins and destinations, by their positions, what is wrong.
        refusal: Why the index could not be built, if that was tried.
    """

    table: _core.Table
    far: tuple[dict[int, str], dict[int, str]]
    indexed: bool
    refusal: str


@dataclass(frozen=True)
class Task:
    """Trips of one kind: origins with destinations pair by pair, or all pairs row by row."""

    origins: Places
    destinations: Places
    all_pairs: bool
    fastest: bool
    # Routes may tie, so whoever runs the task must find them in the same way.
    indexed: bool
    kind: Kind | None = None

    def run(self, engine: Engine, refusal: str, threads: int | None) -> Answer:
        """Routes the trips. An index that it asks for must be built, or else refused."""
        starts, far_starts = _on_roads(engine, "origin", self.origins, threads)
        ends, far_ends = _on_roads(engine, "destination", self.destinations, threads)
        rows, columns = _near(len(starts), far_starts), _near(len(ends), far_ends)
        indexed = self.indexed and not refusal
        algorithm = "forward" if not indexed else None if self.all_pairs else "index"
        origins, destinations = np.flatnonzero(rows), np.flatnonzero(columns)
        if not self.all_pairs:
            origins = destinations = np.flatnonzero(rows & columns)
        elif not indexed:
            origins, destinations = origins.repeat(columns.sum()), np.tile(destinations, rows.sum())
        places = _pick(engine, starts, origins), _pick(engine, ends, destinations)
        table = engine.batch(self.fastest).table(places, algorithm, threads, None)
        return Answer(table, (far_starts, far_ends), indexed, refusal)


# Gives the answers in the order of the tasks.
Runner: TypeAlias = Callable[[Iterator[Task]], Generator[Answer, None, None]]


def _near(count: int, far: dict[int, str]) -> Mask:
    near = np.ones(count, bool)
    near[list(far)] = False
    return near


def _on_roads(
    engine: Engine, end: str, places: Places, threads: int | None
) -> tuple[_core.Locations, dict[int, str]]:
    """The places' locations, and why some are too far from a road."""
    if places.ndim == 1 or not len(places):
        return _core.Locations.at_nodes(engine.atlas.core, places.ravel().astype(np.uint32)), {}
    locator = engine.locator
    lat, lon = np.ascontiguousarray(places.T)
    locations, far = locator.snap_all(lat, lon, threads)
    if not far.any():
        return locations, {}
    swapped = ~locator.snap_all(lon[far], lat[far], threads)[1]
    limit = f"--max-snap is {wording.distance(locator.max_snap_m)}"
    reasons = [
        f"{end}: {wording.distance(metres)} from the nearest road; "
        + ("latitude and longitude seem swapped" if swap else limit)
        for metres, swap in zip(locations.distances_m()[far].tolist(), swapped, strict=True)
    ]
    return locations, dict(zip(np.flatnonzero(far).tolist(), reasons, strict=True))


def _pick(engine: Engine, locations: _core.Locations, rows: Ints) -> _core.Locations:
    """Some of the locations, in any order and any number of times."""
    if np.array_equal(rows, np.arange(len(locations))):
        return locations
    return _core.Locations(engine.atlas.core, list(map(locations.__getitem__, rows.tolist())))
