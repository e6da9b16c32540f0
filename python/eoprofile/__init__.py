"""Energy-optimal routes for electric vehicles, for every starting charge at once.

The names in `__all__` are the public API. Every submodule is private.
"""

from eoprofile._core import __version__
from eoprofile.basics.errors import Error, InputError, InsufficientChargeError, NoRouteError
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
