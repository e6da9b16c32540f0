"""`eoprofile range`."""

from typing import Annotated

import typer

from eoprofile.cli import exports, options
from eoprofile.network import typed
from eoprofile.outputs.terminal import range as view


def reachable(
    *,
    origin: options.Origin,
    charge: options.Charge,
    round_trip: Annotated[
        bool, typer.Option("--round-trip", help="Only places from which the car also gets back.")
    ] = False,
    setup: options.Setup,
    saving: exports.Maps,
    as_json: options.Json = False,
) -> None:
    """Find all that a charge reaches."""
    paths = saving.check(setup.inputs)
    charge_kwh = options.parse_charge(charge, setup.vehicle)
    place = typed.place("--from", origin, setup.network)
    found = setup.router.reachable(place, charge_kwh=charge_kwh, round_trip=round_trip)
    exports.finish(found, view.blocks, paths, as_json)
