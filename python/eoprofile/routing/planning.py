"""Charging plans: from the user's chargers and options to the core, and back."""

import math
import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from eoprofile import _core
from eoprofile.basics import checks
from eoprofile.basics.errors import InsufficientChargeError, NoRouteError
from eoprofile.basics.progress import progress_bar
from eoprofile.basics.types import Floats
from eoprofile.basics.wording import count, rounded_up
from eoprofile.network.charger import Charger
from eoprofile.routing import timed
from eoprofile.routing.engine import Engine
from eoprofile.routing.results.itinerary import Itinerary
from eoprofile.routing.results.plan import Plan, Stop
from eoprofile.routing.results.route import Drive, Route
from eoprofile.routing.supply import Supply, Wishes
from eoprofile.vehicles.charging import checked_curve

DEFAULT_STOP_OVERHEAD_S = 300.0
# Among more chargers than this, a plan may take longer than the best by this share.
_MOST_FOR_THE_BEST, _TOLERANCE = 6_000, 0.01
# On a graph of up to this size, a plan builds the router's indexes, and tries every fastest and
# thriftiest leg. It goes by the network alone, so that no plan depends on what was built before.
_MOST_EDGES_FOR_OWN_INDEXES = 1_000_000
_LEFT_OUT = {
    "wrong_plug_count": "no plug that fits",
    "too_slow_count": "too little power",
    "other_operator_count": "another operator",
}


@dataclass(frozen=True)
class Terms:
    """The arguments of `Router.plan` that do not choose among the chargers."""

    charge_kwh: float
    curve: Sequence[tuple[float, float]] | None
    curve_factor: float
    stop_overhead_s: float
    arrival_kwh: float
    buffer_kwh: float


class _CoreTerms(NamedTuple):
    """The same, checked, with the curve's charges in kWh and each station's power."""

    power_kw: Floats
    curve: list[tuple[float, float]]
    overhead_s: float
    arrival_kwh: float
    buffer_kwh: float
    tolerance: float


