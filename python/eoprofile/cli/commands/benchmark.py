"""`eoprofile benchmark`."""

from typing import Annotated

import typer

from eoprofile import _checks, pictures
from eoprofile._progress import progress_bar
from eoprofile.cli import experiment, exports, options, output
from eoprofile.views import benchmark as view
from eoprofile.views import documents

_MOST_QUERIES, _MOST_REPEATS = 1_000_000, 1000


def benchmark(
    network_name: options.NetworkName,
    queries: Annotated[int, typer.Option(metavar="N", help="How many random trips.")] = 200,
    seed: Annotated[int, typer.Option(metavar="N", help="Decides which trips.")] = 0,
    repeats: Annotated[
        int, typer.Option(metavar="N", help="Runs of each search; the median counts.")
    ] = 3,
    vehicle_name: options.VehicleName = options.DEFAULT_VEHICLE,
    capacity: options.Capacity = None,
    payload: options.Payload = None,
    reserve: options.Reserve = None,
    auxiliary: options.Auxiliary = None,
    plot: exports.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Time the six searches, and check that they agree.

    Exits with status 3 if they disagree at any charge.
    """
    _checks.whole_number("--queries", queries, least=1, most=_MOST_QUERIES)
    _checks.whole_number("--seed", seed)
    _checks.whole_number("--repeats", repeats, least=1, most=_MOST_REPEATS)
    figure = exports.Exports([network_name, vehicle_name], plot=plot).paths.get("plot")
    vehicle = options.open_vehicle(vehicle_name, capacity, payload, reserve, auxiliary)
    network = options.open_network(network_name)
    router = options.make_router(network, vehicle)
    trials = []
    with progress_bar("Timing the searches", queries, show=True) as advance:
        for trip in experiment.random_trips(network, queries, seed):
            if trial := experiment.run(router, trip, repeats):
                trials.append(trial)
            advance(1)
    document = {
        "network": documents.network(network),
        "vehicle": documents.vehicle(vehicle),
        "seed": seed,
        "repeats": repeats,
        "queries": queries,
        "infeasible_queries": queries - len(trials),
        **experiment.summary(trials),
    }
    output.show(document, view.blocks(document), as_json=as_json)
    if figure:
        setting = f"{network.name}, {vehicle.name}, {vehicle.capacity_kwh:g} kWh"
        pictures.save_benchmark_figure(trials, figure, setting=setting, credit=network.credit)
