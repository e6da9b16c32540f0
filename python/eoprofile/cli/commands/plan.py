"""`eoprofile plan`."""

from typing import Annotated

import typer

from eoprofile import _checks
from eoprofile._places import DEFAULT_MAX_SNAP_M
from eoprofile.cli import exports, options, output
from eoprofile.io.chargers import read_chargers
from eoprofile.router import DEFAULT_STOP_OVERHEAD_S, DEFAULT_UNKNOWN_POWER_KW
from eoprofile.views import documents
from eoprofile.views import plan as view


def plan(
    network_name: options.NetworkName,
    origin: options.Origin,
    destination: options.Destination,
    charge: options.Charge,
    chargers_file: Annotated[
        str | None,
        typer.Option("--chargers", metavar="FILE", help="CSV or GeoJSON; else the network's own."),
    ] = None,
    arrival: Annotated[
        str, typer.Option(metavar="AMOUNT", help="The least charge on arrival: 20% or 8kWh.")
    ] = "0%",
    stop_overhead: Annotated[
        float, typer.Option(metavar="SECONDS", help="What each stop takes besides the charging.")
    ] = DEFAULT_STOP_OVERHEAD_S,
    unknown_power: Annotated[
        float, typer.Option(metavar="KW", help="The power of chargers that state none.")
    ] = DEFAULT_UNKNOWN_POWER_KW,
    min_power: Annotated[
        float, typer.Option(metavar="KW", help="Leave out chargers with less power.")
    ] = 0.0,
    vehicle_name: options.VehicleName = options.DEFAULT_VEHICLE,
    capacity: options.Capacity = None,
    payload: options.Payload = None,
    reserve: options.Reserve = None,
    auxiliary: options.Auxiliary = None,
    max_snap: options.MaxSnap = DEFAULT_MAX_SNAP_M,
    plot: exports.Plot = None,
    html: exports.Html = None,
    geojson: exports.GeoJson = None,
    gpx: exports.Gpx = None,
    as_json: options.Json = False,
) -> None:
    """Find where to stop and how much to charge."""
    inputs = [network_name, vehicle_name, chargers_file]
    files = exports.Exports(inputs, plot=plot, html=html, geojson=geojson, gpx=gpx)
    vehicle = options.open_vehicle(vehicle_name, capacity, payload, reserve, auxiliary)
    charge_kwh = options.parse_charge(charge, vehicle)
    arrival_kwh = options.parse_charge(arrival, vehicle, flag="--arrival")
    _checks.number("--min-power", min_power, least=0)
    network = options.open_network(network_name)
    trip = options.parse_trip(origin, destination, network)
    read = None if chargers_file is None else read_chargers(chargers_file)
    given = network.chargers if read is None else read
    chargers = [charger for charger in given if (charger.power_kw or unknown_power) >= min_power]
    supply = {
        "count": len(given),
        "too_slow_count": len(given) - len(chargers),
        "report": {} if read is None else read.report,
    }
    router = options.make_router(network, vehicle, max_snap)
    with output.failure_as_json(router, trip, view.document(None, charge_kwh, supply), as_json):
        found = router.plan(
            *trip,
            charge_kwh=charge_kwh,
            chargers=chargers,
            stop_overhead_s=stop_overhead,
            arrival_kwh=arrival_kwh,
            unknown_power_kw=unknown_power,
            progress=True,
        )
    document = documents.trip(router, trip, found) | view.document(found, charge_kwh, supply)
    files.finish(found, document, view.blocks(document), as_json)
