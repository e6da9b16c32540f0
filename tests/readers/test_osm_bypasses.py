"""Hops off a motorway and on again, which are banned until the carriageway is closed or jammed."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import eoprofile as eo
from eoprofile.network.kinds import Trait
from eoprofile.routing.bypasses import opened
from eoprofile.routing.closures import closures
from tests.readers.osm_files import CAR, at, nodes, read, restriction, way

MOTORWAY, LINK = "highway=motorway,maxspeed=120", "highway=motorway_link,maxspeed=60"
STRAIGHT, HOP = [1, 2, 8, 3, 4], [1, 2, 5, 6, 3, 4]
POINTS = {1: (0, 0), 2: (20, 0), 8: (23, 0), 3: (27, 0), 4: (50, 0), 5: (22, -0.4), 6: (25, -0.4)}


def interchange(folder, *more, middle=LINK, beside=MOTORWAY, onward=MOTORWAY, **options):
    """Each way has the numbers of its ends.

    1 ──▶ 2 ──▶ 8 ──▶ 3 ──▶ 4
          └─▶ 5 ─▶ 6 ─┘
    """
    tags = {12: MOTORWAY, 28: beside, 83: beside, 34: onward, 25: LINK, 56: middle, 63: LINK}
    ways = [way(number, divmod(number, 10), each) for number, each in tags.items()]
    return read(folder, *nodes(POINTS), *ways, *more, **options)


def drive(network, speeds=None, origin=1, destination=4):
    """The junctions on the best route, with and without the index; or None."""
    router = eo.Router(network, CAR, conditions=eo.Conditions(speeds=speeds))
    try:
        found = router.route(origin, destination, charge_kwh=20).nodes.tolist()
    except eo.NoRouteError:
        return None
    assert router.build_index().route(origin, destination, charge_kwh=20).nodes.tolist() == found
    return found


def lifted(network, speeds):
    return opened(network._roads, eo.Conditions(speeds=speeds)._speeds).tolist()


@pytest.mark.parametrize("turn_costs", [True, False])
@pytest.mark.parametrize("middle", [LINK, "highway=unclassified,oneway=yes", "highway=secondary"])
def test_a_closed_or_jammed_carriageway_opens_the_hop(tmp_path, middle, turn_costs):
    network = interchange(tmp_path, middle=middle, turn_costs=turn_costs)
    for speeds in (None, {}, {28: 100}, {12: 3}, {999: 0}):
        assert drive(network, speeds) == STRAIGHT
    for speeds in ({28: 0}, {83: 0}, {28: 3}, {83: 3}):
        assert drive(network, speeds) == HOP
    assert drive(network, {28: 0}, at(10, 0), at(40, 0)) == HOP[1:-1]


def test_the_whole_carriageway_must_take_longer_than_the_hop(tmp_path):
    network = interchange(tmp_path)
    # The hop takes 47 s, and the carriageway usually 10 s and 13 s.
    assert network._roads.bypass_hop_s == pytest.approx([47.2], abs=0.1)
    for speeds in ({28: 61, 83: 61}, {28: 40}, {83: 50}, {28: 30, 83: 400}):
        assert lifted(network, speeds) == []
    for speeds in ({28: 58, 83: 58}, {28: 40, 83: 50}, {28: 0, 83: 400}):
        assert lifted(network, speeds) == network._roads.bypass_arc.tolist()


def test_a_carriageway_that_is_always_slower_must_also_be_slower_than_usual(tmp_path):
    network = interchange(tmp_path, beside="highway=motorway,maxspeed=40")
    counts = [len(lifted(network, speeds)) for speeds in ({12: 5}, {28: 40}, {28: 45}, {28: 39})]
    assert counts == [0, 0, 0, 1]


@pytest.mark.parametrize(("direction", "count"), [("forward", 0), ("backward", 1)])
def test_the_direction_is_that_of_the_carriageway(tmp_path, direction, count):
    ways = way(1, [1, 2], MOTORWAY), way(2, [3, 2], f"{MOTORWAY},oneway=-1")
    more = way(3, [3, 4], MOTORWAY), way(4, [2, 5, 3], LINK)
    file = tmp_path / "speeds.csv"
    file.write_text(f"way_id,speed_kmh,direction\n2,0,{direction}\n")
    assert len(lifted(read(tmp_path, *nodes(POINTS), *ways, *more), file)) == count


@pytest.mark.parametrize(
    "members",
    [
        "from:w63 via:n3 to:w34",
        "from:w25 via:n5 to:w56",
        "from:w25 via:w56 via:w63 to:w34",
        "from:w12 via:w25 via:w56 via:w63 to:w34",
    ],
)
def test_a_turn_restriction_on_the_hop_stays(tmp_path, members):
    network = interchange(tmp_path, restriction(1, members, "no_straight_on"))
    assert (drive(network), drive(network, {28: 0})) == (STRAIGHT, None)


@pytest.mark.parametrize("start", ["from:w63", "from:w12 via:w25 via:w56 via:w63"])
def test_a_turn_restriction_that_runs_on_past_the_hop_stays(tmp_path, start):
    ends = *nodes({7: (60, 0), 9: (55, -3)}), way(47, [4, 7], MOTORWAY), way(49, [4, 9], LINK)
    no_exit = restriction(1, f"{start} via:w34 to:w49", "no_right_turn")
    network = interchange(tmp_path, *ends, no_exit)
    assert drive(network, None, 1, 9) == [*STRAIGHT, 9]
    assert drive(network, {28: 0}, 1, 7) == [*HOP, 7]
    assert drive(network, {28: 0}, 1, 9) is None


def test_overlapping_hops_open_each_by_its_own_carriageway(tmp_path):
    """A second entry leads from 5 to 8, and a second exit from 8 to 6."""
    network = interchange(tmp_path, way(58, [5, 8], LINK), way(86, [8, 6], LINK))
    assert drive(network) == STRAIGHT
    assert drive(network, {28: 0, 56: 0, 86: 0}) == [1, 2, 5, 8, 3, 4]
    assert drive(network, {83: 0, 56: 0, 58: 0}) == [1, 2, 8, 6, 3, 4]
    assert drive(network, {28: 0, 83: 0, 56: 0}) == [1, 2, 5, 8, 6, 3, 4]
    roads = network._roads
    for closed, onward in ((28, {83, 34}), (83, {34})):
        assert set(roads.way_id[lifted(network, {closed: 0})]) == onward


def test_the_next_hop_stays_banned(tmp_path):
    points = nodes({7: (57, 0), 9: (80, 0), 10: (53, -0.4)})
    ways = way(47, [4, 7], MOTORWAY), way(79, [7, 9], MOTORWAY), way(99, [4, 10, 7], LINK)
    network = interchange(tmp_path, *points, *ways, turn_costs=False)
    roads = network._roads
    assert roads.way_id[lifted(network, {28: 0})].tolist() == [34]
    assert drive(network, {28: 0, 47: 0}, 1, 9) == [*HOP, 7, 9]
    one, both = (
        eo.Router(network, CAR, conditions=eo.Conditions(speeds=speeds)).route(1, 9, charge_kwh=20)
        for speeds in ({28: 0}, {28: 0, 47: 0})
    )
    assert both.energy_kwh < one.energy_kwh


@pytest.mark.parametrize(("start", "round_trip"), [(5, True), (6, True), (3, True), (3, False)])
def test_local_roads_neither_block_the_hop_nor_become_a_short_cut(tmp_path, start, round_trip):
    points = nodes({7: (35, -1), 9: (25, 30), 10: (60, 0)})
    ways = [way(70, [start, 7, 4], "highway=service,oneway=yes"), way(40, [4, 10], MOTORWAY)]
    ways += [way(41, [10, 9, 1], MOTORWAY)] * round_trip
    network = interchange(tmp_path, *points, *ways)
    assert drive(network, None, 1, 10) == [*STRAIGHT, 10]
    assert drive(network, {28: 0}, 1, 10) == [*HOP, 10]


def test_an_open_bypass_obeys_other_closures_and_a_banned_one_is_no_cause(tmp_path):
    network = interchange(tmp_path, onward=f"{MOTORWAY},toll=yes")
    assert drive(network, {28: 0, 34: 0}) is drive(network, {28: 0, 56: 0}) is None
    bypass = network._roads.bypass_arc
    for speeds, causes in ((None, []), ({28: 0}, ["avoiding tolls"])):
        day = eo.Conditions(avoid=["tolls"], speeds=speeds)
        found = closures(network._atlas, CAR, day)
        assert found.causes(network._roads, bypass, bypass[:0]) == causes


def test_a_graph_from_osmnx_has_bypasses():
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for number, point in POINTS.items():
        lat, lon = at(*point)
        graph.add_node(number, x=lon, y=lat)
    for number in (12, 28, 83, 34, 25, 56, 63):
        kind = "motorway_link" if number in (25, 56, 63) else "motorway"
        graph.add_edge(*divmod(number, 10), osmid=number, highway=kind, oneway=True, reversed=False)
    network = eo.Network.from_networkx(graph, elevation="flat")
    assert (drive(network), drive(network, {83: 0})) == (STRAIGHT, HOP)


def test_bypasses_are_saved(tmp_path):
    interchange(tmp_path).save(tmp_path / "map.eop", index=True)
    network = eo.Network.load(tmp_path / "map.eop")
    roads = network._roads
    assert roads.way_id[roads.have(Trait.BYPASS)].tolist() == [34]
    assert roads.way_id[roads.beside_arc].tolist() == [28, 83]
    assert (drive(network), drive(network, {28: 0})) == (STRAIGHT, HOP)


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("bypass_arc", [0], "bypass_arc does not list"),
        ("bypass_hop_s", [], "bypass_hop_s"),
        ("bypass_hop_s", [np.nan], "bypass_hop_s"),
        ("bypass_end", [1], "does not share out beside_arc"),
        ("beside_arc", [0, 99], "beside_arc holds arc 99"),
        ("beside_m", [1], "beside_m"),
        ("beside_m", [1, -1], "beside_m"),
        ("tail", None, "does not leave a copy"),
    ],
)
def test_damaged_bypasses_are_refused(tmp_path, name, values, words):
    roads = interchange(tmp_path)._roads
    good = getattr(roads, name)
    bad = np.zeros_like(good) if values is None else np.array(values, good.dtype)
    eo.Network(replace(roads, **{name: bad})).save(tmp_path / "map.eop")
    with pytest.raises(eo.InputError, match=words):
        eo.Network.load(tmp_path / "map.eop")
