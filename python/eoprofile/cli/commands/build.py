"""`eoprofile build`."""

from pathlib import Path
from typing import Annotated

import typer

from eoprofile.basics.errors import InputError
from eoprofile.basics.progress import progress_bar
from eoprofile.basics.signals import unwinding
from eoprofile.cli import files, options, output, sources
from eoprofile.files.paths import as_path
from eoprofile.outputs.terminal import network as view
from eoprofile.readers.chargers import read_chargers
from eoprofile.terrain import geotiff
from eoprofile.terrain.terrain import Terrain


def build(
    roads: Annotated[
        list[str],
        typer.Argument(
            metavar="ROADS...",
            help="An OpenStreetMap extract (.osm.pbf, .osm) or several to join, a CSV table of "
            "edges, or a DIMACS .gr file.",
        ),
    ],
    target: Annotated[
        str, typer.Option("--output", "-o", metavar="FILE", help="Where to save the network.")
    ],
    elevation: Annotated[
        list[str] | None,
        typer.Option(
            metavar="WHERE",
            help="An SRTM tile, a GeoTIFF, a folder of those, 'download' or 'flat'. May be "
            "repeated. Needed unless the CSV nodes have heights.",
        ),
    ] = None,
    elevation_url: Annotated[
        str | None, typer.Option(metavar="URL", help="Where 'download' fetches its tiles.")
    ] = None,
    elevation_cache: Annotated[
        str | None, typer.Option(metavar="FOLDER", help="Where 'download' keeps its tiles.")
    ] = None,
    missing_elevation: Annotated[
        str,
        typer.Option(metavar="error|drop|fill", help="What to do with roads that lack a height."),
    ] = "error",
    chargers: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="A list of chargers to save in place of the map's own."),
    ] = None,
    bbox: Annotated[
        str | None,
        typer.Option(metavar="W,S,E,N", help="OpenStreetMap: keep only this box, in degrees."),
    ] = None,
    main_roads: Annotated[
        bool,
        typer.Option(
            "--main-roads",
            help="OpenStreetMap: keep only motorways down to tertiary roads, ferries, and what "
            "joins them to each other, to chargers and to towns.",
        ),
    ] = False,
    nodes: Annotated[
        str | None, typer.Option(metavar="FILE", help="CSV: the table of nodes.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="CSV: the code page, such as cp1250.")
    ] = None,
    coordinates: Annotated[
        str | None, typer.Option(metavar="FILE", help="DIMACS: the .co file.")
    ] = None,
    times: Annotated[
        str | None, typer.Option(metavar="FILE", help="DIMACS: a .gr file of travel times.")
    ] = None,
    speed: Annotated[
        float | None,
        typer.Option(
            metavar="KMH",
            help="DIMACS: the speed of all roads (50) or, with --times, of the fastest (110).",
        ),
    ] = None,
    index: Annotated[
        bool,
        typer.Option("--index", help="Also prepare the roads, so that any vehicle routes at once."),
    ] = False,
    turn_costs: Annotated[
        bool,
        typer.Option(
            " /--no-turn-costs",
            show_default=False,
            help="OpenStreetMap: leave out turns, lights and bends, for a very large map.",
        ),
    ] = True,
    driving_side: Annotated[
        str | None,
        typer.Option(metavar="left|right", help="OpenStreetMap: by default, as the map shows."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Make a saved network from roads and elevation."""
    others = nodes, encoding, coordinates, times, speed, None if turn_costs else True, driving_side
    paths = [as_path("ROADS", name) for name in roads]
    source = sources.Source(paths, *others, bbox, main_roads or None)
    heights = sources.elevation(elevation or [], elevation_url, elevation_cache)
    listed = None if chargers is None else read_chargers(as_path("--chargers", chargers))
    for problem in () if listed is None else listed.problems:
        output.tell(f"Warning: {problem}")
    read = source.reader(heights, listed)
    inputs = [*roads, nodes, coordinates, times, chargers, *(elevation or [])]
    path = files.output_path(target, inputs)
    # A tile may be an input by way of its folder, so all tiles are safe.
    if path.is_file() and (_holds_elevation(path) or _holds_elevation(path.resolve())):
        raise InputError(f"--output would overwrite the elevation in {path}; choose another name")
    with unwinding():
        network = read(missing_elevation=missing_elevation, progress=True)
        if listed is not None:
            network = network._with_chargers(listed, listed.report)
        with progress_bar("Saving", None, show=True):
            network.save(path, index=index, progress=True)
            # With -o /dev/stdout, a summary would become part of the file.
            if files.is_standard_output(path):
                return
            document = {"file": target, **view.document(network)}
    output.show(document, view.blocks, as_json=as_json)


def _holds_elevation(path: Path) -> bool:
    try:
        Terrain(path)
    except InputError:
        # If it is damaged or rasterio is missing, a GeoTIFF can be told only by its name.
        return path.suffix.lower() in geotiff.SUFFIXES
    return True
