"""The saved page, as a user meets it in Chromium."""

import pickle
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import eoprofile as eo
from eoprofile.outputs.colours import ROUTE_COLOURS
from eoprofile.outputs.page import content, write
from tests.outputs import browsing
from tests.outputs.browsing import HOSTILE, cells, drawn, figures, middle, painted, shows, slid
from tests.readers.osm_files import CAR


@pytest.fixture(scope="module")
def tab():
    """One page for all tests, and its faults. Any request but for the file is one."""
    with browsing.chromium() as browser:
        faults = []
        page = browsing.watched(browser, faults, offline=True, **browsing.DESKTOP)
        page.on("request", lambda sent: sent.url.endswith(".html") or faults.append(sent.url))
        yield page, faults


@pytest.fixture
def show(tab, tmp_path):
    """Opens a result's page."""
    page, faults = tab
    faults.clear()

    def opened(result):
        write(result, tmp_path / "page.html")
        page.goto((tmp_path / "page.html").as_uri())
        return drawn(page)

    yield opened
    assert faults == []


@pytest.fixture(scope="module")
def router():
    return eo.Router(eo.example_network(), CAR)


def pin_gap(page):
    """From the start's pin to the destination's, in pixels."""
    start, end = (middle(drawn(page).locator(f".pin.{kind}")) for kind in ("start", "destination"))
    return np.hypot(*np.subtract(end, start))


def check_every_charge(page, profile, capacity_kwh):
    edges = [piece.from_kwh + step for piece in profile.pieces for step in (-1e-6, 0, 1e-6)]
    charges = (
        np.clip([*np.linspace(0, capacity_kwh, 14), *edges], 0, capacity_kwh).round(6).tolist()
    )
    for charge, (shown, verdict) in zip(charges, slid(page, charges), strict=True):
        if charge < profile.min_charge_kwh:
            assert set(shown.values()) == {None}
            assert "Too little" in verdict
        else:
            assert shows(shown, profile.route(charge))
            assert shown["energy"] == profile.energy_kwh(charge)


def test_the_slider_gives_the_numbers_of_the_api(show, router):
    car = eo.Vehicle.preset("nissan-leaf", capacity_kwh=16, reserve_kwh=1.5)
    profile = router.with_vehicle(car).profile(7, 1, via=[3])
    assert profile.feasible
    check_every_charge(show(profile), profile, 16)


@pytest.mark.parametrize("seed", range(2))
def test_a_battery_that_fills_up_on_the_way(show, seed):
    # Twelve roads of five arcs each from node 0 to node 1.
    random = np.random.default_rng(seed)
    nodes = np.column_stack([[0] * 12, np.arange(2, 50).reshape(12, 4), [1] * 12])
    heights = np.append([5, 0], random.uniform(0, 9, 48))
    tail, head = nodes[:, :-1].ravel(), nodes[:, 1:].ravel()
    energy_kwh = heights[head] - heights[tail] + random.uniform(0, 1, 60)
    router = eo.Router.from_energies(tail, head, energy_kwh, capacity_kwh=9.7, reserve_kwh=0.3)
    profile = router.profile(0, 1)
    assert profile.energy_kwh(9.7) > profile.energy_kwh(profile.pieces[-1].from_kwh)
    page = show(profile)
    check_every_charge(page, profile, 9.7)
    assert not page.is_visible("#map")
    assert "no coordinates" in page.inner_text("#panel")


def test_the_slider_switches_the_route_on_the_map_and_in_the_charts(show, router):
    profile = router.profile(7, 1)
    page = show(profile)
    for piece in profile.pieces:
        slid(page, [piece.from_kwh])
        assert page.locator(".route.chosen").get_attribute("stroke") == ROUTE_COLOURS[piece.label]
        for chart in ("height", "charge"):
            line = page.locator(f"#{chart}-chart polyline")
            assert line.get_attribute("stroke") == ROUTE_COLOURS[piece.label]
            assert len(line.get_attribute("points").split()) == len(piece.route.trace.lon)
        assert page.inner_text("#energy") == f"{piece.route.energy_kwh:.3f} kWh"
    lines = page.locator("#energy-chart polyline").all()
    assert tuple(line.get_attribute("stroke") for line in lines) == ROUTE_COLOURS[:3]
    page.click(".pin.sign >> text=B")
    assert "Route B" in page.inner_text("#verdict")
    slid(page, [1])
    needed = float(re.search(r"\(([\d.]+) kWh", page.inner_text("#verdict"))[1])
    assert 0 <= needed - profile.min_charge_kwh < 0.001
    assert page.locator("#along polyline").count() == 0


