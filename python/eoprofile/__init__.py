"""Energy-optimal routes for electric vehicles, for every starting charge at once.

The names in `__all__` are the public API. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from eoprofile._core import __version__
from eoprofile.basics.errors import Error, InputError, InsufficientChargeError, NoRouteError

if TYPE_CHECKING:
    from eoprofile.network.charger import Charger
    from eoprofile.network.names import Match
    from eoprofile.network.network import Network
    from eoprofile.network.places import Snap
    from eoprofile.readers.chargers import read_chargers
    from eoprofile.readers.csv_tables import read_csv
    from eoprofile.readers.dimacs import read_dimacs
    from eoprofile.readers.example import example_network
    from eoprofile.readers.osm import read_osm
    from eoprofile.routing.engine import Heuristic
    from eoprofile.routing.results.plan import Plan, Stop
    from eoprofile.routing.results.profile import Piece, Profile
    from eoprofile.routing.results.profiles import Profiles
    from eoprofile.routing.results.range import Range
    from eoprofile.routing.results.route import Route, Stats, Stretch, Trace
    from eoprofile.routing.results.steps import Step
    from eoprofile.routing.results.tradeoff import Tradeoff
    from eoprofile.routing.router import Router
    from eoprofile.terrain.download import Download
    from eoprofile.vehicles import (
        Conditions,
        ConsumptionModel,
        PatternModel,
        PhysicsModel,
        RoadLoadModel,
        Vehicle,
    )
    from eoprofile.vehicles.tracks import Prediction

__all__ = [
    "Charger",
    "Conditions",
    "ConsumptionModel",
    "Download",
    "Error",
    "Heuristic",
    "InputError",
    "InsufficientChargeError",
    "Match",
    "Network",
    "NoRouteError",
    "PatternModel",
    "PhysicsModel",
    "Piece",
    "Plan",
    "Prediction",
    "Profile",
    "Profiles",
    "Range",
    "RoadLoadModel",
    "Route",
    "Router",
    "Snap",
    "Stats",
    "Step",
    "Stop",
    "Stretch",
    "Trace",
    "Tradeoff",
    "Vehicle",
    "__version__",
    "example_network",
    "read_chargers",
    "read_csv",
    "read_dimacs",
    "read_osm",
]

# A module is imported when one of its names is first used, so a program pays only for what it uses.
_NAMES_BY_MODULE = {
    "network.charger": ("Charger",),
    "network.names": ("Match",),
    "network.network": ("Network",),
    "network.places": ("Snap",),
    "readers.chargers": ("read_chargers",),
    "readers.csv_tables": ("read_csv",),
    "readers.dimacs": ("read_dimacs",),
    "readers.example": ("example_network",),
    "readers.osm": ("read_osm",),
    "routing.engine": ("Heuristic",),
    "routing.results.plan": ("Plan", "Stop"),
    "routing.results.profile": ("Piece", "Profile"),
    "routing.results.profiles": ("Profiles",),
    "routing.results.range": ("Range",),
    "routing.results.route": ("Route", "Stats", "Stretch", "Trace"),
    "routing.results.steps": ("Step",),
    "routing.results.tradeoff": ("Tradeoff",),
    "routing.router": ("Router",),
    "terrain.download": ("Download",),
    "vehicles": (
        "Conditions",
        "ConsumptionModel",
        "PatternModel",
        "PhysicsModel",
        "RoadLoadModel",
        "Vehicle",
    ),
    "vehicles.tracks": ("Prediction",),
}

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                # Nearly every program needs it, and its first router should not wait for it.
                import_module("eoprofile.routing.router")
                globals()[name] = value = getattr(import_module(f"eoprofile.{module}"), name)
                return value
        raise AttributeError(f"module 'eoprofile' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__} - {"TYPE_CHECKING", "import_module"})
