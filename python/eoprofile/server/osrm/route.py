"""The service route."""

from collections import Counter

import numpy as np

from eoprofile.basics import geo
from eoprofile.basics.errors import NoRouteError
from eoprofile.basics.types import Document, Floats, Ints
from eoprofile.network.kinds import IS_LINK, IS_MOTORWAY, Trait
from eoprofile.network.roads import Roads
from eoprofile.routing import thriftiest, timed
from eoprofile.routing.engine import Engine
from eoprofile.routing.results.itinerary import Itinerary
from eoprofile.routing.results.route import Route
from eoprofile.routing.results.steps import Mark, turn_of
from eoprofile.server.osrm import polyline, waypoints
from eoprofile.server.osrm.options import ROUTE_ANNOTATIONS, Asked, refusal
from eoprofile.server.osrm.waypoints import CHARGE_KWH

# A simplified line is off by at most this share of its extent, which is a pixel on a screen.
_PIXEL = 0.001
_SIGHT_M = 10.0


def route(engine: Engine, asked: Asked) -> Document:
    """The alternative to either profile's route is the other's."""
    locations = waypoints.located(engine, asked)
    trip = Itinerary(engine.setting, locations)
    kinds = [asked.fastest, not asked.fastest][: 1 + asked.wants_alternative]
    try:
        found = [
            timed.fastest(engine, trip, CHARGE_KWH)
            if fastest
            else thriftiest.route(engine, trip, CHARGE_KWH, "auto")
            for fastest in kinds
        ]
    except NoRouteError as failure:
        raise refusal("NoRoute", str(failure)) from None
    if found[1:] and np.array_equal(found[0].arcs, found[1].arcs):
        found.pop()
    points = waypoints.of_trip(engine, asked, locations, found[0]._snap_m)
    routes = [_route(each, engine.atlas.roads, asked) for each in found]
    return {"routes": routes, **waypoints.unless_skipped(asked, waypoints=points)}


def _route(found: Route, roads: Roads, asked: Asked) -> Document:
    document = {
        **_figures(found.distance_m, found.duration_s, found.energy_kwh, asked),
        "weight_name": "duration" if asked.fastest else "energy_kwh",
        "legs": [_leg(leg, roads, asked) for leg in found.legs],
    }
    overview = asked.given.get("overview", "simplified")
    if overview in ("full", "simplified"):
        lon, lat = _line(found)
        document["geometry"] = _geometry(
            *((lon, lat) if overview == "full" else _simplified(lon, lat)), asked
        )
    return document


def _leg(leg: Route, roads: Roads, asked: Asked) -> Document:
    given = asked.given
    document = _figures(leg.distance_m, leg.duration_s, leg.energy_kwh, asked)
    document |= {"steps": [], "summary": ""}
    if given.get("overview") == "by_legs":
        document["geometry"] = _geometry(*_line(leg), asked)
    if given.get("steps") == "true":
        arcs, marks = leg._course.path.steps()[1], leg._course.marks
        ends = [mark.point for mark in [*marks[1:], marks[-1]]]
        document["steps"] = [
            _step(leg, roads, arcs, pair, asked) for pair in zip(marks, ends, strict=True)
        ]
        metres = Counter[str]()
        for stretch in leg.roads:
            metres[stretch.name] += round(stretch.distance_m) * bool(stretch.name)
        longest = dict((+metres).most_common(2))
        document["summary"] = ", ".join(name for name in metres if name in longest)
    if given.get("annotations", "false") != "false":
        document["annotation"] = _annotation(leg, roads, asked)
    return document


def _figures(metres: float, seconds: float, kwh: float, asked: Asked) -> Document:
    return {
        "distance": round(metres, 1),
        "duration": round(seconds, 1),
        "weight": round(seconds, 1) if asked.fastest else kwh,
        "energy_kwh": kwh,
    }


def _step(leg: Route, roads: Roads, arcs: Ints, span: tuple[Mark, int], asked: Asked) -> Document:
    (mark, end), trace = span, leg.trace
    start, is_first, is_last = mark.point, mark.turn == "depart", mark.turn == "arrive"
    arc = arcs[start - is_last :][:1]
    before = 0 if is_first else _bearing(leg, start, -1)
    after = 0 if is_last else _bearing(leg, start, 1)
    location = np.round([trace.lon[start], trace.lat[start]], 6).tolist()
    maneuver = {"bearing_before": before, "bearing_after": after, "location": location}
    ways = {"in": (before + 180) % 360, "out": after}
    ways = {key: ways[key] for key in ["in"] * (not is_first) + ["out"] * (not is_last)}
    order = sorted(ways, key=ways.__getitem__)
    intersection = {
        "location": location,
        "bearings": [ways[key] for key in order],
        "entry": [key == "out" or is_last for key in order],
        **{key: order.index(key) for key in ways},
    }
    is_ferry = len(roads.ferry) and roads.ferry[arc].any()
    return {
        **_figures(*leg._between(start, end), asked),
        # A road without a name has words such as "the slip road" in its place.
        "name": mark.road if mark.road in {stretch.name for stretch in leg.roads} else "",
        "mode": "ferry" if is_ferry else "driving",
        "driving_side": "left" if roads.have(Trait.LEFT_HAND_TRAFFIC, arc).any() else "right",
        "geometry": _geometry(trace.lon[start : end + 1], trace.lat[start : end + 1], asked),
        "maneuver": maneuver | _maneuver(leg, mark, roads, arcs),
        "intersections": [intersection],
    }