def test_mouse_keys_and_typing_set_the_charge(show, router):
    profile = router.profile(7, 1)
    page = show(profile)

    def charge():
        value = float(page.input_value("#charge"))
        assert shows(figures(page), profile.route(value))
        return value

    box = page.locator("#slider").bounding_box()
    page.mouse.click(box["x"] + 0.8 * box["width"], box["y"] + box["height"] / 2)
    clicked = charge()
    assert clicked == round(clicked, 2) == pytest.approx(0.8 * CAR.capacity_kwh, abs=1)
    page.keyboard.press("ArrowLeft")
    assert charge() < clicked
    page.keyboard.press("End")
    assert charge() == CAR.capacity_kwh
    page.click("#energy-chart svg")
    assert 10 < charge() < 25
    page.fill("#charge", "7.123456")
    assert charge() == float(page.input_value("#slider")) == 7.123456
    page.fill("#share", "25")
    assert charge() == CAR.capacity_kwh / 4
    page.fill("#charge", "500")
    page.keyboard.press("Enter")
    assert charge() == CAR.capacity_kwh


def test_a_click_selects_a_piece_of_one_mwh(show):
    tail, head, energy_kwh = [0, 0, 2, 0, 3], [1, 2, 1, 3, 1], [3, 5, -3, 5.000001, -4]
    profile = eo.Router.from_energies(tail, head, energy_kwh, capacity_kwh=85).profile(0, 1)
    assert [piece.from_kwh for piece in profile.pieces] == [3, 5, 5.000001]
    page = show(profile)
    for button, piece in zip(page.locator("#routes button").all(), profile.pieces, strict=True):
        button.click()
        assert button.get_attribute("aria-pressed") == "true"
        assert figures(page)["energy"] == piece.route.energy_kwh


@pytest.mark.parametrize(("trip", "reason"), [((0, 1), "full battery"), ((1, 0), "no road")])
def test_an_impossible_trip_says_why(show, trip, reason):
    router = eo.Router.from_energies([0], [1], [11], capacity_kwh=10, lon=[1, 2], lat=[3, 4])
    page = show(router.profile(*trip))
    assert reason in page.inner_text("#verdict")
    assert page.locator("#map .pin").count() == 2


def test_a_trip_that_stays_where_it_is(show, router):
    shown = figures(show(router.profile(7, 7)))
    assert shown["energy"] == shown["length"] == 0


def test_the_map_fits_a_trip_across_the_date_line(show):
    page = show(eo.Router(browsing.grid(30, west=179.99), CAR).route(0, 899, charge_kwh=5))
    gap = pin_gap(page)
    assert 400 < gap < 600
    assert painted(page)[0] > 10_000
    page.click("#zoom-out")
    assert pin_gap(page) == pytest.approx(gap / 2, abs=2)
    page.press("#ground", "0")
    assert pin_gap(page) == gap


def test_a_plan_lists_its_stops(show, router):
    router = router.with_vehicle(eo.Vehicle.preset("nissan-leaf", capacity_kwh=8))
    plan = router.plan(1, 7, charge_kwh=4)
    page = show(plan)
    assert page.locator(".pin.stop").count() == len(plan.stops) > 1
    assert shows(figures(page), plan)
    after_m = np.cumsum([leg.distance_m for leg in plan.legs])
    for row, stop, metres in zip(cells(page, "stops"), plan.stops, after_m[:-1], strict=True):
        assert stop.charger.name in row[0]
        assert f"after {metres / 1000:.1f} km" in row[0]
        charges = [f"{kwh / 8:.0%}\n{kwh:.3f}" for kwh in (stop.arrival_kwh, stop.departure_kwh)]
        assert row[1:] == [*charges, f"{stop.duration_s / 60:.0f}"]
    assert page.inner_text("#credit") == plan.credit
    assert page.locator("#warnings li").all_inner_texts() == plan.warnings != []


def test_a_step_takes_the_map_there(show, router):
    route = router.route(7, 1, charge_kwh=6)
    page = show(route)
    rows = cells(page, "steps")
    assert len(rows) == len(route.steps)
    assert rows[0][0].endswith("Start on B21")
    page.click("#steps >> text=Arrive")
    ends = middle(drawn(page).locator(".pin.destination")), middle(page.locator("#ground"))
    assert ends[0] == pytest.approx(ends[1], abs=2)


