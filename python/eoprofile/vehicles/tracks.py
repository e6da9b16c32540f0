"""The energy along a recorded track: as a vehicle predicts it, and as the log has measured it."""

from dataclasses import dataclass, field, replace

import numpy as np

from eoprofile.basics import checks, upward
from eoprofile.basics.types import Document, Floats
from eoprofile.vehicles import energy, logs
from eoprofile.vehicles.conditions import Conditions
from eoprofile.vehicles.drives import Pieces, drives
from eoprofile.vehicles.figures import Figures
from eoprofile.vehicles.weather import Weather


@dataclass(frozen=True, eq=False)
class Prediction:
    """What a vehicle takes for a recorded track.

    Attributes:
        energy_kwh: From a battery that has room for all that it regains.
        distance_m, duration_s, ascent_m, descent_m: Of the driving; parked time does not count.
        measured_kwh: What the track itself has logged, if anything.
        along_m, along_kwh: The distance and the energy so far, about every 300 m.
        warnings: Sentences about what was assumed or left out.
    """

    energy_kwh: float
    distance_m: float
    duration_s: float
    ascent_m: float
    descent_m: float
    measured_kwh: float | None
    along_m: Floats = field(repr=False)
    along_kwh: Floats = field(repr=False)
    warnings: list[str]
    _setting: Document = field(repr=False)

    def to_dict(self) -> Document:
        """The JSON that `eoprofile predict` prints."""
        own = {key: value for key, value in vars(self).items() if key != "_setting"}
        lists = {"along_m": self.along_m.tolist(), "along_kwh": self.along_kwh.tolist()}
        return self._setting | own | lists

    def _repr_html_(self) -> str:
        return upward.prediction_table(self.to_dict())

    def __float__(self) -> float:
        return self.energy_kwh


def predict(
    car: Figures, track: logs.Log, conditions: Conditions, speed_kmh: float | None
) -> Prediction:
    """See `Vehicle.predict`."""
    if speed_kmh is not None:
        speed_kmh = checks.number("speed_kmh", speed_kmh, least=1, most=400)
    found, warnings = drives(logs.read("track", track), speed_kmh)
    pieces = Pieces.joined(found)
    kwh = predicted_kwh(car, pieces, conditions)
    measured = float(measured_kwh(car, pieces, kwh).sum())
    return Prediction(
        energy_kwh=float(kwh.sum()),
        distance_m=float(pieces.length_m.sum()),
        duration_s=float(pieces.seconds.sum()),
        ascent_m=float(np.maximum(pieces.rise_m, 0).sum()),
        descent_m=float(np.maximum(-pieces.rise_m, 0).sum()),
        measured_kwh=None if np.isnan(measured) else measured,
        along_m=np.append(0, np.cumsum(pieces.length_m)),
        along_kwh=np.append(0, np.cumsum(kwh)),
        warnings=warnings + energy.warnings(car, conditions),
        _setting={"vehicle": car._document(), "conditions": conditions._document()},
    )


def predicted_kwh(car: Figures, pieces: Pieces, conditions: Conditions) -> Floats:
    """What each piece takes. The log's temperature and payload count before those given."""
    kwh = np.empty(len(pieces.length_m))
    payloads = np.nan_to_num(pieces.payload_kg, nan=car.payload_kg)
    for payload_kg in np.unique(payloads).tolist():
        some = pieces[payloads == payload_kg]
        loaded = car if payload_kg == car.payload_kg else replace(car, payload_kg=payload_kg)
        kwh[payloads == payload_kg] = energy.kwh(
            loaded, some.length_m, some.rise_m, some.speed_kmh, _weather(some, conditions)
        )
    return kwh


def measured_kwh(car: Figures, pieces: Pieces, predicted: Floats) -> Floats:
    """What the log says of each piece, or NaN. Loggers differ on the sign of a discharge."""
    if np.isnan(pieces.kwh).all():
        return pieces.share * car.capacity_kwh
    return pieces.kwh * (-1 if np.nansum(pieces.kwh * predicted) < 0 else 1)


def _weather(pieces: Pieces, conditions: Conditions) -> Weather:
    known = not np.isnan(pieces.east).any()
    day = energy.weather(conditions, (pieces.east, pieces.north) if known else None)
    logged = pieces.temperature_c
    return replace(day, temperature_c=np.where(np.isnan(logged), day.temperature_c, logged))
