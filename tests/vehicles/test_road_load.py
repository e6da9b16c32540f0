"""The model of real driving, and cars made from a brochure."""

from dataclasses import replace

import numpy as np
import pytest

import eoprofile as eo
from eoprofile.vehicles.charging import minutes
from eoprofile.vehicles.road_load import TOWN_MPS2

STEADY = eo.RoadLoadModel(
    mass_kg=1000,
    road_load_n=(100, 1, 0.02),
    drive_efficiency=0.8,
    regen_efficiency=0.5,
    regen_kw=20,
    base_kw=1,
    stop_and_go=0,
)


def joules(model, *segment, **options):
    return 3.6e6 * eo.Vehicle(model, capacity_kwh=50, **options).energy_kwh(*segment)


def test_by_hand():
    # At 100 km/h: 400 N, and a kilometre takes 36 s. 100 m of height hold 981,000 J.
    wheels = np.array([400_000 / 0.8, 1_381_000 / 0.8, -581_000 * 0.5, -20_000 * 36])
    assert joules(STEADY, 1000, [0, 100, -100, -300], 100) == pytest.approx(wheels + 36_000)
    assert joules(STEADY, 1000, 0, 100, payload_kg=1000) == pytest.approx(500_000 / 0.8 + 36_000)


@pytest.mark.parametrize("speed", [10, 50, 130])
@pytest.mark.parametrize("rise", [-250, -40, 0, 40])
def test_traffic_is_the_mean_over_forces_spread_evenly(speed, rise):
    swing_m = 1000 * TOWN_MPS2 / (1 + (speed / 60) ** 4) / 9.81
    rises = rise + swing_m * np.linspace(-1, 1, 200_001)
    found = joules(replace(STEADY, stop_and_go=1), 1000, rise, speed)
    assert found == pytest.approx(joules(STEADY, 1000, rises, speed).mean(), rel=1e-4)


def test_a_steep_fast_descent_is_not_all_returned():
    leaf = eo.Vehicle.preset("nissan-leaf")
    kw = -leaf.energy_kwh(1000, [-200, -400], 120) * 120
    assert kw == pytest.approx(leaf.road_model.regen_kw - leaf.road_model.base_kw)


def test_a_segment_without_length():
    assert joules(replace(STEADY, stop_and_go=1), 0, [0, 1, -1], 50) == pytest.approx(
        [0, 9810 / 0.8, 0]
    )


def test_it_is_saved_and_read(tmp_path):
    car = eo.Vehicle(STEADY, capacity_kwh=50, heat_pump=True, heating_kw_per_degree=0.2)
    car.save(tmp_path / "car.toml")
    assert eo.Vehicle.load(tmp_path / "car.toml") == car


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"road_load_n": (1, 2)}, "must hold 3 numbers"),
        ({"road_load_n": (1e5, 0, 0)}, "exceeds the weight"),
        ({"regen_kw": -1}, "regen_kw is -1"),
        ({"stop_and_go": "much"}, "stop_and_go"),
    ],
)
def test_bad_figures(changes, message):
    with pytest.raises(eo.InputError, match=message):
        replace(STEADY, **changes)


SPECS = {"capacity_kwh": 60, "mass_kg": 1900}


def test_a_car_from_its_brochure():
    car = eo.Vehicle.from_specs(**SPECS, wltp_kwh_per_100km=17, charge_10_to_80_min=30, name="x")
    assert (car.name, car.mass_kg, car.capacity_kwh) == ("x", 1900, 60)
    assert minutes(car.charging_curve, 60, 0.1, 0.8) == pytest.approx(30, rel=1e-3)
    # The WLTC's four phases by their lengths and mean speeds, and a tenth lost in charging.
    metres = [3095, 4756, 7162, 8254]
    at_wall = car.energy_kwh(metres, 0, [18.9, 39.5, 56.7, 92]).sum() / sum(metres) * 1e5 / 0.9
    assert at_wall == pytest.approx(17, rel=0.1)
    alike = eo.Vehicle.from_specs(**SPECS, epa_kwh_per_100mi=32)
    thirsty = eo.Vehicle.from_specs(**SPECS, wltp_kwh_per_100km=22)
    own = car.energy_kwh(1000, 0, 110)
    assert alike.energy_kwh(1000, 0, 110) == pytest.approx(own, rel=0.03)
    assert thirsty.energy_kwh(1000, 0, 110) > 1.2 * own


@pytest.mark.parametrize(
    ("figures", "message"),
    [
        ({}, "give the consumption once"),
        ({"wltp_kwh_per_100km": 17, "epa_kwh_per_100mi": 30}, "give the consumption once"),
        ({"wltp_kwh_per_100km": 170}, "is 170, but a car of 1900 kg has about 16; check the unit"),
        ({"epa_kwh_per_100mi": 3.5}, "check the units"),
        ({"wltp_kwh_per_100km": "17"}, "must be a number"),
        ({"wltp_kwh_per_100km": 17, "mass_kg": 1.9}, "mass_kg is 1.9"),
        ({"wltp_kwh_per_100km": 17, "heatpump": True}, "did you mean 'heat_pump'"),
    ],
)
def test_a_bad_brochure(figures, message):
    with pytest.raises(eo.InputError, match=message):
        eo.Vehicle.from_specs(**SPECS | figures)
