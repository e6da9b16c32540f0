"""What the energy models share. They hold and check their figures, and the core evaluates them.

Inside them, energy is in joules and force in newtons.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from eoprofile import _core
from eoprofile.basics import checks
from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Floats

GRAVITY = 9.81  # m/s²
KMH_PER_MPS = 3.6
JOULES_PER_WH = 3600.0
JOULES_PER_KWH = 3.6e6
HEAVIEST_KG = 1e6

# A typical electric car: the defaults wherever the user gives no figure.
ROLLING_RESISTANCE = 0.01
DRIVE_EFFICIENCY = 0.9
REGEN_EFFICIENCY = 0.81

# (length_m, rise_m, speed_kmh) -> kWh
EnergyFunction: TypeAlias = Callable[[Floats, Floats, Floats], ArrayLike]


class Model(ABC):
    """A rule for the battery energy of segments. Subclasses are frozen dataclasses."""

    @abstractmethod
    def _in_core(self, payload_kg: float) -> _core.Model:
        """The model as the core evaluates it, with the payload if it knows of mass."""

    @abstractmethod
    def _climb_joules_per_m(self, payload_kg: float) -> float:
        """The model's own coefficient of rise."""


def battery_joules(wheel_joules: Floats, drive: float, regen: float) -> Floats:
    """What the battery gives for work at the wheels, or takes back where that is negative."""
    return np.maximum(wheel_joules / drive, wheel_joules * regen)


def lift_joules_per_m(mass_kg: float, drive: float, regen: float) -> float:
    """Midway between what a metre up costs and what a metre down returns."""
    return mass_kg * GRAVITY * (1 / drive + regen) / 2


def settle(model: object, field: str, **limits: float) -> None:
    """Checks a number of a frozen dataclass, and stores it as a plain float."""
    object.__setattr__(model, field, checks.number(field, getattr(model, field), **limits))


def rising_speeds(speed_kmh: ArrayLike) -> tuple[float, ...]:
    """The speeds that label the rows of a table."""
    speeds = checks.column("speed_kmh", speed_kmh, least=0)
    if not len(speeds):
        raise InputError("speed_kmh is empty; give at least one speed")
    if (np.diff(speeds) <= 0).any():
        raise InputError(f"speed_kmh must rise from each speed to the next: {speeds.tolist()}")
    return tuple(speeds.tolist())
