"""Energy at a steady speed, from a car's mass, drag and efficiencies."""

import math
from dataclasses import dataclass

from eoprofile import _core
from eoprofile.vehicles.model import (
    DRIVE_EFFICIENCY,
    GRAVITY,
    HEAVIEST_KG,
    KMH_PER_MPS,
    REGEN_EFFICIENCY,
    ROLLING_RESISTANCE,
    Model,
    lift_joules_per_m,
    settle,
)


@dataclass(frozen=True, kw_only=True)
class PhysicsModel(Model):
    """Rolling, air drag and climbing at the road's speed, with no stops or speeding up.

    Attributes:
        mass_kg: The vehicle without its payload.
        drag_area_m2: The drag coefficient times the frontal area.
        rolling_resistance: The rolling force as a share of the weight.
        drive_efficiency: The share of the battery's energy that reaches the wheels.
        regen_efficiency: The share of braking energy that reaches the battery.
        air_density_kg_m3: 1.2 at sea level and 20 °C.
    """

    mass_kg: float
    drag_area_m2: float
    rolling_resistance: float = ROLLING_RESISTANCE
    drive_efficiency: float = DRIVE_EFFICIENCY
    regen_efficiency: float = REGEN_EFFICIENCY
    air_density_kg_m3: float = 1.2

    def __post_init__(self) -> None:
        settle(self, "mass_kg", above=0, most=HEAVIEST_KG)
        settle(self, "drag_area_m2", least=0, most=100)
        settle(self, "rolling_resistance", least=0, most=1)
        settle(self, "drive_efficiency", above=0, most=1)
        settle(self, "regen_efficiency", least=0, most=1)
        settle(self, "air_density_kg_m3", least=0, most=10)

    def _in_core(self, payload_kg: float) -> _core.Model:
        mass_kg = self.mass_kg + payload_kg
        drag = self.air_density_kg_m3 * self.drag_area_m2 / 2 / KMH_PER_MPS**2
        return _core.Model.road_load(
            mass_kg=mass_kg,
            newtons=(mass_kg * GRAVITY * self.rolling_resistance, 0.0, drag),
            drive_efficiency=self.drive_efficiency,
            regen_efficiency=self.regen_efficiency,
            regen_kw=math.inf,
            base_kw=0.0,
            town_mps2=0.0,
        )

    def _climb_joules_per_m(self, payload_kg: float) -> float:
        mass_kg = self.mass_kg + payload_kg
        return lift_joules_per_m(mass_kg, self.drive_efficiency, self.regen_efficiency)
