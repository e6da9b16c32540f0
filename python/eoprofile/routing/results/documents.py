"""The parts that several JSON documents share. A key, once released, keeps its meaning."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from eoprofile.basics.types import Document
from eoprofile.network.network import Network
from eoprofile.vehicles import Conditions, Vehicle

_VIA_NAMES = 3
# Routes that differ by less on a road merely share it.
_TELLING_M = 1.0
# The least differences that a driver notices, and the least share; and a share of the battery.
_NOTICED, _ALIKE = {"distance_m": 100.0, "duration_s": 30.0, "energy_kwh": 0.05}, 0.01
_SLIVER = 0.0025
# Routes are alike in their roads if they differ on no more than this share of their length.
_APART = 0.03


def network(network: Network) -> Document:
    """Which network it is."""
    return {key: getattr(network, key) for key in ("name", "credit", "node_count", "arc_count")}


def setting(roads: Network | None, car: Vehicle | None, day: Conditions | None) -> Document:
    """The keys with which the document of anything routed starts."""
    return {
        "network": roads and network(roads),
        "vehicle": car and car._document(),
        "conditions": day and day._document(),
    }


def finite(value: Any) -> Any:
    """A copy with None for each inf and NaN, which JSON does not have."""
    if isinstance(value, dict):
        return {key: finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def via(routes: Mapping[int, list[Document]]) -> dict[int, list[str]]:
    """For each route, in driving order: the road that most sets it apart, and its longest ones."""
    metres = {key: _metres_by_name(roads) for key, roads in routes.items()}
    return {
        key: _telling(own, [other for other in metres.values() if other is not own])
        for key, own in metres.items()
    }


def distinct_labels(pieces: Sequence[tuple[int, float, Document]]) -> list[int]:
    """The labels worth showing, among pieces with a label, a width in kWh and a route each.

    A route gives way to the one before it, which needs no more charge, if it is best for a mere
    sliver of the battery, or if the two are alike in their roads, length, time and energy.
    """
    whole_kwh = sum(width for _, width, _ in pieces)
    kept: dict[int, Document] = {}
    for label, width_kwh, route in pieces:
        before = kept[next(reversed(kept))] if kept else None
        alike = (
            before
            and _apart_m(route, before) <= _APART * route["distance_m"]
            and all(
                abs(route[key] - before[key]) <= max(least, _ALIKE * abs(before[key]))
                for key, least in _NOTICED.items()
            )
        )
        if not before or not (alike or width_kwh < _SLIVER * whole_kwh):
            kept[label] = route
    return list(kept)


def _apart_m(route: Document, other: Document) -> float:
    own, others = (_metres_by_name(each["roads"]) for each in (route, other))
    return sum(max(metres - others.get(name, 0), 0) for name, metres in own.items())


def _metres_by_name(roads: list[Document]) -> dict[str, float]:
    metres = defaultdict[str, float](float)
    for road in roads:
        if road["name"]:
            metres[road["name"]] += road["distance_m"]
    return metres


def _telling(own: dict[str, float], others: list[dict[str, float]]) -> list[str]:
    def distinction(name: str) -> tuple[int, float]:
        """How many other routes have less of a road, and the least of those differences."""
        leads = [lead for other in others if (lead := own[name] - other.get(name, 0)) > _TELLING_M]
        return len(leads), min(leads, default=own[name])

    longest = sorted(own, key=own.__getitem__, reverse=True)
    chosen = list(dict.fromkeys([*sorted(own, key=distinction)[-1:], *longest]))[:_VIA_NAMES]
    return [name for name in own if name in chosen]
