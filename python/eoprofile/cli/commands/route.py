"""`eoprofile route`."""

from typing import Annotated

import typer

from eoprofile._places import DEFAULT_MAX_SNAP_M
from eoprofile.cli import exports, options, output
from eoprofile.errors import InputError
from eoprofile.router import DEFAULT_MAX_LABELS, DEFAULT_TOLERANCE, ROUTE_ALGORITHMS
from eoprofile.views import documents
from eoprofile.views import route as view
from eoprofile.views import tradeoff as front


def route(
    network_name: options.NetworkName,
    origin: options.Origin,
    destination: options.Destination,
    charge: options.Charge,
    via: options.Via = None,
    fastest: Annotated[
        bool, typer.Option("--fastest", help="The quickest route that the battery allows.")
    ] = False,
    tradeoff: Annotated[
        bool, typer.Option("--tradeoff", help="Routes from the fastest to the thriftiest.")
    ] = False,
    tolerance: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE", help=f"For --tradeoff ({DEFAULT_TOLERANCE}); 0 gives every route."
        ),
    ] = None,
    max_labels: Annotated[
        int, typer.Option(metavar="N", help="Limits the memory of --fastest and --tradeoff.")
    ] = DEFAULT_MAX_LABELS,
    vehicle_name: options.VehicleName = options.DEFAULT_VEHICLE,
    capacity: options.Capacity = None,
    payload: options.Payload = None,
    reserve: options.Reserve = None,
    auxiliary: options.Auxiliary = None,
    max_snap: options.MaxSnap = DEFAULT_MAX_SNAP_M,
    algorithm: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of {', '.join(ROUTE_ALGORITHMS)}.")
    ] = "auto",
    plot: exports.Plot = None,
    html: exports.Html = None,
    geojson: exports.GeoJson = None,
    gpx: exports.Gpx = None,
    as_json: options.Json = False,
) -> None:
    """Find the thriftiest or fastest route for one charge."""
    goals = {
        "--fastest": fastest,
        "--tradeoff": tradeoff,
        "--via": via,
        "--algorithm": algorithm != "auto",
    }
    given = [flag for flag, value in goals.items() if value]
    if len(given) > 1:
        raise InputError(f"{given[0]} and {given[1]} cannot be combined")
    if tolerance is not None and not tradeoff:
        raise InputError("--tolerance goes with --tradeoff")
    inputs = [network_name, vehicle_name]
    files = exports.Exports(inputs, plot=plot, html=html, geojson=geojson, gpx=gpx)
    vehicle = options.open_vehicle(vehicle_name, capacity, payload, reserve, auxiliary)
    charge_kwh = options.parse_charge(charge, vehicle)
    network = options.open_network(network_name)
    start, end = options.parse_trip(origin, destination, network)
    stops = options.parse_via(via, network)
    places, router = [start, *stops, end], options.make_router(network, vehicle, max_snap)

    if tradeoff:
        tolerance = DEFAULT_TOLERANCE if tolerance is None else tolerance
        with output.failure_as_json(
            router, places, front.document(None, charge_kwh, tolerance), as_json
        ):
            routes = router.tradeoff(
                start, end, charge_kwh=charge_kwh, tolerance=tolerance, max_labels=max_labels
            )
        document = documents.trip(router, places, routes[0]) | front.document(
            routes, charge_kwh, tolerance
        )
        files.finish(routes, document, front.blocks(document), as_json)
        return
    with output.failure_as_json(router, places, view.document(None, charge_kwh), as_json):
        if fastest:
            found = router.fastest(start, end, charge_kwh=charge_kwh, max_labels=max_labels)
        else:
            found = router.route(
                start, end, charge_kwh=charge_kwh, via=stops or None, algorithm=algorithm
            )
    document = documents.trip(router, places, found) | view.document(found, charge_kwh)
    files.finish(found, document, view.blocks(document, found.trace), as_json)
