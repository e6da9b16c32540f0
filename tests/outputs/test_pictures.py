"""What is drawn, against the results' own numbers."""

import json
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import eoprofile as eo
from eoprofile.basics import geo
from eoprofile.outputs.colours import ROUTE_COLOURS
from eoprofile.outputs.pictures import (
    basemap,
    benchmark,
    check_figure_path,
    save_benchmark_figure,
    save_figure,
)
from eoprofile.outputs.pictures.figure import compose
from eoprofile.routing import experiment


@pytest.fixture(scope="module")
def router():
    return eo.Router(eo.example_network(), eo.Vehicle.preset("nissan-leaf", capacity_kwh=14))


@pytest.fixture(scope="module")
def results(router):
    return {
        "profile": router.profile(7, 1),
        "route": router.route(7, 1, charge_kwh=12, via=[3]),
        "tradeoff": router.tradeoff(7, 1, charge_kwh=12),
        "plan": router.plan(1, 7, charge_kwh=2),
        "range": router.reachable(7, charge_kwh=3),
    }


def new_axes():
    return FigureCanvasAgg(Figure()).figure.add_subplot()


def drawn(ax, gid):
    return ax.figure.findobj(lambda artist: artist.get_gid() == gid)


def pixels(ax):
    ax.figure.canvas.draw()
    return np.asarray(ax.figure.canvas.buffer_rgba())


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def road_lines(ax, gid="roads"):
    (collection,) = drawn(ax, gid)
    points = np.concatenate([path.vertices for path in collection.get_paths()])
    return points.reshape(-1, 3, 2)[:, :2]


def chain(**known):
    """0 → 1 → 2, and no way back."""
    return eo.Router.from_energies([0, 1], [1, 2], [5, -4], capacity_kwh=10, **known)


def fan(count):
    """A trunk from 0 to 1, then `count` ways to 2, each slower and thriftier than the last."""
    ways = np.arange(count)
    return eo.Router.from_energies(
        [0, *[1] * count, *(ways + 3)],
        [1, *(ways + 3), *[2] * count],
        [1, *(count - ways), *[0] * count],
        capacity_kwh=100,
        duration_s=[60, *(60 * ways), *[60] * count],
        lon=[0, 0.1, 0.2, *[0.15] * count],
        lat=[0, 0, 0, *(0.1 * ways / count)],
    ).tradeoff(0, 2, charge_kwh=100, tolerance=0)


def check_pieces(profile):
    ax = profile.plot(new_axes())
    for line, piece in zip(drawn(ax, "piece"), profile.pieces, strict=True):
        x, y = line.get_data()
        assert (x[0], x[-1]) == (piece.from_kwh, piece.to_kwh)
        assert line.get_color() == ROUTE_COLOURS[piece.label]
        inside = np.linspace(x[0], x[-1], 50)[:-1]
        assert np.interp(inside, x, y) == pytest.approx(profile.energy_kwh(inside), abs=3e-6)
    return ax


def test_a_profile_shows_each_piece_and_shades_the_impossible(results):
    profile = results["profile"]
    ax = check_pieces(profile)
    (shade,) = drawn(ax, "impossible")
    assert (shade.get_x(), shade.get_width()) == (0, profile.min_charge_kwh)
    assert ax.get_xlim() == (0, 14)
    assert [words.split(":")[0] for words in legend(ax)] == ["A", "B", "C", "Impossible"]


@pytest.mark.parametrize("reserve_kwh", [0, 1.5])
def test_a_profile_rises_where_the_battery_overflows(reserve_kwh):
    own = eo.Router.from_energies(
        [0, 1, 0], [1, 2, 2], [-3, 4, 2], capacity_kwh=10, reserve_kwh=reserve_kwh
    )
    ax = check_pieces(own.profile(0, 2))
    # The way down and up takes 1 kWh until the descent fills the battery, from 7 kWh on.
    assert drawn(ax, "piece")[0].get_xydata().tolist() == [[1 + reserve_kwh, 1], [7, 1], [8, 2]]


@pytest.mark.parametrize(
    ("trip", "cause"), [((0, 1), "even a full battery"), ((1, 0), "no road connects")]
)
def test_an_impossible_trip_is_drawn_with_its_cause(trip, cause, tmp_path):
    lon, lat = [1, 1.1], [42, 42.2]
    own = eo.Router.from_energies([0], [1], [11], capacity_kwh=10, lon=lon, lat=lat)
    profile = own.profile(*trip)
    ax = profile.plot(new_axes())
    assert drawn(ax, "impossible")[0].get_width() == 10
    assert cause in ax.get_title()
    ax = profile.plot_map(new_axes())
    for gid, node in zip(("start", "destination"), trip, strict=True):
        assert drawn(ax, gid)[0].get_xydata().tolist() == [[lon[node], lat[node]]]
    save_figure(profile, tmp_path / "no.png")


