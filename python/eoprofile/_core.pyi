"""The Rust core. Nodes and arcs are positions in the input arrays, which must be contiguous."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from eoprofile.basics.types import Floats, Indices, Ints, Mask, Octets

__version__: str

# Segments, their arcs, and where each is entered and left, from 0 to 1.
_Steps: TypeAlias = tuple[Ints, Ints, Floats, Floats]
# The charge at the start and on arrival, each place's snap distance, and expansions and seconds.
_Drive: TypeAlias = tuple[float, float, list[float], tuple[int, float]]
# Each segment's metres, and each segment's and turn's seconds or else the clock that has them.
_Sizes: TypeAlias = tuple[Floats, Floats, Clock | None]
# The places, the starting charge in kWh, the limit on labels, and whether sums may tie.
_Query: TypeAlias = tuple[Sequence[int | Location], float, int, bool]
# Longitude and latitude, the distance from what was given, and an arc there.
_Point: TypeAlias = tuple[list[float], float, int | None]

class Stop:
    def watch(self) -> None:
        """From now on, this thread's long calls raise KeyboardInterrupt once it is set."""
    def set(self) -> None: ...

class GainingCycle(ValueError):
    """Its one argument is the cycle's nodes, in driving order."""

class Roads:
    def __init__(
        self,
        node_count: int,
        tail: Indices,
        head: Indices,
        first_segment: Indices,
        copy_of: Indices,
        lon_lat: tuple[Floats, Floats] | None,
        ferry: Mask,
        turns: tuple[Indices, Indices] | None,
    ) -> None:
        """Each turn, by the arc before and after, becomes one more arc with one segment."""

    def closing(self, closed: Mask) -> Roads: ...
    def stranded(self, origin: int | Location, destination: int | Location) -> tuple[int, Ints]:
        """Which end (0 or 1) is shut in, and the arcs that a walk from there meets."""

def dissection_order(
    roads: Roads, of_lines: bool, threads: int | None, advance: Callable[[float], None]
) -> Indices:
    """The junctions, or the lines, by rising importance."""

class Hierarchy:
    def __init__(self, roads: Roads, order: Indices) -> None: ...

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
    def __init__(
        self,
        roads: Roads,
        nodes: tuple[Floats, Floats],
        inner: tuple[Floats, Floats],
        verges: Octets,
    ) -> None:
        """Takes the longitudes and latitudes of the nodes, and of the shape points.

        An arc's verge is 1 on a motorway or a bridge, 2 in a tunnel, and otherwise 0.
        """
    def locate(self, lat: float, lon: float, limit_m: float, charger: bool) -> Location:
        """The nearest point, however far; the limit is for the fallback."""
    def nearby(self, lat: float, lon: float, count: int) -> list[_Point]:
        """The nearest point on each of the nearest roads."""
    def locate_all(
        self, lat: Floats, lon: Floats, limit_m: float, threads: int | None
    ) -> Locations: ...

class Router:
    def __init__(
        self,
        roads: Roads,
        segment_kwh: Floats,
        capacity_kwh: float,
        reserve_kwh: float,
        elevation_m: Floats | None,
        climb_kwh_per_m: Sequence[float],
    ) -> None: ...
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
    def __init__(self, router: Router, clock: Clock | None) -> None:
        """For the thriftiest routes; with a clock, for the quickest whatever the battery."""
    def build_index(self, hierarchy: Hierarchy, threads: int | None) -> None: ...
    def has_index(self) -> bool: ...
    def table(
        self,
        ends: Sequence[Locations],
        sizes: _Sizes,
        algorithm: str | None,
        threads: int | None,
        advance: Callable[[float], None] | None,
    ) -> Table:
        """Origins and destinations pair by pair; without an algorithm all pairs, by the index."""
    def profile(
        self, origin: int | Location, destination: int | Location, algorithm: str
    ) -> Envelope:
        """One trip again, with its paths."""

class Clock:
    def __init__(self, roads: Roads, segment_s: Floats) -> None: ...
    def build_index(self, hierarchy: Hierarchy) -> None: ...
    def fastest(self, router: Router, query: _Query) -> list[tuple[Path, _Drive]]:
        """One route, or none if the trip is impossible."""

    def within(self, router: Router, query: _Query, delay: float) -> list[tuple[Path, _Drive]]: ...
    def tradeoff(
        self, router: Router, query: _Query, tolerance: float
    ) -> list[tuple[Path, _Drive]]: ...
    def untied(self, router: Router, query: _Query, path: Path) -> Path:
        """The quickest way that arrives with as much."""

class Stations:
    def __init__(self, router: Router, clock: Clock, places: Locations) -> None:
        """Needs both indexes."""
    def plan(
        self,
        query: _Query,
        terms: tuple[Floats, Sequence[tuple[float, float]], float, float, float, float],
        advance: Callable[[float], None],
    ) -> (
        tuple[tuple[list[tuple[Path, _Drive]], list[tuple[int, float]]], None]
        | tuple[None, tuple[list[tuple[bool, int]], float, float]]
    ):
        """The legs, with each stop's charger and seconds. Or else the gap: whether each end is a
        charger or a place, and which; the most kWh at its start; and the kWh needed at the origin.

        The terms are the powers, the curve with charges in kWh, the overhead, the charge on
        arrival, the buffer and the tolerance. It advances for each charger that it prepares.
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
    def columns(
        self,
        nodes: Sequence[Floats],
        inner: Sequence[Floats],
        sizes: _Sizes,
        ends: Floats,
    ) -> list[Floats]:
        """Lon, lat, height, distance and time at the start and at each step's end.

        It takes the first three of the nodes and of the shape points. An empty array is NaN.
        """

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
        """energy_kwh, distance_m or duration_s, from one charge for each cell; inf if too low."""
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
