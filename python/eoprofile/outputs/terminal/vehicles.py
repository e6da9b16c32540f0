"""A list of vehicles."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from eoprofile.basics.types import Document
from eoprofile.outputs.terminal import layout
from eoprofile.vehicles import Vehicle

if TYPE_CHECKING:
    from rich.console import RenderableType

_SPEEDS_KMH = (50, 90, 120)
_MOST_SOURCES = 8
_CREDIT = (
    "The presets rest on figures from the US EPA, EV Database, EVKX, Bjørn Nyland, other published "
    "tests, and Open EV Data (https://github.com/KilowattApp/open-ev-data). Name a vehicle to see "
    "its own sources."
)


def document(vehicles: list[Vehicle]) -> Document:
    """Each vehicle's figures, with what its model consumes on a level road."""
    return {
        "vehicles": [
            {
                **vehicle._document(),
                "description": vehicle.description,
                "source": vehicle.source,
                "level_consumption": [
                    {
                        "speed_kmh": speed,
                        "kwh_per_100km": round(float(vehicle.energy_kwh(100_000, 0, speed)), 3),
                    }
                    for speed in _SPEEDS_KMH
                ],
            }
            for vehicle in vehicles
        ]
    }


def blocks(document: Document) -> Iterator["RenderableType"]:
    """A row for each vehicle, and where the figures come from."""
    vehicles = document["vehicles"]
    speeds = (f"{speed} km/h\nkWh/100km" for speed in _SPEEDS_KMH)
    table = layout.table("Vehicle\n", "Battery\nkWh", "Mass\nkg", *speeds, words=1)
    for vehicle in vehicles:
        layout.add_row(
            table,
            vehicle["name"],
            f"{vehicle['capacity_kwh']:.1f}",
            "-" if vehicle["mass_kg"] is None else f"{vehicle['mass_kg']:,.0f}",
            *(f"{level['kwh_per_100km']:.1f}" for level in vehicle["level_consumption"]),
        )
    yield table
    yield layout.paragraph(
        "Consumption is at the battery, on a level road at that mean speed, on a mild day."
    )
    sources = dict.fromkeys(vehicle["source"] for vehicle in vehicles if vehicle["source"])
    if len(sources) > _MOST_SOURCES:
        yield layout.paragraph(_CREDIT, style="dim")
    elif sources:
        yield layout.paragraph(*sources, style="dim")
