"""Roads with their costs in the core: what each of a router's jobs works on."""

from collections.abc import Iterable
from dataclasses import dataclass

from eoprofile import _core
from eoprofile.basics import memory
from eoprofile.basics.errors import NoRouteError
from eoprofile.basics.progress import progress_bar
from eoprofile.basics.types import Document, Place
from eoprofile.network.places import Locator
from eoprofile.routing.costs import Costs
from eoprofile.routing.results.course import Course
from eoprofile.routing.results.itinerary import Itinerary
from eoprofile.routing.results.route import Drive, Route
from eoprofile.routing.results.setting import Setting, Source
from eoprofile.routing.results.timing import Timing

# To build a larger index frees enough memory on the way to be worth returning to the system.
_WORTH_GIVING_BACK_BYTES = 200 << 20


@dataclass(frozen=True)
class Heuristic:
    """The lower bound that guides the paper's searches.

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
        self.roads, self.core = costs.roads, costs.core
        self._climb_names = costs.climb_names
        self._batches: dict[bool, _core.Batch] = {}
        self.locator = Locator(atlas, costs.roads, max_snap_m)
        self.timing = Timing(self.core, atlas, sums_may_tie=costs.sums_may_tie)
        self.setting = Setting(
            document=document,
            warnings=costs.warnings,
            capacity_kwh=costs.setup.capacity_kwh,
            reserve_kwh=costs.setup.reserve_kwh,
            node_count=len(atlas.roads.node_ids),
            has_coordinates=atlas.has_coordinates,
            has_heights=atlas.has_heights,
            has_durations=atlas.has_durations,
            attached=Source(atlas, self.core, self.timing, costs.closures),
        )

    @property
    def heuristic(self) -> Heuristic:
        """The paper's lower bound."""
        factor, kwh_per_m = self.core.heuristic()
        return Heuristic(
            "computed" if factor is None else self._climb_names[factor], kwh_per_m * 1000
        )

    @property
    def has_index(self) -> bool:
        """Whether the index is built."""
        return self.core.index_bytes() is not None

    def batch(self, fastest: bool) -> _core.Batch:
        """What makes tables of the thriftiest routes, or of the fastest."""
        if fastest not in self._batches:
            if fastest:
                self.timing.check()
            self._batches.setdefault(fastest, _core.Batch(self.core, fastest))
        return self._batches[fastest]

    def build_index(
        self, *, threads: int | None = None, progress: bool = False, fastest: bool = False
    ) -> None:
        """Builds the index, unless it exists. Tables of fastest routes have one of their own."""
        if not (batch := self.batch(fastest)).has_index():
            self.atlas.contract(threads=threads, progress=progress)
            with progress_bar("Building the index", None, show=progress):
                batch.build_index(threads)
            if self.core.own_bytes() > _WORTH_GIVING_BACK_BYTES:
                memory.give_back()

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
