"""The roads of the plan: along the valleys, over the passes, and the motorway.

A line on the sheet is an array of complex numbers x + iy, in km, so `1j *` turns left.
"""

from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from eoprofile.basics.types import Floats
from eoprofile.readers.example import plan
from eoprofile.readers.example.sketch import Dice, Sketch

Line: TypeAlias = NDArray[np.complex128]

_TOWN_KMH, _EXIT_KMH, _HAIRPIN_KMH, _MOUNTAIN_KMH = 50.0, 60.0, 40.0, 60.0
# The mean grade that hairpins bring a steeper climb down to.
_CLIMB_GRADE = 0.075
_JUNCTION_KM = 0.6
_BYPASS_KM = 3.4
# How far streets reach from a mountain road, where it runs through a town.
_VILLAGE_KM = 1.2


def draw(sketch: Sketch, dice: Dice) -> dict[int, float]:
    """Draws them all on an empty sketch.

    Returns the junctions that lanes may join, each with how far from it there are lanes.
    """
    for site in plan.SITES:
        sketch.add_junction(np.array([site.x_km, site.y_km, site.elevation_m], np.float64))
    reach_km: dict[int, float] = {}
    for route in plan.CLIMBS:
        road = plan.Road("secondary" if route[2:] else "tertiary", f"{route[1]} Road")
        for start, end in pairwise(plan.NODES[name] for name in route):
            for node in _climb(sketch, dice, road, start, end):
                reach_km[node] = _VILLAGE_KM if _in_town(sketch.points[node]) else 0.0
    for valley in plan.VALLEYS:
        for start, end in pairwise(plan.NODES[name] for name in valley.towns):
            line = _meander(sketch, dice, start, end, step_km=0.15, sway=0.09)
            junctions = _lay(sketch, valley.road, start, end, line, valley.speed_kmh, roll_m=12)
            reach_km |= dict.fromkeys(junctions, valley.reach_km)
    _motorway(sketch, dice)
    return reach_km


def _motorway(sketch: Sketch, dice: Dice) -> None:
    exits = []
    for name in plan.MOTORWAY:
        town = plan.NODES[name]
        exits.append(sketch.add_junction(sketch.points[town] - (0, _BYPASS_KM, 0)))
        line = _meander(sketch, dice, town, exits[-1], step_km=0.15, sway=0.1)
        _lay(sketch, plan.Road("primary", f"{name} Spur"), town, exits[-1], line, _EXIT_KMH)
    for start, end in pairwise(exits):
        (west, first, _), (east, last, _) = sketch.points[start], sketch.points[end]
        share = np.linspace(0, 1, int((east - west) / 0.25))
        # It heads due east at each exit, so that its stretches meet without a kink.
        north = first + (last - first) * np.sin(np.pi / 2 * share) ** 2
        line = west + (east - west) * share + 1j * north
        _lay(sketch, plan.MOTORWAY_ROAD, start, end, line, plan.MOTORWAY_KMH, roll_m=6)


def _climb(sketch: Sketch, dice: Dice, road: plan.Road, start: int, end: int) -> list[int]:
    """A mountain road, with hairpins wide enough to make its grade drivable."""
    line = _meander(sketch, dice, start, end, step_km=0.03, sway=0.13)
    wanted_km = abs(sketch.points[end][2] - sketch.points[start][2]) / _CLIMB_GRADE / 1000
    direct_km = _along_km(line)[-1]
    share = np.linspace(0, 1, len(line))
    # Bends of about 0.9 km, in flights with calmer stretches between, and none in the towns.
    turns = direct_km / 0.9 * share + 0.8 * _waves(dice, share, (3, 5))
    flights = 1.15 + np.sin(2 * np.pi * (direct_km / 6 * share + dice.between(0, 1, 1)))
    margin = np.clip((np.minimum(share, 1 - share) * direct_km - 1) / 1.5, 0, 1)
    heading = np.gradient(line)
    bends = 1j * heading / abs(heading) * np.sin(2 * np.pi * turns) * flights * margin
    for width_km in np.arange(0.1, 1, 0.01):
        winding = line + width_km * bends
        if _along_km(winding)[-1] >= wanted_km:
            break
    speed_kmh = _HAIRPIN_KMH if wanted_km > 1.15 * direct_km else _MOUNTAIN_KMH
    return _lay(sketch, road, start, end, winding, speed_kmh, roll_m=10)


def _meander(
    sketch: Sketch, dice: Dice, start: int, end: int, *, step_km: float, sway: float
) -> Line:
    """A line between two junctions that strays to the sides by about `sway` of its length."""
    first, last = (complex(*sketch.points[node][:2]) for node in (start, end))
    share = np.linspace(0, 1, int(abs(last - first) / step_km) + 2)
    aside = sway * _waves(dice, share, (2, 3, 5, 9))
    return np.asarray(first + (last - first) * (share + 1j * aside))


def _waves(dice: Dice, share: Floats, halves: tuple[int, ...]) -> Floats:
    """A smooth curve, 0 at both ends: sines with so many half waves, the short ones weaker."""
    weights = dice.between(-1, 1, len(halves)) / halves
    return np.asarray((weights * np.sin(np.pi * np.outer(share, halves))).sum(axis=1))


def _lay(
    sketch: Sketch,
    road: plan.Road,
    start: int,
    end: int,
    line: Line,
    speed_kmh: float,
    *,
    roll_m: float = 0,
) -> list[int]:
    """Adds a road that climbs evenly but for a gentle roll. Returns its junctions."""
    along_km = _along_km(line)
    share = along_km / along_km[-1]
    low, high = sketch.points[start][2], sketch.points[end][2]
    roll = roll_m * np.sin(np.pi * share * round(along_km[-1] / 2.5))
    points = np.column_stack([line.real, line.imag, low + (high - low) * share + roll])

    count = round(along_km[-1] / _JUNCTION_KM)
    cuts = np.searchsorted(share, np.arange(count + 1) / count).tolist()
    junctions = [start, *(sketch.add_junction(points[cut]) for cut in cuts[1:-1]), end]
    for (tail, head), (first, last) in zip(pairwise(junctions), pairwise(cuts), strict=True):
        slow = _in_town(points[(first + last) // 2])
        limit_kmh = min(speed_kmh, _TOWN_KMH) if slow else speed_kmh
        sketch.add_road(road, tail, head, limit_kmh, points[first + 1 : last])
    return junctions


def _along_km(line: Line) -> Floats:
    return np.append(0.0, np.cumsum(abs(np.diff(line))))


def _in_town(point: Floats) -> bool:
    here = complex(point[0], point[1])
    return any(abs(here - complex(s.x_km, s.y_km)) < s.radius_km for s in plan.SITES)
