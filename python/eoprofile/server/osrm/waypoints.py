"""Where a request's coordinates lie on the roads."""

from collections.abc import Sequence

import numpy as np

from eoprofile import _core
from eoprofile.basics.types import Document
from eoprofile.routing.engine import Engine
from eoprofile.server.osrm.options import Asked, refusal

# A battery that no descent fills, and that lasts across a continent.
CAPACITY_KWH, CHARGE_KWH = 1000.0, 940.0


def located(engine: Engine, asked: Asked) -> list[_core.Location]:
    """Each within its radius."""
    snapper, found = engine.locator.snapper, []
    for at, ((lon, lat), radius_m) in enumerate(zip(asked.positions, asked.radii_m, strict=True)):
        found.append(snapper.locate(lat, lon, radius_m, False))
        if found[-1].distance_m() > radius_m:
            raise refusal("NoSegment", f"no road lies within {radius_m:g} m of coordinate {at}")
    return found


def of_trip(
    engine: Engine, asked: Asked, locations: list[_core.Location], snap_m: Sequence[float] = ()
) -> list[Document]:
    """The points that lie so far from the coordinates; by default, those on the main roads."""
    spots = [location.spots(engine.roads) for location in locations]
    chosen = [own[0 if snap_m and own[0][1] == snap_m[at] else -1] for at, own in enumerate(spots)]
    return _waypoints(engine, asked, chosen)


def nearest(engine: Engine, asked: Asked) -> Document:
    """The service nearest. A point's `nodes` are the junctions at the ends of its road."""
    (lon, lat), roads = asked.positions[0], engine.atlas.roads
    points = engine.locator.snapper.nearby(lat, lon, int(asked.given.get("number", 1)))
    if not (points := [point for point in points if point[1] <= asked.radii_m[0]]):
        raise refusal("NoSegment", f"no road lies within {asked.radii_m[0]:g} m of the coordinate")
    arcs = [point[2] or 0 for point in points]
    ends = roads.node_ids[
        roads.junctions(np.stack([roads.tail[arcs], roads.head[arcs]]))
    ].T.tolist()
    found = zip(_waypoints(engine, asked, points), ends, strict=True)
    return unless_skipped(asked, waypoints=[each | {"nodes": nodes} for each, nodes in found])


def unless_skipped(asked: Asked, **waypoints: list[Document]) -> Document:
    """Those keys of an answer that `skip_waypoints` leaves out."""
    return {} if asked.given.get("skip_waypoints") == "true" else waypoints


def _waypoints(
    engine: Engine, asked: Asked, points: list[tuple[list[float], float, int | None]]
) -> list[Document]:
    names = engine.atlas.roads.arc_names(np.array([arc or 0 for _, _, arc in points]))
    # Snapping is too quick to need a hint, but some clients send back what they get.
    hint = {} if asked.given.get("generate_hints") == "false" else {"hint": ""}
    return [
        {
            **hint,
            "location": [round(lon, 6), round(lat, 6)],
            "name": "" if arc is None else name,
            "distance": round(metres, 3),
        }
        for ((lon, lat), metres, arc), name in zip(points, names, strict=True)
    ]
