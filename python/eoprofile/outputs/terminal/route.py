"""One route, driven from one starting charge."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from eoprofile.basics import wording
from eoprofile.basics.types import Document
from eoprofile.basics.wording import duration
from eoprofile.outputs.terminal import layout
from eoprofile.routing.results.route import Trace

if TYPE_CHECKING:
    from rich.console import RenderableType
    from rich.table import Table

_STAGES = 8


def blocks(document: Document, trace: Trace) -> Iterator["RenderableType"]:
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
            ("Energy", layout.charge(route["energy_kwh"], document)),
            *_beside_fastest(document["fastest"]),
            ("Start", layout.charge(route["start_kwh"], document)),
            *(("At stop", layout.charge(kwh, document)) for kwh in at_stops),
            ("Arrival", layout.charge(route["arrival_kwh"], document)),
            layout.search(document["stats"]),
        ]
    )
    yield _waypoints(trace, capacity_kwh)
    if any(road["name"] for road in route["roads"]):
        yield _steps(route["steps"])
    yield from layout.notes(document)


def _waypoints(trace: Trace, capacity_kwh: float) -> "Table":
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


def _beside_fastest(fastest: Document | None) -> Iterator[tuple[str, str]]:
    if fastest and fastest["saved_kwh"] is not None:
        yield (
            "Saves",
            layout.saving(fastest["saved_kwh"], fastest["delay_s"], fastest["duration_s"]),
        )


def _steps(steps: list[Document]) -> "Table":
    """A row for each thing to do."""
    result = layout.table("At\nkm", "For\nkm", "Energy\nkWh")
    result.add_column("Directions\n", overflow="fold")
    driven_m = 0.0
    for step in steps:
        figures = f"{step['distance_m'] / 1000:,.2f}", f"{step['energy_kwh']:z.3f}"
        words = wording.direction(step)
        layout.add_row(
            result, f"{driven_m / 1000:,.2f}", *(figures if step["distance_m"] else ("", "")), words
        )
        driven_m += step["distance_m"]
    return result
