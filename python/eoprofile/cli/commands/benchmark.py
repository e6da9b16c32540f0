"""`eoprofile benchmark`."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from eoprofile.basics import checks
from eoprofile.basics.errors import InputError
from eoprofile.basics.progress import progress_bar
from eoprofile.cli import exports, options, output
from eoprofile.cli.day import Day
from eoprofile.files.paths import as_path
from eoprofile.files.table import Table
from eoprofile.fleets import columns
from eoprofile.network.network import Network
from eoprofile.outputs import pictures
from eoprofile.outputs.terminal import benchmark as view
from eoprofile.readers import instances
from eoprofile.routing import experiment
from eoprofile.routing.experiment import Trip
from eoprofile.routing.results import documents
from eoprofile.routing.router import Router
from eoprofile.vehicles import Vehicle

_MOST_QUERIES, _MOST_REPEATS, _MOST_UNUSED_NODES = 1_000_000, 1000, 20_000_000


def benchmark(
    network_name: Annotated[
        str,
        typer.Argument(
            metavar="NETWORK", help="A saved network, 'example', or a .gr file as for --energies."
        ),
    ],
    *,
    queries: Annotated[
        str,
        typer.Option(metavar="N|FILE", help="How many random trips, or a file of your own."),
    ] = "200",
    seed: Annotated[int, typer.Option(metavar="N", help="Decides which random trips.")] = 0,
    repeats: Annotated[
        int, typer.Option(metavar="N", help="Runs of each search; the median counts.")
    ] = 3,
    energies: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="A DIMACS graph whose weights are your own energies."),
    ] = None,
    energy_unit: Annotated[
        str, typer.Option(metavar="UNIT", help=f"Theirs: {', '.join(instances.KWH_PER_UNIT)}.")
    ] = "Wh",
    car: options.Car,
    day: Day,
    plot: exports.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Time the six searches, and check that they agree.

    A preset drives by the paper's energy model. Exits with status 3 if they disagree at any charge.
    """
    count = int(queries) if re.fullmatch(r"\s*[+-]?\d{1,99}\s*", queries) else None
    if count is not None:
        checks.whole_number("--queries", count, least=1, most=_MOST_QUERIES)
    checks.whole_number("--seed", seed)
    checks.whole_number("--repeats", repeats, least=1, most=_MOST_REPEATS)
    unit = checks.choice("--energy-unit", energy_unit, instances.KWH_PER_UNIT)
    is_bare = energies is None and re.search(r"\.gr(\.(gz|bz2|xz|zip))?$", network_name.lower())
    energies = network_name if is_bare else energies
    if energies is not None and day != Day():
        raise InputError("--energies are used as they stand; leave out the options of the day")
    setup = options.Setup(network_name, car, day)
    figure = exports.Maps(plot).check([*setup.inputs, queries, energies]).get("plot")
    vehicle = setup.vehicle.replace(road_model=None)
    network = None if is_bare else setup.network
    with progress_bar("Computing energies", None, show=True):
        if energies is None:
            router = Router(setup.network, vehicle, conditions=setup.conditions)
        else:
            router = _own_router(as_path("--energies", energies), unit, network, vehicle)
    roads = router._engine.atlas.roads
    trips: Iterable[Trip] = experiment.random_trips(roads.node_ids, count or 0, seed)
    if (total := count) is None:
        trips = _own_trips(as_path("--queries", queries), router)
        total = len(trips)
    trials = []
    with progress_bar("Timing the searches", total, show=True) as advance:
        for trip in trips:
            if trial := experiment.run(router, trip, repeats):
                trials.append(trial)
            advance(1)
    document = {
        **documents.setting(network, vehicle, setup.conditions),
        "warnings": list(router._engine.setting.warnings),
        "seed": seed,
        "repeats": repeats,
        "queries": total,
        "query_file": queries if count is None else None,
        "energies": energies and {"file": energies, "unit": unit},
        "infeasible_queries": total - len(trials),
        **experiment.summary(trials),
    }
    sizes = {"node_count": len(roads.node_ids), "arc_count": len(roads.tail)}
    document["network"] = document["network"] or {"name": energies, "credit": "", **sizes}
    output.show(document, view.blocks, as_json=as_json)
    if figure:
        name, credit = document["network"]["name"], document["network"]["credit"]
        setting = f"{name}, {energies or vehicle.name}, {vehicle.capacity_kwh:g} kWh"
        pictures.save_benchmark_figure(trials, figure, setting=setting, credit=credit)


def _own_router(path: Path, unit: str, network: Network | None, vehicle: Vehicle) -> Router:
    """The arcs are the file's. The network's positions and heights only guide the searches."""
    node_count, arcs = instances.read_energies(path)
    nodes: dict[str, Any]
    if network is None:
        if node_count > 2 * len(arcs) + _MOST_UNUSED_NODES:
            raise InputError(f"{path} claims {node_count:,} nodes, but has {len(arcs):,} arcs")
        nodes = {"node_ids": np.arange(1, node_count + 1)}
    else:
        for node in arcs[:, :2][~np.isin(arcs[:, :2], network.node_ids)][:1]:
            raise InputError(f"{path} has the node {node}, which the network does not have")
        nodes = {key: getattr(network, key) for key in ("node_ids", "lon", "lat", "elevation_m")}
        nodes["mass_kg"] = vehicle.mass_kg and vehicle.mass_kg + vehicle.payload_kg
    nodes |= {"capacity_kwh": vehicle.capacity_kwh, "reserve_kwh": vehicle.reserve_kwh}
    kwh = arcs[:, 2] * instances.KWH_PER_UNIT[unit]
    return Router.from_energies(arcs[:, 0], arcs[:, 1], kwh, **nodes)


def _own_trips(path: Path, router: Router) -> list[Trip]:
    atlas, trips = router._engine.atlas, list[Trip]()
    if pairs := instances.read_queries(path):
        ids, lines = pairs
        for at in np.flatnonzero(atlas.find_nodes(ids.ravel()) < 0)[:1]:
            fault = f"the network has no node {ids.ravel()[at]}"
            raise InputError(f"{path}, line {lines[at // 2]}: {fault}")
        return [(origin, destination) for origin, destination in ids.tolist()]
    with Table(path, columns.TRIP_COLUMNS, wanted=columns.TRIPS_WANTED) as table:
        columns.check_positions(table)
        for rows in table:
            ends = [columns.places(table, rows, atlas, end) for end in ("origin", "destination")]
            rows.check()
            named = (own if own.ndim > 1 else atlas.roads.node_ids[own] for own in ends)
            trips += zip(*(own.tolist() for own in named), strict=True)
    if not trips:
        raise InputError(f"{path} has no trips below its header")
    return trips
