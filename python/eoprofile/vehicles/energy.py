"""From a vehicle's model, its other figures and the conditions to the energy of segments."""

import math
import reprlib
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from eoprofile import _core
from eoprofile.basics.errors import InputError
from eoprofile.basics.types import Floats
from eoprofile.vehicles.conditions import Conditions
from eoprofile.vehicles.consumption import ConsumptionModel
from eoprofile.vehicles.figures import Figures
from eoprofile.vehicles.model import (
    GRAVITY,
    JOULES_PER_KWH,
    EnergyFunction,
    Model,
)
from eoprofile.vehicles.physics import PhysicsModel
from eoprofile.vehicles.road_load import RoadLoadModel
from eoprofile.vehicles.weather import MILD_C, Weather

# The east and north parts of each segment's direction, as a vector of length 1 or 0.
Direction: TypeAlias = tuple[Floats, Floats]


def weather(conditions: Conditions, direction: Direction | None = None) -> Weather:
    """The conditions as segments meet them. A wind is against those of unknown direction."""
    temperature_c = MILD_C if conditions.temperature_c is None else conditions.temperature_c
    wind_kmh = conditions.wind_kmh or 0.0
    if direction is None or conditions.wind_from_deg is None:
        return Weather(temperature_c, conditions.wet, wind_kmh)
    (east, north), angle = direction, math.radians(conditions.wind_from_deg)
    from_east, from_north = wind_kmh * math.sin(angle), wind_kmh * math.cos(angle)
    head, cross = east * from_east + north * from_north, east * from_north - north * from_east
    return Weather(temperature_c, conditions.wet, head, cross)


class CoreWeather(NamedTuple):
    """What the weather means for one vehicle, as the core takes it."""

    rolling: Floats | float
    air_density: Floats | float
    recuperation: Floats | float
    auxiliary_kw: Floats | float
    headwind_kmh: Floats | float
    crosswind_kmh: Floats | float
    traffic: Floats | float

    @classmethod
    def of(cls, car: Figures, day: Weather) -> Self:
        """For one car."""
        return cls(
            day.rolling(),
            day.air_density(),
            day.recuperation(),
            car.auxiliary_kw + day.climate_kw(car.heating_kw_per_degree, car.heat_pump),
            day.headwind_kmh,
            day.crosswind_kmh,
            day.traffic,
        )


class CoreDay(NamedTuple):
    """The same for all roads.

    Attributes:
        weather: For a road that heads north.
        dry_rolling: The factor on rolling, if there were no rain.
    """

    weather: CoreWeather
    wind_has_direction: bool
    dry_rolling: float

    @classmethod
    def of(cls, car: Figures, conditions: Conditions) -> Self:
        """For one car."""
        day = weather(conditions, (np.zeros(()), np.ones(())))
        directed = bool(conditions.wind_kmh) and conditions.wind_from_deg is not None
        return cls(CoreWeather.of(car, day), directed, float(replace(day, wet=False).rolling()))


def in_core(car: Figures) -> _core.Vehicle:
    """The vehicle as the core prices it. Of a user's function, that is only what is added to it."""
    model = car.road_model or car.model
    knows_mass = isinstance(model, Model) and not isinstance(model, ConsumptionModel)
    return _core.Vehicle(
        model._in_core(car.payload_kg) if isinstance(model, Model) else None,
        extra_payload_kg=0.0 if knows_mass else car.payload_kg,
        extra_rolling_kg=car.mass_kg + car.payload_kg
        if car.mass_kg and not _reads_weather(car)
        else 0.0,
    )


def function(car: Figures) -> Callable[[Floats, Floats, Floats], Floats] | None:
    """The user's own function, with checks on what it returns; None for a built-in model."""
    model = car.road_model or car.model
    if isinstance(model, Model):
        return None

    def checked(length: Floats, rise: Floats, speed: Floats) -> Floats:
        # An overflow either does no harm, or is reported.
        with np.errstate(all="ignore"):
            return _finite(car, _call(model, length, rise, speed), length, rise, speed)

    return checked


def kwh(car: Figures, length: Floats, rise: Floats, speed: Floats, day: Weather) -> Floats:
    """The battery energy of each segment, for checked one-dimensional arrays."""
    figures = (np.asarray(each, np.float64) for each in CoreWeather.of(car, day))
    each_segment = CoreWeather(*(np.broadcast_to(each, length.shape) for each in figures))
    energy = in_core(car).kwh(length, rise, speed, each_segment)
    if own := function(car):
        energy += own(length, rise, speed)
    return _finite(car, energy, length, rise, speed)


def _finite(car: Figures, energy: Floats, length: Floats, rise: Floats, speed: Floats) -> Floats:
    if not (finite := np.isfinite(energy)).all():
        i = np.argmin(finite)
        raise InputError(
            f"the model of {car.name!r} gives {energy[i]} kWh for length_m={length[i]:g}, "
            f"rise_m={rise[i]:g}, speed_kmh={speed[i]:g}; every energy must be finite"
        )
    return energy


def warnings(car: Figures, conditions: Conditions) -> list[str]:
    """Sentences about the conditions that this vehicle's energies leave out."""
    found = []
    if conditions.wind_kmh and not _reads_weather(car):
        found.append("The wind is not counted: this vehicle's model does not know its air drag.")
    if conditions.wet and car.mass_kg is None:
        found.append("Wet roads are not counted: this vehicle has no mass_kg.")
    return found


def climb_kwh_per_m(car: Figures) -> dict[str, float]:
    """Coefficients of rise for the two heuristics, where known. Neither need fit every arc."""
    joules = {}
    if car.mass_kg is not None:
        joules["gravity"] = (car.mass_kg + car.payload_kg) * GRAVITY
    if isinstance(model := car.road_model or car.model, Model):
        joules["model"] = model._climb_joules_per_m(car.payload_kg)
    return {key: value / JOULES_PER_KWH for key, value in joules.items()}


def _reads_weather(car: Figures) -> bool:
    return isinstance(car.road_model or car.model, PhysicsModel | RoadLoadModel)


def _call(function: EnergyFunction, length: Floats, rise: Floats, speed: Floats) -> Floats:
    """The user's energies, in a new array. The function gets copies, so it may write to them."""
    result = function(length.copy(), rise.copy(), speed.copy())
    try:
        kwh = np.asanyarray(result)
    except ValueError:
        kwh = None
    if kwh is None or kwh.dtype.kind not in "iuf":
        raise InputError(f"the model must return numbers (kWh), not {reprlib.repr(result)}")
    if kwh.shape != length.shape:
        raise InputError(
            f"the model must return one energy for each segment, so the shape {length.shape}, "
            f"not {kwh.shape}"
        )
    return np.asarray(np.ma.filled(kwh.astype(np.float64), np.nan))
