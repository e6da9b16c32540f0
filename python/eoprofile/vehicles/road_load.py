"""The model of real driving: a measured road load, town traffic, and limited recuperation."""

from collections.abc import Sequence
from dataclasses import dataclass

from eoprofile import _core
from eoprofile.vehicles.model import (
    HEAVIEST_KG,
    Model,
    lift_joules_per_m,
    settle,
)
from eoprofile.vehicles.simulation import checked_rolling, road_load

# Fitted by benches/accuracy.py: the hardest speeding up and braking in slow traffic.
TOWN_MPS2 = 1.92
# Assumed, as the measurements can hardly tell it from that.
BASE_KW = 0.7
REGEN_KW_PER_KG = 0.035


@dataclass(frozen=True, kw_only=True)
class RoadLoadModel(Model):
    """A car in traffic, smooth at all speeds. Each speed is a mean, with its stops in it.

    Attributes:
        mass_kg: The vehicle with its driver, but without its payload.
        road_load_n: f0, f1 and f2 of the force f0 + f1·v + f2·v² on the level, in newtons and
            km/h, at 20 °C. The last term counts as the air's.
        drive_efficiency: The share of the battery's energy that reaches the wheels.
        regen_efficiency: The share of braking energy that reaches the battery.
        regen_kw: The most that braking returns to a warm battery; by default 35 kW a tonne.
        base_kw: What the car draws whenever it is on, without heating or cooling.
        stop_and_go: How hard the driver speeds up and brakes: 1 is usual, and 0 a steady speed.
    """

    mass_kg: float
    road_load_n: Sequence[float]
    drive_efficiency: float = 0.89
    regen_efficiency: float = 0.79
    regen_kw: float | None = None
    base_kw: float = BASE_KW
    stop_and_go: float = 1.0

    def __post_init__(self) -> None:
        settle(self, "mass_kg", above=0, most=HEAVIEST_KG)
        object.__setattr__(self, "road_load_n", road_load(road_load_n=self.road_load_n))
        checked_rolling(self.road_load_n[0], self.mass_kg)
        settle(self, "drive_efficiency", above=0, most=1)
        settle(self, "regen_efficiency", least=0, most=1)
        if self.regen_kw is None:
            object.__setattr__(self, "regen_kw", round(REGEN_KW_PER_KG * self.mass_kg, 3))
        settle(self, "regen_kw", least=0, most=1e5)
        settle(self, "base_kw", least=0, most=1000)
        settle(self, "stop_and_go", least=0, most=10)

    def _in_core(self, payload_kg: float) -> _core.Model:
        (f0, f1, f2), mass_kg = self.road_load_n, self.mass_kg + payload_kg
        return _core.Model.road_load(
            mass_kg=mass_kg,
            newtons=(f0 * mass_kg / self.mass_kg, f1, f2),
            drive_efficiency=self.drive_efficiency,
            regen_efficiency=self.regen_efficiency,
            regen_kw=self.regen_kw or 0.0,
            base_kw=self.base_kw,
            town_mps2=self.stop_and_go * TOWN_MPS2,
        )

    def _climb_joules_per_m(self, payload_kg: float) -> float:
        mass_kg = self.mass_kg + payload_kg
        return lift_joules_per_m(mass_kg, self.drive_efficiency, self.regen_efficiency)
