"""`eoprofile route`."""

from functools import partial
from typing import Annotated

import typer

from eoprofile.basics.errors import InputError
from eoprofile.cli import exports, options, output
from eoprofile.outputs.terminal import route as view
from eoprofile.outputs.terminal import tradeoff as front
from eoprofile.routing import failures
from eoprofile.routing.results.timing import DEFAULT_MAX_LABELS
from eoprofile.routing.thriftiest import ROUTE_ALGORITHMS
from eoprofile.routing.timed import DEFAULT_TOLERANCE


def route(
    *,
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
    max_delay: Annotated[
        str | None,
        typer.Option(metavar="SHARE", help="How much slower than the fastest: 10% or 0.1."),
    ] = None,
    tolerance: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE", help=f"For --tradeoff ({DEFAULT_TOLERANCE}); 0 gives every route."
        ),
    ] = None,
    max_labels: Annotated[
        int, typer.Option(metavar="N", help="Limits the memory of --fastest and --tradeoff.")
    ] = DEFAULT_MAX_LABELS,
    algorithm: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of {', '.join(ROUTE_ALGORITHMS)}.")
    ] = "auto",
    setup: options.Setup,
    saving: exports.Tracks,
    as_json: options.Json = False,
) -> None:
    """Find the thriftiest or fastest route for one charge."""
    goals = {
        "--fastest": fastest,
        "--tradeoff": tradeoff,
        "--max-delay": max_delay is not None,
        "--algorithm": algorithm != "auto",
    }
    given = [flag for flag, value in goals.items() if value]
    if len(given) > 1:
        raise InputError(f"{given[0]} and {given[1]} cannot be combined")
    if via and algorithm != "auto":
        raise InputError("--via and --algorithm cannot be combined")
    delay = None if max_delay is None else options.parse_share("--max-delay", max_delay)
    if tolerance is not None and not tradeoff:
        raise InputError("--tolerance goes with --tradeoff")
    paths = saving.check(setup.inputs)
    charge_kwh = options.parse_charge(charge, setup.vehicle)
    start, *stops, end = places = setup.places(origin, via, destination)
    router, tolerance = setup.router, DEFAULT_TOLERANCE if tolerance is None else tolerance
    nothing = failures.no_route(charge_kwh, tolerance if tradeoff else None)
    with output.failure_as_json(router, places, nothing, as_json):
        if tradeoff:
            routes = router.tradeoff(
                start,
                end,
                charge_kwh=charge_kwh,
                via=stops,
                tolerance=tolerance,
                max_labels=max_labels,
            )
            exports.finish(routes, front.blocks, paths, as_json)
            return
        if fastest:
            found = router.fastest(
                start, end, charge_kwh=charge_kwh, via=stops, max_labels=max_labels
            )
        else:
            found = router.route(
                start, end, charge_kwh=charge_kwh, via=stops, max_delay=delay, algorithm=algorithm
            )
    exports.finish(found, partial(view.blocks, trace=found.trace), paths, as_json)
