"""Routes from the fastest to the thriftiest."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from eoprofile.basics.types import Document
from eoprofile.outputs.terminal import layout
from eoprofile.routing.results import documents

if TYPE_CHECKING:
    from rich.console import RenderableType

# To tell routes apart by their roads takes time in the square of their number.
_MOST_NAMED = 50


def blocks(document: Document) -> Iterator["RenderableType"]:
    """A row for each route."""
    routes = document["routes"]
    yield layout.facts(
        [
            *layout.setting(document),
            *layout.trip(document),
            ("Start", layout.charge(document["charge_kwh"], document)),
            layout.search(document["stats"]),
        ]
    )
    table = layout.table(
        "Route\n", "Time\nmin", "Energy\nkWh", "Arrival\nkWh", "\n%", "Length\nkm", words=1
    )
    via = {}
    if len(routes) <= _MOST_NAMED:
        via = documents.via({at: route["roads"] for at, route in enumerate(routes)})
    if named := any(via.values()):
        table.add_column("Via\n", overflow="fold")
    titles = {0: " fastest", len(routes) - 1: " thriftiest"} if routes[1:] else {0: " best in both"}
    for at, route in enumerate(routes):
        layout.add_row(
            table,
            f"{at + 1}{titles.get(at, '')}",
            f"{route['duration_s'] / 60:,.1f}",
            f"{route['energy_kwh']:z.3f}",
            f"{route['arrival_kwh']:.3f}",
            f"{100 * route['arrival_kwh'] / document['vehicle']['capacity_kwh']:.1f}",
            f"{route['distance_m'] / 1000:,.1f}",
            *([", ".join(via[at])] if named else []),
        )
    yield table
    yield from layout.notes(document)
