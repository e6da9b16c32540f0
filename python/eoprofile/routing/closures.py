"""The roads that a vehicle may not use on a day, and why."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Floats, Ints, Mask
from eoprofile.basics.wording import count
from eoprofile.network import seasons
from eoprofile.network.junctions import Junctions
from eoprofile.network.kinds import IS_MOTORWAY, Limit, Trait
from eoprofile.network.roads import Roads
from eoprofile.routing import bypasses
from eoprofile.vehicles import Conditions, Vehicle


class _Size(NamedTuple):
    height_m: float = 1.5
    width_m: float = 1.75
    weight_kg: float = 1500.0


@dataclass(frozen=True, eq=False)
class Closures:
    """What a router keeps off.

    Attributes:
        closed: An entry for each arc, and then one for each turn.
        causes: The positions in that, by what closes them, such as "a height limit". A bypass
            that is banned has no cause.
        cautions: By the number of a limit that may or may not close a road: when it would.
        warnings: Sentences about conditions that this network cannot follow.
    """

    closed: Mask
    causes: dict[str, Ints]
    cautions: dict[int, str]
    warnings: tuple[str, ...]


def measured_kmh(roads: Roads, conditions: Conditions) -> Floats | None:
    """Each arc's speed from the conditions' `speeds`, or NaN."""
    if conditions._speeds is None:
        return None
    if not len(roads.way_id):
        raise InputError("speeds go by OpenStreetMap's way ids, which this network does not have")
    return conditions._speeds.of(roads.way_id, roads.have(Trait.BACKWARD))


def closures(
    roads: Roads, junctions: Junctions | None, vehicle: Vehicle, conditions: Conditions
) -> Closures:
    """By the kinds of road to avoid, the given speeds, the vehicle's size and the date."""
    causes, warnings = _avoided(roads, conditions)
    if (kmh := measured_kmh(roads, conditions)) is not None and conditions._speeds:
        causes["a road that the speeds close"] = np.flatnonzero(kmh == 0)
        if unknown := len(np.setdiff1d(conditions._speeds.keys // 2, roads.way_id)):
            warnings.append(f"The speeds name {count(unknown, 'way')} that the network lacks.")
    limits, cautions = roads.limits(), {}
    weight_kg = vehicle.mass_kg and vehicle.mass_kg + vehicle.payload_kg
    size = _Size(
        vehicle.height_m or _Size().height_m,
        vehicle.width_m or _Size().width_m,
        weight_kg or _Size().weight_kg + vehicle.payload_kg,
    )
    closing: dict[str, list[int]] = {}
    day, south = conditions._day(), roads.lat[0] < 0
    for number, limit in enumerate(limits):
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
    for cause, numbers in closing.items():
        along, at_end = np.isin(roads.limit, numbers), np.isin(roads.end_limit, numbers)
        if junctions:
            turns = len(roads.tail) + _passing(roads, junctions, np.flatnonzero(at_end))
            positions = np.append(np.flatnonzero(along), turns)
        else:
            positions = np.flatnonzero(along | at_end)
        causes[cause] = np.append(causes.get(cause, positions[:0]), positions)
    closed = np.zeros(len(roads.tail) + (junctions.count if junctions else 0), bool)
    closed[roads.bypass_arc] = True
    closed[bypasses.opened(roads, conditions._speeds)] = False
    causes = {cause: positions[~closed[positions]] for cause, positions in causes.items()}
    for positions in causes.values():
        closed[positions] = True
    return Closures(closed, causes, cautions, tuple(warnings))


def _avoided(roads: Roads, conditions: Conditions) -> tuple[dict[str, Ints], list[str]]:
    traits = {"tolls": Trait.TOLL, "unpaved": Trait.UNPAVED}
    marks = {kind: roads.have(traits[kind]) for kind in conditions.avoid if kind in traits}
    marks |= {"ferries": roads.ferry, "motorways": IS_MOTORWAY[roads.kind]}
    causes = {f"avoiding {kind}": np.flatnonzero(marks[kind]) for kind in conditions.avoid}
    unknown = [kind for kind in conditions.avoid if kind != "ferries" or not len(roads.ferry)]
    unknown += ["seasons"] * bool(conditions.date)
    if len(roads.kind) or not unknown:
        return causes, []
    return causes, [
        f"This network does not know its roads' {', '.join(unknown)}, so none is kept off. "
        "One that is newly built from OpenStreetMap does."
    ]


def _too_large(size: _Size, limit: Limit) -> str | None:
    over = (field for field in size._fields if getattr(size, field) > getattr(limit, field))
    return next((f"a {field.partition('_')[0]} limit" for field in over), None)


def _passing(roads: Roads, junctions: Junctions, arcs: Ints) -> Ints:
    """The turns that go on past the ends of some arcs. A car may still turn round there."""
    turns, before, after = junctions.following(arcs)
    return turns[~roads.leads_back(before, after)]
