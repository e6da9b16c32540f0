"""`eoprofile plan`."""

from collections.abc import Sequence
from typing import Annotated

import typer

from eoprofile.cli import exports, options, output
from eoprofile.network.charger import Charger
from eoprofile.outputs.terminal import plan as view
from eoprofile.routing import failures
from eoprofile.routing.planning import DEFAULT_STOP_OVERHEAD_S
from eoprofile.routing.supply import DEFAULT_UNKNOWN_POWER_KW, Supply, Wishes


def plan(
    *,
    origin: options.Origin,
    destination: options.Destination,
    charge: options.Charge,
    via: options.Via = None,
    chargers_file: Annotated[
        str | None,
        typer.Option("--chargers", metavar="FILE", help="A list of them; else the network's own."),
    ] = None,
    arrival: Annotated[
        str, typer.Option(metavar="AMOUNT", help="The least charge on arrival: 20% or 8kWh.")
    ] = "0%",
    buffer: Annotated[
        str, typer.Option(metavar="AMOUNT", help="The charge to keep wherever that is possible.")
    ] = "10%",
    stop_overhead: Annotated[
        float, typer.Option(metavar="SECONDS", help="What each stop takes besides the charging.")
    ] = DEFAULT_STOP_OVERHEAD_S,
    unknown_power: Annotated[
        float, typer.Option(metavar="KW", help="The power of chargers that state none.")
    ] = DEFAULT_UNKNOWN_POWER_KW,
    min_power: Annotated[
        float, typer.Option(metavar="KW", help="Leave out chargers with less power.")
    ] = 0.0,
    operator: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Only this operator's chargers. May be repeated."),
    ] = None,
    setup: options.Setup,
    saving: exports.Tracks,
    as_json: options.Json = False,
) -> None:
    """Find where to stop and how much to charge."""
    paths = saving.check([*setup.inputs, chargers_file])
    charge_kwh = options.parse_charge(charge, setup.vehicle)
    arrival_kwh = options.parse_charge(arrival, setup.vehicle, flag="--arrival")
    buffer_kwh = options.parse_charge(buffer, setup.vehicle, flag="--buffer")
    start, *stops, end = trip = setup.places(origin, via, destination)
    chargers = setup.network.chargers if chargers_file is None else _read(chargers_file)
    supply = Supply(chargers, Wishes.checked(setup.vehicle, unknown_power, min_power, operator))
    nothing = failures.no_plan(charge_kwh, arrival_kwh, buffer_kwh, supply)
    with output.failure_as_json(setup.router, trip, nothing, as_json):
        found = setup.router.plan(
            start,
            end,
            via=stops,
            buffer_kwh=buffer_kwh,
            operators=operator,
            charge_kwh=charge_kwh,
            chargers=chargers,
            stop_overhead_s=stop_overhead,
            arrival_kwh=arrival_kwh,
            unknown_power_kw=unknown_power,
            min_power_kw=min_power,
            progress=True,
        )
    exports.finish(found, view.blocks, paths, as_json)


def _read(chargers_file: str) -> Sequence[Charger]:
    from eoprofile.readers.chargers import read_chargers

    return read_chargers(chargers_file)
