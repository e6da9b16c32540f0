"""A vehicle, a payload and a temperature for each row; several vehicles; the picture."""

import weakref
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import eoprofile as eo
from eoprofile.files import text
from eoprofile.fleets import batch as batches
from eoprofile.fleets import solver
from eoprofile.routing import engine
from tests.cli.test_cli import hill
from tests.fleets.test_cli_bulk import column, numbers, read, set_build_cost, write

VANS = "renault-kangoo", "mercedes-evito", "rivian-r1t"


def need_kwh(name="nissan-leaf", payload_kg=None, temperature_c=None, fastest=False, **more):
    vehicle = eo.Vehicle.preset(name, payload_kg=payload_kg, **more)
    day = eo.Conditions(temperature_c=temperature_c)
    return (
        eo.Router(hill(), vehicle, conditions=day)
        .matrix([0], [2], fastest=fastest)
        .min_charge_kwh.item()
    )


@pytest.mark.parametrize("fastest", [False, True])
def test_each_kind_is_indexed_once_however_its_rows_are_mixed(batch, monkeypatch, fastest):
    monkeypatch.setattr(text, "_BLOCK_BYTES", 500)
    monkeypatch.setattr(batches, "_MIXED_ROWS", 40)
    set_build_cost(monkeypatch, 0)
    kinds = [(van, kg, degrees) for van in VANS for kg in (0, 333) for degrees in (-7.5, 31)]
    expected = {kind: need_kwh(*kind, fastest) for kind in kinds}
    built, build = [], engine.Engine.build_index
    monkeypatch.setattr(engine.Engine, "build_index", lambda *a, **k: built.append(build(*a, **k)))
    rows = [kinds[at] for at in np.random.default_rng(0).integers(12, size=300)]
    lines = (f"{at},0,2,50%,{van},{kg},{degrees}" for at, (van, kg, degrees) in enumerate(rows))
    header = "id,from,to,charge,vehicle,payload_kg,temperature_c"
    found = batch(header, *lines, options=["--fastest"] * fastest)
    assert column(found, "id") == [*map(str, range(300))]
    assert numbers(found, "min_charge_kwh").tolist() == [expected[kind] for kind in rows]
    halves = [eo.Vehicle.preset(van).capacity_kwh / 2 for van, _, _ in rows]
    assert numbers(found, "start_kwh") == pytest.approx(halves)
    assert len(built) == 12
    assert ("the fastest ones" if fastest else "the thriftiest ones") in batch.summary


def test_empty_cells_mean_the_options_and_bad_ones_fail_their_rows(batch):
    eo.Vehicle.preset("kia-ev6").replace(name="ours").save("ours.toml")
    expected = {
        ",,": need_kwh("mg4", 200, 5, reserve_kwh=2),
        "Rivian R1T,2 t,14 °F": need_kwh("rivian-r1t", 2000, -10, reserve_kwh=2),
        "ours.toml,0,": need_kwh("kia-ev6", 0, 5, reserve_kwh=2),
        "rivian-r1,,": "did you mean 'rivian-r1t'",
        "absent.toml,,": "cannot read absent.toml",
        ",-3,": "the payload is -3",
        ",,warm": "the temperature must be a number",
    }
    options = "--vehicle", "mg4", "--payload", 200, "--temperature", 5, "--reserve", "2kWh"
    lines = (f"0,2,{cells}" for cells in expected)
    rows = batch("from,to,Vehicle,Payload,Temperature", *lines, options=options)
    for row, outcome in zip(rows, expected.values(), strict=True):
        if isinstance(outcome, str):
            assert (row["status"], outcome in row["reason"]) == ("bad_input", True)
        else:
            assert float(row["min_charge_kwh"]) == outcome
    assert column(rows, "used_payload_kg")[:3] == ["200.000", "2000.000", "0.000"]


def test_other_units_in_the_header(batch):
    (row,) = batch("from,to,Load (lb),Temp °F", "0,2,1000,23")
    assert float(row["min_charge_kwh"]) == pytest.approx(need_kwh("nissan-leaf", 453.59237, -5))


def test_each_row_has_its_own_payload_and_temperature_and_no_router_stays(run, monkeypatch):
    monkeypatch.setattr(text, "_BLOCK_BYTES", 2000)
    monkeypatch.setattr(batches, "_MIXED_ROWS", 100)
    alive, counts, ready = weakref.WeakSet(), [], solver.Solver.ready

    def counting(*given):
        found = ready(*given)
        alive.add(found[0])
        counts.append(len(alive))
        return found

    monkeypatch.setattr(solver.Solver, "ready", counting)
    kg, degrees = np.random.default_rng(0).uniform([0, -10], [400, 0], (300, 2)).round(3).T
    write("trips.csv", "from,to,payload_kg,temperature_c", *map("0,2,{},{}".format, kg, degrees))
    summary = run("batch", "hill.eop", "trips.csv", "-o", "out.csv", "--json", "--threads", 2).json
    assert (summary["rounding"], summary["kinds"], summary["used_index"]) == (None, 300, False)
    assert max(counts) < 20
    used = numbers(read(), "used_payload_kg"), numbers(read(), "used_temperature_c")
    assert np.array_equal(used, [kg, degrees])
    expected = [need_kwh("nissan-leaf", *kind) for kind in zip(kg, degrees, strict=True)]
    assert numbers(read(), "min_charge_kwh").tolist() == expected


