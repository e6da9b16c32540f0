"""Energy from a table of consumption by speed, as commercial routing services take it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from eoprofile import _core
from eoprofile.basics import checks
from eoprofile.basics.errors import InputError
from eoprofile.files.units import M_PER_FOOT, M_PER_MILE
from eoprofile.vehicles.model import (
    DRIVE_EFFICIENCY,
    JOULES_PER_WH,
    REGEN_EFFICIENCY,
    Model,
    lift_joules_per_m,
    rising_speeds,
    settle,
)

_MILE_KM = M_PER_MILE / 1000
# Other keys of a file: ours, the factor, and the power to which the value is raised first.
_OTHER_UNITS = {
    "speed_mph": ("speed_kmh", _MILE_KM, 1),
    "wh_per_mi": ("wh_per_km", 1 / _MILE_KM, 1),
    "kwh_per_100km": ("wh_per_km", 10, 1),
    "kwh_per_100mi": ("wh_per_km", 10 / _MILE_KM, 1),
    "km_per_kwh": ("wh_per_km", 1000, -1),
    "mi_per_kwh": ("wh_per_km", 1000 / _MILE_KM, -1),
    "up_wh_per_ft": ("up_wh_per_m", 1 / M_PER_FOOT, 1),
    "down_wh_per_ft": ("down_wh_per_m", 1 / M_PER_FOOT, 1),
}


def in_our_units(table: Mapping[str, Any]) -> dict[str, object]:
    """The model's table in a file, with the keys of `ConsumptionModel` for those in other units."""
    ours: dict[str, object] = {}
    for key, value in table.items():
        name = key
        if other := _OTHER_UNITS.get(re.sub(r"miles?", "mi", key.lower())):
            name, factor, power = other
            limit = {"above": 0} if power < 0 else {"least": 0}
            with np.errstate(over="ignore"):
                value = (checks.floats(key, value, **limit) ** power * factor).tolist()
        if name in ours:
            raise InputError(f"{key} gives {name} a second time, in another unit; keep one")
        ours[name] = value
    return ours


@dataclass(frozen=True, kw_only=True)
class ConsumptionModel(Model):
    """Consumption on the level by speed, plus a price for each metre up and down.

    Attributes:
        speed_kmh: Rising speeds. Consumption is linear between them, and constant outside.
        wh_per_km: The consumption on the level at each speed.
        up_wh_per_m: What a metre of ascent costs on top.
        down_wh_per_m: What a metre of descent returns; at most `up_wh_per_m`.
    """

    speed_kmh: Sequence[float]
    wh_per_km: Sequence[float]
    up_wh_per_m: float
    down_wh_per_m: float

    def __post_init__(self) -> None:
        speeds = rising_speeds(self.speed_kmh)
        consumption = checks.column("wh_per_km", self.wh_per_km, least=0)
        checks.same_length(speed_kmh=speeds, wh_per_km=consumption)
        object.__setattr__(self, "speed_kmh", speeds)
        object.__setattr__(self, "wh_per_km", tuple(consumption.tolist()))
        settle(self, "up_wh_per_m", least=0)
        settle(self, "down_wh_per_m", least=0)
        if self.down_wh_per_m > self.up_wh_per_m:
            raise InputError(
                f"down_wh_per_m ({self.down_wh_per_m:g}) exceeds up_wh_per_m "
                f"({self.up_wh_per_m:g}): driving over a hill would charge the battery"
            )

    def _in_core(self, payload_kg: float) -> _core.Model:
        return _core.Model.consumption(
            speeds_kmh=self.speed_kmh,
            joules_per_m=[wh * JOULES_PER_WH / 1000 for wh in self.wh_per_km],
            up_joules_per_m=self.up_wh_per_m * JOULES_PER_WH,
            down_joules_per_m=self.down_wh_per_m * JOULES_PER_WH,
        )

    def _climb_joules_per_m(self, payload_kg: float) -> float:
        own = (self.up_wh_per_m + self.down_wh_per_m) / 2 * JOULES_PER_WH
        return own + lift_joules_per_m(payload_kg, DRIVE_EFFICIENCY, REGEN_EFFICIENCY)
