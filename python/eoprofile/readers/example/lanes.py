"""The small roads: streets in the towns, and lanes over the valley floors.

Junctions are scattered first. Each is then joined to its natural neighbours, where the ground
allows.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from eoprofile.basics.types import Floats
from eoprofile.readers.example import plan
from eoprofile.readers.example.sketch import Dice, Sketch, distances_km

_BLOCK_KM, _FIELD_KM = 0.3, 0.95
_LONGEST_STREET_KM, _LONGEST_LANE_KM = 0.45, 1.7
_STREET_KMH, _LANE_KMH = 30.0, (40.0, 50.0, 60.0)
_STREET, _LANE = plan.Road("residential"), plan.Road("unclassified")
_STEEPEST_GRADE = 0.11
# How the ground rises away from a valley's road.
_SIDE_M_PER_KM = 45.0
_NEIGHBOURS = 10


def draw(sketch: Sketch, dice: Dice, reach_km: dict[int, float]) -> None:
    """Adds streets and lanes around the junctions of `reach_km`, as far out as it says."""
    anchors = np.array([sketch.points[node] for node in reach_km])
    places = np.concatenate([*_street_corners(dice), _farms(dice)])
    points = np.concatenate([anchors, _settle(places, anchors, np.array([*reach_km.values()]))])
    height_km = (points[:, 2] / 1000).tolist()
    pairs = [
        (a, b)
        for a, b, length_km in _natural_neighbours(points)
        # Two anchors have their road already.
        if b >= len(anchors) and abs(height_km[a] - height_km[b]) < _STEEPEST_GRADE * length_km
    ]
    nodes = dict(enumerate(reach_km))
    for point in _reached(pairs, len(anchors)):
        nodes[point] = sketch.add_junction(points[point])
    pairs = [pair for pair in pairs if pair[0] in nodes]

    starts, ends = points[np.array(pairs).T]
    in_town = np.hypot(*(ends - starts).T[:2]) < _LONGEST_STREET_KM
    speeds = np.take(_LANE_KMH, dice.between(0, len(_LANE_KMH), len(pairs)).astype(int))
    shapes = _curves(dice, starts, ends)
    for (a, b), street, speed_kmh, shape in zip(pairs, in_town, speeds, shapes, strict=True):
        if street:
            sketch.add_road(_STREET, nodes[a], nodes[b], _STREET_KMH, shape[:0])
        else:
            sketch.add_road(_LANE, nodes[a], nodes[b], speed_kmh, shape)


def _grid(dice: Dice, columns: Floats, rows: Floats, jitter: float) -> Floats:
    """The crossings of a grid, each pushed aside by up to `jitter`."""
    crossings = np.stack(np.meshgrid(columns, rows), axis=-1).reshape(-1, 2)
    return crossings + dice.between(-jitter, jitter, crossings.size).reshape(-1, 2)


def _street_corners(dice: Dice) -> Iterator[Floats]:
    """For each town, a turned grid of blocks that frays at its edge."""
    for site in plan.SITES:
        if site.radius_km:
            steps = np.arange(-site.radius_km, site.radius_km, _BLOCK_KM)
            east, north = _grid(dice, steps, steps, 0.13 * _BLOCK_KM).T
            corners = (east + 1j * north) * np.exp(1j * dice.between(0, np.pi, 1))
            corners = corners[abs(corners) < site.radius_km * dice.between(0.65, 1.1, len(east))]
            yield np.column_stack([site.x_km + corners.real, site.y_km + corners.imag])


def _farms(dice: Dice) -> Floats:
    """Places all over the sheet, outside the towns."""
    sites = np.array([(site.x_km, site.y_km, site.radius_km) for site in plan.SITES])
    columns, rows = (np.arange(0, sites[:, axis].max() + 6, _FIELD_KM) for axis in (0, 1))
    farms = _grid(dice, columns, rows, 0.42 * _FIELD_KM)
    farms = farms[dice.between(0, 1, len(farms)) < 0.8]
    return np.asarray(farms[(distances_km(farms, sites) > sites[:, 2]).all(axis=1)])


def _settle(places: Floats, anchors: Floats, reach_km: Floats) -> Floats:
    """The places that lie in a town or on a valley floor, with their heights."""
    distance_km = distances_km(places, anchors)
    # Valleys widen and narrow.
    width_km = reach_km * (0.8 + 0.25 * np.sin(anchors[:, 0] / 2.3 + anchors[:, 1] / 1.7))
    kept = (distance_km < width_km).any(axis=1)
    kept &= distance_km.min(axis=1) > _BLOCK_KM / 2
    places, distance_km = places[kept], distance_km[kept]
    weights = 1 / np.square(np.square(distance_km))
    floor_m = (weights * anchors[:, 2]).sum(axis=1) / weights.sum(axis=1)
    away_km = distance_km.min(axis=1)
    return np.column_stack([places, floor_m + _SIDE_M_PER_KM * away_km**2 / (away_km + 1)])


def _natural_neighbours(points: Floats) -> list[tuple[int, int, float]]:
    """Near pairs (a < b, and their distance) that have no third point closer to both.

    The edges of this relative neighbourhood graph never cross, and meet in threes and fours as
    roads do.
    """
    pairs: list[tuple[int, int, float]] = []
    # In strips from west to east, so that each point is compared with few others.
    for strip in np.array_split(np.argsort(points[:, 0], kind="stable"), 24):
        west, east = points[strip[[0, -1]], 0] + (-_LONGEST_LANE_KM, _LONGEST_LANE_KM)
        around = np.flatnonzero((points[:, 0] >= west) & (points[:, 0] <= east))
        distance_km = distances_km(points[strip], points[around])
        nearest = np.argpartition(distance_km, _NEIGHBOURS, axis=1)[:, : _NEIGHBOURS + 1]
        length_km = np.take_along_axis(distance_km, nearest, axis=1)
        others = around[nearest]
        spots = points[others, 0] + 1j * points[others, 1]
        detour_km = np.maximum(length_km[:, None, :], abs(spots[:, :, None] - spots[:, None, :]))
        # The margin keeps a pair's own ends from counting as the third point.
        clear = (detour_km > length_km[:, :, None] - 1e-9).all(axis=2)
        row, column = np.nonzero(clear & (strip[:, None] < others) & (length_km < _LONGEST_LANE_KM))
        found = strip[row], others[row, column], length_km[row, column]
        pairs += zip(*(values.tolist() for values in found), strict=True)
    return sorted(pairs)


def _reached(pairs: list[tuple[int, int]], anchor_count: int) -> list[int]:
    """The other points that the pairs connect with an anchor; anchors are numbered first."""
    neighbours = defaultdict(list)
    for a, b in pairs:
        neighbours[a].append(b)
        neighbours[b].append(a)
    waiting = list(range(anchor_count))
    seen = set(waiting)
    while waiting:
        new = set(neighbours[waiting.pop()]) - seen
        seen |= new
        waiting += new
    return sorted(seen)[anchor_count:]


def _curves(dice: Dice, starts: Floats, ends: Floats) -> Floats:
    """For each lane, the points of a gentle bow or S between its ends."""
    share = np.arange(1, 5) / 5
    bow, swerve = dice.between(-1, 1, 2 * len(starts)).reshape(2, -1, 1)
    aside = 0.12 * bow * np.sin(np.pi * share) + 0.07 * swerve * np.sin(2 * np.pi * share)
    ahead = (ends - starts)[:, None]
    left = ahead[..., [1, 0, 2]] * (-1, 1, 0)
    return np.asarray(starts[:, None] + share[:, None] * ahead + aside[..., None] * left)
