"""Logs with gaps, and with times or speeds that no car has."""

import numpy as np
import pytest

import eoprofile as eo

LEAF = eo.Vehicle.preset("nissan-leaf")


@pytest.mark.parametrize(
    ("log", "message"),
    [
        ({"time_s": [0, 1e14], "speed_kmh": [50, 50]}, "look for a wrong time or distance"),
        ({"time_s": [0, 60, 120], "odometer_km": [5, 6, 1e9]}, "look for a wrong time or distance"),
        ({"length_m": [1000], "speed_kmh": [1e-320]}, "row 1: it needs a length and a speed"),
    ],
)
def test_a_drive_without_end(log, message):
    with pytest.raises(eo.InputError, match=message):
        LEAF.predict(log)


@pytest.mark.parametrize(("step", "duration_s"), [(10 / 86_400, 9000), (0.01, 9)])
def test_the_serial_days_of_a_spreadsheet_are_told_from_seconds(step, duration_s):
    log = {"time": [47_000.25 + at * step for at in range(901)], "speed_kmh": [60] * 901}
    assert LEAF.predict(log).duration_s == pytest.approx(duration_s)


def hour(**blank):
    """At 72 km/h and 10 kW. Each named column is empty from one second to another."""
    time = np.arange(3601.0)
    log = {
        "time_s": time,
        "speed_kmh": time * 0 + 72,
        "lat": time * 20 / 111_195,
        "lon": time * 0 + 9,
    }
    log |= {"power_kw": time * 0 + 10, "soc": 80 - time / 180, "elevation_m": time * 0 + 400}
    for key, (first, last) in blank.items():
        log[key][first:last] = np.nan
    return log


NEVER = (0, None)


@pytest.mark.parametrize(
    ("blank", "km", "measured_kwh", "warning"),
    [
        ({"power_kw": (600, 660)}, 72, 10, None),
        ({"power_kw": (601, 1200)}, 72, None, "does not say what the car used on 12,000 m"),
        ({"power_kw": NEVER, "soc": (2701, None)}, 72, None, "used on 18,000 m"),
        ({"power_kw": NEVER, "soc": (600, 1200)}, 72, 0.2 * LEAF.capacity_kwh, None),
        ({"speed_kmh": (601, 1200), "lat": NEVER}, 60, 10 * 5 / 6, "has no speed for minutes"),
    ],
)
def test_a_column_that_drops_out_is_not_made_up(blank, km, measured_kwh, warning):
    found = LEAF.predict(hour(**blank))
    assert (found.distance_m / 1000, found.measured_kwh) == pytest.approx((km, measured_kwh))
    assert [warning in words for words in found.warnings] == [True] * bool(warning)
    assert f"{found.energy_kwh:.3f}" in found._repr_html_()


def test_positions_stand_in_for_speeds_and_zeros_before_a_fix_are_no_heights():
    log = hour(speed_kmh=(2000, None))
    log["speed_kmh"][1999], log["elevation_m"][:200] = 0, 0
    found = LEAF.predict(log)
    assert (found.distance_m, found.ascent_m) == pytest.approx((72_000, 0), rel=1e-3)


def test_a_fit_leaves_out_what_was_not_measured():
    whole, cut = (LEAF.calibrated(hour(power_kw=NEVER, soc=(end, None))) for end in (3601, 2701))
    assert cut.energy_kwh(1000, 0, 72) == pytest.approx(whole.energy_kwh(1000, 0, 72), rel=0.02)


@pytest.mark.parametrize(("step_s", "km"), [(1, 19.98), (0, 17.96)])
def test_only_times_join_the_segments_of_a_track(tmp_path, step_s, km):
    def segment(seconds):
        points = (
            f'<trkpt lat="{at * 20 / 111_195}" lon="9"><ele>0</ele>'
            f"<time>{np.datetime64('2027-01-15T08:00:00') + at * step_s}</time></trkpt>"
            for at in seconds
        )
        return f"<trkseg>{''.join(points)}</trkseg>"

    path = tmp_path / "tunnel.gpx"
    path.write_text(f"<gpx><trk>{segment(range(300))}{segment(range(400, 1000))}</trk></gpx>")
    found = LEAF.predict(path, speed_kmh=72)
    assert found.distance_m / 1000 == pytest.approx(km, abs=0.01)
    assert len(found.warnings) == step_s


def test_the_headers_of_real_loggers():
    times = [f"2027-01-15 08:{minute:02}:00" for minute in range(11)]
    for name in ("date", "Device Time"):
        log = {name: times, "Speed (OBD)(km/h)": [60] * 11, "gps_speed_kmh": [59] * 11}
        assert LEAF.predict(log).distance_m == pytest.approx(10_000)


def test_mpge_is_no_consumption():
    with pytest.raises(eo.InputError, match="MPGe"):
        eo.Vehicle.from_specs(capacity_kwh=60, mass_kg=1800, epa_kwh_per_100mi=120)
