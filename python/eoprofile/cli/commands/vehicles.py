"""`eoprofile vehicles`."""

from typing import Annotated

import typer

from eoprofile.cli import options, output
from eoprofile.vehicles import Vehicle
from eoprofile.views import vehicles as view


def vehicles(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME|FILE]...", help="Show only these presets or TOML files."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """List the built-in vehicles, or check your own."""
    document = view.document([options.open_vehicle(name) for name in names or Vehicle.presets()])
    output.show(document, view.blocks(document), as_json=as_json)
