"""Energy-optimal routes for electric vehicles, for every starting charge at once.

The names in `__all__` are the public API. Every submodule is private.
"""

from eoprofile.charger import Charger
from eoprofile.errors import Error, InputError, InsufficientChargeError, NoRouteError
from eoprofile.network import Network

__all__ = [
    "Charger",
    "Error",
    "InputError",
    "InsufficientChargeError",
    "Network",
    "NoRouteError",
]
