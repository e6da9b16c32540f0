"""One route, driven from one starting charge."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from eoprofile import _core
from eoprofile.basics.errors import InputError
from eoprofile.basics.lazy import lazy
from eoprofile.basics.types import Document, Floats, Ints
from eoprofile.routing.results.course import Course
from eoprofile.routing.results.itinerary import Itinerary
from eoprofile.routing.results.result import Drivable
from eoprofile.routing.results.setting import Setting
from eoprofile.routing.results.steps import Step

# The charge at the start and on arrival, each place's snap distance, and expansions and seconds.
Drive: TypeAlias = tuple[float, float, list[float], tuple[int, float]]

# A result warns if the charge falls below this share of the battery.
NEARLY_EMPTY = 0.05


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

    # Gives the route to compare with, if that is not the fastest from the same charge.
    _rival: Callable[[], Course | None] | None = None

    def __init__(self, trip: Itinerary, course: Course, drive: Drive, asked_kwh: float) -> None:
        self._trip = trip
        self._course = course
        self._start_kwh, self._arrival_kwh, self._snap_m, self._stats = drive
        self._asked_kwh = asked_kwh

    @property
    def nodes(self) -> NDArray[Any]:
        """The ids of the nodes along the route; none if it stays inside one arc."""
        return self._course.nodes.copy()

    @property
    def arcs(self) -> Ints:
        """The arcs along the route; for arrays and DIMACS files, their positions in the input.

        A route that starts or ends in mid-road drives only a part of its first or last arc.
        """
        return self._course.arcs.copy()

    @property
    def start_kwh(self) -> float:
        """The charge at the start."""
        return self._start_kwh

    @property
    def arrival_kwh(self) -> float:
        """The charge on arrival."""
        return self._arrival_kwh

    @property
    def energy_kwh(self) -> float:
        """The starting charge minus the arrival charge; negative if the battery gains."""
        return round(self._start_kwh - self._arrival_kwh, 6)

    @property
    def distance_m(self) -> float:
        """The route's length; NaN if the router has neither lengths nor coordinates."""
        return float(self._course.columns["distance_m"][-1])

    @property
    def duration_s(self) -> float:
        """The driving time; NaN if the router has neither speeds nor durations."""
        return self._course.duration_s

    @property
    def origin_snap_m(self) -> float:
        """How far from the given origin the trip starts."""
        return self._snap_m[0]

    @property
    def destination_snap_m(self) -> float:
        """How far from the given destination the trip ends."""
        return self._snap_m[-1]

    @property
    def stats(self) -> Stats:
        """What the query that found this route cost."""
        return Stats(*self._stats)

    @property
    def warnings(self) -> list[str]:
        kwh, words = self._lowest()
        low = kwh < NEARLY_EMPTY * self._setting.capacity_kwh
        about_charge = [f"The battery runs low, to {words}."] * low
        return self._trip.warnings(self._snap_m) + self._course.warnings + about_charge

    def _lowest(self) -> tuple[float, str]:
        """The least charge on the way, and words for how much that is and where."""
        at = int(self.trace.charge_kwh.argmin())
        kwh, metres = float(self.trace.charge_kwh[at]), float(self.trace.distance_m[at])
        share = round(exact := 100 * kwh / self._setting.capacity_kwh, 1)
        # What is just below a limit must not look as if it met that.
        share -= 0.1 * (share.is_integer() and share > exact + 1e-9)
        where = f" after {metres / 1000:,.1f} km" if math.isfinite(metres) else ""
        where = where if at else " at the start"
        return kwh, f"{kwh:.2f} kWh ({share:g}%){where}"

    @lazy
    def legs(self) -> tuple["Route", ...]:
        """A route for each leg of a trip with `via`; otherwise, just this one."""
        if len(self._snap_m) == 2:
            return (self,)
        ends = np.cumsum([0, *(len(leg.energies_mwh) for leg in self._course.legs)])
        charges, legs = self.trace.charge_kwh[ends].tolist(), []
        for at, course in enumerate(self._course.legs):
            trip = Itinerary.known(self._setting, self._trip.sites[at : at + 2])
            drive = charges[at], charges[at + 1], self._snap_m[at : at + 2], self._stats
            legs.append(Route(trip, course, drive, charges[at]))
        return tuple(legs)

    @lazy
    def trace(self) -> Trace:
        """Position, height, distance, time and charge along the way."""
        battery = self._setting.capacity_kwh, self._setting.reserve_kwh
        return Trace(
            **{key: values.copy() for key, values in self._course.columns.items()},
            charge_kwh=_core.charges_kwh(self._course.energies_mwh, self._start_kwh, *battery),
        )

    @lazy
    def roads(self) -> tuple[Stretch, ...]:
        """The route as a driver would follow it: a stretch for each change of road name."""
        return tuple(Stretch(name, *self._between(*ends)) for name, *ends in self._course.roads)

    @lazy
    def steps(self) -> tuple[Step, ...]:
        """Turn-by-turn directions, from "depart" to "arrive"."""
        marks = self._course.marks
        return tuple(
            Step(mark.turn, mark.road, *self._between(mark.point, following.point), mark.exit)
            for mark, following in zip(marks, [*marks[1:], marks[-1]], strict=True)
        )

    @property
    def saved_kwh(self) -> float:
        """How much more it arrives with than the fastest route; NaN if that is not known."""
        arrival_kwh = self._fastest.arrival_kwh(self._start_kwh) if self._fastest else None
        return math.nan if arrival_kwh is None else round(self._arrival_kwh - arrival_kwh, 6)

    @property
    def delay_s(self) -> float:
        """How much longer it takes than the fastest route; NaN if that is not known."""
        return max(self.duration_s - self._fastest.duration_s, 0.0) if self._fastest else math.nan

    @lazy
    def _fastest(self) -> Course | None:
        return self._rival() if self._rival else fastest_course(self._trip, self._start_kwh)

    def _between(self, first: int, last: int) -> tuple[float, float, float]:
        """The distance, the duration and the energy from one point to another."""
        trace = self.trace
        return (
            float(trace.distance_m[last] - trace.distance_m[first]),
            float(trace.duration_s[last] - trace.duration_s[first]),
            round(float(trace.charge_kwh[first] - trace.charge_kwh[last]), 6),
        )

    @property
    def _setting(self) -> Setting:
        return self._trip.setting

    @lazy
    def _figures(self) -> Document:
        """The route's own part of every document that holds it."""
        trace = self.trace
        rise_m = np.diff(trace.elevation_m) if self._setting.has_heights else np.array([np.nan])
        return {
            "start_kwh": self.start_kwh,
            "arrival_kwh": self.arrival_kwh,
            "energy_kwh": self.energy_kwh,
            "min_charge_on_route_kwh": float(trace.charge_kwh.min()),
            "distance_m": round(self.distance_m, 3),
            "duration_s": round(self.duration_s, 3),
            "ascent_m": round(float(rise_m.clip(min=0).sum()), 3),
            "descent_m": round(float(abs(rise_m.clip(max=0).sum())), 3),
            "max_elevation_m": round(float(trace.elevation_m.max()), 3),
            "roads": list(map(_rounded, self.roads)),
            "steps": list(map(_rounded, self.steps)),
            "leg_arrivals_kwh": [leg.arrival_kwh for leg in self.legs],
            "nodes": self._course.nodes.tolist(),
        }

    def _document(self) -> Document:
        answer: Document = {"route": self._figures, "fastest": None, "stats": asdict(self.stats)}
        if fastest := self._fastest:
            answer["fastest"] = extent(fastest) | {
                "energy_kwh": round(self.energy_kwh + self.saved_kwh, 6),
                "saved_kwh": self.saved_kwh,
                "delay_s": round(self.delay_s, 3),
            }
        return self._trip.document(self._snap_m) | {"charge_kwh": self._asked_kwh} | answer

    def __getstate__(self) -> dict[str, Any]:
        return {"_fastest": self._fastest} | self._setting.detach(
            self, drop=("_rival", "trace", "roads", "steps", "legs", "_figures")
        )

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The route as a GeoJSON LineString."""
        if not self._setting.has_coordinates:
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


def fastest_course(trip: Itinerary, charge_kwh: float) -> Course | None:
    """The quickest way that the battery allows, if that can be found."""
    source = trip.setting.attached
    if not (source and trip.places and trip.setting.has_durations):
        return None
    try:
        found = source.timing.query(trip.places, charge_kwh).fastest()
    except InputError:  # It needs too many labels, which is no reason to fail the route itself.
        return None
    return Course(trip.setting, found[0][0]) if found else None


def extent(course: Course) -> Document:
    """A course's length and time, as documents have them."""
    return {key: round(float(course.columns[key][-1]), 3) for key in ("distance_m", "duration_s")}


def _rounded(part: Stretch | Step) -> Document:
    return vars(part) | {key: round(getattr(part, key), 3) for key in ("distance_m", "duration_s")}
