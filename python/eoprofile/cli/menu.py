"""The list of commands. Only the one that runs is imported, and none for `eoprofile --help`."""

from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from eoprofile.cli.groups import spread
from eoprofile.cli.plain import PlainCommand, PlainGroup

# Each command is the function of that name, in the module of that name in `commands/`.
# Its summary is the first line of that function's docstring.
SUMMARIES = {
    "demo": "See a trip whose best route changes with the charge.",
    "build": "Make a saved network from roads and elevation.",
    "info": "Show a network's size, heights, grades and repairs.",
    "vehicles": "List the built-in vehicles, or check your own.",
    "profile": "Find a trip's best route for every starting charge.",
    "route": "Find the thriftiest or fastest route for one charge.",
    "range": "Find all that a charge reaches.",
    "plan": "Find where to stop and how much to charge.",
    "batch": "Route each trip in a table.",
    "matrix": "Route between all pairs of the places in a table.",
    "serve": "Serve a map, and an HTTP API that OSRM's clients can use too.",
    "calibrate": "Fit a vehicle to your own logged trips.",
    "predict": "Predict the energy along a recorded track.",
    "benchmark": "Time the six searches, and check that they agree.",
}
_FUNCTIONS = {"range": "reachable"}  # Where the name would hide one of Python's.


class Menu(PlainGroup):
    """The group of all commands."""

    def __init__(self, **settings: Any) -> None:
        settings["commands"] = _Commands()
        super().__init__(**settings)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        listed = [TyperCommand(name, help=summary) for name, summary in SUMMARIES.items()]
        TyperGroup(commands=listed).format_commands(ctx, formatter)

    def list_commands(self, ctx: Any) -> list[str]:
        """The names alone, for which typer would make every command."""
        return list(self.commands)


class _Commands(Mapping[str, Any]):
    """Typer's commands by name, each made when it is looked up."""

    def __getitem__(self, name: str) -> Any:
        if name not in SUMMARIES:
            raise KeyError(name)
        return _command(name)

    def __iter__(self) -> Iterator[str]:
        return iter(SUMMARIES)

    def __len__(self) -> int:
        return len(SUMMARIES)


@cache
def _command(name: str) -> Any:
    module = import_module(f"eoprofile.cli.commands.{name}")
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    app.command(name, cls=PlainCommand)(spread(getattr(module, _FUNCTIONS.get(name, name))))
    return typer.main.get_command(app)
