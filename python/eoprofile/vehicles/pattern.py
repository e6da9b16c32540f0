"""The paper's energy model, and the fit of its coefficients to a simulated car."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from eoprofile import _core
from eoprofile.basics import checks
from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Floats
from eoprofile.vehicles.cycles import Cycle, as_cycle, typical_speed_kmh, wltc_phases
from eoprofile.vehicles.model import (
    DRIVE_EFFICIENCY,
    GRAVITY,
    HEAVIEST_KG,
    JOULES_PER_WH,
    REGEN_EFFICIENCY,
    Model,
    rising_speeds,
    settle,
)
from eoprofile.vehicles.simulation import STANDBY_KW, Simulation, road_load

MAX_SLOPE = 0.1
# The grid of the fit: slopes as shares of `max_slope`, payloads as shares of the car's mass.
_SLOPE_STEPS = np.arange(-10, 11) / 10
_PAYLOAD_STEPS = np.array([0.1, 0.2, 0.3])
# Six digits are far finer than the fit, and keep a saved vehicle readable.
_DIGITS = 6


@dataclass(frozen=True, kw_only=True)
class PatternModel(Model):
    """The paper's model: quadratic in slope and linear in payload, for each driving pattern.

    A metre of road at the slope s = rise / length, with a payload of m kg, costs

        m·(α₀ + α₁·s + α₂·s²) + β₀ + β₁·s + β₂·s²  Wh

    by the pattern whose speed is nearest to the road's. Use `fit` to get the coefficients.

    Attributes:
        mass_kg: The vehicle without its payload.
        speed_kmh: The speed of each pattern, rising.
        alpha_wh_per_kg_m: (α₀, α₁, α₂) for each pattern.
        beta_wh_per_m: (β₀, β₁, β₂) for each pattern.
        max_slope: Beyond this slope, up or down, the parabola gives way to its tangent.
        rolling_resistance: No segment costs less than its gain in potential energy plus the
            work against this share of the weight.
    """

    mass_kg: float
    speed_kmh: Sequence[float]
    alpha_wh_per_kg_m: Sequence[Sequence[float]]
    beta_wh_per_m: Sequence[Sequence[float]]
    max_slope: float = MAX_SLOPE
    rolling_resistance: float = 0.005

    def __post_init__(self) -> None:
        settle(self, "mass_kg", above=0, most=HEAVIEST_KG)
        settle(self, "max_slope", above=0, most=1)
        settle(self, "rolling_resistance", least=0, most=1)
        object.__setattr__(self, "speed_kmh", rising_speeds(self.speed_kmh))
        for field in ("alpha_wh_per_kg_m", "beta_wh_per_m"):
            rows = _coefficient_rows(field, getattr(self, field), len(self.speed_kmh))
            object.__setattr__(self, field, rows)

    @classmethod
    def fit(
        cls,
        cycles: Iterable[Cycle] = (),
        *,
        wltc: Cycle | None = None,
        mass_kg: float,
        road_load_n: Sequence[float] | None = None,
        road_load_lbf: Sequence[float] | None = None,
        drive_efficiency: float = DRIVE_EFFICIENCY,
        regen_efficiency: float = REGEN_EFFICIENCY,
        standby_kw: float = STANDBY_KW,
        max_slope: float = MAX_SLOPE,
    ) -> Self:
        """Simulates a car on each cycle at a range of slopes and payloads, and fits the model.

        Args:
            cycles: One for each pattern: speeds in km/h, one a second, or the path of a CSV
                file with columns such as time_s and speed_kmh.
            wltc: A whole WLTC, in the same form. Its four phases add four patterns.
            mass_kg: The mass at which the road load was measured.
            road_load_n: f0, f1 and f2 of the force f0 + f1·v + f2·v², in newtons and km/h.
            road_load_lbf: Or EPA's target coefficients A, B and C, in lbf and mph.
            drive_efficiency: The share of the battery's energy that reaches the wheels.
            regen_efficiency: The share of braking energy that reaches the battery.
            standby_kw: What the car's own electronics draw, without heating or cooling.
            max_slope: The steepest slope to simulate, up and down.
        """
        car = Simulation(
            mass_kg=mass_kg,
            road_load_n=road_load(road_load_n=road_load_n, road_load_lbf=road_load_lbf),
            drive_efficiency=drive_efficiency,
            regen_efficiency=regen_efficiency,
            standby_kw=standby_kw,
        )
        max_slope = checks.number("max_slope", max_slope, least=0.001, most=1)
        patterns = _patterns(cycles, wltc)
        fits = [_fit_cycle(car, cycle, max_slope * _SLOPE_STEPS) for _, cycle in patterns]
        return cls(
            mass_kg=mass_kg,
            speed_kmh=[speed for speed, _ in patterns],
            alpha_wh_per_kg_m=[alpha for alpha, _ in fits],
            beta_wh_per_m=[beta for _, beta in fits],
            max_slope=max_slope,
            rolling_resistance=_rounded(car.rolling_resistance),
        )

    def _in_core(self, payload_kg: float) -> _core.Model:
        return _core.Model.patterns(
            speeds_kmh=self.speed_kmh,
            newtons=self._newtons(payload_kg).T.tolist(),
            max_slope=self.max_slope,
            weight_n=(self.mass_kg + payload_kg) * GRAVITY,
            rolling_resistance=self.rolling_resistance,
        )

    def _climb_joules_per_m(self, payload_kg: float) -> float:
        return float(self._newtons(payload_kg)[1].mean())

    def _newtons(self, payload_kg: float) -> Floats:
        """The coefficients with the payload counted in: a row for each power of the slope."""
        wh_per_m = payload_kg * np.array(self.alpha_wh_per_kg_m) + np.array(self.beta_wh_per_m)
        return np.asarray(wh_per_m.T * JOULES_PER_WH)


def _coefficient_rows(name: str, values: ArrayLike, count: int) -> tuple[tuple[float, ...], ...]:
    rows = checks.floats(name, values, least=-1e9, most=1e9)
    if rows.shape != (count, 3):
        raise InputError(
            f"{name} must have a row of 3 numbers for each speed, so the shape ({count}, 3), "
            f"not {rows.shape}"
        )
    return tuple(map(tuple, rows.tolist()))


def _patterns(cycles: Iterable[Cycle], wltc: Cycle | None) -> list[tuple[float, Floats]]:
    """The cycles with their speeds, slowest first."""
    if isinstance(cycles, str | os.PathLike) or not isinstance(cycles, Iterable):
        raise InputError("cycles must be a list of cycles; put a single one in a list too")
    found = [as_cycle(f"cycles[{i}]", cycle) for i, cycle in enumerate(cycles)]
    if wltc is not None:
        found += wltc_phases(wltc)
    if not found:
        raise InputError("there is nothing to fit: give cycles, wltc or both")
    patterns = [(round(typical_speed_kmh(cycle), 1), cycle) for cycle in found]
    patterns.sort(key=lambda pattern: pattern[0])
    for (slower, _), (faster, _) in pairwise(patterns):
        if slower == faster:
            raise InputError(f"two cycles both stand for roads of {slower:g} km/h; leave one out")
    return patterns


def _fit_cycle(car: Simulation, cycle: Floats, slopes: Floats) -> tuple[list[float], list[float]]:
    """α and β for one pattern."""

    def simulate(payload_kg: float) -> Floats:
        return np.array([car.wh_per_m(cycle, slope=s, payload_kg=payload_kg) for s in slopes])

    empty = simulate(0)
    payloads = car.mass_kg * _PAYLOAD_STEPS
    extra = np.array([simulate(payload) - empty for payload in payloads])
    per_kg = payloads @ extra / (payloads @ payloads)
    return _parabola(slopes, per_kg), _parabola(slopes, empty)


def _parabola(slopes: Floats, costs: Floats) -> list[float]:
    """Least squares, but exact on the level: most roads are nearly level."""
    level = costs[np.argmin(np.abs(slopes))]
    linear, square = np.linalg.lstsq(np.column_stack([slopes, slopes**2]), costs - level)[0]
    return [_rounded(level), _rounded(linear), _rounded(square)]


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}")
