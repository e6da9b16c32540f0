"""The roads, towns and chargers under the map, as sheets."""

import base64
from itertools import pairwise

import numpy as np
import pytest
import shapely

import eoprofile as eo
from eoprofile.network.kinds import Town
from eoprofile.outputs.page import basemap, content
from eoprofile.outputs.page.basemap import Basemap, index
from eoprofile.outputs.page.basemap.grades import GRADES
from eoprofile.outputs.page.basemap.world import World, tile_side
from tests.outputs.browsing import grid
from tests.readers.osm_files import CAR

EQUATOR_M = 2 * np.pi * 6_371_000


@pytest.fixture(scope="module")
def example():
    return eo.example_network()


def map_of(network):
    return Basemap(network._roads, network._towns, network.chargers)


def unpacked(text):
    values, number, shift = [0], 0, 0
    for octet in base64.b64decode(text):
        number, shift = number | (octet & 127) << shift, shift + 7
        if octet < 128:
            values.append(values[-1] + (~(number >> 1) if number & 1 else number >> 1))
            number = shift = 0
    return values[1:]


def lines(packed):
    """In metres at the equator, from the world's corner."""
    xy = np.transpose([unpacked(packed[axis]) for axis in "xy"]) / packed["across"] * EQUATOR_M
    return [shapely.LineString(xy[a:b]) for a, b in pairwise([0, *unpacked(packed["ends"])])]


def grades(packed):
    return {[*GRADES][number] for number in unpacked(packed["grade"])}


def tile_at(ground, zoom, lon, lat):
    return ground.tile(zoom, *(ground.world.project(lon, lat) // tile_side(zoom)).astype(int))


@pytest.mark.parametrize("west", [0, 179.997])
def test_each_road_is_stored_once_even_across_the_date_line(west):
    router = eo.Router(grid(9, west=west), CAR)
    sheet = content.document(router.profile(0, 80))["map"]["sheet"]
    roads = shapely.MultiLineString(lines(sheet["roads"]))
    assert roads.length == pytest.approx(2 * 9 * 800, rel=0.005)
    assert np.diff(np.reshape(roads.bounds, (2, 2)), axis=0) == pytest.approx(800, abs=2)
    assert sheet["whole"]


def test_roads_that_only_share_their_middle_or_their_ends_all_show():
    # A cross of two diagonals, of which one is fast one way; and a loop.
    network = eo.Network.from_arrays(
        [0, 3, 1, 2, 0],
        [3, 0, 2, 1, 0],
        lon=[0, 0.01, 0, 0.01],
        lat=[0, 0, 0.01, 0.01],
        elevation_m=[0] * 4,
        speed_kmh=[30, 120, 30, 30, 30],
    )
    roads = tile_at(map_of(network), 5, 0.005, 0.005)["roads"]
    assert (len(lines(roads)), grades(roads)) == (2, {"motorway", "street"})


def test_a_tile_has_every_road_that_crosses_it(example):
    ground, roads = map_of(example), example._roads
    segments, arcs = roads.segments_of(np.arange(0, example.arc_count, 397))
    lon, lat = (np.add(*roads.ends(key, segments, arcs)) / 2 for key in ("lon", "lat"))
    for position in zip(lon[::3], lat[::3], strict=True):
        point = shapely.Point(ground.world.project(*position) * EQUATOR_M)
        assert shapely.distance(point, lines(tile_at(ground, 15, *position)["roads"])).min() < 3
    assert lines(tile_at(ground, 15, 10, 10)["roads"]) == []


def test_lesser_roads_and_names_wait_for_a_closer_zoom(example, monkeypatch):
    monkeypatch.setattr(index, "TILE_SEGMENTS", 3000)
    ground, town = map_of(example), (example.lon[0], example.lat[0])
    far, near = (tile_at(ground, zoom, *town) for zoom in (6, 13))
    assert grades(far["roads"]) == {"motorway", "primary"}
    assert {"primary", "minor", "street"} <= grades(near["roads"])
    assert (far["roads"]["names"], "A1" in near["roads"]["names"]) == ([""], True)
    assert (len(far["towns"]), far["chargers"][0]["name"]) == (23, "Eastwick")
    assert [each["name"] for each in near["towns"] + near["chargers"]] == ["Aldermouth"] * 2


def test_a_tile_stays_small_where_all_is_alike(monkeypatch):
    monkeypatch.setattr(index, "TILE_SEGMENTS", 500)
    network = grid(80)
    towns = [Town("Town", "village", 0.01, 0.0001 * at, at) for at in range(1, 500)]
    sheet = tile_at(Basemap(network._roads, towns, ()), 10, 0.01, 0.01)
    roads = shapely.MultiLineString(lines(sheet["roads"]))
    assert 50_000 < roads.length < 105_000
    assert roads.envelope.area > 0.9 * 7900**2
    assert [town["weight"] for town in sheet["towns"]] == [*range(499, 379, -1)]


def test_a_huge_network_gives_a_page_only_the_surroundings(monkeypatch):
    monkeypatch.setattr(basemap, "MAX_SEGMENTS", 2000)
    router = eo.Router(grid(80), CAR)
    sheet = content.document(router.profile(0, 79))["map"]["sheet"]
    roads = shapely.MultiLineString(lines(sheet["roads"]))
    west, north, east, south = roads.bounds
    assert not sheet["whole"]
    assert 190_000 < roads.length < 201_000
    assert (east - west, south - north < 2000) == (pytest.approx(7900, abs=2), True)

    reach = content.document(router.reachable(0, charge_kwh=30))["map"]["reach"]
    assert reach["simplified"]
    assert sum(len(line.coords) - 1 for line in lines(reach)) <= 1000
    assert shapely.MultiLineString(lines(reach)).envelope.area == pytest.approx(7900**2, rel=0.1)


def test_the_world_runs_on_across_the_date_line():
    world = World.around(np.array([179.0, 179.5, -179.5]))
    assert world.project([179.1, -179.1], [0, 0])[0] == pytest.approx([0.9975, 1.0025])
