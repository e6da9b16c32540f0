"""Charging plans: from the user's chargers and options to the core, and back."""

import math
import reprlib
import threading
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from eoprofile import _checks, _core
from eoprofile._places import Located
from eoprofile._progress import progress_bar
from eoprofile.charger import Charger
from eoprofile.errors import InputError, InsufficientChargeError, NoRouteError
from eoprofile.results.plan import Plan, Stop
from eoprofile.results.profile import Profile, rounded_up
from eoprofile.results.route import Route
from eoprofile.vehicles.charging import Curve

if TYPE_CHECKING:
    from eoprofile.router import Router


def checked_chargers(chargers: Iterable[Charger]) -> tuple[Charger, ...]:
    """The chargers as a tuple."""
    if isinstance(chargers, str) or not isinstance(chargers, Iterable):
        raise InputError(
            f"chargers must be a sequence of Charger, not {reprlib.repr(chargers)}; "
            "read_chargers reads them from a file"
        )
    chargers = tuple(chargers)
    for at, charger in enumerate(chargers):
        if not isinstance(charger, Charger):
            _checks.instance(f"chargers[{at}]", charger, Charger, "Charger(place) makes one")
    return chargers


class Memory:
    """The stations of a router's last plan. Threads that need new ones wait for each other."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._last: Stations | None = None

    def stations(
        self, router: "Router", chargers: tuple[Charger, ...], progress: bool
    ) -> "Stations":
        """Stations that serve the chargers."""
        with self._lock:
            if self._last is None or not self._last.serve(chargers):
                self._last = Stations(router, chargers, progress)
            return self._last


class Stations:
    """Some chargers' places, with the legs between them for one router."""

    def __init__(self, router: "Router", chargers: tuple[Charger, ...], progress: bool) -> None:
        self._chargers = chargers
        located = [
            router._locator.if_near(f"chargers[{at}]", charger.place)
            for at, charger in enumerate(chargers)
        ]
        # The position in `chargers` of each station.
        self._used = [at for at, place in enumerate(located) if place is not None]
        self._unused = [at for at, place in enumerate(located) if place is None]
        self._places = [place for place in located if place is not None]
        places = _core.Locations(router._atlas.core, self._places)
        clock = router.build_index(progress=progress)._clock()
        with progress_bar("Linking the chargers", 2 * len(places), show=progress) as advance:
            self._core = _core.Stations(router._engine, clock, places, advance)

    def serve(self, chargers: tuple[Charger, ...]) -> bool:
        """Whether these chargers stand in the same places, whatever their powers."""
        return len(chargers) == len(self._chargers) and all(
            new.place is old.place or np.array_equal(new.place, old.place)
            for new, old in zip(chargers, self._chargers, strict=True)
        )

    def plan(
        self,
        router: "Router",
        query: tuple[Located, Located, float, int],
        chargers: tuple[Charger, ...],
        *,
        curve: Curve,
        unknown_power_kw: float,
        stop_overhead_s: float,
        arrival_kwh: float,
    ) -> Plan:
        """The quickest plan, for chargers that these stations `serve`."""
        used = [chargers[at] for at in self._used]
        power_kw = [float(charger.power_kw or unknown_power_kw) for charger in used]
        steps = [(fraction * router.capacity_kwh, kw) for fraction, kw in curve]
        answer = self._core.plan(query, power_kw, steps, stop_overhead_s, arrival_kwh)
        if answer[0] is None:
            raise self._failure(router, query, used, arrival_kwh, *answer[1])
        drives, halts = answer[0]
        legs = tuple(Route(router._atlas, drive) for drive in drives)
        stops = tuple(
            Stop(used[at], before.arrival_kwh, after.start_kwh, seconds, power_kw[at])
            for (at, seconds), before, after in zip(halts, legs, legs[1:], strict=False)
        )
        return Plan(legs, stops, tuple(chargers[at] for at in self._unused))

    def _failure(
        self,
        router: "Router",
        query: tuple[Located, Located, float, int],
        used: list[Charger],
        arrival_kwh: float,
        gap: list[int | None],
        needed_kwh: float,
    ) -> NoRouteError:
        origin, destination, charge_kwh, _ = query
        if not router._engine.has_road([origin, destination]):
            return NoRouteError("no road connects the origin to the destination")
        if charge_kwh < router.reserve_kwh:
            return InsufficientChargeError(
                f"no plan exists: the car starts with {charge_kwh:g} kWh, which is below its "
                f"reserve of {router.reserve_kwh:g}",
                needed_kwh,
            )
        first, last = gap
        start = origin if first is None else self._places[first]
        end = destination if last is None else self._places[last]
        across = Profile(router, router._engine.profile(start, end, "auto", False), start, end)
        need, net, full = across.labels.T
        wanted_kwh = arrival_kwh if last is None else 0.0
        enough = full <= router.capacity_kwh - wanted_kwh + 1e-9
        takes_kwh = np.maximum(need, net + wanted_kwh)[enough].min(initial=math.inf)
        problem = (
            f"needs {rounded_up(takes_kwh):g} kWh, and the car starts with {charge_kwh:g}"
            if math.isfinite(takes_kwh) and first is None
            else f"needs more than the full battery of {router.capacity_kwh:g} kWh"
        )
        source = "the origin" if first is None else _named(used[first])
        target = "the destination" if last is None else _named(used[last])
        if wanted_kwh:
            target += f", to arrive with {wanted_kwh:g} kWh,"
        note = "" if self._chargers else "; there are no chargers"
        if self._unused:
            note = f"; {len(self._unused):,} of the chargers are too far from a road to count"
        return InsufficientChargeError(
            f"no plan exists: the gap from {source} to {target} {problem}{note}", needed_kwh
        )


def _named(charger: Charger) -> str:
    name = f" {charger.name!r}" if charger.name else ""
    if isinstance(charger.place, tuple | list):
        return f"the charger{name} at {charger.place[0]:.5f},{charger.place[1]:.5f}"
    node = "node " if isinstance(charger.place, int | str | np.integer) else ""
    return f"the charger{name} at {node}{charger.place}"