def test_only_a_kind_with_enough_rows_gets_an_index(batch, monkeypatch):
    built, build = [], engine.Engine.build_index

    def noting(self, **options):
        built.append(self.setting.document["vehicle"]["payload_kg"])
        build(self, **options)

    monkeypatch.setattr(engine.Engine, "build_index", noting)
    batch("from,to,payload_kg", *["0,2,100"] * 200, "0,2,200", *["0,2,300"] * 3)
    assert built == [100]


def test_indexes_that_do_not_fit_in_memory_change_no_answer(batch, monkeypatch):
    monkeypatch.setattr(text, "_BLOCK_BYTES", 200)
    monkeypatch.setattr(batches, "_MIXED_ROWS", 20)
    set_build_cost(monkeypatch, 0)
    lines = "from,to,payload_kg", *(f"0,2,{at % 3}00" for at in range(100))
    expected = batch(*lines)
    monkeypatch.setattr(solver, "_KEPT_SHARE", 0)
    assert batch(*lines) == expected


def test_several_vehicles_each_try_each_trip(batch):
    options = [word for van in VANS for word in ("--vehicle", van)]
    rows = batch("from,to,charge", "0,2,60kWh", "0,9,", options=[*options, "--plot", "vans.svg"])
    assert column(rows, "vehicle") == [*VANS, *VANS]
    fits = [eo.Vehicle.preset(van).capacity_kwh >= 60 for van in VANS]
    assert [row["status"] == "ok" for row in rows] == [*fits, False, False, False]
    assert not all(fits)
    assert float(rows[2]["min_charge_kwh"]) == need_kwh(VANS[2])
    assert "1 of 2 ok" in batch.summary
    assert all(van in Path("vans.svg").read_text() for van in VANS)


def test_columns_that_are_not_read_are_named(batch):
    header = "from,to,vehicle,Gross weight,WindSpeed,charger_kw,customer,scar"
    (row,) = batch(header, "0,2,HD-EV 123,2500,3,11,Ann,no")
    assert float(row["min_charge_kwh"]) == need_kwh()
    assert "'vehicle', 'Gross weight', 'WindSpeed' and 'charger_kw'." in batch.summary
    batch(*Path("out.csv").read_text().splitlines())
    assert "'WindSpeed' and 'charger_kw'." in batch.summary


def test_the_picture_shows_the_share_that_each_charge_allows():
    tails, heads, kwh = [0, 0, 0, 0], [1, 2, 3, 4], [1, 2.5, 6, 30]
    router = eo.Router.from_energies(tails, heads, kwh, capacity_kwh=10, node_count=6)
    ax = router.profiles([0] * 5, [1, 2, 3, 4, 5]).plot(Figure().add_subplot())
    share = dict(zip(*ax.lines[0].get_data(), strict=True))
    assert [share[percent] for percent in (9.75, 10, 25, 59, 60, 100)] == [0, 25, 50, 50, 75, 75]


@pytest.mark.parametrize(
    ("columns", "name"),
    [
        ({"vehicle_type": "van", "vehicle": "renault-kangoo"}, "renault-kangoo"),
        ({"vehicle": "Kangoo"}, "renault-kangoo"),
        ({"vehicle": "VW ID.4"}, "volkswagen-id4"),
        ({"vehicle": "HD-AB 123"}, "kia-ev6"),
        ({"vehicle": "Nissan e-NV200"}, None),
        ({"vehicle": "no-such-car"}, None),
    ],
)
def test_no_model_is_taken_for_a_label(columns, name):
    import pandas as pd

    router = eo.Router(eo.example_network(), eo.Vehicle.preset("kia-ev6"))
    row = router.batch(pd.DataFrame([{"origin": 7, "destination": 1} | columns])).iloc[0]
    assert row.status == ("ok" if name else "bad_input")
    if name:
        own = router.with_vehicle(eo.Vehicle.preset(name))
        assert row.min_charge_kwh == own.profile(7, 1).min_charge_kwh


def test_a_payload_in_groups_of_digits_keeps_its_size(batch):
    rows = batch("origin;destination;payload_kg", "2;7;1.200", "2;7;850,5", network="example")
    assert column(rows, "payload_kg") == ["1200", "850.5"]
