"""Turn-by-turn directions: where along a route a driver must do something, and what."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from eoprofile.basics import geo
from eoprofile.basics.types import Floats, Ints
from eoprofile.network.atlas import Atlas
from eoprofile.network.kinds import IS_LINK, RANK, SIDE_STREET_RANK, WORDS, Trait

# Each turn by the most degrees that it stands for. A lesser one than the first needs no word.
_TURNS = ((25, "straight"), (55, "slight {}"), (130, "{}"), (172, "sharp {}"), (180, "u-turn"))
_NOTICED_DEGREES = 40
# Directions are taken over this much road, and a road without a name counts from this length on.
_SIGHT_M, _UNNAMED_M = 12.0, 300.0
# A lesser stretch without a name is a part of the junction that leads to the next road.
_JUNCTION_M = 50.0
_BRIEF_M = 100.0


@dataclass(frozen=True)
class Step:
    """One thing for the driver to do, and the way from there to the next.

    Attributes:
        turn: "depart", "straight", "left", "slight left", "sharp left", the same with "right",
            "u-turn", "roundabout", "ferry", "via" or "arrive".
        road: The name of the road to follow, or else words such as "the slip road".
        exit: Which one to take from a roundabout, counting from 1; otherwise None.
    """

    turn: str
    road: str
    distance_m: float
    duration_s: float
    energy_kwh: float
    exit: int | None = None


class Mark(NamedTuple):
    """Where a step starts, as the number of a point of the route."""

    point: int
    turn: str
    road: str
    exit: int | None = None


def marks(atlas: Atlas, arcs_of_steps: Ints, columns: dict[str, Floats]) -> list[Mark]:
    """The steps of one leg, without its arrival."""
    if not len(arcs_of_steps):
        return [Mark(0, "depart", WORDS[0])]
    starts = np.flatnonzero(np.diff(arcs_of_steps, prepend=-1))
    roads, arcs, along = atlas.roads, arcs_of_steps[starts], columns["distance_m"]
    kinds = roads.kind[arcs] if len(roads.kind) else np.zeros(len(arcs), np.int64)
    names, metres = roads.arc_names(arcs), np.append(along[starts], along[-1]).tolist()
    ring = (
        roads.traits[arcs] & int(Trait.ROUNDABOUT) != 0 if len(roads.traits) else arcs < 0
    ).tolist()
    ferry = (roads.ferry[arcs] if len(roads.ferry) else arcs < 0).tolist()
    has_choice = (atlas.network.degrees(roads.junctions(roads.tail[arcs])) > 2).tolist()
    degrees, link = _degrees(columns, starts).tolist(), IS_LINK[kinds].tolist()

    def unnamed_until(at: int) -> int:
        return next((to for to in range(at, len(arcs)) if names[to] or ring[to]), len(arcs))

    def road(at: int) -> str:
        named = unnamed_until(at)
        soon = named < len(arcs) and not metres[named] - metres[at] > _JUNCTION_M
        return (names[named] if soon else "") or ("the ferry" if ferry[at] else WORDS[kinds[at]])

    found = [Mark(0, "depart", road(0))]
    for at in range(1, len(arcs)):
        point, angle = int(starts[at]), degrees[at]
        if ring[at] and not ring[at - 1]:
            out = next((to for to in range(at, len(arcs)) if not ring[to]), len(arcs))
            passed = roads.junctions(roads.head[arcs[at:out]]).tolist()
            exits = sum(
                not roads.have(Trait.ROUNDABOUT, atlas.network.arcs_from(each)).all()
                for each in passed
            )
            found.append(Mark(point, "roundabout", road(min(out, len(arcs) - 1)), max(exits, 1)))
        elif not ring[at - 1]:
            if names[at] or not names[at - 1]:
                new = bool(names[at]) and names[at] != found[-1].road
            else:
                new = metres[unnamed_until(at)] - metres[at] > _UNNAMED_M
            new |= ferry[at] != ferry[at - 1] or (link[at] and not link[at - 1])
            if new or abs(angle) > (_NOTICED_DEGREES if has_choice[at] else _TURNS[-2][0]):
                boards = ferry[at] and not ferry[at - 1]
                turn = turn_of(angle if has_choice[at] or abs(angle) > _TURNS[-2][0] else 0)
                if turn == "straight" and link[at] and not link[at - 1]:
                    turn = _fork(atlas, int(arcs[at])) or turn
                found.append(Mark(point, "ferry" if boards else turn, road(at)))
    return _without_trifles(found, along)


def _fork(atlas: Atlas, slip_road: int) -> str | None:
    """To which side a slip road leaves the road that goes on."""
    roads = atlas.roads
    others = atlas.network.arcs_from(roads.junctions(roads.tail[[slip_road]])[0])
    others = others[~IS_LINK[roads.kind[others]] & (RANK[roads.kind[others]] > SIDE_STREET_RANK)]
    both = np.append(slip_road, others)
    east, north = roads.directions(roads.first_segment[both].astype(np.int64), both)
    angles = np.angle((east[0] + 1j * north[0]) * (east[1:] - 1j * north[1:]), deg=True)
    least = min(angles.tolist(), key=abs, default=180.0)
    return f"slight {'left' if least > 0 else 'right'}" if abs(least) < 90 else None


def _without_trifles(found: list[Mark], along: Floats) -> list[Mark]:
    """Leaves out a name that holds for a few metres, and the return from it."""
    kept = found[:1]
    ends = [*(along[mark.point] for mark in found[2:]), along[-1]]
    for mark, end_m in zip(found[1:], ends, strict=False):
        brief = end_m - along[mark.point] < _BRIEF_M and mark is not found[-1]
        goes_on = mark.turn.startswith(("straight", "slight")) and mark.road == kept[-1].road
        if not goes_on and not (brief and mark.turn == "straight"):
            kept.append(mark)
    return kept


def turn_of(degrees: float) -> str:
    """The word for a change of direction, which is positive to the left."""
    word = next((word for most, word in _TURNS if abs(degrees) <= most), "straight")
    return word.format("left" if degrees > 0 else "right")


def _degrees(columns: dict[str, Floats], points: Ints) -> Floats:
    """By how much the route turns left at these points; 0 without coordinates."""
    along, lon, lat = columns["distance_m"], columns["lon"], columns["lat"]
    if math.isnan(lon[0] + along[-1]):
        return np.zeros(len(points))
    flat = geo.wrapped(lon - lon[0]) * math.cos(math.radians(lat[0])) + 1j * lat
    before, here, after = (np.interp(along[points] + k * _SIGHT_M, along, flat) for k in (-1, 0, 1))
    return np.asarray(np.angle((after - here) * np.conj(here - before), deg=True))
