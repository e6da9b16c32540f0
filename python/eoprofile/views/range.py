"""All that one charge reaches."""

from collections.abc import Iterator

from rich.console import RenderableType

from eoprofile import _geo
from eoprofile._types import Place
from eoprofile.results.range import Range
from eoprofile.router import Router
from eoprofile.views import documents, layout
from eoprofile.views.documents import Document


def document(router: Router, origin: Place, reach: Range) -> Document:
    """The nodes in reach with their charges, and the farthest of them."""
    start, farthest = router.snap(origin), None
    if len(reach):
        straight_m = _geo.distance_m(start.lon, start.lat, reach.lon, reach.lat)
        at = int(straight_m.argmax())
        farthest = {
            "node": reach.nodes[at].item(),
            "lat": float(reach.lat[at]),
            "lon": float(reach.lon[at]),
            "straight_distance_m": round(float(straight_m[at]), 3),
        }
    return {
        **documents.setting(router),
        "origin": documents.place(origin),
        "origin_snap_m": round(start.distance_m, 3),
        "charge_kwh": reach.start_kwh,
        "round_trip": reach.round_trip,
        "node_count": len(reach),
        "farthest": farthest,
        "nodes": reach.nodes.tolist(),
        "arrival_kwh": reach.arrival_kwh.tolist(),
    }


def blocks(document: Document) -> Iterator[RenderableType]:
    """How much is in reach."""
    count, farthest = document["node_count"], document["farthest"]
    share = count / document["network"]["node_count"]
    way = ", there and back" if document["round_trip"] else ""
    facts = [
        *layout.setting(document),
        layout.place("From", document["origin"], document["origin_snap_m"]),
        ("Start", layout.charge(document["charge_kwh"], document)),
        ("Reaches", f"{layout.count(count, 'node')} ({share:.1%} of the network){way}"),
    ]
    if farthest:
        where = f"{farthest['lat']:.5f},{farthest['lon']:.5f}"
        km = farthest["straight_distance_m"] / 1000
        facts.append(("Farthest", f"{where}, {km:,.1f} km away in a straight line"))
    yield layout.facts(facts)
    yield from layout.credit(document["network"])
