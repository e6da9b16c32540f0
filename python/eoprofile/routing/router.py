"""The one door to routing. Its methods say what they promise, and hand the work to a job's file."""

from collections.abc import Iterable, Sequence
from typing import Any, Self, TypeVar

from numpy.typing import ArrayLike

from eoprofile.basics import checks, upward
from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Indices, Place
from eoprofile.network.charger import Charger
from eoprofile.network.network import Network
from eoprofile.network.places import DEFAULT_MAX_SNAP_M, Snap
from eoprofile.routing import bare, many, thriftiest, timed
from eoprofile.routing.costs import Costs, costs
from eoprofile.routing.engine import Engine, Heuristic
from eoprofile.routing.planning import DEFAULT_STOP_OVERHEAD_S, Planner, Terms
from eoprofile.routing.results import documents
from eoprofile.routing.results.plan import Plan
from eoprofile.routing.results.profile import Profile
from eoprofile.routing.results.profiles import Profiles
from eoprofile.routing.results.range import Range
from eoprofile.routing.results.route import Route
from eoprofile.routing.results.timing import DEFAULT_MAX_LABELS
from eoprofile.routing.results.tradeoff import Tradeoff
from eoprofile.routing.supply import DEFAULT_UNKNOWN_POWER_KW, Wishes
from eoprofile.routing.timed import DEFAULT_TOLERANCE
from eoprofile.routing.transfer import Recipe
from eoprofile.vehicles import Conditions, Vehicle, energy
from eoprofile.vehicles.conditions import checked

HEURISTICS = ("auto", "gravity", "model")
Frame = TypeVar("Frame")


