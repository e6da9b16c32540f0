"""A car's model and charging curve, from the figures in its brochure."""

import numpy as np

from eoprofile.basics import checks
from eoprofile.basics.errors import InputError
from eoprofile.vehicles.charging import Curve, minutes
from eoprofile.vehicles.model import GRAVITY, HEAVIEST_KG, JOULES_PER_KWH
from eoprofile.vehicles.road_load import RoadLoadModel
from eoprofile.vehicles.simulation import KM_PER_MILE

# Fitted by benches/accuracy.py. The rest of a label's figure is lost in the charger, the motor
# and the brakes; EPA's is also marked up.
WLTP_ROAD_SHARE = 0.656
EPA_ROAD_SHARE = 0.554

# A typical car of EPA's list: f0 and f1 for each newton of its weight, and f2.
_TYPICAL = (0.007, 0.00004, 0.03)
# The WLTC's mean speed by distance, and the root of its mean square. EPA's cycles are close.
_MEAN_KMH, _ROOT_SQUARE_KMH = 74.0, 81.5
# No car's road load is so far from a typical one's. A figure that says so is in another unit.
_SCALES = (0.3, 2.75)
# Shares of the peak power, from each fraction on: the presets' usual taper.
_TAPER = ((0.0, 1.0), (0.3, 0.85), (0.5, 0.65), (0.65, 0.5), (0.8, 0.33), (0.9, 0.18))


def road_model(mass_kg: float, wltp: float | None, epa: float | None) -> RoadLoadModel:
    """A typical car of that mass, with its road load scaled to meet the label."""
    mass_kg = checks.number("mass_kg", mass_kg, least=100, most=HEAVIEST_KG)
    if wltp is not None and epa is None:
        name, label, share = "wltp_kwh_per_100km", wltp, WLTP_ROAD_SHARE
    elif epa is not None and wltp is None:
        name, label, share = "epa_kwh_per_100mi", epa, EPA_ROAD_SHARE / KM_PER_MILE
    else:
        raise InputError("give the consumption once: as wltp_kwh_per_100km or epa_kwh_per_100mi")
    f0, f1, f2 = scaled(mass_kg, 1).road_load_n
    usual = (f0 + f1 * _MEAN_KMH + f2 * _ROOT_SQUARE_KMH**2) * 100_000 / JOULES_PER_KWH / share
    scale = checks.number(name, label, above=0) / usual
    if not _SCALES[0] <= scale <= _SCALES[1]:
        raise InputError(
            f"{name} is {label:g}, but a car of {mass_kg:g} kg has about {usual:.0f}; "
            f"check the units of both{' (3,370 ÷ MPGe gives this one)' * (epa is not None)}"
        )
    return scaled(mass_kg, scale)


def scaled(mass_kg: float, scale: float) -> RoadLoadModel:
    """A car of that mass with so many times the typical road load."""
    newtons = scale * np.multiply(_TYPICAL, (mass_kg * GRAVITY, mass_kg * GRAVITY, 1))
    return RoadLoadModel(mass_kg=mass_kg, road_load_n=[float(f"{f:.6g}") for f in newtons])


def charging_curve(capacity_kwh: float, charge_10_to_80_min: float) -> Curve:
    """A curve of the usual shape that takes so long."""
    capacity_kwh = checks.number("capacity_kwh", capacity_kwh, above=0)
    wanted = checks.number("charge_10_to_80_min", charge_10_to_80_min, least=2, most=10_000)
    peak_kw = minutes(_TAPER, capacity_kwh, 0.1, 0.8) / wanted
    return tuple((start, float(f"{share * peak_kw:.4g}")) for start, share in _TAPER)