@pytest.mark.parametrize(("name", "mark"), [("route", "via"), ("plan", "stop")])
def test_charge_and_height_along_the_way(results, name, mark):
    trip = results[name]
    ax = trip.plot(new_axes())
    for gid, column in (("charge", "charge_kwh"), ("height", "elevation_m")):
        x, y = drawn(ax, gid)[0].get_data()
        assert y.tolist() == [value for leg in trip.legs for value in getattr(leg.trace, column)]
        assert x[-1] == pytest.approx(trip.distance_m / 1000)
    ends_km = np.cumsum([leg.distance_m for leg in trip.legs]) / 1000
    expected = np.column_stack([ends_km, [leg.arrival_kwh for leg in trip.legs]])[:-1]
    assert np.vstack([line.get_xydata() for line in drawn(ax, mark)]) == pytest.approx(expected)


def test_a_plans_stops_lie_at_their_chargers(results):
    plan = results["plan"]
    ax = plan.plot_map(new_axes())
    marks = np.vstack([line.get_xydata() for line in drawn(ax, "stop")])
    assert marks[:, ::-1] == pytest.approx(np.array([stop.charger.place for stop in plan.stops]))
    assert all(stop.charger.name in " ".join(legend(ax)) for stop in plan.stops)


@pytest.mark.parametrize("count", [1, 7, 8, 40])
def test_the_front_has_every_route_and_the_map_the_same_colours(count):
    tradeoff = fan(count)
    ax = tradeoff.plot(new_axes())
    front = [[route.duration_s / 60, route.energy_kwh] for route in tradeoff]
    assert len(front) == count
    assert drawn(ax, "front")[0].get_xydata().tolist() == front
    dots = {front.index([*dot.get_xydata()[0]]): dot.get_color() for dot in drawn(ax, "route")}
    assert {0, count - 1} <= dots.keys()
    assert len(set(dots.values())) == len(dots) == (count if count <= 7 else 5)
    assert all(dots[at] == ROUTE_COLOURS[at % 7] for at in dots if (at, count) != (7, 8))
    lines = drawn(tradeoff.plot_map(new_axes()), "route")
    for line, (at, colour) in zip(lines, dots.items(), strict=True):
        assert line.get_color() == colour
        assert line.get_ydata().tolist() == tradeoff[at].trace.lat.tolist()


@pytest.mark.parametrize("count", [7, 8, 15])
def test_geojson_gives_a_tradeoff_the_pictures_colours(tmp_path, count):
    tradeoff = fan(count)
    tradeoff.save_geojson(tmp_path / "front.json")
    saved = json.loads((tmp_path / "front.json").read_text("utf-8"))["features"]
    strokes = [each["properties"]["stroke"] for each in saved if "stroke" in each["properties"]]
    minutes = [route.duration_s / 60 for route in tradeoff]
    for dot in drawn(tradeoff.plot(new_axes()), "route"):
        assert dot.get_color() == strokes[minutes.index(dot.get_xdata()[0])]


def test_all_routes_show_on_a_road_that_they_share():
    ax = fan(5).plot_map(new_axes())
    ax.get_legend().remove()
    ax.figure.set_dpi(200)
    image = pixels(ax)
    column = image[:, round(ax.transData.transform((0.05, 0))[0])]
    assert set(ROUTE_COLOURS[:5]) <= {to_hex(pixel / 255) for pixel in column}


def test_a_profiles_map_has_each_route_in_its_colour(results):
    profile = results["profile"]
    lines = drawn(profile.plot_map(new_axes()), "route")
    for line, piece in zip(lines, profile.pieces, strict=True):
        assert line.get_color() == ROUTE_COLOURS[piece.label]
        assert line.get_xdata().tolist() == piece.route.trace.lon.tolist()


def test_a_map_is_true_to_scale(results):
    ax = results["route"].plot_map(new_axes())
    pixels(ax)
    lon, lat = np.mean(ax.get_xlim()), np.mean(ax.get_ylim())
    here, east, north = ax.transData.transform([(lon, lat), (lon + 0.1, lat), (lon, lat + 0.1)])
    m_per_pixel = geo.distance_m(lon, lat, lon + 0.1, lat) / (east - here)[0]
    upward = geo.distance_m(lon, lat, lon, lat + 0.1) / (north - here)[1]
    assert upward == pytest.approx(m_per_pixel, rel=0.01)
    bar_m = drawn(ax, "scale")[0].get_window_extent().width * m_per_pixel
    assert f"{bar_m / 1000:.1f} km".replace(".0", "") in [
        text.get_text() for text in ax.findobj(matplotlib.text.Text)
    ]


