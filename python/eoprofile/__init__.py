"""Energy-optimal routes for electric vehicles, for every starting charge at once.

The names in `__all__` are the public API. Every submodule is private.
"""

from eoprofile._core import __version__
from eoprofile._energies import Heuristic
from eoprofile._places import Snap
from eoprofile.charger import Charger
from eoprofile.elevation.download import Download
from eoprofile.errors import Error, InputError, InsufficientChargeError, NoRouteError
from eoprofile.example import example_network
from eoprofile.io.chargers import read_chargers
from eoprofile.io.csv_tables import read_csv
from eoprofile.io.dimacs import read_dimacs
from eoprofile.io.osm import read_osm
from eoprofile.network import Network
from eoprofile.results.plan import Plan, Stop
from eoprofile.results.profile import Piece, Profile
from eoprofile.results.profiles import Profiles
from eoprofile.results.range import Range
from eoprofile.results.route import Route, Stats, Stretch, Trace
from eoprofile.results.tradeoff import Tradeoff
from eoprofile.router import Router
from eoprofile.vehicles import ConsumptionModel, PatternModel, PhysicsModel, Vehicle

__all__ = [
    "Charger",
    "ConsumptionModel",
    "Download",
    "Error",
    "Heuristic",
    "InputError",
    "InsufficientChargeError",
    "Network",
    "NoRouteError",
    "PatternModel",
    "PhysicsModel",
    "Piece",
    "Plan",
    "Profile",
    "Profiles",
    "Range",
    "Route",
    "Router",
    "Snap",
    "Stats",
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
