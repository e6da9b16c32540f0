"""The Rust core. Nodes and arcs are positions in the input arrays, which must be contiguous."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from numpy.typing import NDArray

from eoprofile.basics.types import Floats, Indices, Ints, Mask, Octets

__version__: str

# A named tuple, whose fields the core reads by their names.
_Record: TypeAlias = tuple[object, ...]
# Segments, their arcs, and where each is entered and left, from 0 to 1.
_Steps: TypeAlias = tuple[Ints, Ints, Floats, Floats]
# The charge at the start and on arrival, each place's snap distance, and expansions and seconds.
_Drive: TypeAlias = tuple[float, float, list[float], tuple[int, float]]
# Longitude and latitude, the distance from what was given, and an arc there.
_Point: TypeAlias = tuple[list[float], float, int | None]

class Stop:
    def watch(self) -> None:
        """From now on, this thread's long calls raise KeyboardInterrupt once it is set."""
    def set(self) -> None: ...

class GainingCycle(ValueError):
    """Its one argument is the cycle's nodes, in driving order."""

def checksums(parts: Sequence[Octets]) -> tuple[list[int], int]:
    """The CRC-32 of each part, and that of all end to end."""

class Layout:
    def __init__(
        self,
        node_count: int,
        arrays: Mapping[str, NDArray[Any]],
        classes: Sequence[tuple[int, bool, bool]],
        no_limit: int,
    ) -> None:
        """Shares the arrays of `Roads` and `duration_s`, which must never change.

        Each class of road has its rank, whether it is a slip road, and whether a motorway.
        """
    def dissection_order(self, threads: int | None, advance: Callable[[float], None]) -> Indices:
        """The junctions, or with turn costs the lines, by rising importance."""

class Network:
    def __init__(self, layout: Layout, stored: dict[str, Octets]) -> None:
        """Builds the graph, unless `stored` holds what `Network.stored` gave for this layout."""
    def contract(self, order: Indices) -> None: ...
    def is_contracted(self) -> bool: ...
    def prepare(self) -> None:
        """Makes the index of times and the lower bounds, on the contracted roads."""
    def is_prepared(self) -> bool: ...
    def stored(self) -> dict[str, Octets]: ...
    def edge_count(self) -> int: ...
    def check_times(self) -> None: ...
    def under(self, overlay: _Record | None) -> Roads:
        """The roads under the closures and speeds of `closures._Overlay`."""
    def degrees(self, junctions: Indices) -> Ints:
        """How many roads meet at each."""
    def arcs_from(self, junction: int) -> Ints: ...

class Roads:
    def unknown_ways(self) -> int:
        """How many ways the overlay's speeds name that the network lacks."""

class Model:
    @staticmethod
    def road_load(
        mass_kg: float,
        newtons: Sequence[float],
        drive_efficiency: float,
        regen_efficiency: float,
        regen_kw: float,
        base_kw: float,
        town_mps2: float,
    ) -> Model: ...
    @staticmethod
    def patterns(
        speeds_kmh: Sequence[float],
        newtons: Sequence[Sequence[float]],
        max_slope: float,
        weight_n: float,
        rolling_resistance: float,
    ) -> Model: ...
    @staticmethod
    def consumption(
        speeds_kmh: Sequence[float],
        joules_per_m: Sequence[float],
        up_joules_per_m: float,
        down_joules_per_m: float,
    ) -> Model: ...

class Vehicle:
    def __init__(
        self, model: Model | None, extra_payload_kg: float, extra_rolling_kg: float
    ) -> None:
        """The extras are the payload and the mass on tyres that the model does not count."""
    def kwh(self, length_m: Floats, rise_m: Floats, speed_kmh: Floats, weather: _Record) -> Floats:
        """The weather is an `energy.CoreWeather` with an entry for each segment."""

class Location:
    def distance_m(self) -> float: ...
    def spots(self, roads: Roads) -> list[_Point]:
        """The nearest point on a road, and any fallback."""

class Locations:
    def __init__(self, roads: Roads, places: Sequence[int | Location]) -> None: ...
    @staticmethod
    def at_nodes(roads: Roads, nodes: Indices) -> Locations: ...
    def distances_m(self) -> Floats: ...
    def describe(self, roads: Roads) -> tuple[Ints, Floats]:
        """Each one's node or -1; and its given lat and lon, those on the roads, and the gap."""
    def __len__(self) -> int: ...
    def __getitem__(self, at: int) -> Location: ...

class Snapper:
    def __init__(self, roads: Roads) -> None: ...
    def locate(self, lat: float, lon: float, limit_m: float, charger: bool) -> Location:
        """The nearest point, however far; the limit is for the fallback."""
    def nearby(self, lat: float, lon: float, count: int) -> list[_Point]:
        """The nearest point on each of the nearest roads."""
    def locate_all(
        self, lat: Floats, lon: Floats, limit_m: float, charger: bool, threads: int | None
    ) -> Locations: ...

