"""`eoprofile batch`."""

from typing import Annotated

import typer

from eoprofile.cli import exports, options, streaming
from eoprofile.cli.day import Day
from eoprofile.files.paths import as_path
from eoprofile.fleets import columns
from eoprofile.fleets.amounts import Amount
from eoprofile.fleets.batch import Batch
from eoprofile.fleets.kinds import Base, Fleet
from eoprofile.network.places import DEFAULT_MAX_SNAP_M
from eoprofile.outputs import pictures

_ONE_VEHICLE = [options.DEFAULT_VEHICLE]


def batch(
    network_name: options.NetworkName,
    trips: Annotated[
        str,
        typer.Argument(
            metavar="TRIPS",
            help="A table with origin_lat, origin_lon, destination_lat and destination_lon, or "
            "node ids in origin and destination; perhaps charge, vehicle, payload_kg, "
            "temperature_c and tour.",
        ),
    ],
    *,
    run: streaming.Run,
    vehicle: Annotated[
        list[str],
        typer.Option(
            metavar="NAME|FILE",
            help="A preset or a TOML file. Repeat it to try each trip with each vehicle.",
        ),
    ] = _ONE_VEHICLE,
    fittings: options.Fittings,
    day: Day,
    max_snap: options.MaxSnap = DEFAULT_MAX_SNAP_M,
    charge: Annotated[
        str, typer.Option(metavar="AMOUNT", help="For the trips that name none: 60% or 12kWh.")
    ] = "100%",
    plot: exports.Plot = None,
) -> None:
    """Route each trip in a table.

    A row that fails gets its reason in a column, and the others go on.
    """
    setup = options.Setup(network_name, options.Car(vehicle[0], fittings), day, max_snap)
    source = as_path("TRIPS", trips)
    base = Base(setup.vehicle, setup.conditions, setup.vehicle.capacity_kwh)
    fleet = Fleet(base, [setup.vehicle, *map(fittings.on, vehicle[1:])], fittings.on, source.parent)
    kwh = min(options.parse_charge(charge, each) for each in fleet.vehicles)
    amount = Amount(float(charge.strip()[:-1]), True) if "%" in charge else Amount(kwh)
    inputs = [*setup.inputs, *vehicle, trips]
    path = run.check(inputs)
    figure = exports.Maps(plot).check(inputs, beside=path).get("plot")
    atlas = setup.network._atlas
    with run.table(source, columns.TRIP_COLUMNS, columns.TRIPS_WANTED, run.sheet) as table:
        job = Batch(table, atlas, fleet, charge=amount, fastest=run.fastest)
        document, tally = run.write(setup, job, path, charge)
    if figure:
        lines = [
            (each.name, each.capacity_kwh, tally.needs[number])
            for number, each in enumerate(fleet.vehicles)
            if number in tally.needs
        ]
        noun = "tour" if document["tours"] else "trip"
        pictures.save_fleet_figure(
            lines, figure, noun=noun, fastest=run.fastest, credit=setup.network.credit
        )
    run.show(document)
