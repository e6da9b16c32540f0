"""`eoprofile range`."""

from typing import Annotated

import typer

from eoprofile._places import DEFAULT_MAX_SNAP_M
from eoprofile.cli import exports, options
from eoprofile.views import range as view


def reachable(
    network_name: options.NetworkName,
    origin: options.Origin,
    charge: options.Charge,
    round_trip: Annotated[
        bool, typer.Option("--round-trip", help="Only places from which the car also gets back.")
    ] = False,
    vehicle_name: options.VehicleName = options.DEFAULT_VEHICLE,
    capacity: options.Capacity = None,
    payload: options.Payload = None,
    reserve: options.Reserve = None,
    auxiliary: options.Auxiliary = None,
    max_snap: options.MaxSnap = DEFAULT_MAX_SNAP_M,
    plot: exports.Plot = None,
    html: exports.Html = None,
    geojson: exports.GeoJson = None,
    as_json: options.Json = False,
) -> None:
    """Find all that a charge reaches."""
    files = exports.Exports([network_name, vehicle_name], plot=plot, html=html, geojson=geojson)
    vehicle = options.open_vehicle(vehicle_name, capacity, payload, reserve, auxiliary)
    charge_kwh = options.parse_charge(charge, vehicle)
    network = options.open_network(network_name)
    place = options.parse_place("--from", origin, network)
    router = options.make_router(network, vehicle, max_snap)
    found = router.reachable(place, charge_kwh=charge_kwh, round_trip=round_trip)
    document = view.document(router, place, found)
    files.finish(found, document, view.blocks(document), as_json)