def test_each_road_is_drawn_once_and_crowds_are_thinned(monkeypatch):
    lon, lat = np.linspace(1, 2, 1001), np.linspace(42, 43, 1001)
    nodes = np.arange(1000)
    arcs = [*nodes, *(nodes + 1)], [*(nodes + 1), *nodes], [0.001] * 2000
    own = eo.Router.from_energies(*arcs, capacity_kwh=10, lon=lon, lat=lat)
    route = own.route(0, 1000, charge_kwh=5)
    assert sorted(road_lines(route.plot_map(new_axes()))[:, :, 0].min(axis=1)) == [*lon[:-1]]
    near = road_lines(own.route(500, 510, charge_kwh=5).plot_map(new_axes()))
    assert 25 < len(near) < 50
    monkeypatch.setattr(basemap, "_MOST_LINES", 100)
    thinned = road_lines(route.plot_map(new_axes()))
    assert len(thinned) < 700
    unbroken = shapely.line_merge(shapely.multilinestrings(thinned.round(9)))
    assert unbroken.geom_type == "LineString"
    assert shapely.hausdorff_distance(unbroken, shapely.linestrings(lon, lat)) < 0.005


def test_a_range_shows_its_outline_and_its_roads(results):
    reach = results["range"]
    ax = reach.plot(new_axes())
    assert drawn(ax, "outline")[0].get_path().vertices.tolist() == (
        shapely.get_coordinates(reach.outline).tolist()
    )
    reached = shapely.multilinestrings(road_lines(ax, "reached"))
    assert shapely.distance(reached, shapely.points(reach.lon, reach.lat)[::20]).max() < 1e-4
    assert reach.outline.covers(reached)


def test_a_map_runs_on_over_the_date_line():
    own = chain(lon=[179.9, -179.95, -179.8], lat=[-17, -17, -17.1])
    for result in (own.route(0, 2, charge_kwh=6), own.reachable(0, charge_kwh=6)):
        ax = result.plot_map(new_axes())
        pixels(ax)
        assert 0.3 < np.ptp(ax.get_xlim()) < 0.6
        assert np.ptp(road_lines(ax)[:, :, 0]) == pytest.approx(0.3)


def test_the_legend_hides_no_route_and_no_terrain(results):
    for ax, gid in (
        (results["profile"].plot_map(new_axes()), "route"),
        (results["plan"].plot(new_axes()), "height"),
    ):
        pixels(ax)
        top = max(line.get_window_extent().y1 for line in drawn(ax, gid))
        assert top < ax.get_legend().get_window_extent().y0


def test_every_picture_has_the_credit_once(router, results):
    for result in results.values():
        for ax in (result.plot(new_axes()), result.plot_map(new_axes()), compose(result).axes[0]):
            assert [text.get_text() for text in drawn(ax, "credit")] == [router.network.credit]


@pytest.mark.parametrize(
    ("known", "label", "end"),
    [({}, "Arcs driven", 2), ({"duration_s": [60, 120]}, "Driving time (min)", 3)],
)
def test_a_bare_route_is_drawn_along_what_is_known(known, label, end):
    ax = chain(**known).route(0, 2, charge_kwh=6).plot(new_axes())
    x, y = drawn(ax, "charge")[0].get_data()
    assert (ax.get_xlabel(), x[-1], y.tolist()) == (label, end, [6, 1, 5])
    assert not drawn(ax, "height")


def test_without_coordinates_there_are_charts_but_no_maps(tmp_path):
    own = chain(duration_s=[60, 60], elevation_m=[0, 500, 100])
    plan = own.plan(0, 2, charge_kwh=1, chargers=[eo.Charger(0, power_kw=50)])
    for result in (own.profile(0, 2), own.tradeoff(0, 2, charge_kwh=6), plan):
        assert "nan" not in " ".join(legend(compose(result).axes[0]))
        with pytest.raises(eo.InputError, match="lon= and lat="):
            result.plot_map(new_axes())
    with pytest.raises(eo.InputError, match="lon= and lat="):
        save_figure(own.reachable(0, charge_kwh=6), tmp_path / "range.png")
    assert not list(tmp_path.iterdir())


