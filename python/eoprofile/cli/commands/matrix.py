"""`eoprofile matrix`."""

from typing import Annotated

import typer

from eoprofile._places import DEFAULT_MAX_SNAP_M
from eoprofile.bulk import jobs
from eoprofile.cli import options, streaming
from eoprofile.io.paths import as_path


def matrix(
    network_name: options.NetworkName,
    places: Annotated[
        str, typer.Argument(metavar="PLACES", help="A CSV table with lat and lon, or node.")
    ],
    target: streaming.Target,
    destinations: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="A second such table; PLACES are then the origins."),
    ] = None,
    charge: options.Charge = "100%",
    vehicle_name: options.VehicleName = options.DEFAULT_VEHICLE,
    capacity: options.Capacity = None,
    payload: options.Payload = None,
    reserve: options.Reserve = None,
    auxiliary: options.Auxiliary = None,
    max_snap: options.MaxSnap = DEFAULT_MAX_SNAP_M,
    encoding: streaming.Encoding = None,
    threads: streaming.Threads = None,
    scheduler: streaming.Scheduler = None,
    as_json: options.Json = False,
) -> None:
    """Route between all pairs of the places in a table.

    Each pair gets a row. One that fails gets its reason in a column, and the others go on.
    """
    vehicle = options.open_vehicle(vehicle_name, capacity, payload, reserve, auxiliary)
    charge_kwh = options.parse_charge(charge, vehicle)
    inputs = network_name, places, destinations, vehicle_name
    path = streaming.output_path(target, inputs, as_json=as_json)
    network = options.open_network(network_name)
    job = jobs.matrix(
        as_path("PLACES", places),
        None if destinations is None else as_path("--destinations", destinations),
        network,
        charge_kwh=charge_kwh,
        encoding=encoding,
    )
    streaming.Run(network, vehicle, max_snap, threads, scheduler).write(job, path, as_json=as_json)
