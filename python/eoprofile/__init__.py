"""Energy-optimal routes for electric vehicles, for every starting charge at once.

The names in `__all__` are the public API. Every submodule is private.
"""

from eoprofile.charger import Charger
from eoprofile.errors import Error, InputError, InsufficientChargeError, NoRouteError
from eoprofile.network import Network
from eoprofile.vehicles import ConsumptionModel, PatternModel, PhysicsModel, Vehicle

__all__ = [
    "Charger",
    "ConsumptionModel",
    "Error",
    "InputError",
    "InsufficientChargeError",
    "Network",
    "NoRouteError",
    "PatternModel",
    "PhysicsModel",
    "Vehicle",
]
