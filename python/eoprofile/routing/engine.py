"""Roads with their costs in the core: what each of a router's jobs works on."""

import threading
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from eoprofile import _core
from eoprofile.basics.errors import InputError, NoRouteError
from eoprofile.basics.progress import progress_bar
from eoprofile.basics.types import Document, Place
from eoprofile.network import container
from eoprofile.network.atlas import Atlas
from eoprofile.network.places import Locator
from eoprofile.routing.costs import Costs
from eoprofile.routing.results.course import Course
from eoprofile.routing.results.itinerary import Itinerary
from eoprofile.routing.results.route import Drive, Route
from eoprofile.routing.results.setting import Setting, Source
from eoprofile.routing.results.timing import Timing


@dataclass(frozen=True)
class Heuristic:
    """The lower bound that guides a router's searches.

    Attributes:
        name: Where its potential comes from: "gravity", "model" or "computed".
        kwh_per_km: The paper's λ: the least cost of straight distance, beyond the potential.
    """

    name: str
    kwh_per_km: float


class Engine:
    """The core's router, the way from places to it, and what its results share.

    Args:
        document: What each result says of the network, the vehicle and the conditions.
    """

    def __init__(self, costs: Costs, max_snap_m: float, document: Document) -> None:
        self.atlas = atlas = costs.atlas
        self.timetable = costs.timetable
        self._indexing_clock = threading.Lock()
        self._batches: dict[bool, _core.Batch] = {}
        self.locator = Locator(atlas, max_snap_m)
        self.core = _core_router(atlas, costs)
        self.timing = Timing(self.core, costs.timetable, sums_may_tie=costs.sums_may_tie)
        factor, kwh_per_m = self.core.heuristic()
        name = "computed" if factor is None else list(costs.climb_kwh_per_m)[factor]
        self.heuristic = Heuristic(name, kwh_per_m * 1000)
        self.setting = Setting(
            document=document,
            warnings=costs.warnings,
            capacity_kwh=costs.capacity_kwh,
            reserve_kwh=costs.reserve_kwh,
            node_count=len(atlas.roads.node_ids),
            has_coordinates=atlas.has_coordinates,
            has_heights=atlas.has_heights,
            has_durations=costs.timetable.is_known,
            attached=Source(atlas, costs.timetable, self.core, self.timing, costs.closures),
        )

    @property
    def has_index(self) -> bool:
        """Whether the index is built."""
        return self.core.index_bytes() is not None

    def batch(self, fastest: bool) -> _core.Batch:
        """What makes tables of the thriftiest routes, or of the fastest."""
        if fastest not in self._batches:
            clock = self.timetable.clock if fastest else None
            self._batches.setdefault(fastest, _core.Batch(self.core, clock))
        return self._batches[fastest]

    def build_index(
        self, *, threads: int | None = None, progress: bool = False, fastest: bool = False
    ) -> None:
        """Builds the index, unless it exists. Tables of fastest routes have one of their own."""
        if not (batch := self.batch(fastest)).has_index():
            hierarchy = self.atlas.order.hierarchy(threads=threads, progress=progress)
            with progress_bar("Building the index", None, show=progress):
                batch.build_index(hierarchy, threads)

    def clock(self) -> _core.Clock:
        """The driving times, with an index of their own if the energies have one."""
        clock = self.timetable.clock
        if not self.timetable.clock_is_indexed and self.has_index:
            with self._indexing_clock:
                clock.build_index(self.atlas.order.hierarchy(threads=None, progress=False))
            self.timetable.clock_is_indexed = True
        return clock

    def trip(
        self, origin: Place, destination: Place, via: Iterable[Place] | None = None
    ) -> Itinerary:
        """The places on the roads."""
        start, end = (
            self.locator.one("origin", origin),
            self.locator.one("destination", destination),
        )
        if via is None:
            return Itinerary(self.setting, (start, end))
        return Itinerary(self.setting, (start, *self.locator.each("via", via), end))

    def route(self, trip: Itinerary, found: tuple[_core.Path, Drive], charge_kwh: float) -> Route:
        """What the core found, as a result."""
        return Route(trip, Course(self.setting, found[0]), found[1], charge_kwh)

    def failure(self, trip: Itinerary, charge_kwh: float) -> NoRouteError:
        """Why a search from this charge found nothing."""
        return trip.failure(charge_kwh, self.envelope(trip, "auto").min_charge_kwh())

    def envelope(self, trip: Itinerary, algorithm: str) -> _core.Envelope:
        """The trip's labels."""
        if len(trip.places) == 2:
            return self.core.profile(trip.places[0], trip.places[1], algorithm, False)
        return self.core.profile_via(_core.Locations(self.atlas.core, trip.places), algorithm)


def _core_router(atlas: Atlas, costs: Costs) -> _core.Router:
    """The core takes the best valid one of the climb factors."""
    heights = atlas.roads.elevation_m if atlas.has_heights else None
    battery, factors = (costs.capacity_kwh, costs.reserve_kwh), [*costs.climb_kwh_per_m.values()]
    # The core needs only the heights from a saved network, and later routes read little of it.
    container.release(atlas.roads.tail)
    try:
        return _core.Router(atlas.core, costs.segment_kwh, *battery, heights, factors)
    except _core.GainingCycle as error:
        nodes = [node for node, _ in groupby(atlas.roads.node_ids[error.args[0]].tolist())]
        raise InputError(
            f"the cycle {' → '.join(map(str, nodes + nodes[:1]))} gains energy, "
            "so no route would be best; its energies must add up to zero or more"
        ) from None
    finally:
        container.release(atlas.roads.tail)