class Planner:
    """Plans trips. It keeps the last plan's stations, and threads that need new ones take turns."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._lock = threading.Lock()
        self._last: tuple[Supply, _Stations, Floats] | None = None

    def plan(
        self,
        trip: Itinerary,
        chargers: Iterable[Charger],
        wishes: Wishes,
        terms: Terms,
        *,
        progress: bool,
    ) -> Plan:
        """See `Router.plan`."""
        capacity_kwh = self._engine.setting.capacity_kwh
        query = timed.query(self._engine, trip, terms.charge_kwh)
        curve = () if terms.curve is None else checked_curve("charging_curve", terms.curve)
        steps = [(fraction * capacity_kwh, kw * terms.curve_factor) for fraction, kw in curve]
        overhead_s = checks.number("stop_overhead_s", terms.stop_overhead_s, least=0, most=1e6)
        arrival_kwh = checks.number("arrival_kwh", terms.arrival_kwh, least=0, most=capacity_kwh)
        buffer_kwh = checks.number("buffer_kwh", terms.buffer_kwh, least=0, most=capacity_kwh)
        supply, stations, power_kw = self._prepared(chargers, wishes, progress)
        tolerance = _TOLERANCE * (len(power_kw) > _MOST_FOR_THE_BEST)
        asked = _CoreTerms(power_kw, steps, overhead_s, arrival_kwh, buffer_kwh, tolerance)
        with progress_bar("Planning", None, show=progress, unit="chargers") as advance:
            answer = stations.core.plan(query, asked, advance)
        if answer[0] is None:
            raise self._failure(
                trip, (float(terms.charge_kwh), arrival_kwh), supply, stations, answer[1]
            )
        document = {
            "charge_kwh": float(terms.charge_kwh),
            "arrival_kwh": arrival_kwh,
            "buffer_kwh": round(buffer_kwh, 6),
            "chargers": supply.document | {"off_road_count": len(stations.unused)},
        }
        legs, stops = self._driven(trip, supply, stations, *answer[0])
        off_road = tuple(supply.chargers[at] for at in stations.unused)
        return Plan(legs, stops, off_road, trip, document, wishes.plugs)

    def _prepared(
        self, chargers: Iterable[Charger], wishes: Wishes, progress: bool
    ) -> tuple[Supply, "_Stations", Floats]:
        with self._lock:
            if not (self._last and self._last[0].is_of(chargers, wishes)):
                supply = Supply(chargers, wishes)
                if self._last and _in_the_same_places(supply.chargers, self._last[0].chargers):
                    stations = self._last[1]
                else:
                    stations = _Stations(self._engine, supply, progress)
                plugs = (wishes.plug(supply.chargers[at]) for at in stations.used)
                self._last = supply, stations, np.array([plug[0] for plug in plugs if plug], float)
            return self._last

    def _driven(
        self,
        trip: Itinerary,
        supply: Supply,
        stations: "_Stations",
        found: list[tuple[_core.Path, Drive]],
        halts: list[tuple[int, float]],
    ) -> tuple[tuple[Route, ...], tuple[Stop, ...]]:
        ends = [trip.places[0], *(stations.places[at] for at, _ in halts), trip.places[-1]]
        via, legs, stops = iter(trip.places[1:-1]), [], []
        for at, (path, drive) in enumerate(found):
            places = [ends[at], *islice(via, len(drive[2]) - 2), ends[at + 1]]
            legs.append(
                self._engine.route(Itinerary(trip.setting, places), (path, drive), drive[0])
            )
            legs[-1]._fastest = None
        for (at, seconds), before, after in zip(halts, legs, legs[1:], strict=False):
            charger = supply.chargers[stations.used[at]]
            kw, plug, known = supply.wishes.plug(charger) or (0, None, False)
            stops.append(
                Stop(charger, before.arrival_kwh, after.start_kwh, seconds, kw, plug, known)
            )
        return tuple(legs), tuple(stops)

    def _failure(
        self,
        trip: Itinerary,
        charges_kwh: tuple[float, float],
        supply: Supply,
        stations: "_Stations",
        gap: tuple[list[tuple[bool, int]], float, float],
    ) -> NoRouteError:
        (charge_kwh, arrival_kwh), battery = charges_kwh, trip.setting
        ends, has_kwh, needed_kwh = gap
        if trip.gap is not None:
            return trip.failure(charge_kwh, math.inf)
        if charge_kwh < battery.reserve_kwh:
            return InsufficientChargeError(
                f"no plan exists: the car starts with {charge_kwh:g} kWh, which is below its "
                f"reserve of {battery.reserve_kwh:g}",
                needed_kwh,
            )
        start, end = ((stations if charger else trip).places[at] for charger, at in ends)
        source, target = (
            _named(supply.chargers[stations.used[at]]) if charger else trip.names()[at]
            for charger, at in ends
        )
        labels = self._engine.core.profile(start, end, "auto", False).labels()
        need, net, full = np.reshape(labels, (-1, 3)).T
        wanted_kwh = arrival_kwh if ends[1] == (False, len(trip.places) - 1) else 0.0
        enough = full <= battery.capacity_kwh - wanted_kwh + 1e-9
        takes_kwh = np.maximum(need, net + wanted_kwh)[enough].min(initial=math.inf)
        has = f"starts with {charge_kwh:g}" if ends[0] == (False, 0) else f"has at most {has_kwh:g}"
        problem = (
            f"needs {rounded_up(takes_kwh):g} kWh, and the car {has}"
            if math.isfinite(takes_kwh) and not ends[0][0]
            else f"needs more than the full battery of {battery.capacity_kwh:g} kWh"
        )
        if wanted_kwh:
            target += f", to arrive with {wanted_kwh:g} kWh,"
        notes = [
            f"; {count(number, 'charger')} with {words} left out"
            for key, words in _LEFT_OUT.items()
            if (number := supply.document[key])
        ]
        if stations.unused:
            notes.append(
                f"; {len(stations.unused):,} of the chargers are too far from a road to count"
            )
        note = "".join(notes) or ("" if stations.used else "; there are no chargers")
        return InsufficientChargeError(
            f"no plan exists: the gap from {source} to {target} {problem}{note}", needed_kwh
        )


class _Stations:
    """Some chargers' places on the roads of one router."""

    def __init__(self, engine: Engine, supply: Supply, progress: bool) -> None:
        places = (charger.place for charger in supply.chargers)
        located = engine.locator.chargers(dict(zip(supply.positions, places, strict=True)))
        # The position in the supply of each station.
        self.used = [at for at, place in enumerate(located) if place is not None]
        self.unused = [at for at, place in enumerate(located) if place is None]
        self.places = [place for place in located if place is not None]
        atlas = engine.atlas
        own_indexes = atlas.network.edge_count() <= _MOST_EDGES_FOR_OWN_INDEXES
        (atlas.contract if own_indexes else atlas.prepare)(progress=progress)
        with progress_bar("Building the index", None, show=progress and own_indexes):
            locations = _core.Locations(atlas.core, self.places)
            self.core = _core.Stations(engine.core, locations, own_indexes)


def _in_the_same_places(new: list[Charger], old: list[Charger]) -> bool:
    return len(new) == len(old) and all(
        a.place is b.place or np.array_equal(a.place, b.place)
        for a, b in zip(new, old, strict=True)
    )


def _named(charger: Charger) -> str:
    name = f" {charger.name!r}" if charger.name else ""
    if isinstance(charger.place, tuple | list):
        return f"the charger{name} at {charger.place[0]:.5f},{charger.place[1]:.5f}"
    node = "node " if isinstance(charger.place, int | str | np.integer) else ""
    return f"the charger{name} at {node}{charger.place}"
