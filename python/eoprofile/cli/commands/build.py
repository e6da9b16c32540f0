"""`eoprofile build`."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from eoprofile._progress import progress_bar
from eoprofile.cli import options, output
from eoprofile.elevation.terrain import Terrain
from eoprofile.errors import InputError
from eoprofile.io.atomic import check_writable
from eoprofile.io.dimacs import read_dimacs
from eoprofile.io.paths import as_path
from eoprofile.views import network as view


def build(
    roads: Annotated[
        str, typer.Argument(metavar="ROADS", help="A DIMACS .gr file, plain or compressed.")
    ],
    elevation: Annotated[
        list[str],
        typer.Option(
            metavar="WHERE", help="An SRTM tile, a folder of tiles, or 'flat'. May be repeated."
        ),
    ],
    target: Annotated[
        str, typer.Option("--output", "-o", metavar="FILE", help="Where to save the network.")
    ],
    coordinates: Annotated[
        str | None, typer.Option(metavar="FILE", help="The DIMACS .co file that goes with ROADS.")
    ] = None,
    times: Annotated[
        str | None, typer.Option(metavar="FILE", help="A DIMACS .gr file of travel times.")
    ] = None,
    speed: Annotated[
        float | None,
        typer.Option(
            metavar="KMH",
            help="The speed of all roads (50) or, with --times, of the fastest (110).",
        ),
    ] = None,
    missing_elevation: Annotated[
        str,
        typer.Option(metavar="error|drop|fill", help="What to do with nodes that no tile covers."),
    ] = "error",
    as_json: options.Json = False,
) -> None:
    """Make a saved network from roads and elevation."""
    if coordinates is None:
        raise InputError("a DIMACS graph needs its .co file; give it with --coordinates")
    path = as_path("--output", target)
    check_writable(path)
    _protect_inputs(path, filter(None, [roads, coordinates, times]))
    network = read_dimacs(
        roads,
        coordinates,
        elevation=elevation,
        times=times,
        speed_kmh=speed,
        missing_elevation=missing_elevation,
        progress=True,
    )
    with progress_bar("Saving", None, show=True):
        network.save(path)
    # With -o /dev/stdout, a summary would become part of the file.
    if not _is_standard_output(path):
        document = {"file": target, **view.document(network)}
        output.show(document, view.blocks(document), as_json=as_json)


def _protect_inputs(path: Path, inputs: Iterable[str]) -> None:
    if not path.is_file():
        return
    for name in inputs:
        with suppress(OSError):  # Reading the input will say what is wrong with it.
            if path.samefile(as_path("an input", name)):
                raise InputError(f"--output would overwrite the input {name}; choose another name")
    # A tile may be an input by way of its folder, so all tiles are safe.
    if _holds_elevation(path) or _holds_elevation(path.resolve()):
        raise InputError(f"--output would overwrite the elevation in {path}; choose another name")


def _holds_elevation(path: Path) -> bool:
    try:
        Terrain(path)
    except InputError:
        return False
    return True


def _is_standard_output(path: Path) -> bool:
    try:
        return sys.stdout is not None and os.path.samestat(
            path.stat(), os.fstat(sys.stdout.fileno())
        )
    except OSError:
        return False
