"""Predictions along recorded tracks, and calibration, on drives simulated second by second."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import eoprofile as eo

LEAF = eo.Vehicle.preset("nissan-leaf")
METRES_PER_DEGREE = 111_194.93


def drive(seed, seconds=1500):
    """A car heavier and less sleek than the Leaf, by physics that the package does not share."""
    random = np.random.default_rng(seed)
    top, degrees = random.uniform(50, 130), random.uniform(-5, 22)
    time = np.arange(float(seconds))
    targets = np.r_[0, random.uniform(0.3, 1, seconds // 60) * top, 0] / 3.6
    mps = np.interp(time, np.linspace(0, seconds - 1, len(targets)), targets)
    metres = np.cumsum(mps)
    height = 400 + 25 * np.sin(metres / 900 + seed)
    watts = (260 + 0.58 * mps**2 + 2000 * np.gradient(mps)) * mps + 19_620 * np.gradient(height)
    kw = np.maximum(watts / 0.87, watts * 0.7) / 1000 + 1 + 0.16 * max(20 - degrees, 0)
    return pd.DataFrame(
        {
            "time_s": time,
            "speed_kmh": mps * 3.6,
            "lat": 47 + metres / METRES_PER_DEGREE,
            "lon": 9.0,
            "elevation_m": height,
            "power_kw": kw,
            "soc_percent": (95 - np.cumsum(kw) / 36 / 39).round(1),
            "temperature_c": degrees,
        }
    )


def steady():
    """10 km to the north at 72 km/h, rising by 100 m."""
    time = np.arange(501.0)
    lat = 47 + 20 * time / METRES_PER_DEGREE
    return pd.DataFrame({"time_s": time, "lat": lat, "lon": 9.0, "elevation_m": time / 5})


def gpx(table, times=True):
    start = datetime(2027, 1, 15, 23, 58)
    points = "".join(
        f'<trkpt lat="{row.lat}" lon="{row.lon}"><ele>{row.elevation_m}</ele>'
        + f"<time>{(start + timedelta(seconds=row.time_s)).isoformat()}Z</time>" * times
        + "</trkpt>"
        for row in table.itertuples()
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?><gpx xmlns="http://www.topografix.com/GPX/1/1">'
        f"<trk><trkseg>{points}</trkseg></trk></gpx>"
    )


def clock(table, form):
    start = pd.Timestamp("2027-01-15 23:58")
    times = (start + pd.to_timedelta(table.time_s, "s")).dt.strftime(form)
    return table.drop(columns="time_s").assign(Time=times)


FORMS = {
    "csv": lambda t: t.to_csv(index=False),
    "gpx": gpx,
    "european": lambda t: "Trip 7\n\n" + t.to_csv(index=False, sep=";", decimal=","),
    "newest first": lambda t: t[::-1].to_csv(index=False),
    "repeated rows": lambda t: pd.concat([t, t]).sort_index().to_csv(index=False),
    "iso": lambda t: clock(t, "%Y-%m-%dT%H:%M:%S+01:00").to_csv(index=False),
    "german": lambda t: clock(t, "%d.%m.%Y %H:%M:%S").to_csv(index=False),
    "american": lambda t: clock(t, "%m/%d/%Y %I:%M:%S %p").to_csv(index=False),
    "clock": lambda t: clock(t, "%H:%M:%S").to_csv(index=False),
    "epoch": lambda t: t.assign(time_s=t.time_s * 1000 + 1.8e12).to_csv(index=False),
    "sparse": lambda t: t.assign(lat=t.lat.where(t.index % 5 == 0)).to_csv(index=False),
    "wild fixes": lambda t: t.assign(lat=t.lat.where(t.index % 99 != 50, 12)).to_csv(index=False),
    "miles": lambda t: pd.DataFrame(
        {"Time [s]": t.time_s, "Speed (mph)": 72 / 1.609344, "Alt (ft)": t.elevation_m / 0.3048}
    ).to_csv(index=False),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_steady_track_in_each_form(tmp_path, form):
    (tmp_path / "track").write_text(FORMS[form](steady()))
    found = LEAF.predict(tmp_path / "track")
    assert found.energy_kwh == pytest.approx(LEAF.energy_kwh(10_000, 100, 72), rel=1e-3)
    assert (found.distance_m, found.duration_s) == pytest.approx((10_000, 500), rel=1e-3)
    assert (found.ascent_m, found.measured_kwh) == (pytest.approx(100), None)
    assert bool(found.warnings) == (form == "wild fixes")


def test_a_track_meets_the_wind_and_keeps_its_own_temperature():
    day = eo.Conditions(wind_kmh=30, wind_from_deg=180, temperature_c=0)
    kwh = LEAF.energy_kwh(10_000, 100, 72, conditions=day, heading_deg=0)
    assert LEAF.predict(steady(), conditions=day).energy_kwh == pytest.approx(kwh, rel=1e-3)
    warm = eo.Conditions(wind_kmh=30, wind_from_deg=180, temperature_c=30)
    logged = steady().assign(temperature_f=32)
    assert LEAF.predict(logged, conditions=warm).energy_kwh == pytest.approx(kwh, rel=1e-3)


def test_a_parked_car_uses_nothing_however_its_fix_wanders():
    track, jitter = steady(), np.random.default_rng(0).normal(0, 3 / METRES_PER_DEGREE, 3600)
    parked = {"time_s": 501.0 + np.arange(3600), "lat": track.lat.iloc[-1] + jitter, "lon": 9.0}
    found = LEAF.predict(pd.concat([track, pd.DataFrame(parked)]))
    assert found.energy_kwh == pytest.approx(LEAF.predict(track).energy_kwh, rel=0.01)


def test_a_track_without_times_or_heights(tmp_path):
    (path := tmp_path / "route.gpx").write_text(gpx(steady(), times=False), "utf-16")
    with pytest.raises(eo.InputError, match=r"has no times; .* give speed_kmh"):
        LEAF.predict(path)
    assert LEAF.predict(path, speed_kmh=36).duration_s == pytest.approx(1000, rel=1e-3)
    level = LEAF.predict(steady().drop(columns="elevation_m"))
    assert level.warnings == ["track has no heights, so its roads count as level."]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "it is empty"),
        ("a,b\n1,2\n", "needs a header that names the columns time_s"),
        ("time_s,speed_kmh\n", "holds no points"),
        ("time_s,elevation_m\n0,1\n1,2\n", "needs a column speed_kmh"),
        ("time_s,speed_kmh\n0,0\n60,0\n", "the car does not move"),
        ("time_s,speed_kmh\n0,50\n60,fast\n", "line 3: the speed"),
        ("time,speed_kmh\n8:00,50\nlater,50\n", "line 3: the time is 'later'"),
        ("<gpx><trk>", "not valid GPX"),
        ("<gpx></gpx>", "holds no points"),
        ('<gpx><trkpt lat="x" lon="1"/></gpx>', "point 1"),
        ('<gpx><trkpt lat="91" lon="1"/></gpx>', "lat"),
    ],
)
def test_a_bad_track(tmp_path, text, message):
    (tmp_path / "track").write_text(text)
    with pytest.raises(eo.InputError, match=message):
        LEAF.predict(tmp_path / "track")


def error(car):
    """The largest, on drives that no fit sees."""
    found = [car.predict(drive(seed)) for seed in range(100, 106)]
    return max(abs(each.energy_kwh / each.measured_kwh - 1) for each in found)


LOGGERS = {
    "power": lambda t: t.drop(columns=["soc_percent", "lat", "lon"]),
    "charge": lambda t: t.drop(columns=["power_kw", "speed_kmh"]),
    "whole percents": lambda t: t.drop(columns="power_kw").round({"soc_percent": 0}),
    "current, negative": lambda t: t.drop(columns=["power_kw", "soc_percent"]).assign(
        **{"Battery Voltage [V]": 360, "Battery Current [A]": -t.power_kw / 0.36}
    ),
    "watts": lambda t: t.assign(power_kw=t.power_kw * 1000).rename(columns={"power_kw": "Power"}),
}


@pytest.mark.parametrize("logger", LOGGERS)
def test_calibration_finds_another_car(tmp_path, logger):
    for seed in range(8):
        LOGGERS[logger](drive(seed)).to_csv(tmp_path / f"{seed}.csv", index=False)
    fitted = LEAF.calibrated(tmp_path)
    assert error(LEAF) > 0.25
    assert error(fitted) < 0.08
    assert (fitted.model, fitted.charging_curve) == (LEAF.model, LEAF.charging_curve)
    assert "Calibrated on 8 trips" in fitted.source
    fitted.save(tmp_path / "mine.toml")
    assert eo.Vehicle.load(tmp_path / "mine.toml") == fitted


@pytest.mark.parametrize(
    "car",
    [
        eo.Vehicle.from_specs(capacity_kwh=39, mass_kg=2000, wltp_kwh_per_100km=16),
        eo.Vehicle(eo.PhysicsModel(mass_kg=2000, drag_area_m2=0.6), capacity_kwh=39),
        eo.Vehicle(lambda m, up, _: m / 7000 + up / 200, capacity_kwh=39, mass_kg=2000),
    ],
)
def test_any_vehicle_with_a_mass_can_be_calibrated(car):
    one_table = pd.concat([drive(seed).assign(trip=f"T{seed}") for seed in range(8)])
    assert error(car.calibrated(one_table)) < 0.08


def test_one_long_trip_is_enough():
    assert "Calibrated on 3 trips" in LEAF.calibrated([drive(0, 3000)]).source


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t[:200], r"too short: they hold \d.\d km"),
        (lambda t: t.drop(columns=["power_kw", "soc_percent"]), "needs a column power_kw"),
        (lambda t: t.assign(power_kw=t.power_kw * 10), "check the units"),
        (lambda t: t.assign(power_kw=0), "used 0 kWh"),
        (lambda t: t.assign(power_kw=t.power_kw.mean()), "does not follow its speed"),
        (lambda t: t.drop(columns="power_kw").assign(soc_percent=80), "used 0 kWh"),
        (lambda t: t.drop(columns="power_kw").assign(soc_percent=100 - t.soc_percent), "used -"),
        (lambda t: t.assign(power_kw="on"), "must hold numbers"),
        (lambda t: [], "too short"),
        (lambda t: 7, "logs must be CSV files or tables"),
    ],
)
def test_a_log_that_cannot_be_fitted_says_why(change, message):
    with pytest.raises(eo.InputError, match=message):
        LEAF.calibrated(change(drive(0)))


def test_real_trips_teach_a_wrong_car(data):
    path, car = data / "measured/i3-trips.csv", eo.Vehicle.preset("ford-mustang-mach-e")
    before, after = (each.predict(path) for each in (car, car.calibrated(path)))
    assert before.energy_kwh > 1.2 * before.measured_kwh
    assert after.energy_kwh == pytest.approx(after.measured_kwh, rel=0.03)


def wavy_log():
    """Fifty minutes on a plateau, in which the car takes what the Leaf's model says."""
    time = np.arange(3000.0)
    speed = 60 + 45 * np.sin(time / 150)
    height = 1300 + 60 * np.sin(np.cumsum(speed) / 10_000)
    kwh = eo.Vehicle.preset("nissan-leaf").energy_kwh(speed / 3.6, np.gradient(height), speed)
    return {"time_s": time, "speed_kmh": speed, "elevation_m": height}, kwh


