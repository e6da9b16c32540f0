"""`eoprofile matrix`."""

from contextlib import ExitStack
from typing import Annotated

import typer

from eoprofile.cli import options, streaming
from eoprofile.files.paths import as_path
from eoprofile.fleets import columns
from eoprofile.fleets.matrix import Matrix


def matrix(
    setup: options.Setup,
    places: Annotated[
        str, typer.Argument(metavar="PLACES", help="A table with lat and lon, or node.")
    ],
    run: streaming.Run,
    destinations: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="A second such table; PLACES are then the origins."),
    ] = None,
    destinations_sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="Their sheet, in that workbook or in PLACES.")
    ] = None,
    charge: options.Charge = "100%",
) -> None:
    """Route between all pairs of the places in a table.

    Each pair gets a row. One that fails gets its reason in a column, and the others go on.
    """
    charge_kwh = options.parse_charge(charge, setup.vehicle)
    path = run.check([*setup.inputs, places, destinations])
    atlas, wanted = setup.network._atlas, (columns.PLACE_COLUMNS, columns.PLACES_WANTED)
    with ExitStack() as stack:
        starts = ends = stack.enter_context(
            run.table(as_path("PLACES", places), *wanted, run.sheet)
        )
        if (destinations, destinations_sheet) != (None, None):
            source = as_path("--destinations", places if destinations is None else destinations)
            ends = stack.enter_context(run.table(source, *wanted, destinations_sheet))
        battery_kwh = charge_kwh, setup.vehicle.capacity_kwh
        job = Matrix((starts, ends), atlas, battery_kwh=battery_kwh, fastest=run.fastest)
        document, _ = run.write(setup, job, path, charge)
    run.show(document)
