"""The router: one network, one vehicle, any number of queries."""

from collections.abc import Iterable, Sequence
from typing import Any, Self

from numpy.typing import ArrayLike

from eoprofile import _checks, _core, _energies, _planning, _transfer
from eoprofile._atlas import Atlas
from eoprofile._energies import Heuristic
from eoprofile._places import DEFAULT_MAX_SNAP_M, Located, Locator, Snap
from eoprofile._progress import progress_bar
from eoprofile._types import Place
from eoprofile.charger import Charger
from eoprofile.errors import InputError, NoRouteError
from eoprofile.network import Network
from eoprofile.results.plan import Plan
from eoprofile.results.profile import Profile
from eoprofile.results.profiles import Profiles
from eoprofile.results.range import Range
from eoprofile.results.route import Route
from eoprofile.results.tradeoff import Tradeoff
from eoprofile.vehicles import Vehicle
from eoprofile.vehicles.charging import checked_curve
from eoprofile.vehicles.model import GRAVITY, JOULES_PER_KWH

PROFILE_ALGORITHMS = ("auto", "forward", "backward", "bidirectional", "parallel", "index")
ROUTE_ALGORITHMS = ("auto", "astar", "dijkstra", "index")
HEURISTICS = ("auto", "gravity", "model")
DEFAULT_TOLERANCE = 0.1
DEFAULT_STOP_OVERHEAD_S = 300.0
DEFAULT_UNKNOWN_POWER_KW = 11.0
DEFAULT_MAX_LABELS = 10_000_000


