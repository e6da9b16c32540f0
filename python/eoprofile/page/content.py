"""What the page says about each kind of result. Charges are whole mWh, as in the core."""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import shapely

from eoprofile import _geo
from eoprofile._atlas import Atlas
from eoprofile._colours import ROUTE_COLOURS, tradeoff_colours
from eoprofile.errors import InputError
from eoprofile.page import courses
from eoprofile.page.basemap import basemap
from eoprofile.page.courses import MWH_PER_KWH
from eoprofile.page.packing import Document, packed
from eoprofile.page.plane import Plane
from eoprofile.results.features import Result, position
from eoprofile.results.plan import Plan
from eoprofile.results.profile import Profile
from eoprofile.results.range import Range
from eoprofile.results.route import Route
from eoprofile.results.tradeoff import Tradeoff
from eoprofile.router import Router

_LonLat: TypeAlias = tuple[float, float]


def document(result: Result) -> Document:
    """All that the page's scripts need."""
    match result:
        case Profile():
            content = _profile(result)
        case Route():
            content = _route(result)
        case Tradeoff():
            content = _tradeoff(result)
        case Plan():
            content = _plan(result)
        case Range():
            content = _range(result)
        case _:
            raise InputError(
                "a page shows a Profile, Route, Tradeoff, Plan or Range, "
                f"not a {type(result).__name__}"
            )
    return {"colours": ROUTE_COLOURS, "paletteSize": len(ROUTE_COLOURS), "setting": [], **content}


def _profile(profile: Profile) -> Document:
    router, pieces = profile._router, profile.pieces
    routes = list({piece.label: piece.route for piece in pieces}.values())
    asked = [position(router._atlas, place) for place in profile._places]
    places = _ends(routes[0].legs) if routes else asked
    plane = _plane(router._atlas, places)
    capacity = _mwh(router.capacity_kwh)
    # A piece's last charge lies 1 mWh below the next piece's first.
    lasts = [_mwh(piece.from_kwh) - 1 for piece in pieces[1:]] + [capacity]
    return {
        "kind": "profile",
        "title": "The best route for every starting charge",
        "setting": _setting(router),
        "map": _trip_map(router._atlas, plane, places, routes),
        "credit": router._atlas.credit,
        "capacity": capacity,
        "reserve": _mwh(router.reserve_kwh),
        "failure": None if pieces else str(profile._failure(router.capacity_kwh)),
        "courses": courses.alternatives(routes, plane),
        "pieces": [
            {
                "label": piece.label,
                "low": courses.charges([piece.route]),
                "high": courses.charges([profile.route(last / MWH_PER_KWH)]),
            }
            for piece, last in zip(pieces, lasts, strict=False)
        ],
    }


def _route(route: Route) -> Document:
    return {"kind": "route", "title": "Route", **_drives([route])}


def _tradeoff(tradeoff: Tradeoff) -> Document:
    if not tradeoff:
        raise InputError("this trade-off holds no route to show")
    return {
        "kind": "tradeoff",
        "title": "Time against energy",
        "colours": tradeoff_colours(len(tradeoff)),
        **_drives(tradeoff),
    }


def _drives(routes: Sequence[Route]) -> Document:
    atlas, places = routes[0]._atlas, _ends(routes[0].legs)
    plane = _plane(atlas, places)
    return {
        "map": _trip_map(atlas, plane, places, routes),
        "credit": atlas.credit,
        "courses": courses.alternatives(routes, plane),
        "charges": [courses.charges([route]) for route in routes],
    }


def _plan(plan: Plan) -> Document:
    atlas, places = plan.legs[0]._atlas, _ends(plan.legs)
    plane = _plane(atlas, places)
    arrivals = np.cumsum([len(leg.trace.lon) for leg in plan.legs]) - 1
    return {
        "kind": "plan",
        "title": "Charging plan",
        "map": _trip_map(atlas, plane, places, plan.legs),
        "credit": atlas.credit,
        "courses": [courses.course(plan.legs, plane) | {"via": []}],
        "charges": [courses.charges(plan.legs)],
        "stops": [
            {
                "name": str(stop.charger.name),
                "point": point,
                "durationS": stop.duration_s,
                "powerKw": float(stop.power_kw),
                "assumed": stop.charger.power_kw is None,
            }
            for stop, point in zip(plan.stops, arrivals.tolist(), strict=False)
        ],
    }


def _range(reach: Range) -> Document:
    atlas = reach._router._atlas
    origin = position(atlas, reach._origin)
    content = {
        "kind": "range",
        "title": "Range, there and back" if reach.round_trip else "Range",
        "setting": _setting(reach._router),
        "map": None,
        "credit": atlas.credit,
        "charge": _mwh(reach.start_kwh),
        "nodes": len(reach),
        "allNodes": len(atlas.roads.node_ids),
        "farthestM": None,
    }
    plane = _plane(atlas, [origin])
    if plane is None:
        return content
    lon, lat = reach._lines()
    rings = [
        plane.project(*shapely.get_coordinates(ring).T)
        for ring in shapely.get_rings(shapely.get_parts(reach.outline))
    ]
    start = plane.project([origin[0]], [origin[1]])
    drawn = basemap(atlas.roads, plane, np.hstack([start, *rings]), plane.project(lon, lat))
    outline = [{"x": packed(x), "y": packed(y)} for x, y in rings]
    return content | {
        "map": drawn | {"places": start.T.tolist(), "outline": outline},
        "farthestM": float(_geo.distance_m(*origin, lon, lat).max(initial=0)),
    }


def _plane(atlas: Atlas, places: Sequence[_LonLat]) -> Plane | None:
    return Plane(*places[0]) if atlas.has_coordinates else None


def _trip_map(
    atlas: Atlas, plane: Plane | None, places: Sequence[_LonLat], routes: Sequence[Route]
) -> Document | None:
    if plane is None:
        return None
    marks = plane.project(*np.transpose(places))
    focus = np.hstack([marks, *(plane.project(each.trace.lon, each.trace.lat) for each in routes)])
    return basemap(atlas.roads, plane, focus) | {"places": marks.T.tolist(), "outline": []}


def _ends(legs: Sequence[Route]) -> list[_LonLat]:
    """Where the first leg starts, and where each one ends."""
    points = [(legs[0].trace, 0), *((leg.trace, -1) for leg in legs)]
    return [(float(trace.lon[at]), float(trace.lat[at])) for trace, at in points]


def _setting(router: Router) -> list[str]:
    reserve_kwh = router.reserve_kwh
    parts = (
        router.network.name if router.network else "",
        router.vehicle.name if router.vehicle else "",
        f"{router.capacity_kwh:g} kWh battery",
        f"{reserve_kwh:g} kWh reserve" if reserve_kwh else "",
    )
    return [part for part in parts if part]


def _mwh(kwh: float) -> int:
    """A charge, rounded down as the core rounds it."""
    return math.floor(kwh * MWH_PER_KWH + 1e-6)
