"""What a vehicle makes of logged trips: a prediction, or a calibration."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from eoprofile.basics import wording
from eoprofile.basics.types import Document
from eoprofile.outputs.terminal import layout

if TYPE_CHECKING:
    from rich.console import RenderableType


def prediction(document: Document) -> Iterator["RenderableType"]:
    """The track, and its energy."""
    km, climb = document["distance_m"] / 1000, "{ascent_m:,.0f} m up, {descent_m:,.0f} m down"
    rows = [
        (
            "Track",
            f"{km:,.1f} km, {wording.duration(document['duration_s'])}, {climb.format(**document)}",
        )
    ]
    for label, key in (("Energy", "energy_kwh"), ("Logged", "measured_kwh")):
        if (kwh := document[key]) is not None:
            rows.append((label, f"{layout.charge(kwh, document)}, {100 * kwh / km:.1f} kWh/100 km"))
    yield layout.facts([*layout.setting(document), *rows])
    yield from layout.notes(document)


def calibration(document: Document) -> Iterator["RenderableType"]:
    """The errors and the figures, before and after."""
    trips = document["trips"]
    km = sum(trip["distance_m"] for trip in trips) / 1000
    logged = "Logs", f"{wording.count(len(trips), 'trip')}, {km:,.0f} km"
    yield layout.facts([*layout.setting(document), logged])
    table = layout.table("Error on trips left out of the fit", "Before", "After", words=1)
    for label, key, form in (
        ("Bias", "bias", "+.1%"),
        ("Median", "median", ".1%"),
        ("90th percentile", "p90", ".1%"),
    ):
        layout.add_row(table, label, *(f"{document[at][key]:{form}}" for at in ("before", "after")))
    yield table
    table = layout.table("Figure", "Before", "After", words=1)
    before, after = map(_figures, document["figures"].values())
    for label in before:
        layout.add_row(table, label, f"{before[label]:.3g}", f"{after[label]:.3g}")
    yield table
    yield from layout.notes(document)
    file = document["file"]
    yield layout.paragraph(
        f"Saved {file}; use it with --vehicle." if file else "Give --output to save the vehicle."
    )


def _figures(figures: Document) -> dict[str, float]:
    f0, f1, f2 = figures["road_load_n"]
    return {
        "Road load at 30 km/h, N": f0 + f1 * 30 + f2 * 30**2,
        "Road load at 100 km/h, N": f0 + f1 * 100 + f2 * 100**2,
        "Drive efficiency": figures["drive_efficiency"],
        "Base load, kW": figures["base_kw"],
        "Stop and go": figures["stop_and_go"],
        "Heating, kW a degree": figures["heating_kw_per_degree"],
    }
