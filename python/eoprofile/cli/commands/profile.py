"""`eoprofile profile`."""

from typing import Annotated

import typer

from eoprofile._places import DEFAULT_MAX_SNAP_M
from eoprofile.cli import exports, options, output
from eoprofile.router import PROFILE_ALGORITHMS
from eoprofile.views import documents
from eoprofile.views import profile as view


def profile(
    network_name: options.NetworkName,
    origin: options.Origin,
    destination: options.Destination,
    via: options.Via = None,
    vehicle_name: options.VehicleName = options.DEFAULT_VEHICLE,
    capacity: options.Capacity = None,
    payload: options.Payload = None,
    reserve: options.Reserve = None,
    auxiliary: options.Auxiliary = None,
    max_snap: options.MaxSnap = DEFAULT_MAX_SNAP_M,
    algorithm: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of {', '.join(PROFILE_ALGORITHMS)}.")
    ] = "auto",
    plot: exports.Plot = None,
    html: exports.Html = None,
    geojson: exports.GeoJson = None,
    gpx: exports.Gpx = None,
    as_json: options.Json = False,
) -> None:
    """Find a trip's best route for every starting charge."""
    inputs = [network_name, vehicle_name]
    files = exports.Exports(inputs, plot=plot, html=html, geojson=geojson, gpx=gpx)
    vehicle = options.open_vehicle(vehicle_name, capacity, payload, reserve, auxiliary)
    network = options.open_network(network_name)
    start, end = options.parse_trip(origin, destination, network)
    stops = options.parse_via(via, network)
    router = options.make_router(network, vehicle, max_snap)
    found = router.profile(start, end, via=stops or None, algorithm=algorithm)
    places, answer = [start, *stops, end], view.document(found, vehicle)
    with output.failure_as_json(router, places, answer, as_json):
        if not found.feasible:
            raise found._failure(vehicle.capacity_kwh)
    document = documents.trip(router, places, found) | answer
    files.finish(found, document, view.blocks(document), as_json)
