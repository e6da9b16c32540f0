"""`eoprofile batch`."""

from typing import Annotated

import typer

from eoprofile._places import DEFAULT_MAX_SNAP_M
from eoprofile.bulk import jobs
from eoprofile.cli import options, streaming
from eoprofile.io.paths import as_path


def batch(
    network_name: options.NetworkName,
    trips: Annotated[
        str,
        typer.Argument(
            metavar="TRIPS",
            help="A CSV table with origin_lat, origin_lon, destination_lat and destination_lon, "
            "or node ids in origin and destination, and perhaps charge.",
        ),
    ],
    target: streaming.Target,
    charge: Annotated[
        str, typer.Option(metavar="AMOUNT", help="For the trips that name none: 60% or 12kWh.")
    ] = "100%",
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
    """Route each trip in a table.

    A row that fails gets its reason in a column, and the others go on.
    """
    vehicle = options.open_vehicle(vehicle_name, capacity, payload, reserve, auxiliary)
    charge_kwh = options.parse_charge(charge, vehicle)
    path = streaming.output_path(target, [network_name, trips, vehicle_name], as_json=as_json)
    network = options.open_network(network_name)
    job = jobs.batch(
        as_path("TRIPS", trips),
        network,
        capacity_kwh=vehicle.capacity_kwh,
        charge_kwh=charge_kwh,
        encoding=encoding,
    )
    streaming.Run(network, vehicle, max_snap, threads, scheduler).write(job, path, as_json=as_json)
