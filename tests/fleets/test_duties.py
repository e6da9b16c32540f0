"""Tours, checked by driving their routes one by one."""

import math

import numpy as np
import pandas as pd
import pytest

import eoprofile as eo
from eoprofile.fleets import batch as batches
from eoprofile.fleets import frames
from eoprofile.outputs.pictures import canvas
from tests.fleets.test_cli_bulk import column, numbers

CAR = eo.Vehicle.preset("nissan-leaf", capacity_kwh=25, reserve_kwh=1)


def replay(routers, rows, charge_kwh):
    """The route of each trip, as far as the tour gets."""
    routes = []
    for row in rows:
        try:
            route = routers[row.payload_kg].route(
                row.origin, row.destination, charge_kwh=charge_kwh
            )
        except eo.NoRouteError:
            break
        routes.append(route)
        charge_kwh = route.arrival_kwh
        if row.recharge_kwh > 0 or row.recharge_to_kwh > 0:
            limits = [
                25,
                charge_kwh + row.recharge_kwh,
                np.maximum(charge_kwh, row.recharge_to_kwh),
            ]
            charge_kwh = round(np.nanmin(limits), 6)
    return routes


@pytest.mark.parametrize("seed", range(3))
def test_tours_agree_with_their_replay(monkeypatch, seed):
    monkeypatch.setattr(frames, "ROWS_PER_BLOCK", 7)
    monkeypatch.setattr(batches, "_MIXED_ROWS", 10)
    random, network = np.random.default_rng(seed), eo.example_network()
    routers = {kg: eo.Router(network, CAR.replace(payload_kg=kg)) for kg in (0, 500)}
    trips = pd.DataFrame(
        {
            "tour": random.integers(14, size=45),
            "origin": random.integers(13, size=45),
            "destination": random.integers(13, size=45),
            "charge_kwh": random.integers(8, 21, size=45),
            "payload_kg": random.choice([0, 500], 45),
            "recharge_kwh": random.choice([np.nan, 4, 9], 45),
            "recharge_to_kwh": random.choice([np.nan, np.nan, 18], 45),
        }
    )
    done = routers[0].batch(trips)
    assert set(done.tour_status) == {"ok", "insufficient_charge"}
    for _, tour in done.groupby("tour"):
        rows = list(tour.itertuples())
        routes = replay(routers, rows, rows[0].charge_kwh)
        failing = ["insufficient_charge", *["not_reached"] * 45]
        assert list(tour.status) == (["ok"] * len(routes) + failing)[: len(rows)]
        lowest = [route.trace.charge_kwh.min() for route in routes]
        assert list(tour.arrival_kwh[: len(routes)]) == pytest.approx(
            [r.arrival_kwh for r in routes]
        )
        assert list(tour.lowest_kwh[: len(routes)]) == pytest.approx(lowest)
        if len(routes) == len(rows):
            assert rows[-1].tour_lowest_kwh == pytest.approx(min(lowest))
        assert rows[0].tour_lowest_trip == 1 + (
            np.argmin(lowest) if len(routes) == len(rows) else len(routes)
        )
        if math.isnan(need := rows[0].tour_min_charge_kwh):
            assert len(replay(routers, rows, 25)) < len(rows)
        else:
            assert len(replay(routers, rows, need)) == len(rows)
            assert len(replay(routers, rows, need - 1e-6)) < len(rows)


def test_the_lowest_charge_after_the_battery_was_full():
    router = eo.Router.from_energies([0, 1, 2], [1, 2, 3], [-5, 8, -2], capacity_kwh=10)
    trips = pd.DataFrame({"tour": ["a"], "origin": [0], "destination": [3], "charge": ["90%"]})
    assert router.batch(trips).tour_lowest_kwh[0] == 2


