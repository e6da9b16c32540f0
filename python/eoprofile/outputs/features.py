"""Any result as named lines and points, so that pictures and files call them the same."""

import math
from collections import Counter
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import TypeAlias

from eoprofile.basics import wording
from eoprofile.basics.errors import InputError
from eoprofile.basics.wording import rounded_up
from eoprofile.network.atlas import Landmarks
from eoprofile.network.roads import Roads
from eoprofile.outputs.colours import ROUTE_COLOURS, route_colour, tradeoff_colours
from eoprofile.routing.results.plan import Plan, Stop
from eoprofile.routing.results.profile import Profile
from eoprofile.routing.results.range import Range
from eoprofile.routing.results.route import Route
from eoprofile.routing.results.setting import Setting
from eoprofile.routing.results.tradeoff import Tradeoff

Trip: TypeAlias = Profile | Route | Tradeoff | Plan
Shown: TypeAlias = Trip | Range
Facts: TypeAlias = dict[str, float | int | str | None]


@dataclass(frozen=True)
class Line:
    """A route within a result.

    Attributes:
        kind: "route", or "leg" in a plan.
        colour: As "#rrggbb".
        facts: What it has beyond the route's own figures.
    """

    kind: str
    name: str
    route: Route
    colour: str = ROUTE_COLOURS[0]
    facts: Facts = field(default_factory=dict)


@dataclass(frozen=True)
class Halt:
    """The point on the road where one leg ends and the next starts: a via place, or a stop."""

    number: int
    lon: float
    lat: float
    elevation_m: float
    arrival_kwh: float
    stop: Stop | None
    # Its position among the points of all legs, end to end.
    point: int

    @property
    def kind(self) -> str:
        """Either "stop" or "via"."""
        return "stop" if self.stop else "via"

    @property
    def name(self) -> str:
        """The charger's name, if there is one."""
        return str((self.stop and self.stop.charger.name) or f"{self.kind.title()} {self.number}")

    @property
    def summary(self) -> str:
        """What happens there, in a few words."""
        if not self.stop:
            return f"{self.arrival_kwh:.1f} kWh left"
        charges = f"{self.arrival_kwh:.1f} to {self.stop.departure_kwh:.1f} kWh"
        return f"{charges}, {_duration(self.stop.duration_s)}"


def mapped(result: Shown, product: str) -> Setting:
    """The result's setting, which must have the coordinates that `product` needs."""
    if not result._setting.has_coordinates:
        raise InputError(f"{product} needs coordinates; give from_energies lon= and lat=")
    return result._setting


def roads_under(result: Shown) -> Roads | None:
    """The network around a result; None once that has been pickled."""
    source = result._setting.attached
    return source.atlas.roads if source else None


def landmarks_under(result: Shown) -> Landmarks:
    """The towns and the chargers of that network."""
    source = result._setting.attached
    return source.atlas.landmarks if source else ((), ())


def lines(trip: Trip) -> list[Line]:
    """A line for each piece of a profile, route of a trade-off, or leg of a plan."""
    if isinstance(trip, Route):
        return [Line("route", "Route", trip)]
    if isinstance(trip, Plan):
        return [
            Line("leg", f"Leg {number}", leg, facts={"number": number})
            for number, leg in enumerate(trip.legs, 1)
        ]
    if isinstance(trip, Tradeoff):
        names = {len(trip) - 1: "Thriftiest", 0: "Fastest"}
        colours = tradeoff_colours(len(trip))
        return [
            Line("route", names.get(at, f"Route {at + 1}"), route, colours[at], {"number": at + 1})
            for at, route in enumerate(trip)
        ]
    letter = letters(trip)
    return [
        Line(
            "route",
            f"Route {letter[piece.label]}",
            piece.route,
            route_colour(piece.label),
            {"label": piece.label, "from_kwh": piece.from_kwh, "to_kwh": piece.to_kwh},
        )
        for piece in trip.pieces
    ]


def letters(profile: Profile) -> dict[int, str]:
    """A letter for each label, in the order of charge."""
    return wording.letters(piece.label for piece in profile.pieces)


def halts(trip: Trip) -> list[Halt]:
    """The via places and the stops, in turn. A profile has none, as its routes' charges vary."""
    if not isinstance(trip, Route | Plan):
        return []
    found, numbers, points = [], Counter[bool](), 0
    stops = trip.stops if isinstance(trip, Plan) else ()
    for leg, end in zip_longest(trip.legs, stops):
        for part in leg.legs:
            stop, trace = end if part is leg.legs[-1] else None, part.trace
            numbers[stop is None] += 1
            points += len(trace.lon) - 1
            place = float(trace.lon[-1]), float(trace.lat[-1]), float(trace.elevation_m[-1])
            found.append(Halt(numbers[stop is None], *place, part.arrival_kwh, stop, points))
        points += 1
    return found[:-1]


def extent(trip: Route | Plan) -> list[str]:
    """The length and the time in words, as far as they are known."""
    length = [f"{trip.distance_m / 1000:,.1f} km"] if math.isfinite(trip.distance_m) else []
    return length + ([_duration(trip.duration_s)] if math.isfinite(trip.duration_s) else [])


def _duration(seconds: float) -> str:
    """Such as "74 min" or "2 h 05 min". Minutes alone are easier to compare."""
    return wording.duration(seconds, from_hours=2)


def sufficient(charge_kwh: float) -> str:
    """A charge that must suffice, so it is never shown smaller than it is."""
    return f"{rounded_up(charge_kwh):.7g}"