@pytest.mark.parametrize(
    ("column", "rows", "value"),
    [
        ("elevation_m", range(20), 0),
        ("elevation_m", range(900, 905), -9999),
        ("power_kw", [700], 6553.5),
        ("soc_percent", [2999], 0),
    ],
)
def test_glitches_are_left_out_and_counted(column, rows, value):
    (log, kwh), car = wavy_log(), eo.Vehicle.preset("nissan-leaf")
    log |= {column: 90 - np.cumsum(kwh) / 0.39} if "soc" in column else {"power_kw": kwh * 3600}
    clean = car.predict(log)
    log[column][list(rows)] = value
    found = car.predict(log)
    assert (clean.warnings, len(found.warnings)) == ([], 1)
    assert f": {len(rows)} readings" in found.warnings[0]
    expected = pytest.approx((clean.energy_kwh, clean.measured_kwh), rel=0.01)
    assert (found.energy_kwh, found.measured_kwh) == expected


def test_a_fit_that_triples_the_consumption_asks_about_units():
    log, kwh = wavy_log()
    log |= {"speed_kmh": log["speed_kmh"] / 1.609, "power_kw": kwh * 3600 * 1.15}
    assert "speed_mph" in eo.Vehicle.preset("nissan-leaf").calibrated(log).source