def test_a_charger_follows_the_curve_and_the_limit_on_alternating_current(batch):
    curve = [(0, 60), (0.5, 20)]
    CAR.replace(capacity_kwh=40, charging_curve=curve, ac_limit_kw=7).save("car.toml")
    stops = {"150,30": None, "11,60": 7, "5,120": 10, ",60": 0, "0,60": 0}
    lines = [f"{at},{trip}" for at, stop in enumerate(stops) for trip in (f"0,0,{stop}", "0,2,,")]
    options = "--vehicle", "car.toml", "--charge", "10kWh"
    rows = batch("duty,from,to,charger_kw,dwell_min", *lines, options=options)
    # Ten minutes at 60 kW, and twenty at 20 kW.
    assert numbers(rows, "start_kwh")[1::2] == pytest.approx([20 + 20 / 3, 17, 20, 10, 10])
    assert numbers(rows, "tour_min_charge_kwh")[0] == CAR.reserve_kwh
    assert "5 of 5 tours can be driven" in batch.summary


def test_a_row_that_fails_ends_only_its_own_tour(batch):
    lines = "a,kia-ev6,0,2", "a,,2,x", "b,,0,3", ",,0,2", "a,,0,2", "a,mg4,0,2", "b,,2,0"
    rows = batch("tour,vehicle,from,to", *lines)
    statuses = ["ok", "bad_input", "no_road", "ok", "not_reached", "ok", "not_reached"]
    assert column(rows, "status") == statuses
    assert column(rows, "tour_status") == ["bad_input"] * 2 + [
        "no_road",
        "",
        "bad_input",
        "ok",
        "no_road",
    ]
    assert rows[4]["reason"] == "the tour ends at its trip 2"
    assert (rows[4]["energy_kwh"], rows[4]["min_charge_kwh"]) == ("", rows[0]["min_charge_kwh"])


def test_a_misspelled_vehicle_does_not_start_its_tour_anew(batch):
    rows = batch("tour,vehicle,from,to", "a,kia-ev,0,2", "a,kia-ev6,2,0", "b,kia-ev6,2,0")
    assert column(rows, "status") == ["bad_input", "not_reached", "ok"]


def test_the_picture_counts_whole_tours(batch, monkeypatch):
    monkeypatch.setattr(batches, "_MIXED_ROWS", 2)
    drawn = []
    monkeypatch.setattr(canvas, "save", lambda figure, _: drawn.extend(figure.axes))
    trips = "A,0,1", "B,0,9", "A,1,0", ",0,1", "A,0,1"
    rows = batch("tour,from,to", *trips, options=["--plot", "tours.png"])
    needs = [float(rows[3]["min_charge_kwh"]), float(rows[0]["tour_min_charge_kwh"])]
    percent, share = drawn[0].lines[0].get_data()
    assert drawn[0].get_ylabel().startswith("Tours")
    assert share == pytest.approx(100 / 3 * np.searchsorted(needs, percent / 100 * 39))
    assert len(set(share)) == 3


def test_each_van_has_a_battery_of_its_own_and_odd_rows_are_counted(batch):
    lines = "1,HD-A 1,2,7,90%", "1,HD-B 2,2,7,90%", "1,,7,2,", "1,HD-A 1,9,2,5%"
    rows = batch("tour,vehicle,origin,destination,charge", *lines, network="example")
    start, arrival = (numbers(rows, name) for name in ("start_kwh", "arrival_kwh"))
    assert list(start[1:]) == [start[0], arrival[1], arrival[0]]
    assert "In 1 row, the trip does not start where" in batch.summary
    assert "In 1 row, the charge is not read" in batch.summary


def test_a_dwell_needs_a_unit_in_its_cell_or_its_name(batch):
    lines = (f"{at},2,7,22,{dwell}" for at, dwell in enumerate(["0:10:00", "10 min", "10"]))
    rows = batch("tour,origin,destination,charger_kw,dwell_time", *lines, network="example")
    assert column(rows, "status") == ["ok", "ok", "bad_input"]
