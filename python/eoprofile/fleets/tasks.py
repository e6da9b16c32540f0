"""Shares of the work. A task holds all that it needs but the router, so it can run anywhere."""

import copy
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from eoprofile import _core
from eoprofile.basics import wording
from eoprofile.basics.types import Floats, Ints, Mask
from eoprofile.fleets import results
from eoprofile.routing.engine import Engine
from eoprofile.vehicles import Vehicle

# Nodes by their position in the network, or rows of latitude and longitude.
Places: TypeAlias = NDArray[Any]


class Kind(NamedTuple):
    """The vehicle with its payload, and the temperature. The `key` tells a run's kinds apart."""

    key: bytes
    vehicle: Vehicle
    temperature_c: float | None


class Answer(NamedTuple):
    """What has come of a task. It holds no router.

    Attributes:
        figures: The `results.figures` of the trips whose places are near a road.
        table: Those trips for any charge, if the task gave none.
        far: For the other origins and destinations, by their positions, what is wrong.
        refusal: Why the index could not be built, if that was tried.
    """

    figures: Floats
    table: _core.Table | None
    far: tuple[dict[int, str], dict[int, str]]
    indexed: bool
    refusal: str


@dataclass(frozen=True)
class Task:
    """Trips of one kind: origins with destinations pair by pair, or all pairs row by row.

    Attributes:
        charges_kwh: One for each origin; None while they are not known.
        indexed, prepared: Whether it pays to build the router's index, and to prepare the roads.
    """

    origins: Places
    destinations: Places
    charges_kwh: Floats | None
    fastest: bool
    indexed: bool
    prepared: bool = False
    all_pairs: bool = False
    kind: Kind | None = None

    def run(self, engine: Engine, refusal: str, threads: int | None) -> Answer:
        """Routes the trips, and takes their figures here, since those may need the router."""
        starts, far_starts = _on_roads(engine, "origin", self.origins, threads)
        ends, far_ends = _on_roads(engine, "destination", self.destinations, threads)
        rows, columns = _near(len(starts), far_starts), _near(len(ends), far_ends)
        batch = engine.batch(self.fastest)
        indexed = batch.has_index()
        as_matrix = self.all_pairs and indexed
        origins, destinations = np.flatnonzero(rows), np.flatnonzero(columns)
        if not self.all_pairs:
            origins = destinations = np.flatnonzero(rows & columns)
        elif not indexed:
            origins, destinations = origins.repeat(columns.sum()), np.tile(destinations, rows.sum())
        places = _pick(engine, starts, origins), _pick(engine, ends, destinations)
        table = batch.table(places, None if as_matrix else "auto", threads, None)
        far = far_starts, far_ends
        if self.charges_kwh is None:
            # A copy has let go of the router.
            return Answer(results.no_figures(len(origins)), copy.copy(table), far, indexed, refusal)
        charges_kwh = self.charges_kwh[origins].repeat(len(destinations) if as_matrix else 1)
        return Answer(results.figures(table, charges_kwh), None, far, indexed, refusal)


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
