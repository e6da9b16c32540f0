"""`eoprofile profile`."""

from typing import Annotated

import typer

from eoprofile._places import DEFAULT_MAX_SNAP_M
from eoprofile.cli import options, output
from eoprofile.router import PROFILE_ALGORITHMS
from eoprofile.views import documents
from eoprofile.views import profile as view


def profile(
    network_name: options.NetworkName,
    origin: options.Origin,
    destination: options.Destination,
    vehicle_name: options.VehicleName = options.DEFAULT_VEHICLE,
    capacity: options.Capacity = None,
    payload: options.Payload = None,
    reserve: options.Reserve = None,
    auxiliary: options.Auxiliary = None,
    max_snap: options.MaxSnap = DEFAULT_MAX_SNAP_M,
    algorithm: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of {', '.join(PROFILE_ALGORITHMS)}.")
    ] = "auto",
    as_json: options.Json = False,
) -> None:
    """Find a trip's best route for every starting charge."""
    vehicle = options.open_vehicle(vehicle_name, capacity, payload, reserve, auxiliary)
    network = options.open_network(network_name)
    trip = options.parse_trip(origin, destination, network)
    router = options.make_router(network, vehicle, max_snap)
    found = router.profile(*trip, algorithm=algorithm)
    failure = None if found.feasible else found._failure(vehicle.capacity_kwh)
    document = documents.trip(router, trip, failure or found) | view.document(found, vehicle)
    if as_json or not failure:
        output.show(document, view.blocks(document), as_json=as_json)
    if failure:
        raise failure