class Router:
    """Each is made with a `costs.Setup`; a vehicle's also with an `energy.CoreDay`."""

    @staticmethod
    def priced(roads: Roads, setup: _Record, vehicle: Vehicle, day: _Record) -> Router: ...
    @staticmethod
    def by_function(
        roads: Roads,
        setup: _Record,
        vehicle: Vehicle,
        day: _Record,
        function: Callable[[Floats, Floats, Floats], Floats],
    ) -> Router: ...
    @staticmethod
    def given(roads: Roads, setup: _Record, segment_kwh: Floats) -> Router: ...
    def own_bytes(self) -> int:
        """Roughly what it holds: priced roads, indexes and idle workspaces."""
    def stranded(
        self, origin: int | Location, destination: int | Location
    ) -> tuple[int, Ints, Ints]:
        """Which end (0 or 1) is shut in, the arcs that a walk from there meets, and the arcs at
        whose ends it is stopped."""
    def costs(self) -> tuple[Ints, Floats, Ints, Ints]:
        """The mWh and the seconds of each segment and then of each turn, and the arcs before and
        after each turn. Before the first arc of a trip stands -1."""
    def heuristic(self) -> tuple[int | None, float]:
        """Which climb factor is in use (None: a computed potential), and λ in kWh a metre."""
    def index_bytes(self) -> int | None: ...
    def has_road(self, places: Sequence[int | Location]) -> bool: ...
    def route(
        self, origin: int | Location, destination: int | Location, charge_kwh: float, algorithm: str
    ) -> tuple[Path, _Drive] | None: ...
    def profile(
        self, origin: int | Location, destination: int | Location, algorithm: str, with_paths: bool
    ) -> Envelope:
        """Searches find their paths in any case; the index only `with_paths`."""
    def profile_via(self, places: Locations, algorithm: str) -> Envelope: ...
    def range(
        self, origin: int | Location, charge_kwh: float, round_trip: bool, with_roads: bool
    ) -> tuple[Ints, Floats, _Steps]:
        """The junctions in reach, the charge at each, and the parts of segments in reach."""

class Batch:
    def __init__(self, router: Router, fastest: bool) -> None:
        """For the thriftiest routes, or for the quickest whatever the battery."""
    def build_index(self, threads: int | None) -> None: ...
    def has_index(self) -> bool: ...
    def table(
        self,
        ends: Sequence[Locations],
        algorithm: str | None,
        threads: int | None,
        advance: Callable[[float], None] | None,
    ) -> Table:
        """Origins and destinations pair by pair; without an algorithm all pairs, by the index."""
    def profile(
        self, origin: int | Location, destination: int | Location, algorithm: str
    ) -> Envelope:
        """One trip again, with its paths."""

class TimedTrip:
    def __init__(
        self,
        router: Router,
        places: Sequence[int | Location],
        charge_kwh: float,
        max_labels: int,
        sums_may_tie: bool,
    ) -> None: ...
    def fastest(self) -> list[tuple[Path, _Drive]]:
        """One route, or none if the trip is impossible."""
    def within(self, delay: float) -> list[tuple[Path, _Drive]]: ...
    def tradeoff(self, tolerance: float) -> list[tuple[Path, _Drive]]: ...
    def untied(self, path: Path) -> Path:
        """The quickest way that arrives with as much."""

class Stations:
    def __init__(self, router: Router, places: Locations, own_indexes: bool) -> None:
        """With `own_indexes` it builds the router's two, and needs contracted roads. Without, it
        needs prepared ones."""
    def plan(
        self,
        trip: TimedTrip,
        terms: _Record,
        advance: Callable[[float], None],
    ) -> (
        tuple[tuple[list[tuple[Path, _Drive]], list[tuple[int, float]]], None]
        | tuple[None, tuple[list[tuple[bool, int]], float, float]]
    ):
        """The legs, with each stop's charger and seconds. Or else the gap: whether each end is a
        charger or a place, and which; the most kWh at its start; and the kWh needed at the origin.

        The terms are a `planning._CoreTerms`. It advances for each charger that it prepares.
        """

class Envelope:
    def min_charge_kwh(self) -> float: ...
    def energy_kwh(self, charges_kwh: Floats) -> Floats: ...
    def labels(self) -> list[list[float]]: ...
    def pieces(self) -> list[tuple[float, int]]:
        """The charge at which each piece starts, and its label."""
    def only(self, labels: Sequence[int]) -> Envelope:
        """That of some of its labels, without their paths."""

    def paths(self) -> list[Path] | None:
        """One for each label, unless the query left them out or this was pickled."""
    def best(self, charge_kwh: float) -> tuple[int, _Drive] | None:
        """The best label for a charge."""
    def snap_m(self) -> list[float]: ...
    def stats(self) -> tuple[int, float]: ...

class Path:
    def nodes(self) -> Ints: ...
    def arcs(self) -> Ints: ...
    def steps(self) -> _Steps: ...
    def columns(self) -> list[Floats]:
        """Lon, lat, height, distance and time at the start and at each step's end, or NaN."""

    def overflows(self, charge_kwh: float) -> bool: ...
    def energies_mwh(self) -> Ints:
        """One for each step, with its turn."""
    def legs(self) -> list[Path]: ...

def charges_kwh(
    energies_mwh: Ints, start_kwh: float, capacity_kwh: float, reserve_kwh: float
) -> Floats:
    """The charge at the start and after each step."""

def polyline(lon: Floats, lat: Floats, digits: int) -> str:
    """Google's encoding of a line, with so many decimals."""

class Table:
    def min_charge_kwh(self) -> Floats: ...
    def figure(self, name: str, charges_kwh: Floats) -> Floats:
        """energy_kwh, distance_m or duration_s, from one charge for each cell; inf if too low.

        Where the battery fills up, the last two ask the router for the quickest of equal routes.
        A pickle keeps those answers for a full battery, and for the charges asked before it.
        """
    def easiest(self) -> Floats:
        """The metres and the seconds of the way that needs the least, for each cell in turn."""
    def drive(self, cell: int, charge_kwh: float) -> list[float] | None:
        """The charge on arrival and the lowest on the way."""
    def start_for(self, cell: int, arrival_kwh: float) -> float:
        """The least charge from which the trip arrives with so much; inf if none does."""
    def has_road(self) -> Mask: ...
    def envelope(self, cell: int) -> Envelope:
        """The cell's labels, without their paths."""
    def snap_m(self) -> Floats:
        """The origin's and the destination's snap distance, for each cell in turn."""
