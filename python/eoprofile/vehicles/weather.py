"""What the weather does to any car. docs/accuracy.md says where each figure comes from."""

from dataclasses import dataclass

import numpy as np

from eoprofile.basics.types import Floats

MILD_C = 20.0

# Fitted by benches/accuracy.py.
HEATING_KW_PER_DEGREE = 0.119
COLD_ROLLING_PER_DEGREE = 0.00615
WET_ROLLING = 0.0953

# Assumed. Cooling takes this share of the heating's power, for as many degrees.
_COOLING_SHARE = 0.7
# A heat pump takes this share of a resistor's power above the first temperature, and saves
# nothing below the second.
_HEAT_PUMP_SHARE = 0.5
_HEAT_PUMP_C = (5.0, -20.0)
# What a cold battery still takes: the share that it loses with each degree, and the least left.
_COLD_RECUPERATION = (0.03, 0.2)
_COLD_CHARGING = (0.015, 0.4)
_ZERO_C_IN_K = 273.15


@dataclass(frozen=True, eq=False)
class Weather:
    """What some segments meet. Each factor is exactly 1 on a mild, dry and calm day.

    Attributes:
        headwind_kmh, crosswind_kmh: The wind along each segment, and across it.
        traffic: The share of the usual stop and go that is not priced where it happens.
    """

    temperature_c: Floats | float = MILD_C
    wet: bool = False
    headwind_kmh: Floats | float = 0.0
    crosswind_kmh: Floats | float = 0.0
    traffic: Floats | float = 1.0

    def rolling(self) -> Floats | float:
        """The factor on the tyres' and the gears' resistance."""
        cold = np.maximum(MILD_C - self.temperature_c, 0)
        return (1 + COLD_ROLLING_PER_DEGREE * cold) * (1 + WET_ROLLING * self.wet)

    def air_density(self) -> Floats | float:
        """The factor on the air's density."""
        return (_ZERO_C_IN_K + MILD_C) / (_ZERO_C_IN_K + self.temperature_c)

    def recuperation(self) -> Floats | float:
        """The factor on the most power that braking returns."""
        return self._cold_battery(*_COLD_RECUPERATION)

    def charging(self) -> float:
        """The factor on the charging curve."""
        return float(self._cold_battery(*_COLD_CHARGING))

    def climate_kw(self, heating_kw_per_degree: float, heat_pump: bool) -> Floats | float:
        """What it takes to keep the cabin mild."""
        heating = np.maximum(MILD_C - self.temperature_c, 0)
        if heat_pump:
            heating *= np.interp(self.temperature_c, _HEAT_PUMP_C[::-1], (1, _HEAT_PUMP_SHARE))
        cooling = _COOLING_SHARE * np.maximum(self.temperature_c - MILD_C, 0)
        kw: Floats = heating_kw_per_degree * (heating + cooling)
        return kw

    def _cold_battery(self, per_degree: float, least: float) -> Floats | float:
        return np.clip(1 - per_degree * (MILD_C - self.temperature_c), least, 1)