def test_trips_that_go_nowhere(router, tmp_path):
    place = (45.11, -29.9)
    for result in (
        router.profile(1, 1),
        router.route(place, place, charge_kwh=0),
        router.plan(1, 1, charge_kwh=1),
        chain(lon=[0, 1, 2], lat=[0, 0, 0], reserve_kwh=2).reachable(0, charge_kwh=0),
    ):
        figure = compose(result)
        figure.savefig(tmp_path / "still.png", dpi=30)
        ax = figure.axes[0]
        x, y = drawn(ax, "start")[0].get_xydata()[0]
        assert ax.viewLim.contains(x, y)
        assert 0 < ax.viewLim.height < 0.02


@pytest.mark.parametrize("parse_math", [True, False])
def test_names_stay_text(tmp_path, parse_math):
    own = chain(lon=[0, 0.1, 0.2], lat=[0, 0, 0.1], duration_s=[60, 60])
    charger = eo.Charger(0, power_kw=50, name="$\\bad{$ \\$ <b>&\x00\x1b\ud800!")
    with matplotlib.rc_context({"svg.fonttype": "none", "text.parse_math": parse_math}):
        save_figure(own.plan(0, 2, charge_kwh=1, chargers=[charger]), tmp_path / "plan.svg")
    text = "".join(ElementTree.parse(tmp_path / "plan.svg").getroot().itertext())
    assert "$\\bad{$ \\$ <b>&   !" in text


@pytest.mark.parametrize(
    ("name", "file", "start"),
    [("profile", "a.PNG", b"\x89PNG"), ("plan", "a.svg", b"<?xml"), ("range", "a.pdf", b"%PDF")],
)
def test_the_suffix_picks_the_format(results, tmp_path, name, file, start):
    save_figure(results[name], tmp_path / file)
    assert (tmp_path / file).read_bytes().startswith(start)
    assert [path.name for path in tmp_path.iterdir()] == [file]


def test_bad_arguments(results, tmp_path):
    for name, cause in (("a.jpg", r"\.png, \.svg or \.pdf"), ("no/a.png", "no folder")):
        with pytest.raises(eo.InputError, match=cause):
            check_figure_path(tmp_path / name)
    with pytest.raises(eo.InputError, match="ax must be"):
        results["profile"].plot("profile.png")
    with pytest.raises(eo.InputError, match="nothing to show"):
        eo.Tradeoff().plot(new_axes())


def test_the_benchmark_has_a_dot_for_each_trip(router, tmp_path):
    trips = [*experiment.random_trips(router.network.node_ids, 12, 0), (1, 1)]
    trials = [trial for trip in trips if (trial := experiment.run(router, trip, 1))]
    figure = benchmark.compose(trials, "", "")
    for ax, name in zip(figure.axes, ("forward", "backward", "bidirectional"), strict=True):
        expected = [
            (trial.energy_kwh, 100 * (trial.stats[name].expansions - astar) / astar)
            for trial in trials
            if (astar := trial.stats["astar"].expansions)
        ]
        assert np.asarray(ax.collections[0].get_offsets()) == pytest.approx(np.array(expected))
        assert all(ax.viewLim.contains(*dot) for dot in expected)
    save_benchmark_figure([], tmp_path / "none.svg", setting="$\\bad{$", credit="Somebody")
    assert "Somebody" in (tmp_path / "none.svg").read_text()


def test_libraries_load_when_first_needed(tmp_path):
    program = """if True:
        import sys, eoprofile as eo, eoprofile.outputs.pictures as pictures
        route = eo.Router.from_energies([0], [1], [1], capacity_kwh=2, lon=[0, 1], lat=[0, 1])
        route = route.route(0, 1, charge_kwh=2)
        route.save_geojson("a.geojson"), route.save_gpx("a.gpx")
        assert not {"matplotlib", "shapely"} & set(sys.modules)
        pictures.save_figure(route, "a.png")
        from matplotlib.figure import Figure
        ax = Figure().add_subplot()
        assert route.plot(ax) is ax and "matplotlib.pyplot" not in sys.modules
        sys.modules["matplotlib"].use("agg")
        assert route.plot().figure is sys.modules["matplotlib.pyplot"].gcf()
    """
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)


def test_reprs_are_short_and_never_understate_a_need(results):
    profile, plan = results["profile"], results["plan"]
    for result in (*results.values(), profile.pieces[0], plan.stops[0], plan.legs[0].trace):
        assert repr(result).startswith(f"<{type(result).__name__}")
        assert len(repr(result)) <= 80
    tight = eo.Router.from_energies([0], [1], [1.0001], capacity_kwh=2).profile(0, 1)
    assert repr(tight) == "<Profile: needs 1.001 kWh, 1 route>"
    assert "1.001 kWh" in tight.plot(new_axes()).get_title()