class Router:
    """Finds energy-optimal routes for one vehicle on one network.

    A router never changes, but for gaining its index. Threads can share it, and queries release
    the GIL. It can be pickled for a worker process, which builds it once.

    Args:
        network: The roads.
        vehicle: What drives on them.
        heuristic: The potential in the searches' lower bound: "gravity" (the vehicle's weight),
            "model" (its energy model's cost of rise), or "auto" for the stronger. One is
            computed where the choice is not valid. It changes the speed, never the answer.
        max_snap_m: How far from the nearest road a position may lie.
    """

    _network: Network | None
    _vehicle: Vehicle | None
    _atlas: Atlas
    _locator: Locator
    _engine: _core.Router
    _heuristic: Heuristic
    _capacity_kwh: float
    _reserve_kwh: float
    _recipe: _transfer.Recipe
    _memory: _planning.Memory

    def __init__(
        self,
        network: Network,
        vehicle: Vehicle,
        *,
        heuristic: str = "auto",
        max_snap_m: float = DEFAULT_MAX_SNAP_M,
    ) -> None:
        _checks.instance("network", network, Network, "a reader or Network.load makes one")
        _checks.instance("vehicle", vehicle, Vehicle, "Vehicle.preset(name) makes one")
        _checks.choice("heuristic", heuristic, HEURISTICS)
        factors = vehicle._climb_kwh_per_m()
        self._network, self._vehicle = network, vehicle
        self._atlas = network._atlas
        self._memory = _planning.Memory()
        self._locator = Locator(self._atlas, max_snap_m)
        self._capacity_kwh, self._reserve_kwh = vehicle.capacity_kwh, vehicle.reserve_kwh
        self._engine, self._heuristic = _energies.core_router(
            self._atlas,
            _energies.segment_energies(self._atlas.roads, vehicle),
            vehicle.capacity_kwh,
            vehicle.reserve_kwh,
            {name: factor for name, factor in factors.items() if heuristic in ("auto", name)},
        )
        options = {"heuristic": heuristic, "max_snap_m": max_snap_m}
        self._recipe = _transfer.Recipe(
            type(self), {"network": network, "vehicle": vehicle, **options}
        )

    @classmethod
    def from_energies(
        cls,
        tail: ArrayLike,
        head: ArrayLike,
        energy_kwh: ArrayLike,
        *,
        capacity_kwh: float,
        reserve_kwh: float = 0.0,
        node_count: int | None = None,
        duration_s: ArrayLike | None = None,
        lon: ArrayLike | None = None,
        lat: ArrayLike | None = None,
        elevation_m: ArrayLike | None = None,
        mass_kg: float | None = None,
        max_snap_m: float = DEFAULT_MAX_SNAP_M,
    ) -> "Router":
        """A router on your own energies, for nodes 0 to n - 1.

        Args:
            tail, head: The nodes at which each one-way arc starts and ends.
            energy_kwh: What each arc costs; negative where it recuperates. No cycle may gain.
            capacity_kwh: The battery, at most 1,000 kWh.
            reserve_kwh: The charge that must always remain.
            node_count: By default the length of the node arrays, or the highest node plus one.
            duration_s: Each arc's driving time.
            lon, lat, elevation_m, mass_kg: Each node's position and the vehicle's mass. Routes
                then have a shape and a length, and the searches a better lower bound.
            max_snap_m: How far from the nearest road a position may lie.
        """
        capacity_kwh = _checks.number("capacity_kwh", capacity_kwh)
        reserve_kwh = _checks.number("reserve_kwh", reserve_kwh)
        energy_kwh = _checks.column("energy_kwh", energy_kwh)
        factors = {}
        if mass_kg is not None:
            weight_n = _checks.number("mass_kg", mass_kg, above=0) * GRAVITY
            factors["gravity"] = weight_n / JOULES_PER_KWH
        router = cls.__new__(cls)
        router._network = router._vehicle = None
        router._memory = _planning.Memory()
        router._capacity_kwh, router._reserve_kwh = capacity_kwh, reserve_kwh
        router._atlas = _energies.bare_atlas(
            tail,
            head,
            node_count=node_count,
            duration_s=duration_s,
            lon=lon,
            lat=lat,
            elevation_m=elevation_m,
        )
        router._locator = Locator(router._atlas, max_snap_m)
        _checks.same_length(tail=router._atlas.roads.tail, energy_kwh=energy_kwh)
        router._engine, router._heuristic = _energies.core_router(
            router._atlas, energy_kwh, capacity_kwh, reserve_kwh, factors
        )
        options = {
            "energy_kwh": energy_kwh,
            "capacity_kwh": capacity_kwh,
            "reserve_kwh": reserve_kwh,
            "mass_kg": mass_kg,
            "max_snap_m": max_snap_m,
        }
        arguments = _energies.bare_arguments(router._atlas) | options
        router._recipe = _transfer.Recipe(cls.from_energies, arguments)
        return router

    @property
    def network(self) -> Network | None:
        """The roads; None for a router from `from_energies`."""
        return self._network

    @property
    def vehicle(self) -> Vehicle | None:
        """The vehicle; None for a router from `from_energies`."""
        return self._vehicle

    @property
    def capacity_kwh(self) -> float:
        """The battery's capacity."""
        return self._capacity_kwh

    @property
    def reserve_kwh(self) -> float:
        """The charge that must always remain."""
        return self._reserve_kwh

    @property
    def heuristic(self) -> Heuristic:
        """The lower bound that guides the searches."""
        return self._heuristic

    @property
    def has_index(self) -> bool:
        """Whether the index is built."""
        return self.index_bytes > 0

    @property
    def index_bytes(self) -> int:
        """The memory that the index holds; 0 without one."""
        return self._engine.index_bytes() or 0

    def build_index(self, *, threads: int | None = None, progress: bool = False) -> Self:
        """Builds the index, unless it exists, and returns the router.

        From then on, "auto" gives the same energies in microseconds. The slow part is to order
        the roads, which happens once for a network and can be saved with it.

        Args:
            threads: How many to use; by default, one for each core.
            progress: Whether to show a progress bar.
        """
        threads = _checks.threads(threads)
        if not self.has_index:
            hierarchy = self._atlas.hierarchy(threads=threads, progress=progress)
            with progress_bar("Building the index", None, show=progress):
                self._engine.build_index(hierarchy, threads)
        return self

    def with_vehicle(self, vehicle: Vehicle) -> Self:
        """A router for another vehicle on the same roads. If this one has an index, so has that."""
        if self._network is None:
            raise InputError(
                "a router from from_energies has no roads to put a vehicle on; "
                "make one from a Network"
            )
        router = type(self)(**self._recipe.arguments | {"vehicle": vehicle})
        return router.build_index() if self.has_index else router

    def snap(self, place: Place) -> Snap:
        """The point on the roads that stands for a place.

        That is the nearest point on a road or, if that road is cut off, on a main road nearby.
        """
        return self._locator.snap(place)

    def profile(
        self,
        origin: Place,
        destination: Place,
        *,
        via: Iterable[Place] | None = None,
        algorithm: str = "auto",
    ) -> Profile:
        """The best route for every starting charge. An impossible trip is a profile too.

        Args:
            origin, destination: Node ids, (lat, lon) pairs or shapely points.
            via: Places to pass in their order. Each leg starts with what the last one left.
            algorithm: "forward" or "backward" (Pr-A*), "bidirectional" (Pr-BA*), "parallel"
                (Pr-BA* on two threads), "index" (which is built if need be), or "auto" (the index
                if there is one). All give the same energies.
        """
        start = self._locator.one("origin", origin)
        end = self._locator.one("destination", destination)
        if algorithm != "auto":
            self._prepare(algorithm, PROFILE_ALGORITHMS)
        if via is None:
            return Profile(self, self._engine.profile(start, end, algorithm, False), start, end)
        places = [start, *self._locator.each("via", via), end]
        envelope = self._engine.profile_via(_core.Locations(self._atlas.core, places), algorithm)
        return Profile(self, envelope, *places)

    def route(
        self,
        origin: Place,
        destination: Place,
        *,
        charge_kwh: float,
        via: Iterable[Place] | None = None,
        algorithm: str = "auto",
    ) -> Route:
        """The route that arrives with the most, for one starting charge.

        Args:
            origin, destination: Node ids, (lat, lon) pairs or shapely points.
            charge_kwh: The charge at the start.
            via: Places to pass in their order; the route then comes from the trip's profile.
            algorithm: "astar", "dijkstra", "index" or "auto".

        Raises:
            InsufficientChargeError: A road exists, but the battery falls short.
            NoRouteError: No road connects the places.
        """
        start = self._locator.one("origin", origin)
        end = self._locator.one("destination", destination)
        charge_kwh = _checks.number("charge_kwh", charge_kwh, least=0)
        self._prepare(algorithm, ROUTE_ALGORITHMS)
        if via is not None:
            return self.profile(origin, destination, via=via).route(charge_kwh)
        drive = self._engine.route(start, end, charge_kwh, algorithm)
        if drive is None:
            raise self._failure(start, end, charge_kwh)
        return Route(self._atlas, drive)

    def profiles(
        self,
        origins: Iterable[Place],
        destinations: Iterable[Place],
        *,
        algorithm: str = "auto",
        threads: int | None = None,
        progress: bool = False,
    ) -> Profiles:
        """The profile of each origin with the destination at the same position.

        Args:
            origins, destinations: Equally many places: sequences, arrays of node ids, or arrays
                with rows of lat and lon.
            algorithm: As for `profile`.
            threads: How many to use; by default, one for each core.
            progress: Whether to show a progress bar.
        """
        threads = _checks.threads(threads)
        starts = self._locator.many("origins", origins, threads)
        ends = self._locator.many("destinations", destinations, threads)
        _checks.same_length(origins=starts, destinations=ends)
        self._prepare(algorithm, PROFILE_ALGORITHMS)
        with progress_bar("Routing", len(starts), show=progress) as advance:
            table = self._engine.profiles(starts, ends, algorithm, threads, advance)
        return Profiles(self, table, starts, ends, (len(starts),))

    def matrix(
        self,
        origins: Iterable[Place],
        destinations: Iterable[Place] | None = None,
        *,
        threads: int | None = None,
        progress: bool = False,
    ) -> Profiles:
        """The profile of each origin with each destination. It builds the index if need be.

        Args:
            origins: The places of the rows, as for `profiles`.
            destinations: The places of the columns; by default, the origins.
            threads: How many to use; by default, one for each core.
            progress: Whether to show a progress bar.
        """
        threads = _checks.threads(threads)
        starts = ends = self._locator.many("origins", origins, threads)
        if destinations is not None:
            ends = self._locator.many("destinations", destinations, threads)
        self.build_index(threads=threads, progress=progress)
        with progress_bar("Routing", len(starts) * len(ends), show=progress) as advance:
            table = self._engine.matrix(starts, ends, threads, advance)
        return Profiles(self, table, starts, ends, (len(starts), len(ends)))

    def reachable(self, origin: Place, *, charge_kwh: float, round_trip: bool = False) -> Range:
        """Every node that a charge reaches, with the most charge on arrival.

        Args:
            origin: A node id, a (lat, lon) pair or a shapely point.
            charge_kwh: The charge at the start.
            round_trip: Whether to keep only the nodes from which the car also gets back.
        """
        start = self._locator.one("origin", origin)
        charge_kwh = _checks.number("charge_kwh", charge_kwh, least=0)
        return Range(self, start, charge_kwh, _checks.flag("round_trip", round_trip))

    def fastest(
        self,
        origin: Place,
        destination: Place,
        *,
        charge_kwh: float,
        max_labels: int = DEFAULT_MAX_LABELS,
    ) -> Route:
        """The quickest route that the battery allows. It raises the errors of `route`.

        Args:
            origin, destination: Node ids, (lat, lon) pairs or shapely points.
            charge_kwh: The charge at the start.
            max_labels: A search that needs more, at about 60 bytes each, is an `InputError`.
        """
        return self._timed(self._query(origin, destination, charge_kwh, max_labels), None)[0]

    def tradeoff(
        self,
        origin: Place,
        destination: Place,
        *,
        charge_kwh: float,
        tolerance: float = DEFAULT_TOLERANCE,
        max_labels: int = DEFAULT_MAX_LABELS,
    ) -> Tradeoff:
        """Routes from the fastest to the thriftiest. It raises the errors of `route`.

        Args:
            origin, destination, charge_kwh, max_labels: As for `fastest`.
            tolerance: 0 gives the whole Pareto front of time and arrival charge. Otherwise, for
                each feasible route there is one that takes at most 1 + `tolerance` times as long,
                and arrives lower by at most `tolerance` times the thriftiest route's energy.
        """
        tolerance = _checks.number("tolerance", tolerance, least=0, most=10)
        return self._timed(self._query(origin, destination, charge_kwh, max_labels), tolerance)

    def plan(
        self,
        origin: Place,
        destination: Place,
        *,
        charge_kwh: float,
        chargers: Iterable[Charger] | None = None,
        charging_curve: Sequence[tuple[float, float]] | None = None,
        stop_overhead_s: float = DEFAULT_STOP_OVERHEAD_S,
        arrival_kwh: float = 0.0,
        unknown_power_kw: float = DEFAULT_UNKNOWN_POWER_KW,
        progress: bool = False,
    ) -> Plan:
        """Where to stop and how much to charge, for the shortest total time.

        Each leg is a fastest route or one that is thriftiest at some charge. The plan is the best
        among those, and is found whenever any exists. The first call builds the index and links
        the chargers, which the router keeps until it is given chargers in other places.

        Args:
            origin, destination: Node ids, (lat, lon) pairs or shapely points.
            charge_kwh: The charge at the start.
            chargers: By default the network's. Those far from any road are left out.
            charging_curve: Pairs of (fraction, kW): from each fraction of the battery on, the car
                takes at most that power. By default the vehicle's, or else no limit.
            stop_overhead_s: What each stop takes besides the charging.
            arrival_kwh: The least charge at the destination. The reserve holds in any case.
            unknown_power_kw: The power of chargers that state none.
            progress: Whether to show progress bars.

        Raises:
            InsufficientChargeError: No plan exists. The message says where the gap is.
            NoRouteError: No road connects the places.
        """
        query = self._query(origin, destination, charge_kwh, DEFAULT_MAX_LABELS)
        if chargers is None:
            chargers = self._network.chargers if self._network else ()
        chargers = _planning.checked_chargers(chargers)
        if charging_curve is None and self._vehicle:
            charging_curve = self._vehicle.charging_curve
        curve = () if charging_curve is None else checked_curve("charging_curve", charging_curve)
        terms = {
            "unknown_power_kw": _checks.number("unknown_power_kw", unknown_power_kw, above=0),
            "stop_overhead_s": _checks.number(
                "stop_overhead_s", stop_overhead_s, least=0, most=1e6
            ),
            "arrival_kwh": _checks.number(
                "arrival_kwh", arrival_kwh, least=0, most=self.capacity_kwh
            ),
        }
        stations = self._memory.stations(self, chargers, progress)
        return stations.plan(self, query, chargers, curve=curve, **terms)

    def _query(
        self, origin: Place, destination: Place, charge_kwh: float, max_labels: int
    ) -> tuple[Located, Located, float, int]:
        return (
            self._locator.one("origin", origin),
            self._locator.one("destination", destination),
            _checks.number("charge_kwh", charge_kwh, least=0),
            _checks.whole_number("max_labels", max_labels, least=1, most=2_000_000_000),
        )

    def _timed(
        self, query: tuple[Located, Located, float, int], tolerance: float | None
    ) -> Tradeoff:
        drives = self._clock().routes(self._engine, query, tolerance)
        if not drives:
            raise self._failure(*query[:3])
        return Tradeoff(Route(self._atlas, drive) for drive in drives)

    def _clock(self) -> _core.Clock:
        """The driving times, with an index of their own if the router has one."""
        clock = self._atlas.clock
        if self.has_index:
            clock.build_index(self._atlas.hierarchy(threads=None, progress=False))
        return clock

    def _failure(self, start: Located, end: Located, charge_kwh: float) -> NoRouteError:
        envelope = self._engine.profile(start, end, "auto", False)
        return Profile(self, envelope, start, end)._failure(charge_kwh)

    def _prepare(self, algorithm: str, choices: tuple[str, ...]) -> None:
        if _checks.choice("algorithm", algorithm, choices) == "index":
            self.build_index()

    def __reduce__(self) -> tuple[Any, ...]:
        return _transfer.pack(self)

    def __repr__(self) -> str:
        roads = self._atlas.roads
        vehicle = f"{self._vehicle.name}, " if self._vehicle else ""
        size = f"{len(roads.node_ids):,} nodes, {len(roads.tail):,} arcs"
        return f"<Router: {vehicle}{self._capacity_kwh:g} kWh, {size}>"