def _maneuver(leg: Route, mark: Mark, roads: Roads, arcs: Ints) -> Document:
    if mark.turn in ("depart", "arrive"):
        return {"type": mark.turn}
    if mark.turn == "ferry":
        return {"type": "notification", "modifier": "straight"}
    ahead, is_straight = arcs[mark.point :], mark.turn == "straight"
    if mark.turn == "roundabout":
        out = mark.point + int(np.argmin(roads.have(Trait.ROUNDABOUT, ahead)))
        left = (_bearing(leg, mark.point, -1) - _bearing(leg, out, 1) + 180) % 360 - 180
        return {"type": "roundabout", "modifier": turn_of(left).replace("-", ""), "exit": mark.exit}
    kind = "new name" if is_straight else "turn"
    if len(roads.kind):
        last, kinds = roads.kind[arcs[mark.point - 1]], roads.kind[ahead]
        if not IS_LINK[kinds[0]]:
            kind = "merge" if IS_LINK[last] and IS_MOTORWAY[kinds[0]] else kind
        elif IS_LINK[last]:
            kind = kind if is_straight else "fork"
        elif IS_MOTORWAY[last]:
            kind = "off ramp"
        elif IS_MOTORWAY[kinds[IS_LINK[kinds].argmin()]]:
            kind = "on ramp"
    return {"type": kind, "modifier": mark.turn.replace("-", "")}


def _bearing(leg: Route, point: int, side: int) -> int:
    """Of the road just after a point, or with a `side` of -1 just before it."""
    trace = leg.trace
    other = np.searchsorted(trace.distance_m, trace.distance_m[point] + side * _SIGHT_M) - (
        side < 0
    )
    a, b = sorted([point, int(np.clip(other, 0, len(trace.lon) - 1))])
    east = geo.wrapped(trace.lon[b] - trace.lon[a]) * np.cos(np.radians(trace.lat[a]))
    return round(float(np.degrees(np.arctan2(east, trace.lat[b] - trace.lat[a])))) % 360


def _annotation(leg: Route, roads: Roads, asked: Asked) -> Document:
    """For each segment. A turn counts with the segment after it."""
    trace, wanted = leg.trace, asked.given["annotations"]
    metres, seconds, kwh = map(np.diff, (trace.distance_m, trace.duration_s, -trace.charge_kwh))
    segments, arcs, entered, left = leg._course.path.steps()
    # The network keeps the ids of junctions only.
    nodes = np.zeros(len(arcs) + 1, np.int64)
    if roads.node_ids.dtype.kind == "i" and len(arcs):
        tails, heads = (
            roads.node_ids[roads.junctions(each[arcs])] for each in (roads.tail, roads.head)
        )
        nodes[0] = tails[0] * (segments[0] == roads.first_segment[arcs[0]] and entered[0] == 0)
        nodes[1:] = heads * ((segments + 1 == roads.first_segment[arcs + 1]) & (left == 1))
    every = {
        "duration": seconds.round(3),
        "distance": metres.round(3),
        "speed": (metres / np.maximum(seconds, 1e-3)).round(1),
        "weight": seconds.round(3) if asked.fastest else kwh.round(6),
        "datasources": np.zeros(len(arcs), np.int64),
        "nodes": nodes,
        "energy": kwh.round(6),
    }
    names = ROUTE_ANNOTATIONS if wanted == "true" else wanted.split(",")
    document: Document = {name.replace("energy", "energy_kwh"): every[name] for name in names}
    return document | (
        {"metadata": {"datasource_names": ["eoprofile"]}} if "datasources" in names else {}
    )


def _line(found: Route) -> tuple[Floats, Floats]:
    columns = found._course.columns
    return columns["lon"], columns["lat"]


def _simplified(lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    import shapely

    if len(lon) < 3:
        return lon, lat
    line = shapely.linestrings(lon, lat)
    tolerance = _PIXEL * max(np.ptp(lon), np.ptp(lat))
    kept = shapely.get_coordinates(shapely.simplify(line, tolerance, preserve_topology=False))
    return kept[:, 0], kept[:, 1]


def _geometry(lon: Floats, lat: Floats, asked: Asked) -> str | Document:
    if len(lon) == 1:  # A line needs two points.
        lon, lat = lon.repeat(2), lat.repeat(2)
    form = asked.given.get("geometries", "polyline")
    if form == "geojson":
        return {"type": "LineString", "coordinates": np.column_stack([lon, lat]).round(6)}
    return polyline.encode(lon, lat, 6 if form == "polyline6" else 5)