def test_a_pickled_result_has_its_routes_but_no_roads(show, router):
    profile = router.profile(7, 1)
    page = show(pickle.loads(pickle.dumps(profile)))
    assert (page.locator(".route").count(), painted(page)) == (3, [])
    assert "pickled" in page.inner_text("#panel")
    assert shows(slid(page, [7])[0][0], profile.route(7))
    page = show(pickle.loads(pickle.dumps(router.reachable(1, charge_kwh=3))))
    expect(page.locator("path.range")).to_be_visible()


def test_a_tradeoff_lets_the_user_choose(show, router):
    routes = router.tradeoff(7, 1, charge_kwh=20)
    page = show(routes)
    assert len(routes) > 2
    for button, route in zip(page.locator("#routes button").all(), routes, strict=True):
        button.dispatch_event("click")
        assert shows(figures(page), route)
    page.locator("#front-chart .dot").first.click(force=True)
    assert shows(figures(page), routes[0])


def test_the_ends_of_a_long_tradeoff_differ_in_colour(router):
    routes = router.tradeoff(7, 1, charge_kwh=20)
    routes[:] = [routes[0]] * 7 + [routes[-1]]
    assert content.answer(routes)["colours"] == [*ROUTE_COLOURS, ROUTE_COLOURS[1]]


def test_a_range(show, router):
    reach = router.reachable(1, charge_kwh=3, round_trip=True)
    page = show(reach)
    assert (figures(page)["nodes"], figures(page)["start"]) == (len(reach), 3)
    assert page.title() == "Range, there and back"
    assert figures(page)["farthest"] > 1000
    assert painted(page)[1] > 1000


def test_ranges_without_a_shape(show):
    arcs = [0, 1], [1, 2], [1, 5]
    bare = eo.Router.from_energies(*arcs, capacity_kwh=9)
    assert figures(show(bare.reachable(0, charge_kwh=2)))["nodes"] == 2
    places = {"lon": [1, 2, 3], "lat": [1, 1, 1]}
    mapped = eo.Router.from_energies(*arcs, capacity_kwh=9, reserve_kwh=3, **places)
    assert "No road" in show(mapped.reachable(0, charge_kwh=2)).inner_text("#panel")


def test_names_stay_text(show):
    router = eo.Router(browsing.hostile_grid(), CAR)
    profile = router.profile(0, 5)
    page = show(profile)
    slid(page, [20])
    page.click("text=Energy by road")
    page.wait_for_selector("#roads")
    stretches = profile.route(20).roads
    assert {road.name for road in stretches} == set(HOSTILE)
    assert page.locator("#roads bdi").all_text_contents() == [road.name for road in stretches]
    assert [row[-1] for row in cells(page, "roads")] == [f"{r.energy_kwh:.3f}" for r in stretches]
    assert page.text_content("#setting").startswith(HOSTILE[0])
    assert page.text_content("#credit") == HOSTILE[2]
    assert HOSTILE[1] in page.locator(".label.road").all_text_contents()
    assert page.text_content(".label.town") == browsing.HOSTILE_TOWN
    assert page.get_attribute(".label.charger span", "title").startswith(HOSTILE[2])
    harm = "[window.broken ?? 0, document.images.length, document.scripts.length]"
    assert page.evaluate(harm) == [0, 0, 3]

    charger = eo.Charger(1, name="".join(HOSTILE))
    page = show(router.plan(0, 5, charge_kwh=profile.min_charge_kwh / 2, chargers=[charger]))
    assert page.text_content("#stops bdi") == charger.name
    assert page.evaluate(harm) == [0, 0, 3]


def test_the_file_is_small_credits_its_library_and_admits_only_its_own_code(tmp_path, router):
    write(router.profile(7, 1), tmp_path / "page.html")
    text = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert len(text) < 450_000
    assert re.search(r"BSD 2-Clause.*Leaflet \d.*\(c\) 2010", text, re.DOTALL)
    policy = re.search('Content-Security-Policy" content="(.*?)"', text)[1]
    sources = {word for rule in policy.split(";") for word in rule.split()[1:]}
    assert policy.startswith("default-src 'none';")
    assert all(source == "'none'" or source.startswith("'sha256-") for source in sources)


def test_a_failure_leaves_the_old_file(tmp_path, router):
    path = tmp_path / "page.html"
    path.write_text("old")
    with pytest.raises(eo.InputError, match="not a Router"):
        write(router, path)
    with pytest.raises(eo.InputError, match="route"):
        write(eo.Tradeoff(), path)
    with pytest.raises(eo.InputError, match="no folder"):
        write(router.profile(7, 1), tmp_path / "missing" / "page.html")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
