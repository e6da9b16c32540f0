"""All that one charge reaches."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from eoprofile.basics.types import Document
from eoprofile.basics.wording import count
from eoprofile.outputs.terminal import layout

if TYPE_CHECKING:
    from rich.console import RenderableType


def blocks(document: Document) -> Iterator["RenderableType"]:
    """How much is in reach."""
    nodes, farthest = document["node_count"], document["farthest"]
    share = nodes / document["network"]["node_count"]
    way = ", there and back" if document["round_trip"] else ""
    facts = [
        *layout.setting(document),
        layout.place("From", document["origin"], document["origin_snap_m"]),
        ("Start", layout.charge(document["charge_kwh"], document)),
        ("Reaches", f"{count(nodes, 'node')} ({share:.1%} of the network){way}"),
    ]
    if farthest:
        where = f"{farthest['lat']:.5f},{farthest['lon']:.5f}"
        km = farthest["straight_distance_m"] / 1000
        facts.append(("Farthest", f"{where}, {km:,.1f} km away in a straight line"))
    yield layout.facts(facts)
    yield from layout.notes(document)
