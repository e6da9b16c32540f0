"""`eoprofile route`."""

from typing import Annotated

import typer

from eoprofile._places import DEFAULT_MAX_SNAP_M
from eoprofile.cli import options, output
from eoprofile.errors import NoRouteError
from eoprofile.router import ROUTE_ALGORITHMS
from eoprofile.views import documents
from eoprofile.views import route as view


def route(
    network_name: options.NetworkName,
    origin: options.Origin,
    destination: options.Destination,
    charge: options.Charge,
    vehicle_name: options.VehicleName = options.DEFAULT_VEHICLE,
    capacity: options.Capacity = None,
    payload: options.Payload = None,
    reserve: options.Reserve = None,
    auxiliary: options.Auxiliary = None,
    max_snap: options.MaxSnap = DEFAULT_MAX_SNAP_M,
    algorithm: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of {', '.join(ROUTE_ALGORITHMS)}.")
    ] = "auto",
    as_json: options.Json = False,
) -> None:
    """Find the route that arrives with the most charge."""
    vehicle = options.open_vehicle(vehicle_name, capacity, payload, reserve, auxiliary)
    charge_kwh = options.parse_charge(charge, vehicle)
    network = options.open_network(network_name)
    trip = options.parse_trip(origin, destination, network)
    router = options.make_router(network, vehicle, max_snap)
    try:
        found = router.route(*trip, charge_kwh=charge_kwh, algorithm=algorithm)
    except NoRouteError as failure:
        if as_json:
            document = documents.trip(router, trip, failure)
            output.show(document | view.document(None, charge_kwh), (), as_json=True)
        raise
    document = documents.trip(router, trip, found) | view.document(found, charge_kwh)
    output.show(document, view.blocks(document, found.trace), as_json=as_json)
