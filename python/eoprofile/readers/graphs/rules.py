"""The rules of `read_osm`, for the tags that a graph from OpenStreetMap has kept."""

from collections import Counter
from dataclasses import replace
from functools import reduce
from operator import or_
from typing import TypeAlias

import numpy as np

from eoprofile.basics.types import Ints
from eoprofile.network.kinds import KINDS, RANK, Limit, Trait
from eoprofile.network.lines import Lines
from eoprofile.network.roads import DEFAULT_SPEED_KMH, Roads
from eoprofile.readers.edges import Arcs
from eoprofile.readers.graphs.values import Attributes, items
from eoprofile.readers.osm import nodes, sides, signs, speeds, ways
from eoprofile.readers.osm.access import Access
from eoprofile.readers.osm.extract import Extract
from eoprofile.readers.osm.lines import column, ferry_kmh, with_limits
from eoprofile.readers.osm.reader import with_rules
from eoprofile.readers.osm.ways import Verdict

# Each key with its values, of which an edge has several if it was merged from several ways.
_Tags: TypeAlias = tuple[tuple[str, tuple[str, ...]], ...]

# The class of road that has the default speed.
PLAIN_ROAD = min(speeds.CLASS_KMH, key=lambda key: abs(speeds.CLASS_KMH[key] - DEFAULT_SPEED_KMH))
_WORDS = {"True": "yes", "False": "no"}


class Rules:
    """Judges edges and nodes as they are read, and then builds the verdicts into the roads.

    A *way* here is all the edges that have the same ids and tags. Nodes go by their places in the
    graph.
    """

    def __init__(self, report: Counter[str], by_osmnx: bool) -> None:
        self._extract, self._by_osmnx = Extract(report=report), by_osmnx
        self._ways: dict[tuple[tuple[int, ...], _Tags], int] = {}
        self._verdicts: dict[_Tags, int] = {}
        # For each arc: its way, 1 if it runs against that, and whether it has a speed of its own.
        self._arcs: list[tuple[int, int, bool]] = []

    def way_of(self, ids: tuple[int, ...], data: Attributes, ends: tuple[int, int]) -> int | None:
        """The number of an edge's way; None if it is not for cars."""
        # OSMnx drops the tags that tell a river or a wall, so that they merely lack a `highway`.
        mapped = bool(ids) and ("reversed" in data or (self._by_osmnx and "oneway" in data))
        if mapped and "highway" not in data and "route" not in data:
            return None
        tags, extract = _tags_of(data, mapped), self._extract
        number = self._verdicts.setdefault(tags, len(self._verdicts))
        if number == len(extract.verdicts):
            extract.verdicts.append(_judge(tags))
        verdict = extract.verdicts[number]
        way = self._ways.setdefault((ids, tags), len(self._ways))
        if way == len(extract.verdict):
            extract.verdict.append(number)
            extract.report.update(verdict.notes)
        if any(note.endswith("closed_to_cars") for note in verdict.notes):
            extract.closed_nodes.extend(ends)
        return way if any(verdict.access) else None

    def is_ferry(self, way: int) -> bool:
        """Whether a way is a ferry."""
        return self._verdict(way).ferry

    def add_arc(self, way: int, data: Attributes, back: bool, own_kmh: float | None) -> float:
        """Notes an arc along an edge, or `back`, and returns its speed; 0 if cars may not."""
        verdict, against = self._verdict(way), items(data.get("reversed"))
        side = int((against == ["True"]) != back)
        # Ways that were drawn in both directions, or in an unknown one, close neither.
        if len(against) != 1 and not verdict.access[side]:
            side = 1 - side
        if not verdict.access[side]:
            return 0
        self._arcs.append((way, side, own_kmh is not None))
        return own_kmh or verdict.speed_kmh[side]

    def add_node(self, node: int, data: Attributes) -> None:
        """Notes a node's barrier, limit, sign or lights."""
        telling = any(key in data for key in nodes.TELLING_KEYS)
        if telling or not nodes.HIGHWAYS.isdisjoint(items(data.get("highway"))):
            tags = {str(key): found[-1] for key, value in data.items() if (found := _words(value))}
            nodes.take(self._extract, node, tags)

    def driving_side(self, lines: Lines, arcs: Arcs) -> str:
        """The side on which traffic keeps. That takes each roundabout's arcs in driving order."""
        way = np.array(self._arcs, np.int64)[:, 0]
        ends = np.stack([lines.start[arcs.line], lines.end[arcs.line]])
        tail, head = np.where(arcs.backward, ends[::-1], ends).tolist()
        traits = column(self._extract, "traits", way).astype(np.uint32)
        leaving = {tail[arc]: arc for arc in np.flatnonzero(traits & Trait.ROUNDABOUT).tolist()}
        walk = []
        for ring in list(leaving):
            node = ring
            while (arc := leaving.pop(node, None)) is not None:
                walk.append((arc, ring))
                node = head[arc]
        order, ring_of = np.array(walk, np.int64).reshape(-1, 2).T
        rings = lines.to_roads(arcs.line[order], arcs.backward[order], arcs.speed_kmh[order])
        rings = replace(rings, traits=traits[order], way_id=ring_of)
        votes = column(self._extract, "keeps_left", way)
        return "left" if sides.keeps_left(rings, votes) else "right"

    def apply(self, roads: Roads, arcs: Arcs, kept: Ints, driving_side: str | None) -> Roads:
        """Completes the roads, which have the `kept` arcs. Without a side, turns cost nothing."""
        extract = self._extract
        way, side, own_speed = np.array(self._arcs, np.int64)[kept].T
        opposite = _opposites(arcs.line[kept].tolist(), arcs.backward[kept].tolist())
        ferry = column(extract, "ferry", way) > 0
        once, timed = ferry & (opposite < np.arange(len(way))), ferry & (own_speed == 0)
        crossing_m = np.bincount(way[once], roads.arc_length_m()[once], len(extract.verdict))
        roads.speed_kmh[timed] = ferry_kmh(extract, way[timed], crossing_m.astype(np.float64))
        beside = np.isin(roads.node_ids, extract.closed_nodes)
        traits = (
            column(extract, "traits", way).astype(np.int64)
            | Trait.BACKWARD * side
            | Trait.BESIDE_CLOSED_ROAD * (beside[roads.tail] | beside[roads.head])
            | Trait.LEFT_HAND_TRAFFIC * (driving_side == "left")
        )
        roads = replace(
            with_limits(extract, roads, np.asarray(extract.verdict)[way], side),
            kind=column(extract, "kind", way).astype(np.uint8),
            traits=traits.astype(np.uint32),
            ferry=ferry,
        )
        if driving_side:
            roads = replace(roads, control=signs.controls(roads, opposite, extract.signs))
        local = column(extract, "access", way)[np.arange(len(way)), side] == Access.LOCAL
        return with_rules(extract, roads, opposite, local)

    def _verdict(self, way: int) -> Verdict:
        return self._extract.verdicts[self._extract.verdict[way]]


