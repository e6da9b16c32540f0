"""One route, driven from one starting charge."""

from collections.abc import Iterator

import numpy as np
from rich.console import RenderableType
from rich.table import Table

from eoprofile._wording import duration
from eoprofile.results.route import Route, Trace
from eoprofile.views import documents, layout, roads
from eoprofile.views.documents import Document

_STAGES = 8


def document(route: Route | None, charge_kwh: float) -> Document:
    """The answer for one charge; `route` is None if there is none."""
    return {
        "charge_kwh": charge_kwh,
        "route": None if route is None else documents.route(route),
        "stats": None if route is None else documents.stats(route.stats),
    }


def blocks(document: Document, trace: Trace) -> Iterator[RenderableType]:
    """The route's figures, some points along the way, and the roads to follow."""
    route, capacity_kwh = document["route"], document["vehicle"]["capacity_kwh"]
    at_stops = route["leg_arrivals_kwh"][:-1]
    yield layout.facts(
        [
            *layout.setting(document),
            *layout.trip(document),
            (
                "Route",
                f"{route['distance_m'] / 1000:,.1f} km, {duration(route['duration_s'])}",
            ),
            ("Hills", f"{route['ascent_m']:,.0f} m up, {route['descent_m']:,.0f} m down"),
            ("Energy", f"{route['energy_kwh']:z.3f} kWh"),
            ("Start", layout.charge(route["start_kwh"], document)),
            *(("At stop", layout.charge(kwh, document)) for kwh in at_stops),
            ("Arrival", layout.charge(route["arrival_kwh"], document)),
            layout.search(document["stats"]),
        ]
    )
    yield _waypoints(trace, capacity_kwh)
    if any(road["name"] for road in route["roads"]):
        yield roads.table(route["roads"])
    yield from layout.credit(document["network"])


def _waypoints(trace: Trace, capacity_kwh: float) -> Table:
    """Points at even distances, and those where something is at its extreme."""
    notes: dict[int, list[str]] = {0: ["start"]}
    for point, note in (
        (len(trace.lon) - 1, "arrival"),
        (int(trace.elevation_m.argmax()), "top"),
        (int(trace.charge_kwh.argmin()), "least charge"),
    ):
        notes.setdefault(point, []).append(note)
    stages = np.searchsorted(trace.distance_m, np.linspace(0, trace.distance_m[-1], _STAGES + 1))
    table = layout.table(
        "", "Distance\nkm", "Time\nmin", "Height\nm", "Charge\nkWh", "Charge\n%", words=1
    )
    for point in sorted({*notes, *stages.tolist()}):
        layout.add_row(
            table,
            ", ".join(notes.get(point, [])),
            f"{trace.distance_m[point] / 1000:,.1f}",
            f"{trace.duration_s[point] / 60:,.0f}",
            f"{trace.elevation_m[point]:z,.0f}",
            f"{trace.charge_kwh[point]:.3f}",
            f"{100 * trace.charge_kwh[point] / capacity_kwh:.1f}",
        )
    return table
