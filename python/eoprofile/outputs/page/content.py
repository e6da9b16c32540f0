"""What the page says about each kind of result. Charges are whole mWh, as in the core."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, get_args

from eoprofile.basics import wording
from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Document
from eoprofile.outputs import features
from eoprofile.outputs.colours import ROUTE_COLOURS, tradeoff_colours
from eoprofile.outputs.features import Shown
from eoprofile.outputs.page import courses, ground
from eoprofile.outputs.page.courses import mwh
from eoprofile.routing.results.itinerary import Itinerary
from eoprofile.routing.results.plan import Plan
from eoprofile.routing.results.profile import Profile
from eoprofile.routing.results.range import Range
from eoprofile.routing.results.route import Route
from eoprofile.routing.results.setting import Setting
from eoprofile.routing.results.tradeoff import Tradeoff

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry


def document(result: Shown) -> Document:
    """All that a saved page needs."""
    return answer(result) | {"map": ground.under(result)}


def answer(result: Shown) -> Document:
    """The result without the map under it. The figures are those of its own document."""
    if type(result) not in get_args(Shown):
        raise InputError(
            f"a page shows a Profile, Route, Tradeoff, Plan or Range, not a {type(result).__name__}"
        )
    facts, setting = result.to_dict(), result._setting
    if isinstance(result, Route):
        own = _drives("Route", [result])
    elif isinstance(result, Tradeoff):
        own = {"colours": tradeoff_colours(len(result)), **_drives("Time against energy", result)}
    elif isinstance(result, Profile):
        own = _profile(result, facts)
    else:
        own = _plan(result, facts) if isinstance(result, Plan) else _range(result, facts)
    return {
        "kind": type(result).__name__.lower(),
        "colours": ROUTE_COLOURS,
        "paletteSize": len(ROUTE_COLOURS),
        "setting": _setting(setting),
        "capacity": mwh(setting.capacity_kwh),
        "reserve": mwh(setting.reserve_kwh),
        "credit": result.credit,
        "warnings": facts["warnings"],
        "failure": facts.get("failure"),
        **own,
    }


def rings(outline: "BaseGeometry") -> list[list[Document]]:
    """For each part of a range's outline: its edge, and then its holes."""
    import shapely

    return [
        [courses.shape(*shapely.get_coordinates(ring).T) for ring in shapely.get_rings(part)]
        for part in shapely.get_parts(outline)
        if not part.is_empty
    ]


def _profile(profile: Profile, facts: Document) -> Document:
    pieces, fastest = facts["pieces"], facts["fastest"]
    by_label = {piece.label: piece.route for piece in profile.pieces}
    routes = [by_label[label] for label in sorted(by_label)]
    # A piece's last charge lies 1 mWh below the next piece's first.
    lasts = [mwh(piece["from_kwh"]) - 1 for piece in pieces[1:]]
    lasts.append(mwh(profile._setting.capacity_kwh))
    return {
        "title": "The best route for every starting charge",
        "places": _ends(routes[0]) if routes else _sites(profile._trip),
        "courses": courses.alternatives(routes),
        "pieces": [
            {
                "label": piece["label"],
                "first": mwh(piece["from_kwh"]),
                "last": last,
                "net": round(facts["labels"][piece["label"]]["net_kwh"] * courses.MWH_PER_KWH),
                "full": round(facts["labels"][piece["label"]]["full_kwh"] * courses.MWH_PER_KWH),
            }
            for piece, last in zip(pieces, lasts, strict=False)
        ],
        "fastestNeeds": fastest and mwh(fastest["need_kwh"]),
    }


def _drives(title: str, routes: Sequence[Route]) -> Document:
    return {"title": title, "places": _ends(routes[0]), "courses": courses.alternatives(routes)}


def _plan(plan: Plan, facts: Document) -> Document:
    halts, totals = features.halts(plan), facts["plan"]
    stops = [
        {
            "name": str(stop["name"]),
            "point": halt.point,
            "durationS": stop["duration_s"],
            "powerKw": stop["power_kw"],
            "plug": stop["plug"],
            "assumed": not stop["power_is_known"],
        }
        for stop, halt in zip(totals["stops"], (h for h in halts if h.stop), strict=True)
    ]
    ends = _ends(plan.legs[0])[:1], _ends(plan.legs[-1])[-1:]
    via = [[halt.lat, halt.lon] for halt in halts if not halt.stop]
    direct = totals["without_buffer"]
    return {
        "title": "Charging plan",
        "places": ends[0] and [*ends[0], *via, *ends[1]],
        "courses": [courses.course(plan.legs) | {"stops": stops, "stoppedS": plan.stopped_s}],
        "buffer": mwh(facts["buffer_kwh"]),
        "lowestWithoutStops": direct and mwh(direct["min_charge_on_route_kwh"]),
    }


def _range(reach: Range, facts: Document) -> Document:
    return {
        "title": "Range, there and back" if reach.round_trip else "Range",
        "places": _sites(reach._trip),
        "outline": rings(reach.outline) if reach._setting.has_coordinates else [],
        "charge": mwh(reach.start_kwh),
        "nodes": facts["node_count"],
        "allNodes": reach._setting.node_count,
        "farthestM": facts["farthest"]["straight_distance_m"] if facts["farthest"] else 0,
    }


def _sites(trip: Itinerary) -> list[list[float]]:
    """The latitude and longitude of each place, if they are known."""
    return [[site.lat, site.lon] for site in trip.sites if math.isfinite(site.lat)]


def _ends(route: Route) -> list[list[float]]:
    """The same for where a route starts, and where each of its legs ends."""
    points = [(route.trace, 0), *((leg.trace, -1) for leg in route.legs)]
    places = [[float(trace.lat[at]), float(trace.lon[at])] for trace, at in points]
    return places if route._setting.has_coordinates else []


def _setting(setting: Setting) -> list[str]:
    names = [named["name"] for key in ("network", "vehicle") if (named := setting.document[key])]
    reserve = f"{setting.reserve_kwh:g} kWh reserve" if setting.reserve_kwh else ""
    day = wording.conditions(setting.document["conditions"])
    return list(filter(None, [*names, f"{setting.capacity_kwh:g} kWh battery", reserve, day]))
