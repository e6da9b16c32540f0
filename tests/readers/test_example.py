import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import eoprofile as eo
from eoprofile.basics import geo
from eoprofile.readers.example import plan


@pytest.fixture(scope="module", params=[0, 1, 2**70])
def network(request):
    return eo.example_network(seed=request.param)


def test_it_says_that_it_is_generated(network):
    assert "generated" in network.name.lower()
    assert "generated" in network.credit.lower()


def test_it_is_one_region_of_about_100_km(network):
    roads, size = network._roads, network.node_count
    graph = coo_array((np.ones(network.arc_count), (roads.tail, roads.head)), shape=(size, size))
    assert connected_components(graph, connection="strong")[0] == 1
    assert 2000 < size < 6000
    assert 90e3 < geo.distance_m(network.lon.min(), 45, network.lon.max(), 45) < 110e3


def test_roads_wind_at_drivable_grades_and_varied_speeds(network):
    roads = network._roads
    segments, arcs = roads.segments_of(np.arange(network.arc_count))
    (lon1, lon2), (lat1, lat2), (low, high) = (
        roads.ends(column, segments, arcs) for column in ("lon", "lat", "elevation_m")
    )
    assert len(segments) > 3 * network.arc_count
    assert roads.length_m == pytest.approx(geo.distance_m(lon1, lat1, lon2, lat2), abs=0.01)
    assert 0.08 < (abs(high - low) / roads.length_m).max() < 0.12
    assert np.ptp(network.elevation_m) > 2000
    assert {30, 50, 80, 120} <= set(roads.speed_kmh)


def test_towns_keep_their_ids_and_have_the_chargers(network):
    assert (plan.NODES["Brenford"], plan.NODES["Highcombe"]) == (1, 7)
    assert len({charger.power_kw for charger in network.chargers}) > 3
    for charger in network.chargers:
        town = plan.NODES[charger.name]
        assert charger.place == (network.lat[town], network.lon[town])


def test_towns_and_passes_are_found_by_name(network):
    for name, kind in [("Brenford", "town"), ("Highcombe", "village"), ("Eagle Pass", "pass")]:
        best, node = network.find(name.lower())[0], plan.NODES[name]
        assert (best.name, best.kind) == (name, kind)
        assert best.position == (network.lat[node], network.lon[node])


def test_roads_have_classes_and_names(network):
    router = eo.Router(network, eo.Vehicle.preset("nissan-leaf"))
    assert "M1" in [road.name for road in router.fastest(0, 4, charge_kwh=39).roads]
    calm = router.with_conditions(eo.Conditions(avoid=["motorways"])).fastest(0, 4, charge_kwh=39)
    assert {road.name for road in calm.roads} & {"A1", "M1"} == {"A1"}
    assert calm.warnings == []


def test_a_fuller_battery_takes_the_higher_pass(network):
    pieces = eo.Router(network, eo.Vehicle.preset("nissan-leaf")).profile(7, 1).pieces
    assert plan.NODES["Eagle Pass"] not in pieces[0].route.nodes
    assert plan.NODES["Eagle Pass"] in pieces[-1].route.nodes


def test_the_seed_decides_everything(tmp_path):
    saved = []
    for seed in (5, 5, 6):
        eo.example_network(seed=seed).save(tmp_path / "example.eop")
        saved.append((tmp_path / "example.eop").read_bytes())
    assert saved[0] == saved[1] != saved[2]
    assert eo.Network.load(tmp_path / "example.eop").chargers


@pytest.mark.parametrize("seed", [-1, 0.5, None, "0"])
def test_a_bad_seed_is_named(seed):
    with pytest.raises(eo.InputError, match="seed"):
        eo.example_network(seed=seed)
