"""Answers trips by searches, until the index would be the quicker way to the end."""

import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eoprofile import _core
from eoprofile._types import Floats, Ints, Mask
from eoprofile.bulk.places import pick
from eoprofile.errors import InputError
from eoprofile.router import Router

# Processor time a node, as measured on the roads of New York. The answers never depend on these.
_ORDER_S, _CUSTOMIZE_S = 14e-6, 2e-6
# Searches run in steps, and the choice is made anew after each.
_FIRST_STEP, _LARGEST_STEP = 16, 1024
_TRIPS_PER_TOUR = 64


class Answers(NamedTuple):
    """What is known of some trips. Energies are inf where a trip is impossible."""

    min_charge_kwh: Floats
    energy_kwh: Floats
    # A row for each trip: its origin's and its destination's.
    snap_m: Floats
    has_road: Mask


class Solver:
    """A router that builds its index when that pays. Threads can share it.

    Args:
        build_threads: How many threads build the index.
        building: Is told when the building starts (True) and ends.
    """

    def __init__(
        self,
        router: Router,
        build_threads: int | None,
        building: Callable[[bool], None] = lambda _started: None,
    ) -> None:
        self.router = router
        # Why there is no index, if it was tried.
        self.refusal = ""
        self._build_threads = build_threads
        self._building = building
        self._searches, self._search_s = 0, 0.0
        self._lock = threading.Lock()

    def answer(
        self,
        starts: _core.Locations,
        ends: _core.Locations,
        charges_kwh: Floats,
        *,
        all_pairs: bool,
        later: float | None,
        threads: int | None,
    ) -> Answers:
        """The trips pair by pair, or all pairs row by row.

        Args:
            charges_kwh: One for each trip.
            later: How many trips are expected after these; None if nobody knows.
        """
        engine, count = self.router._engine, len(charges_kwh)

        def ends_of(trips: Ints) -> tuple[Ints, Ints]:
            return np.divmod(trips, len(ends)) if all_pairs else (trips, trips)

        tables: list[tuple[_core.Table, slice]] = []
        done = 0
        while done < count and not self._indexed(count - done, later):
            step = slice(done, min(done + self._step(), count))
            origins, destinations = ends_of(np.arange(step.start, step.stop))
            table = self._search(
                pick(self.router, starts, origins.tolist()),
                pick(self.router, ends, destinations.tolist()),
                threads,
            )
            tables.append((table, step))
            done = step.stop
        if done < count:
            # To answer the searched trips again costs next to nothing.
            if all_pairs:
                table = engine.matrix(starts, ends, threads, _ignore)
            else:
                table = engine.profiles(starts, ends, "auto", threads, _ignore)
            tables = [(table, slice(None))]

        need, energy, snap_m = np.empty(count), np.empty(count), np.empty((count, 2))
        for table, step in tables:
            need[step], energy[step] = table.min_charge_kwh(), table.energy_kwh(charges_kwh[step])
            snap_m[step] = table.snap_m().reshape(-1, 2)
        has_road = np.isfinite(need)
        if len(doubtful := np.flatnonzero(~has_road)):
            places = map(_each, (starts, ends), ends_of(doubtful))
            has_road[doubtful] = _have_roads(engine, np.column_stack(list(places)))
        return Answers(need, energy, snap_m, has_road)

    def _step(self) -> int:
        return min(max(self._searches, _FIRST_STEP), _LARGEST_STEP)

    def _search(
        self, starts: _core.Locations, ends: _core.Locations, threads: int | None
    ) -> _core.Table:
        table = self.router._engine.profiles(starts, ends, "auto", threads, _ignore)
        seconds = sum(table.envelope(trip).stats()[1] for trip in range(len(starts)))
        with self._lock:
            self._searches += len(starts)
            self._search_s += seconds
        return table

    def _indexed(self, waiting: int, later: float | None) -> bool:
        """Whether there is an index, after building it if that is due."""
        with self._lock:
            if not (self.router.has_index or self.refusal) and self._pays(waiting, later):
                self._building(True)
                try:
                    self.router.build_index(threads=self._build_threads)
                except (InputError, MemoryError) as error:
                    self.refusal = str(error) or "it needs more memory than there is"
                self._building(False)
            return self.router.has_index

    def _pays(self, waiting: int, later: float | None) -> bool:
        if not self._searches:
            return False
        # A stream is taken to go on for as long as it has lasted. Searches then never waste more
        # than the index costs.
        trips = max(waiting, self._searches) if later is None else waiting + later
        atlas = self.router._atlas
        node_s = _CUSTOMIZE_S + (_ORDER_S if atlas.known_order is None else 0)
        return trips * self._search_s / self._searches > node_s * len(atlas.roads.node_ids)


def _each(locations: _core.Locations, rows: Ints) -> NDArray[np.object_]:
    """In a matrix the rows repeat, so each location is fetched from the core only once."""
    distinct, again = np.unique(rows, return_inverse=True)
    fetched = np.fromiter(map(locations.__getitem__, distinct.tolist()), object, len(distinct))
    return fetched[again]


def _have_roads(engine: _core.Router, trips: NDArray[np.object_]) -> Mask:
    """Whether a road leads from the first location in each row to the second."""
    found = np.ones(len(trips), np.bool_)
    for first in range(0, len(trips), _TRIPS_PER_TOUR):
        tour = slice(first, first + _TRIPS_PER_TOUR)
        # Most places all reach each other, and one tour through many trips shows that at once.
        if not engine.has_road(trips[tour].ravel().tolist()):
            found[tour] = list(map(engine.has_road, trips[tour].tolist()))
    return found


def _ignore(_done: float) -> None:
    """Progress is counted in whole tasks."""
