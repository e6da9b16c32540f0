"""The roads that a vehicle may not use on a day, and why."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eoprofile import _core
from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Floats, Ints, Mask
from eoprofile.basics.wording import count
from eoprofile.network import seasons
from eoprofile.network.atlas import Atlas
from eoprofile.network.kinds import IS_MOTORWAY, Limit, Trait
from eoprofile.network.roads import Roads
from eoprofile.routing import bypasses
from eoprofile.vehicles import Conditions, Vehicle

_AVOIDED_TRAITS = {"tolls": Trait.TOLL, "unpaved": Trait.UNPAVED}


class _Size(NamedTuple):
    height_m: float = 1.5
    width_m: float = 1.75
    weight_kg: float = 1500.0


class _Overlay(NamedTuple):
    """The closures and the speeds, as the core takes them."""

    closed_limits: Mask
    closed_traits: int
    avoids_motorways: bool
    avoids_ferries: bool
    open_bypasses: list[int]
    measured_keys: Ints
    measured_kmh: Floats
    top_speed_kmh: float | None


@dataclass(frozen=True, eq=False)
class Closures:
    """What a router keeps off. Nothing here grows with the network.

    Attributes:
        roads: The core's roads under these closures, and at the day's speeds.
        limits: The numbers of the limits that close roads, by a cause such as "a height limit".
        cautions: By the number of a limit that may or may not close a road: when it would.
        warnings: Sentences about conditions that this network cannot follow.
    """

    roads: _core.Roads
    conditions: Conditions
    open_bypasses: list[int]
    limits: dict[str, list[int]]
    cautions: dict[int, str]
    warnings: tuple[str, ...]

    def causes(self, roads: Roads, arcs: Ints, barred: Ints) -> list[str]:
        """What closes some of the `arcs`, or the way on from the ends of the `barred` ones."""
        # A bypass that the speeds do not open is closed anyway.
        arcs = arcs[~roads.have(Trait.BYPASS, arcs) | np.isin(arcs, self.open_bypasses)]
        avoided = {kind: roads.have(trait, arcs) for kind, trait in _AVOIDED_TRAITS.items()}
        avoided["ferries"] = _of(roads.ferry, arcs)
        avoided["motorways"] = IS_MOTORWAY[_of(roads.kind, arcs)]
        found = [f"avoiding {kind}" for kind in self.conditions.avoid if avoided[kind].any()]
        if speeds := self.conditions._speeds:
            keys = 2 * roads.way_id[arcs] + roads.have(Trait.BACKWARD, arcs)
            if np.isin(keys, speeds.keys[speeds.kmh == 0]).any():
                found.append("a road that the speeds close")
        met = np.append(_of(roads.limit, arcs), _of(roads.end_limit, barred))
        found += [cause for cause, numbers in self.limits.items() if np.isin(met, numbers).any()]
        return list(dict.fromkeys(found))


def closures(atlas: Atlas, vehicle: Vehicle, conditions: Conditions) -> Closures:
    """By the kinds of road to avoid, the given speeds, the vehicle's size and the date."""
    speeds, avoid = conditions._speeds, conditions.avoid
    if speeds is not None and not len(atlas.roads.way_id):
        raise InputError("speeds go by OpenStreetMap's way ids, which this network does not have")
    closing, cautions = _limits(atlas, vehicle, conditions)
    closed_limits = np.zeros(len(atlas.limits), bool)
    closed_limits[[number for numbers in closing.values() for number in numbers]] = True
    overlay = _Overlay(
        closed_limits=closed_limits,
        closed_traits=sum(trait for kind, trait in _AVOIDED_TRAITS.items() if kind in avoid),
        avoids_motorways="motorways" in avoid,
        avoids_ferries="ferries" in avoid,
        open_bypasses=bypasses.opened(atlas.roads, speeds).tolist(),
        measured_keys=speeds.keys if speeds else np.empty(0, np.int64),
        measured_kmh=speeds.kmh if speeds else np.empty(0),
        top_speed_kmh=conditions.max_speed_kmh,
    )
    roads, warnings = atlas.network.under(overlay), _not_known(atlas.roads, conditions)
    if unknown := roads.unknown_ways():
        warnings.append(f"The speeds name {count(unknown, 'way')} that the network lacks.")
    return Closures(roads, conditions, overlay.open_bypasses, closing, cautions, tuple(warnings))


def _limits(
    atlas: Atlas, vehicle: Vehicle, conditions: Conditions
) -> tuple[dict[str, list[int]], dict[int, str]]:
    """The `limits` and the `cautions` of `Closures`."""
    weight_kg = vehicle.mass_kg and vehicle.mass_kg + vehicle.payload_kg
    size = _Size(
        vehicle.height_m or _Size().height_m,
        vehicle.width_m or _Size().width_m,
        weight_kg or _Size().weight_kg + vehicle.payload_kg,
    )
    closing: dict[str, list[int]] = {}
    day, south, cautions = conditions._day(), atlas.roads.lat[0] < 0, {}
    for number, limit in enumerate(atlas.limits):
        out_of_season = seasons.is_closed(limit, day, south=south)
        too_heavy = size.weight_kg > limit.partial_kg and seasons.is_closed(
            Limit(closed=limit.partial), day, south=south
        )
        if cause := (
            _too_large(size, limit)
            or (too_heavy and "a weight limit")
            or (out_of_season and "a seasonal closure")
            or (limit.toll and "tolls" in conditions.avoid and "avoiding tolls")
        ):
            closing.setdefault(cause, []).append(number)
        elif out_of_season is None:
            times = f"closed: {limit.closed}" if limit.closed else f"open: {limit.only_open}"
            cautions[number] = f"seasonal or closed at times ({times})"
        elif too_heavy is None:
            cautions[number] = f"limited to {limit.partial_kg / 1000:.3g} t ({limit.partial})"
    return closing, cautions


def _not_known(roads: Roads, conditions: Conditions) -> list[str]:
    unknown = [kind for kind in conditions.avoid if kind != "ferries" or not len(roads.ferry)]
    unknown += ["seasons"] * bool(conditions.date)
    if len(roads.kind) or not unknown:
        return []
    return [
        f"This network does not know its roads' {', '.join(unknown)}, so none is kept off. "
        "One that is newly built from OpenStreetMap does."
    ]


def _too_large(size: _Size, limit: Limit) -> str | None:
    if size.height_m > limit.height_m:
        return "a height limit"
    if size.width_m > limit.width_m:
        return "a width limit"
    return "a weight limit" if size.weight_kg > limit.weight_kg else None


def _of(column: NDArray[Any], arcs: Ints) -> NDArray[Any]:
    """The arcs' entries in a column that may be empty."""
    return column[arcs] if len(column) else column