def _words(value: object) -> tuple[str, ...]:
    return tuple(_WORDS.get(text, text) for text in items(value))


def _tags_of(data: Attributes, mapped: bool) -> _Tags:
    """An edge's tags among `ways.KEYS`. `highway` is "" on one added without it."""
    tags = {key: found for key in ways.KEYS.intersection(data) if (found := _words(data[key]))}
    if not mapped and "route" not in tags:
        tags.setdefault("highway", ("",))
    # The edges give the directions. But OSMnx does not know all that is one-way without saying so,
    # and turns "no" and no tag alike into False. Of slip roads, those are mostly two-way.
    implied = tags.get("highway") == ("motorway",) or tags.get("junction") == ("circular",)
    if not (mapped and implied and items(data.get("oneway")) == ["False"]):
        tags["oneway"] = ("reversible",) if "reversible" in tags.get("oneway", ()) else ("no",)
    else:
        tags["oneway"] = ("unknown",)
    return tuple(sorted(tags.items()))


def _judge(tags: _Tags) -> Verdict:
    """The verdict on an edge. A car must drive all of it, so the strictest rules count.

    The speed is the highest, though. Low limits tend to be short, and a car that crawled along the
    whole edge would save energy that it does not.
    """
    count = max(len(values) for _, values in tags)
    parts = [{key: values[at % len(values)] for key, values in tags} for at in range(count)]
    verdicts = [_judge_part(part) for part in parts]
    if closed := [verdict for verdict in verdicts if not any(verdict.access)]:
        return max(closed, key=lambda verdict: verdict.notes)
    lowest = min(verdicts, key=lambda verdict: int(RANK[verdict.kind]))
    return lowest._replace(
        access=tuple(min(each.access[side] for each in verdicts) for side in (0, 1)),
        speed_kmh=tuple(max(each.speed_kmh[side] for each in verdicts) for side in (0, 1)),
        limit=tuple(reduce(_both, (each.limit[side] for each in verdicts)) for side in (0, 1)),
        traits=reduce(or_, (each.traits for each in verdicts)),
        notes=tuple({note for each in verdicts for note in each.notes}),
    )


def _judge_part(tags: dict[str, str]) -> Verdict:
    if tags.get("highway") == "":
        return ways.judge(tags | {"highway": PLAIN_ROAD})._replace(kind=KINDS.index("road"))
    return ways.judge(tags)


def _both(one: Limit, other: Limit) -> Limit:
    """The limit on two roads in a row."""
    return Limit(
        min(one.height_m, other.height_m),
        min(one.width_m, other.width_m),
        min(one.weight_kg, other.weight_kg),
        "; ".join(filter(None, dict.fromkeys([one.closed, other.closed]))),
        one.only_open or other.only_open,
        *min((one.partial_kg, one.partial), (other.partial_kg, other.partial)),
    )


def _opposites(lines: list[int], backward: list[bool]) -> Ints:
    """For each arc, one that runs back along its line, or -1."""
    opposite = np.full(len(lines), -1)
    waiting: dict[tuple[int, bool], list[int]] = {}
    for arc, (line, back) in enumerate(zip(lines, backward, strict=True)):
        if others := waiting.get((line, not back)):
            other = others.pop()
            opposite[arc], opposite[other] = other, arc
        else:
            waiting.setdefault((line, back), []).append(arc)
    return opposite
