"""One route, driven from one starting charge."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eoprofile import _core, _geo
from eoprofile._atlas import Atlas
from eoprofile._types import Floats, Ints
from eoprofile.results.showable import Drivable


@dataclass(frozen=True)
class Stats:
    """What a query cost.

    Attributes:
        expansions: The number of labels whose arcs the search followed.
        seconds: The time in the core.
    """

    expansions: int
    seconds: float


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """Arrays along a route, with an entry for the start and for the end of each segment.

    Distance and duration count from the start. What the router was not told is NaN.
    """

    lon: Floats
    lat: Floats
    elevation_m: Floats
    distance_m: Floats
    duration_s: Floats
    charge_kwh: Floats

    def __repr__(self) -> str:
        return f"<Trace: {len(self.lon):,} points>"


@dataclass(frozen=True)
class Stretch:
    """A part of a route along one road. Its name is empty if the road has none."""

    name: str
    distance_m: float
    duration_s: float
    energy_kwh: float


class Route(Drivable):
    """A route, driven from one starting charge. Routers and profiles make these."""

    def __init__(self, atlas: Atlas, drive: _core.Drive) -> None:
        self._atlas = atlas
        self._drive = drive

    @property
    def nodes(self) -> NDArray[Any]:
        """The ids of the nodes along the route; none if it stays inside one arc."""
        return self._atlas.roads.node_ids[self._drive.nodes()]

    @property
    def arcs(self) -> Ints:
        """The arcs along the route; for arrays and DIMACS files, their positions in the input.

        A route that starts or ends in mid-road drives only a part of its first or last arc.
        """
        return self._drive.arcs()

    @property
    def start_kwh(self) -> float:
        """The charge at the start."""
        return self._drive.start_kwh()

    @property
    def arrival_kwh(self) -> float:
        """The charge on arrival."""
        return self._drive.arrival_kwh()

    @property
    def energy_kwh(self) -> float:
        """The starting charge minus the arrival charge; negative if the battery gains."""
        return self._drive.energy_kwh()

    @property
    def distance_m(self) -> float:
        """The route's length; NaN if the router has neither lengths nor coordinates."""
        return float(self.trace.distance_m[-1])

    @property
    def duration_s(self) -> float:
        """The driving time; NaN if the router has neither speeds nor durations."""
        return float(self.trace.duration_s[-1])

    @property
    def origin_snap_m(self) -> float:
        """How far from the given origin the trip starts."""
        return self._drive.snap_m()[0]

    @property
    def destination_snap_m(self) -> float:
        """How far from the given destination the trip ends."""
        return self._drive.snap_m()[-1]

    @property
    def stats(self) -> Stats:
        """What the query that found this route cost."""
        return Stats(*self._drive.stats())

    @cached_property
    def legs(self) -> tuple["Route", ...]:
        """A route for each leg of a trip with `via`; otherwise, just this one."""
        if len(self._drive.snap_m()) == 2:
            return (self,)
        return tuple(Route(self._atlas, drive) for drive in self._drive.legs())

    @cached_property
    def trace(self) -> Trace:
        """Position, height, distance, time and charge along the way."""
        roads = self._atlas.roads
        segments, arcs, enter, leave = self._drive.steps()

        def along(column: str) -> Floats:
            if not len(segments):
                return np.asarray(getattr(roads, column)[self._drive.nodes()])
            start, end = roads.ends(column, segments, arcs)
            change = _geo.wrapped(end - start) if column == "lon" else end - start
            # Counted from the nearer end, so that whole segments keep their exact points.
            values = np.append(start[0] + change[0] * enter[0], end - change * (1 - leave))
            return _geo.wrapped(values) if column == "lon" else values

        length_m = roads.length_m[segments] * (leave - enter)
        if self._atlas.duration_s is None:
            duration_s = length_m / roads.speed_kmh[arcs] * 3.6
        else:
            duration_s = self._atlas.duration_s[arcs] * (leave - enter)
        return Trace(
            lon=along("lon"),
            lat=along("lat"),
            elevation_m=along("elevation_m"),
            distance_m=np.append(0.0, np.cumsum(length_m)),
            duration_s=np.append(0.0, np.cumsum(duration_s)),
            charge_kwh=self._drive.charges_kwh(),
        )

    @cached_property
    def roads(self) -> tuple[Stretch, ...]:
        """The route as a driver would follow it: a stretch for each change of road name."""
        _, arcs, _, _ = self._drive.steps()
        names, trace = self._atlas.roads.arc_names(arcs), self.trace
        stretches, start = [], 0
        for name, steps in groupby(names):
            end = start + len(list(steps))
            distance_m, duration_s, gain_kwh = (
                float(values[end] - values[start])
                for values in (trace.distance_m, trace.duration_s, trace.charge_kwh)
            )
            stretches.append(Stretch(name, distance_m, duration_s, round(-gain_kwh, 6) + 0.0))
            start = end
        return tuple(stretches)

    @property
    def credit(self) -> str:
        """Whom to credit for the road data wherever the route is shown."""
        return self._atlas.credit

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The route as a GeoJSON LineString."""
        if not self._atlas.has_coordinates:
            # An AttributeError, because libraries probe for this name with hasattr.
            raise AttributeError("this route has no shape; give from_energies lon= and lat=")
        points = list(zip(self.trace.lon.tolist(), self.trace.lat.tolist(), strict=True))
        # A line needs two points, even if the trip stays where it is.
        return {"type": "LineString", "coordinates": points if len(points) > 1 else points * 2}

    def __repr__(self) -> str:
        facts = [f"{self.energy_kwh:.3f} kWh", f"arrives with {self.arrival_kwh:.3f} kWh"]
        if np.isfinite(self.distance_m):
            facts.append(f"{self.distance_m / 1000:.1f} km")
        if np.isfinite(self.duration_s):
            facts.append(f"{self.duration_s / 60:.0f} min")
        return f"<Route: {', '.join(facts)}>"
