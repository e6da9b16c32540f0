"""The Rust core. Nodes and arcs are positions in the input arrays, which must be contiguous."""

from collections.abc import Callable, Sequence

from eoprofile._types import Floats, Indices, Ints

__version__: str

class GainingCycle(ValueError):
    """Its one argument is the cycle's nodes, in driving order."""

class Roads:
    def __init__(
        self,
        node_count: int,
        tail: Indices,
        head: Indices,
        first_segment: Indices,
        lon_lat: tuple[Floats, Floats] | None,
    ) -> None: ...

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
    def has_road(self, origin: int, destination: int) -> bool: ...
    def route(
        self, origin: int, destination: int, charge_kwh: float, algorithm: str
    ) -> Drive | None: ...
    def profile(self, origin: int, destination: int, algorithm: str) -> Envelope: ...
    def profiles(
        self,
        origins: Indices,
        destinations: Indices,
        algorithm: str,
        threads: int | None,
        advance: Callable[[float], None],
    ) -> Table: ...

class Envelope:
    def min_charge_kwh(self) -> float: ...
    def energy_kwh(self, charges_kwh: Floats) -> Floats: ...
    def labels(self) -> list[list[float]]: ...
    def pieces(self) -> list[tuple[float, int]]:
        """The charge at which each piece starts, and its label."""
    def lacks_paths(self) -> bool: ...
    def drive(self, charge_kwh: float) -> Drive | None: ...
    def stats(self) -> tuple[int, float]: ...

class Drive:
    """A path with a starting charge."""

    def start_kwh(self) -> float: ...
    def arrival_kwh(self) -> float: ...
    def energy_kwh(self) -> float: ...
    def nodes(self) -> Ints: ...
    def arcs(self) -> Ints: ...
    def charges_kwh(self) -> Floats:
        """The charge at the start and after each segment."""
    def stats(self) -> tuple[int, float]: ...

class Table:
    def min_charge_kwh(self) -> Floats: ...
    def energy_kwh(self, charges_kwh: Floats) -> Floats:
        """Takes one charge for each cell."""
    def envelope(self, cell: int) -> Envelope:
        """The cell's labels, without their paths."""
