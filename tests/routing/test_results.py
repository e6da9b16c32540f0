"""Results are plain data: each has one document, and pickles without the network."""

import json
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
import shapely

import eoprofile as eo
from eoprofile.outputs import pictures
from eoprofile.outputs.page import content
from tests.cli.test_cli import hill, runner

NETWORK = eo.example_network()
LEAF = eo.Vehicle.preset("nissan-leaf")
LAT, LON = float(NETWORK.lat[7]) + 0.001, float(NETWORK.lon[7])
TRIP = f"example --from {LAT},{LON} --to 1"
# Each command, and the same question in Python.
QUESTIONS = {
    f"profile {TRIP}": lambda r: r.profile((LAT, LON), np.int64(1)),
    f"profile {TRIP} --via 3": lambda r: r.profile(shapely.Point(LON, LAT), 1, via=[3]),
    f"route {TRIP} --charge 60%": lambda r: r.route([LAT, LON], 1, charge_kwh=0.6 * 39),
    f"route {TRIP} --charge 30kWh --via 3": lambda r: r.route(
        (LAT, LON), 1, charge_kwh=30, via=[3]
    ),
    f"route {TRIP} --charge 30kWh --fastest": lambda r: r.fastest((LAT, LON), 1, charge_kwh=30),
    f"route {TRIP} --charge 30kWh --tradeoff": lambda r: r.tradeoff((LAT, LON), 1, charge_kwh=30),
    "range example --from 7 --charge 3kWh": lambda r: r.reachable(7, charge_kwh=3),
    "plan example --from 1 --to 7 --charge 8kWh --min-power 20 --buffer 0": lambda r: r.plan(
        1, 7, charge_kwh=8, min_power_kw=20
    ),
}


@pytest.fixture(scope="module", params=[False, True], ids=["searches", "index"])
def router(request):
    router = eo.Router(NETWORK, LEAF)
    return router.build_index() if request.param else router


def timeless(document):
    return {key: value for key, value in document.items() if key != "stats"}


def pickled(result):
    data = pickle.dumps(result)
    for part in (b"Network", b"Roads", b"Atlas", b"Router"):
        assert part not in data
    return pickle.loads(data)


def assert_same_routes(first, second):
    assert first.to_dict() == second.to_dict()
    assert (first.roads, first.arcs.tolist()) == (second.roads, second.arcs.tolist())
    np.testing.assert_equal(vars(first.trace), vars(second.trace))
    assert [leg.to_dict() for leg in first.legs] == [leg.to_dict() for leg in second.legs]


@pytest.mark.parametrize("command", QUESTIONS)
def test_the_document_is_the_json_of_the_command_line(command, capsys, monkeypatch):
    result = QUESTIONS[command](eo.Router(NETWORK, LEAF))
    printed = runner(capsys, monkeypatch)(*command.split(), "--json").json
    assert timeless(result.to_dict()) == timeless(printed)
    assert printed["warnings"] == result.warnings


def test_an_impossible_profile_has_the_document_of_the_command_line(tmp_path, capsys, monkeypatch):
    hill().save(tmp_path / "hill.eop")
    run = runner(capsys, monkeypatch)
    printed = run("profile", tmp_path / "hill.eop", "--from", 0, "--to", 3, "--json").json
    profile = pickled(eo.Router(hill(), LEAF).profile(0, 3))
    assert timeless(profile.to_dict()) == timeless(printed)
    assert (printed["min_charge_kwh"], printed["failure"]["reason"]) == (None, "no_road")
    with pytest.raises(eo.NoRouteError, match="no road connects the origin"):
        profile.route(10)
    assert "no road connects" in profile._repr_html_()


def test_to_change_a_document_or_an_array_changes_no_result(router):
    profile = router.profile(7, 1)
    before, route = json.dumps(profile.to_dict()), profile.route(30)
    profile.to_dict()["pieces"][-1]["route"]["nodes"].clear()
    profile.to_dict()["network"].clear()
    route.nodes[:] = route.trace.distance_m[:] = 0
    assert json.dumps(profile.to_dict()) == before
    assert profile.route(30).trace.distance_m[-1] > 0


@pytest.mark.parametrize("command", QUESTIONS)
def test_a_pickled_result_gives_the_same(router, command, tmp_path):
    result = QUESTIONS[command](router)
    copy = pickled(pickled(result))
    assert (copy.to_dict(), repr(copy)) == (result.to_dict(), repr(result))
    assert copy._repr_html_() == result._repr_html_()
    for kind in ("geojson",) if isinstance(result, eo.Range) else ("geojson", "gpx"):
        for name, each in (("a", result), ("b", copy)):
            getattr(each, f"save_{kind}")(tmp_path / name)
        assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    # All but the map, which has lost the roads beneath.
    assert content.document(copy) | {"map": 0} == content.document(result) | {"map": 0}
    assert pictures.figure.compose(copy).axes


