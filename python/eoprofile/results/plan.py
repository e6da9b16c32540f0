"""A trip with stops for charging."""

from dataclasses import dataclass
from typing import Any

from eoprofile.charger import Charger
from eoprofile.results.route import Route
from eoprofile.results.showable import Drivable


@dataclass(frozen=True, repr=False)
class Stop:
    """A stop at a charger.

    Attributes:
        charger: Where the car stops.
        arrival_kwh, departure_kwh: The charge before and after.
        duration_s: The time for charging, with the fixed time of a stop.
        power_kw: The charger's power; the assumed one if its own is not known.
    """

    charger: Charger
    arrival_kwh: float
    departure_kwh: float
    duration_s: float
    power_kw: float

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
    def credit(self) -> str:
        """Whom to credit for the road data wherever the plan is shown."""
        return self.legs[0].credit

    @property
    def __geo_interface__(self) -> dict[str, Any]:
        """The legs as a GeoJSON MultiLineString."""
        lines = [leg.__geo_interface__["coordinates"] for leg in self.legs]
        return {"type": "MultiLineString", "coordinates": lines}

    def __repr__(self) -> str:
        stops = f"{len(self.stops)} stop{'s' * (len(self.stops) != 1)}"
        return (
            f"<Plan: {self.duration_s / 60:.0f} min with {stops}, "
            f"arrives with {self.arrival_kwh:.3f} kWh>"
        )
