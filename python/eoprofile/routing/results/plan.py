"""A trip with stops for charging."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from eoprofile import _core
from eoprofile.basics.lazy import lazy
from eoprofile.basics.types import Document
from eoprofile.basics.wording import count, distance
from eoprofile.network.charger import Charger
from eoprofile.routing.results.itinerary import Itinerary
from eoprofile.routing.results.result import Drivable
from eoprofile.routing.results.route import NEARLY_EMPTY, Route, extent, fastest_course
from eoprofile.routing.results.setting import Setting

# Lists place a charger no farther from its car park's road.
_FAR_FROM_CHARGER_M = 150.0


@dataclass(frozen=True, repr=False)
class Stop:
    """A stop at a charger.

    Attributes:
        charger: Where the car stops.
        arrival_kwh, departure_kwh: The charge before and after.
        duration_s: The time for charging, with the fixed time of a stop.
        power_kw: What the car's best plug there gives; on alternating current, up to its limit.
        plug: The kind of that plug; None if the charger's plugs are not known.
        power_is_known: False if the power is an assumed one.
    """

    charger: Charger
    arrival_kwh: float
    departure_kwh: float
    duration_s: float
    power_kw: float
    plug: str | None = field(default=None, compare=False)
    power_is_known: bool = field(default=True, compare=False)

    def __repr__(self) -> str:
        name = f" {self.charger.name!r}" if self.charger.name else ""
        return (
            f"<Stop{name}: {self.arrival_kwh:.3f} to {self.departure_kwh:.3f} kWh "
            f"in {self.duration_s / 60:.0f} min, charger of {self.power_kw:g} kW>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Drivable):
    """A trip with its stops for charging. `Router.plan` makes these.

    Attributes:
        legs: The routes from the origin, from stop to stop, and to the destination.
        stops: One between each two legs.
        chargers_off_road: Those that were left out, being farther than `max_snap_m` from a road.
    """

    legs: tuple[Route, ...]
    stops: tuple[Stop, ...]
    chargers_off_road: tuple[Charger, ...]
    _trip: Itinerary
    # What was asked for, as its document says it.
    _terms: Document
    # The vehicle's.
    _plugs: tuple[str, ...]

    @property
    def duration_s(self) -> float:
        """The whole time: driving and stops."""
        return self.driving_s + self.stopped_s

    @property
    def driving_s(self) -> float:
        """The time on the road."""
        return sum(leg.duration_s for leg in self.legs)

    @property
    def stopped_s(self) -> float:
        """The time at the stops."""
        return sum((stop.duration_s for stop in self.stops), 0.0)

    @property
    def distance_m(self) -> float:
        """The length of all legs."""
        return sum(leg.distance_m for leg in self.legs)

    @property
    def energy_kwh(self) -> float:
        """The energy of all legs."""
        return round(sum(leg.energy_kwh for leg in self.legs), 6)

    @property
    def start_kwh(self) -> float:
        """The charge at the start."""
        return self.legs[0].start_kwh

    @property
    def arrival_kwh(self) -> float:
        """The charge at the destination."""
        return self.legs[-1].arrival_kwh

    @property
    def origin_snap_m(self) -> float:
        """How far from the given origin the trip starts."""
        return self.legs[0].origin_snap_m

    @property
    def destination_snap_m(self) -> float:
        """How far from the given destination the trip ends."""
        return self.legs[-1].destination_snap_m

    @property
    def warnings(self) -> list[str]:
        roads = dict.fromkeys(words for leg in self.legs for words in leg._course.warnings)
        return [
            *self._trip.warnings(self._snap_m),
            *roads,
            *self._doubts(),
            *self._shortfalls(),
        ]

    @property
    def _snap_m(self) -> list[float]:
        via = (metres for leg in self.legs for metres in leg._snap_m[1:-1])
        return [self.origin_snap_m, *via, self.destination_snap_m]

    def _doubts(self) -> Iterator[str]:
        numbered = list(enumerate(self.stops, 1))
        for number, stop in numbered:
            if not stop.power_is_known:
                guess = f"{stop.power_kw:g} kW is assumed"
                yield f"The charger at stop {number} states no power; {guess}."
            if (metres := self.legs[number - 1].destination_snap_m) > _FAR_FROM_CHARGER_M:
                yield (
                    f"The charger at stop {number} is {distance(metres)} from the nearest road "
                    "that the car may use; check that it can be reached."
                )
        doubts = {
            None: "the charger names no plugs; check that one fits",
            "tesla": "the charger is Tesla's own; check that it serves other makes",
        }
        for plug, words in doubts.items():
            numbers = [str(number) for number, stop in numbered if stop.plug == plug]
            if numbers and self._plugs and plug not in self._plugs:
                yield f"At stop{'s' * (len(numbers) > 1)} {', '.join(numbers)} {words}."

    def _shortfalls(self) -> Iterator[str]:
        buffer_kwh, low = self._terms["buffer_kwh"], []
        ends = [*(f"stop {at}" for at in range(1, len(self.legs))), "the destination"]
        for leg, end in zip(self.legs, ends, strict=True):
            kwh, words = leg._lowest()
            if kwh < buffer_kwh - 1e-6:
                falls = "is down to" if kwh == leg.start_kwh else "falls to"
                yield (
                    f"No plan keeps the buffer of {buffer_kwh:g} kWh on the way to {end}: "
                    f"the charge {falls} {words}."
                )
            elif kwh < NEARLY_EMPTY * self._setting.capacity_kwh:
                low.append((kwh, end, words))
        if low:
            _, end, words = min(low)
            more = f", and below 5% on {count(len(low) - 1, 'more leg')}" if low[1:] else ""
            yield f"On the way to {end} the battery runs low, to {words}{more}."

    @property
    def _setting(self) -> Setting:
        return self._trip.setting

    @lazy
    def _without_buffer(self) -> Document | None:
        """The fastest route, if it is only the buffer that makes the plan stop."""
        course = (
            self._terms["buffer_kwh"] and self.stops and fastest_course(self._trip, self.start_kwh)
        )
        if not course:
            return None
        battery = self._setting.capacity_kwh, self._setting.reserve_kwh
        charges = _core.charges_kwh(course.energies_mwh, self.start_kwh, *battery)
        found = extent(course) | {"min_charge_on_route_kwh": float(charges.min())}
        return found if charges[-1] >= self._terms["arrival_kwh"] else None

    def __getstate__(self) -> dict[str, Any]:
        return self._setting.detach(self, "_without_buffer")

    def _document(self) -> Document:
        totals = ("duration_s", "driving_s", "stopped_s", "distance_m")
        stops = [
            {
                "name": stop.charger.name,
                "place": leg._trip.sites[-1].given,
                "power_kw": stop.power_kw,
                "power_is_known": stop.power_is_known,
                "plug": stop.plug,
                "operator": stop.charger.operator,
                "arrival_kwh": stop.arrival_kwh,
                "departure_kwh": stop.departure_kwh,
                "duration_s": round(stop.duration_s, 3),
            }
            for stop, leg in zip(self.stops, self.legs, strict=False)
        ]
        return {
            **self._trip.document(self._snap_m),
            **self._terms,
            "plan": {
                **{key: round(getattr(self, key), 3) for key in totals},
                "energy_kwh": self.energy_kwh,
                "arrival_kwh": self.arrival_kwh,
                "legs": [leg._figures for leg in self.legs],
                "stops": stops,
                "without_buffer": self._without_buffer,
            },
        }

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The legs as a GeoJSON MultiLineString."""
        lines = [leg.__geo_interface__["coordinates"] for leg in self.legs]
        return {"type": "MultiLineString", "coordinates": lines}

    def __repr__(self) -> str:
        return (
            f"<Plan: {self.duration_s / 60:.0f} min with {count(len(self.stops), 'stop')}, "
            f"arrives with {self.arrival_kwh:.3f} kWh>"
        )