@pytest.mark.parametrize("via", [None, [3]])
def test_a_pickled_profile_has_a_route_for_every_charge(router, via):
    profile = router.profile(7, 1, via=via)
    copy = pickled(profile)
    for charge in np.linspace(profile.min_charge_kwh, 39, 25):
        assert_same_routes(copy.route(charge), profile.route(charge))
        assert copy.energy_kwh(charge) == copy.route(charge).energy_kwh
    with pytest.raises(eo.InsufficientChargeError, match="the trip needs"):
        copy.route(1)


def test_a_small_batch_pickles_with_its_routes(router):
    for many in (router.profiles([7, (LAT, LON)], [1, 2]), router.matrix([7, (LAT, LON)], [1, 2])):
        copy, last = pickled(pickled(many)), (1,) * len(many.shape)
        assert copy.to_dict() == many.to_dict()
        assert np.array_equal(copy.energy_kwh(30), many.energy_kwh(30))
        assert timeless(copy[last].route(30).to_dict()) == timeless(many[last].route(30).to_dict())


def test_a_large_batch_pickles_its_numbers_and_says_why_it_has_no_routes():
    many = eo.Router(hill(), LEAF).matrix([0, 3, (0.001, 0.01)] * 4)
    copy = pickled(pickled(many))
    assert copy.to_dict() == many.to_dict()
    assert np.array_equal(copy[2, 0].labels, many[2, 0].labels)
    assert pickled(copy[2, 0]).origin_snap_m == many[2, 0].origin_snap_m > 100
    with pytest.raises(eo.InputError, match="too many to keep their routes"):
        copy[2, 0].route(30)
    with pytest.raises(eo.NoRouteError, match="no road connects"):
        copy[0, 1].route(30)


def test_a_worker_process_returns_results(router):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        profile = pool.submit(router.profile, 7, 1).result()
    assert timeless(profile.to_dict()) == timeless(router.profile(7, 1).to_dict())


def test_the_routers_that_arrive_in_a_process_share_their_network(tmp_path):
    hill().save(tmp_path / "a.eop")
    network = eo.Network.load(tmp_path / "a.eop")
    sent = [pickle.dumps(eo.Router(network, LEAF.replace(payload_kg=kg))) for kg in range(9)]
    arrived = [*map(pickle.loads, sent)]
    assert len({id(router.network) for router in arrived}) == 1
    assert pickle.loads(sent[-1]) is arrived[-1]


def test_results_on_own_energies_have_none_for_what_is_unknown():
    own = eo.Router.from_energies([0, 0, 1], [2, 1, 2], [3, 5, -4], capacity_kwh=10)
    document = pickled(own.route(0, 2, charge_kwh=6)).to_dict()
    assert (document["network"], document["vehicle"], document["origin"]) == (None, None, 0)
    unknown = {key for key, value in document["route"].items() if value is None}
    assert unknown == {"distance_m", "duration_s", "ascent_m", "descent_m", "max_elevation_m"}
    for result in (own.profile(0, 2), own.reachable(0, charge_kwh=6), own.matrix([0, 2])):
        assert json.dumps(pickled(result).to_dict(), allow_nan=False)
        assert "nan" not in result._repr_html_()


def test_a_notebook_shows_a_row_for_each_piece_and_keeps_names_as_text(router):
    profile = router.profile(7, 1)
    assert profile._repr_html_().count("<tr>") == len(profile.pieces) + 1
    assert f"<td>{profile.pieces[0].route.energy_kwh:.3f}</td>" in profile._repr_html_()
    hostile = eo.Router(eo.Network(hill()._roads, credit="<script>"), LEAF)
    assert "&lt;script&gt;" in hostile.route(0, 2, charge_kwh=30)._repr_html_()


def test_warnings_name_a_far_place_and_an_assumed_power():
    router = eo.Router(hill(), LEAF)
    assert router.route(0, 2, charge_kwh=30).warnings == []
    far = (0.007, 0.01)
    assert pickled(router.profile(0, far)).warnings == [
        "The route misses the destination by 778 m, as no road leads nearer."
    ]
    assert "1 trip" in router.profiles([0, far], [2, 2]).warnings[0]
    plan = router.plan(0, 2, charge_kwh=0, chargers=[eo.Charger(0)])
    assert plan.warnings[0] == "The charger at stop 1 states no power; 11 kW is assumed."


def test_the_page_and_the_document_agree_on_how_far_a_range_goes(router):
    reach = router.reachable(7, charge_kwh=2)
    farthest_m = reach.to_dict()["farthest"]["straight_distance_m"]
    assert content.document(reach)["farthestM"] == farthest_m > 1000


def test_a_cell_without_its_routes_shows_as_text_in_a_notebook():
    router = eo.Router(eo.example_network(), eo.Vehicle.preset("nissan-leaf"))
    assert pickle.loads(pickle.dumps(router.matrix(range(11))))[1, 2]._repr_html_() is None
