"""`Router.batch` and `Profiles.to_frame`."""

import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pytest
from shapely import LineString, Point

import eoprofile as eo
from eoprofile.fleets import results
from tests.cli.test_cli import hill
from tests.fleets.test_cli_bulk import leaf, random_trips, write


def test_frames_get_what_the_command_writes(run):
    network = eo.example_network()
    write("trips.csv", *random_trips(network, 60))
    assert run("batch", "example", "trips.csv", "-o", "out.csv", "--fastest").status == 0
    expected = pd.read_csv("out.csv").fillna({"reason": ""})
    trips = pd.read_csv("trips.csv")
    trips.index = expected.index = pd.Index([f"row {at // 2}" for at in range(60)], name="key")
    before = trips.copy()
    done = leaf(network).batch(trips, fastest=True)
    pd.testing.assert_frame_equal(done, expected, atol=1e-3, check_dtype=False)
    pd.testing.assert_frame_equal(trips, before)
    other = leaf(network).batch(pl.read_csv("trips.csv"), fastest=True)
    assert isinstance(other, pl.DataFrame)
    assert other["status"].to_list() == list(done.status)
    assert other["energy_kwh"].null_count() == done.energy_kwh.isna().sum() > 0
    np.testing.assert_allclose(other["duration_s"].to_numpy(), done.duration_s)


def test_missing_values_odd_names_and_several_vehicles(caplog):
    trips = pd.DataFrame(
        {"from": [0, None], "to": pd.array([2, 2], "Int64"), "status": "x", 7: [[1], [2]]}
    ).assign(payload_kg=pd.array([None, 5], "Float64"), weather="sleet")
    done = leaf(hill()).batch(trips, charge_kwh=9, vehicles=["mg4", eo.Vehicle.preset("kia-ev6")])
    assert list(done.index) == [0, 0, 1, 1]
    assert list(done.vehicle) == ["mg4", "kia-ev6"] * 2
    assert list(done.status) == ["ok", "ok", "bad_input", "bad_input"]
    assert (list(done.input_status), done[7].iloc[2], done.start_kwh.iloc[0]) == (["x"] * 4, [2], 9)
    assert "'weather'" in caplog.text


# Older versions of numpy say this when pyproj converts a single point.
@pytest.mark.filterwarnings("ignore:Conversion of an array with ndim > 0")
@pytest.mark.parametrize("lines", [False, True])
def test_geometries_in_any_coordinate_system(lines):
    a, b = Point(0, 0), Point(0.08, 0)
    shapes = {"geometry": [LineString([a, (1, 1), b]), None]}
    if not lines:
        shapes = {"origin": [a, a], "destination": [b, Point()]}
    columns = {name: gpd.GeoSeries(own, crs=4326).to_crs(3857) for name, own in shapes.items()}
    trips = gpd.GeoDataFrame(columns, geometry=next(iter(shapes)))
    done = leaf(hill()).batch(trips)
    assert (type(done), done.crs, list(done.columns)) == (
        gpd.GeoDataFrame,
        trips.crs,
        [*shapes, *results.COLUMNS],
    )
    assert list(done.status) == ["ok", "bad_input"]
    assert done.min_charge_kwh[0] == pytest.approx(leaf(hill()).profile(0, 2).min_charge_kwh)


@pytest.mark.parametrize("library", [pd, pl])
def test_a_frame_without_rows(library):
    done = leaf(hill()).batch(library.DataFrame({"origin": [], "destination": []}))
    assert (len(done), list(done.columns)[2:]) == (0, list(results.COLUMNS))


def test_what_is_no_table_of_trips_is_refused():
    router, trips = leaf(hill()), pd.DataFrame({"origin": [0], "destination": [2]})
    for frame, options, words in (
        ([(0, 2)], {}, "not list"),
        (pl.LazyFrame({"a": [1]}), {}, "collect"),
        (trips[["origin"]], {}, "has no destination"),
        (trips, {"charge_kwh": 99}, "charge_kwh is 99"),
        (trips, {"vehicles": []}, "vehicles is"),
        (trips, {"vehicles": ["mg4", "mg4"]}, "the same name"),
    ):
        with pytest.raises(eo.InputError, match=words):
            router.batch(frame, **options)


def test_a_matrix_as_a_frame_is_a_table_of_trips_again():
    router = leaf(hill())
    matrix = router.matrix([0, 2, 3], [(0, 0.08), 0])
    frame = matrix.to_frame(0.2)
    wide = frame.pivot(index="origin_index", columns="destination_index", values="min_charge_kwh")
    assert np.array_equal(wide.fillna(np.inf), matrix.min_charge_kwh)
    assert list(frame.origin) == [0, 0, 2, 2, 3, 3]
    assert list(router.batch(frame).status) == list(frame.status)
    assert set(frame.status) == {"ok", "insufficient_charge", "no_road"}
    assert matrix.to_frame(0.2, library="polars")["reason"].to_list() == list(frame.reason)


def test_the_levels_of_an_index_are_read_and_a_missing_time_is_no_tour():
    days = pd.to_datetime(["2027-01-04"] * 2 + [None] * 2)
    trips = pd.DataFrame({"tour": days, "from": 0, "to": 2, "vehicle": "mg4"})
    router = leaf(hill())
    done = router.batch(trips.set_index(["tour", "vehicle", "from"]))
    assert list(done.tour_status) == ["ok", "ok", "", ""]
    assert list(done.start_kwh) == list(router.batch(trips).start_kwh)


def test_numbers_among_ids_of_text():
    router = eo.Router.from_energies([1.0, "a"], [2, 1], [1, 1], capacity_kwh=9)
    assert router.batch(pd.DataFrame({"from": ["a"], "to": [2]})).energy_kwh[0] == 2
    with pytest.raises(eo.InputError, match=r"tail\[1\] is nan"):
        eo.Router.from_energies(["a", np.nan], ["b", "a"], [1, 1], capacity_kwh=9)


def test_a_name_in_place_of_a_node_is_told_what_to_do():
    router = eo.Router(eo.example_network(), eo.Vehicle.preset("mg4"))
    done = router.batch(pd.DataFrame({"from": ["Highcombe", "-1"], "to": [1, 1]}))
    assert ["lat and lon" in reason for reason in done["reason"]] == [True, False]
    with pytest.raises(eo.InputError, match=r"network\.find\('Highcombe'\)"):
        router.profile("Highcombe", 1)


def test_lines_count_before_ids_of_the_users_own():
    import geopandas
    import shapely

    network = eo.example_network()
    router = eo.Router(network, eo.Vehicle.preset("kia-ev6"))
    line = shapely.LineString([(network.lon[at], network.lat[at]) for at in (7, 1)])
    trips = geopandas.GeoDataFrame({"origin_id": [11], "destination": ["Depot"]}, geometry=[line])
    assert router.batch(trips)["min_charge_kwh"][0] == router.profile(7, 1).min_charge_kwh