class Router:
    """Finds energy-optimal routes for one vehicle on one network.

    To make one costs next to nothing: a built-in model prices a road when a search reaches it. A
    router never changes, but for gaining its index. Threads can share it, and queries release
    the GIL. It can be pickled for a worker process, which builds it once.

    Args:
        network: The roads.
        vehicle: What drives on them.
        conditions: The day and the driver; by default a mild, dry and calm day.
        heuristic: The potential in the paper's lower bound: "gravity" (the vehicle's weight),
            "model" (its energy model's cost of rise), or "auto" for the stronger. One is
            computed where the choice is not valid. It changes the speed, never the answer.
        max_snap_m: How far from the nearest road a position may lie.
    """

    def __init__(
        self,
        network: Network,
        vehicle: Vehicle,
        *,
        conditions: Conditions | None = None,
        heuristic: str = "auto",
        max_snap_m: float = DEFAULT_MAX_SNAP_M,
    ) -> None:
        checks.instance("network", network, Network, "a reader or Network.load makes one")
        checks.instance("vehicle", vehicle, Vehicle, "Vehicle.preset(name) makes one")
        checks.choice("heuristic", heuristic, HEURISTICS)
        conditions = checked(conditions)
        options = {"conditions": conditions, "heuristic": heuristic, "max_snap_m": max_snap_m}
        recipe = Recipe(type(self), {"network": network, "vehicle": vehicle, **options})
        self._start(recipe, costs(network._atlas, vehicle, conditions, heuristic))

    def _start(self, recipe: Recipe[Any], costs: Costs) -> None:
        self._recipe = recipe
        document = documents.setting(self.network, self.vehicle, self.conditions)
        self._engine = Engine(costs, recipe.arguments["max_snap_m"], document)
        self._planner = Planner(self._engine)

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
        node_ids: ArrayLike | None = None,
        duration_s: ArrayLike | None = None,
        lon: ArrayLike | None = None,
        lat: ArrayLike | None = None,
        elevation_m: ArrayLike | None = None,
        mass_kg: float | None = None,
        max_snap_m: float = DEFAULT_MAX_SNAP_M,
    ) -> "Router":
        """A router on your own energies.

        Args:
            tail, head: The ids of the nodes at which each one-way arc starts and ends: whole
                numbers or text.
            energy_kwh: What each arc costs; negative where it recuperates. No cycle may gain.
            capacity_kwh: The battery, at most 1,000 kWh.
            reserve_kwh: The charge that must always remain.
            node_count: Says that the nodes are 0 to `node_count` - 1.
            node_ids: All ids, in the order of the node arrays. Without it, those arrays are for
                the nodes 0, 1, 2 and so on.
            duration_s: Each arc's driving time.
            lon, lat, elevation_m, mass_kg: Each node's position and the vehicle's mass. Routes
                then have a shape and a length, and the searches a better lower bound.
            max_snap_m: How far from the nearest road a position may lie.
        """
        nodes = {"lon": lon, "lat": lat, "elevation_m": elevation_m}
        atlas = bare.atlas(tail, head, (node_count, node_ids), duration_s=duration_s, **nodes)
        energy_kwh = checks.column("energy_kwh", energy_kwh)
        own = bare.costs(atlas, energy_kwh, capacity_kwh, reserve_kwh, mass_kg)
        arguments = bare.arguments(atlas, energy_kwh, own.setup)
        arguments |= {"mass_kg": mass_kg, "max_snap_m": max_snap_m}
        router = cls.__new__(cls)
        router._start(Recipe(cls.from_energies, arguments), own)
        return router

    @property
    def network(self) -> Network | None:
        """The roads; None for a router from `from_energies`."""
        return self._recipe.arguments.get("network")

    @property
    def vehicle(self) -> Vehicle | None:
        """The vehicle; None for a router from `from_energies`."""
        return self._recipe.arguments.get("vehicle")

    @property
    def conditions(self) -> Conditions | None:
        """The day and the driver; None for a router from `from_energies`."""
        return self._recipe.arguments.get("conditions")

    @property
    def capacity_kwh(self) -> float:
        """The battery's capacity."""
        return self._engine.setting.capacity_kwh

    @property
    def reserve_kwh(self) -> float:
        """The charge that must always remain."""
        return self._engine.setting.reserve_kwh

    @property
    def heuristic(self) -> Heuristic:
        """The lower bound that guides the paper's searches. To find it prices every road."""
        return self._engine.heuristic

    @property
    def has_index(self) -> bool:
        """Whether the index is built."""
        return self._engine.has_index

    @property
    def index_bytes(self) -> int:
        """The memory that the index holds; 0 without one."""
        return self._engine.core.index_bytes() or 0

    def build_index(self, *, threads: int | None = None, progress: bool = False) -> Self:
        """Builds the index, unless it exists, and returns the router.

        From then on, "auto" gives the same answers in microseconds, which pays for tables and for
        many queries. The slow part is to order the roads, which happens once for a network and can
        be saved with it.

        Args:
            threads: How many to use; by default, one for each core.
            progress: Whether to show a progress bar.
        """
        self._engine.build_index(threads=checks.threads(threads), progress=progress)
        return self

    def with_vehicle(self, vehicle: Vehicle) -> Self:
        """A router for another vehicle on the same roads. If this one has an index, so has that."""
        return self._changed(vehicle=vehicle)

    def with_conditions(self, conditions: Conditions | None) -> Self:
        """A router for another day, like `with_vehicle`. Nothing stays of the old conditions."""
        return self._changed(conditions=conditions)

    def _changed(self, **changes: object) -> Self:
        if self.network is None:
            raise InputError(
                "a router from from_energies has no roads to put a vehicle on; "
                "make one from a Network"
            )
        router: Self = self._recipe.make(**self._recipe.arguments | changes)
        return router.build_index() if self.has_index else router

    def snap(self, place: Place) -> Snap:
        """The point on the roads that stands for a place.

        That is the nearest point on a road or, if that road is cut off, on a main road nearby.
        """
        return self._engine.locator.snap(place)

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
        return thriftiest.profile(
            self._engine, self._engine.trip(origin, destination, via), algorithm
        )

    def route(
        self,
        origin: Place,
        destination: Place,
        *,
        charge_kwh: float,
        via: Iterable[Place] | None = None,
        max_delay: float | None = None,
        algorithm: str = "auto",
    ) -> Route:
        """The route that arrives with the most, for one starting charge; of equals, the quickest.

        Args:
            origin, destination: Node ids, (lat, lon) pairs or shapely points.
            charge_kwh: The charge at the start.
            via: Places to pass in their order.
            max_delay: Only routes count that are slower than `fastest` by at most this share:
                0.1 is 10%.
            algorithm: "astar", "dijkstra", "index" or "auto". With `via` or `max_delay`, other
                searches are needed, which use the index if there is one.

        Raises:
            InsufficientChargeError: A road exists, but the battery falls short.
            NoRouteError: No road connects the places.
        """
        engine, trip = self._engine, self._engine.trip(origin, destination, via)
        if max_delay is None:
            return thriftiest.route(engine, trip, charge_kwh, algorithm)
        thriftiest.prepare(engine, algorithm, thriftiest.ROUTE_ALGORITHMS)
        return timed.within(engine, trip, charge_kwh, max_delay)

    def profiles(
        self,
        origins: Iterable[Place],
        destinations: Iterable[Place],
        *,
        algorithm: str = "auto",
        fastest: bool = False,
        threads: int | None = None,
        progress: bool = False,
    ) -> Profiles:
        """The profile of each origin with the destination at the same position.

        Args:
            origins, destinations: Equally many places: sequences, arrays of node ids, or arrays
                with rows of lat and lon.
            algorithm: As for `profile`.
            fastest: Whether each profile is that of the quickest route, whatever the battery; of
                equals, the one that takes the least energy. By default it is the thriftiest.
            threads: How many to use; by default, one for each core.
            progress: Whether to show a progress bar.
        """
        checks.choice("algorithm", algorithm, thriftiest.PROFILE_ALGORITHMS)
        if destinations is None:
            raise InputError("destinations must be a sequence of places, not None")
        places = origins, destinations
        return many.profiles(self._engine, places, algorithm, fastest, threads, progress)

    def matrix(
        self,
        origins: Iterable[Place],
        destinations: Iterable[Place] | None = None,
        *,
        fastest: bool = False,
        threads: int | None = None,
        progress: bool = False,
    ) -> Profiles:
        """The profile of each origin with each destination. It builds the index if need be.

        Args:
            origins: The places of the rows, as for `profiles`.
            destinations: The places of the columns; by default, the origins.
            fastest: As for `profiles`.
            threads: How many to use; by default, one for each core.
            progress: Whether to show a progress bar.
        """
        places = origins, destinations
        return many.profiles(self._engine, places, None, fastest, threads, progress)

    def batch(
        self,
        frame: Frame,
        *,
        charge_kwh: float | None = None,
        vehicles: Iterable[Vehicle | str] | None = None,
        fastest: bool = False,
        threads: int | None = None,
        progress: bool = False,
    ) -> Frame:
        """The command `batch` for a data frame: a copy of it, with the columns of the results.

        A row that fails gets a `status` and a `reason`, and raises nothing.

        Args:
            frame: Of pandas, GeoPandas or polars, with the columns that the command reads. The
                places may also be points in `origin` and `destination`, or the ends of lines.
            charge_kwh: For the rows that name none; by default a full battery.
            vehicles: Vehicles or presets' names, in place of the router's. If the rows do not name
                their own, each is repeated for each of these.
            fastest, threads, progress: As for `profiles`.
        """
        result: Frame = upward.batch(
            self, frame, charge_kwh, vehicles, (fastest, threads, progress)
        )
        return result

    def reachable(self, origin: Place, *, charge_kwh: float, round_trip: bool = False) -> Range:
        """Every node that a charge reaches, with the most charge on arrival.

        Args:
            origin: A node id, a (lat, lon) pair or a shapely point.
            charge_kwh: The charge at the start.
            round_trip: Whether to keep only the nodes from which the car also gets back.
        """
        return thriftiest.reachable(self._engine, origin, charge_kwh, round_trip)

    def fastest(
        self,
        origin: Place,
        destination: Place,
        *,
        charge_kwh: float,
        via: Iterable[Place] | None = None,
        max_labels: int = DEFAULT_MAX_LABELS,
    ) -> Route:
        """The quickest route that the battery allows; of equals, the thriftiest. It raises the
        errors of `route`.

        Args:
            origin, destination: Node ids, (lat, lon) pairs or shapely points.
            charge_kwh: The charge at the start.
            via: Places to pass in their order.
            max_labels: A search that needs more, at about 60 bytes each, is an `InputError`.
        """
        engine, trip = self._engine, self._engine.trip(origin, destination, via)
        return timed.fastest(engine, trip, charge_kwh, max_labels)

    def tradeoff(
        self,
        origin: Place,
        destination: Place,
        *,
        charge_kwh: float,
        via: Iterable[Place] | None = None,
        tolerance: float = DEFAULT_TOLERANCE,
        max_labels: int = DEFAULT_MAX_LABELS,
    ) -> Tradeoff:
        """Routes from the fastest to the thriftiest. It raises the errors of `route`.

        Args:
            origin, destination, charge_kwh, via, max_labels: As for `fastest`.
            tolerance: 0 gives the whole Pareto front of time and arrival charge. Otherwise, for
                each feasible route there is one that takes at most 1 + `tolerance` times as long,
                and arrives lower by at most `tolerance` times the thriftiest route's energy.
        """
        engine, trip = self._engine, self._engine.trip(origin, destination, via)
        return timed.tradeoff(engine, trip, charge_kwh, tolerance, max_labels)

    def plan(
        self,
        origin: Place,
        destination: Place,
        *,
        charge_kwh: float,
        via: Iterable[Place] | None = None,
        chargers: Iterable[Charger] | None = None,
        charging_curve: Sequence[tuple[float, float]] | None = None,
        stop_overhead_s: float = DEFAULT_STOP_OVERHEAD_S,
        arrival_kwh: float = 0.0,
        buffer_kwh: float = 0.0,
        unknown_power_kw: float = DEFAULT_UNKNOWN_POWER_KW,
        min_power_kw: float = 0.0,
        operators: Iterable[str] | None = None,
        progress: bool = False,
    ) -> Plan:
        """Where to stop and how much to charge, for the shortest total time.

        A plan is found whenever any exists. In a region, no plan whose legs are fastest or
        thriftiest routes is quicker (among more than 6,000 chargers, none by over 1%), and the
        first call builds the index. On a country it needs none, and is the best over the legs that
        it tries.

        Args:
            origin, destination: Node ids, (lat, lon) pairs or shapely points.
            charge_kwh: The charge at the start.
            via: Places to pass on the way, in this order.
            chargers: By default the network's. Those far from any road are left out, as are those
                whose plugs do not fit.
            charging_curve: Pairs of (fraction, kW): from each fraction of the battery on, the car
                takes at most that power. By default the vehicle's, or else no limit. The cold
                lowers it.
            stop_overhead_s: What each stop takes besides the charging.
            arrival_kwh: The least charge at the destination. The reserve holds in any case.
            buffer_kwh: A charge to stay above wherever that is possible. Where it is not, the plan
                keeps as much as any can, and warns.
            unknown_power_kw: The power of chargers that state none.
            min_power_kw: Chargers with less power are left out.
            operators: If given, a charger counts only if its operator's name holds one of these.
            progress: Whether to show progress bars.

        Raises:
            InsufficientChargeError: No plan exists. The message says where the gap is.
            NoRouteError: No road connects the places.
        """
        if chargers is None:
            chargers = self.network.chargers if self.network else ()
        if charging_curve is None and self.vehicle:
            charging_curve = self.vehicle.charging_curve
        trip = self._engine.trip(origin, destination, via)
        wishes = Wishes.checked(self.vehicle, unknown_power_kw, min_power_kw, operators)
        cold = energy.weather(checked(self.conditions)).charging()
        terms = Terms(charge_kwh, charging_curve, cold, stop_overhead_s, arrival_kwh, buffer_kwh)
        return self._planner.plan(trip, chargers, wishes, terms, progress=progress)

    def __reduce__(self) -> tuple[Any, ...]:
        atlas = self._engine.atlas
        order = None if len(atlas.roads.order) else atlas.order
        return _arrived, (self._recipe.lightest(), order, self.has_index)

    def __repr__(self) -> str:
        roads = self._engine.atlas.roads
        vehicle = f"{self.vehicle.name}, " if self.vehicle else ""
        size = f"{len(roads.node_ids):,} nodes, {len(roads.tail):,} arcs"
        return f"<Router: {vehicle}{self.capacity_kwh:g} kWh, {size}>"


def _arrived(recipe: Recipe[Router], order: Indices | None, indexed: bool) -> Router:
    router = recipe.follow_once()
    if router._engine.atlas.order is None:
        router._engine.atlas.order = order
    return router.build_index() if indexed else router
