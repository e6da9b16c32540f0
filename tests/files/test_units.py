"""Units in cells, in a row below the header, and in a vehicle's keys."""

import pytest

import eoprofile as eo
from eoprofile.vehicles.cycles import as_cycle


def saved(tmp_path, text, name="table.csv"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / name


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("time,speed\ns,km/h", 1),
        ("Time;Speed\n[sec];[mph]", 1.609344),
        ("time_s,speed_kmh\n(s),km/h", 1),
        ("time,speed\n,m/s", 3.6),
    ],
)
def test_a_row_of_units(tmp_path, header, factor):
    rows = "\n0,0\n1,10\n2,0\n".replace(",", ";" if ";" in header else ",")
    assert as_cycle("", saved(tmp_path, header + rows)) == pytest.approx([0, 10 * factor, 0])


def test_an_unknown_unit_is_not_passed_over(tmp_path):
    with pytest.raises(eo.InputError, match="gives the time in 'ticks'"):
        as_cycle("", saved(tmp_path, "time,speed\nticks,km/h\n0,0\n1,9\n2,0\n"))


@pytest.mark.parametrize(
    ("cell", "metres"),
    [("1400.5 m", 1400.5), ('"1400,5m"', 1400.5), ("1.4 KM", 1400), ("10 ft", 3.048)],
)
def test_a_unit_in_a_cell_comes_before_the_columns(tmp_path, cell, metres):
    nodes = saved(tmp_path, f"id,lat,lon,height_ft\ns,0,0,{cell}\nm,0,0.5,1000\n")
    # Nodes may be named like units.
    network = eo.read_csv(nodes, saved(tmp_path, "from,to,length\ns,m,\n", "edges.csv"))
    assert (network.elevation_m.tolist(), network.arc_count) == (pytest.approx([metres, 304.8]), 2)


def test_a_unit_of_something_else_is_refused(tmp_path):
    nodes = saved(tmp_path, "id,lat,lon,height\n1,0,0,5 kg\n")
    with pytest.raises(eo.InputError, match="must be a number, not '5 kg'"):
        eo.read_csv(nodes, nodes)


def test_a_vehicle_in_miles(tmp_path):
    text = (
        'capacity_kwh = 60\n[model]\nkind = "CONSUMPTION"\nspeed_mph = [30, 70]\n'
        "mi_per_kwh = [5, 2.5]\nup_wh_per_ft = 2\ndown_wh_per_m = 3\n"
    )
    car = eo.Vehicle.load(saved(tmp_path, text, "car.toml"))
    assert car.energy_kwh(16093.44, 0, [48.28032, 112.65408]) == pytest.approx([2, 4])
    assert car.model.up_wh_per_m == pytest.approx(2 / 0.3048)
    with pytest.raises(eo.InputError, match="a second time"):
        eo.Vehicle.load(saved(tmp_path, text + "wh_per_km = [1, 2]", "car.toml"))
