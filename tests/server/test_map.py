"""The served map, as a driver meets it in Chromium, and what it asks of the server."""

import itertools
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

import eoprofile as eo
from eoprofile.server.site import files, trips
from tests.outputs import browsing
from tests.outputs.browsing import HOSTILE, cells, drawn, figures, middle, painted, shows, slid
from tests.outputs.test_basemap import unpacked
from tests.server.serving import serving

HIGHCOMBE, BRENFORD, CORVALE = 7, 1, 2
BACKGROUND = "http://tiles.invalid/"
IDLE = "#result[aria-busy=false]"


@pytest.fixture(scope="module")
def router(example):
    return example.service.routers.at_hand(example.service.usual)


@pytest.fixture(scope="module")
def tab():
    """One page for all tests, with its faults and its requests."""
    with browsing.chromium() as browser:
        faults, asked = [], []
        page = browsing.watched(browser, faults)
        page.on("request", lambda sent: asked.append(sent.url))
        yield page, faults, asked


@pytest.fixture
def visit(tab):
    """Opens the map anew. Any error but a refusal fails the test, as does asking another server."""
    (page, faults, asked), allowed = tab, [BACKGROUND]

    def opened(client, path="/", *, routes=(), screen=browsing.DESKTOP):
        allowed.extend([client.url, f"blob:{client.url}"])
        if page.url != "about:blank":
            page.goto("about:blank")
        page.set_viewport_size(screen["viewport"])
        for pattern, handler in dict(routes).items():
            page.route(pattern, handler)
        page.goto(client.url + path)
        return page

    yield opened
    page.goto("about:blank")
    page.unroute_all(behavior="ignoreErrors")
    wrong = [fault for fault in faults if not re.search("status of (400|401|503)", fault)]
    wrong += [url for url in asked if not url.startswith(tuple(allowed))]
    faults[:] = asked[:] = []
    assert wrong == []


def position(router, node):
    return float(router.network.lat[node]), float(router.network.lon[node])


def link(router, origin, destination, rest=""):
    ends = ("{},{}".format(*position(router, node)) for node in (origin, destination))
    return "/#from={}&to={}{}".format(*ends, rest)


def answered(page):
    """Waits until the page has a route, and has nothing more to ask."""
    page.wait_for_selector(f"{IDLE} #energy")
    return figures(page)


def field(page, name):
    return page.get_by_role("combobox", name=name)


def spot(page, name):
    """Where a town's point is on the screen."""
    label = page.locator(".label.town", has_text=name)
    return label.evaluate(
        "each => { const { x, y } = each.getBoundingClientRect(); return [x, y] }"
    )


def test_from_the_first_click_to_a_plan(visit, example, router, tmp_path):
    page = visit(example)
    expect(page.locator("#status")).to_have_text("Click the map to set the start")
    assert page.inner_text("#credit") == router.network.credit
    page.mouse.click(*spot(page, "Eagle Pass"))
    expect(field(page, "Start")).to_have_value("Eagle Pass Road, Eagle Pass")
    assert painted(page)[0] > 10_000
    page.mouse.click(*spot(page, "Quarrend"))
    answered(page)

    # Each pin is dragged a little, and then typed over.
    before, (x, y) = figures(page), middle(page.locator("#map .pin.destination"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 25, y + 25, steps=3)
    page.mouse.up()
    assert answered(page)["length"] < before["length"]
    for name, text in [("Start", "HIGHC"), ("Destination", "brenford")]:
        field(page, name).fill(text)
        page.get_by_role("option", name=re.compile("(village|town) near")).click()
    expect(field(page, "Start")).to_have_value("Highcombe")

    trip = position(router, HIGHCOMBE), position(router, BRENFORD)
    goals = {
        "thriftiest": router.route(*trip, charge_kwh=31.2),
        "balanced": router.route(*trip, charge_kwh=31.2, max_delay=0.1),
        "fastest": router.fastest(*trip, charge_kwh=31.2),
    }
    answered(page)
    assert len({route.distance_m for route in goals.values()}) == 3
    for goal, route in goals.items():
        page.click(f"#{goal}", force=True)
        assert shows(figures(page), route)
        card = page.inner_text("#options [aria-pressed=true]")
        assert f"{route.energy_kwh:.2f} kWh\narrives {route.arrival_kwh / 39:.0%}" in card
    assert f"saves {goals['thriftiest'].saved_kwh:.2f} kWh" in page.inner_text("#comparison")

    page.fill("#share", "8")
    plan = router.plan(*trip, charge_kwh=3.12, buffer_kwh=3.9)
    assert shows(answered(page), plan)
    assert "Too little" in page.inner_text("#verdict")
    assert page.locator("#options button:visible").count() == 1
    assert page.locator("#stops bdi").all_inner_texts() == [s.charger.name for s in plan.stops]
    assert page.locator(".pin.stop").count() == len(plan.stops) > 0
    assert page.locator("#warnings li").all_inner_texts() == plan.warnings != []
    page.click("text=Directions")
    expect(page.locator("#steps")).to_contain_text("Charge at stop 2")
    assert cells(page, "steps")[-1][1:] == ["", "10%"]

    with page.expect_download() as download:
        page.click("#gpx")
    plan.save_gpx(tmp_path / "own.gpx")
    assert Path(download.value.path()).read_bytes() == (tmp_path / "own.gpx").read_bytes()


def test_the_slider_answers_at_once_and_old_questions_are_aborted(visit, example, router):
    page = visit(example, link(router, HIGHCOMBE, BRENFORD))
    answered(page)
    held = []
    page.route("**/map/route", lambda route: held.append(route))
    profile = router.profile(position(router, HIGHCOMBE), position(router, BRENFORD))
    charges = [piece.from_kwh for piece in profile.pieces] + [39, 20]
    with page.expect_request("**/map/route"):
        for charge, (shown, _) in zip(charges, slid(page, charges), strict=True):
            assert shows(shown, profile.route(charge))
    with page.expect_event("requestfailed") as aborted:
        slid(page, [25])
    assert aborted.value.post_data_json["charge_kwh"] == 20
    assert {route.request.post_data_json["charge_kwh"] for route in held} <= {20, 25}


def test_a_link_restores_the_car_the_day_and_the_view(visit, example, router):
    page = visit(example, link(router, 0, 4, "&kwh=19.5&temperature=warm&via=1e9,x&map=//"))
    page.select_option("[name=car]", "kia-ev6")
    page.click("#settings summary")
    page.get_by_label("Outside").fill("-5")
    page.get_by_label("Payload, kg").fill("300")
    page.get_by_label("Motorways").check()
    page.select_option("#reach select", "return")
    answered(page)
    page.click("#fastest")
    page.click("#zoom-in")
    car = eo.Vehicle.preset("kia-ev6", payload_kg=300)
    day = eo.Conditions(temperature_c=-5, avoid=["motorways"])
    own = eo.Router(router.network, car, conditions=day)
    route = own.fastest(position(router, 0), position(router, 4), charge_kwh=car.capacity_kwh / 2)
    assert shows(figures(page), route)

    page.click("#copy")
    pin = middle(page.locator("#map .pin.start"))
    assert shows(answered(visit(example, page.url.removeprefix(example.url))), route)
    assert page.inner_text("#more") == "300 kg · no motorways"
    assert page.get_attribute("path.range", "d").startswith("M")
    assert middle(page.locator("#map .pin.start")) == pytest.approx(pin, abs=2)


def test_the_keyboard_alone_adds_reverses_moves_and_removes_places(visit, example, router):
    page = visit(example)
    start, end, stop = (position(router, node) for node in (HIGHCOMBE, BRENFORD, CORVALE))
    expect(field(page, "Start")).to_be_visible()
    page.keyboard.press("Tab")
    page.keyboard.type("highc\n")
    expect(field(page, "Destination")).to_be_focused()
    page.keyboard.type("{}, {}\n".format(*end))
    answered(page)
    page.press("#add", "Enter")
    page.keyboard.type("corv")
    expect(page.get_by_role("option", selected=True).first).to_contain_text("Corvale town")
    for key in ("ArrowDown", "ArrowUp", "Enter"):
        page.keyboard.press(key)
    expect(field(page, "Via 1")).to_have_value("Corvale")
    page.press("#swap", "Enter")
    assert shows(answered(page), router.route(end, start, via=[stop], charge_kwh=31.2))
    page.get_by_label("Remove via 1").press("Enter")
    assert shows(answered(page), router.route(end, start, charge_kwh=31.2))

    page.focus("#map .pin.destination")
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(field(page, "Destination")).to_have_value(re.compile("^Eagle Pass Road"))
    page.press("#ground", "Enter")
    expect(page.get_by_role("button", name="Start here")).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(field(page, "Via 1")).not_to_have_value("")
    page.press("#clear", "Enter")
    assert page.locator("#map .pin, #map .route").count() == 0


def test_labels_keep_apart_on_a_phone(visit, example, router):
    page = visit(example, link(router, 0, CORVALE), screen=browsing.PHONE)
    answered(page)
    expect(page.locator(".label.town", has_text="Aldermouth")).to_be_attached()
    assert page.evaluate("document.documentElement.scrollWidth") == 340
    boxes = drawn(page).eval_on_selector_all(
        ".label:not(.road) > *, #map .pin > span",
        "all => all.map((each) => each.getBoundingClientRect().toJSON())",
    )
    assert len(boxes) > 6
    for a, b in itertools.combinations(boxes, 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        assert min(across, min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])) < 1
    page.locator("#thriftiest").scroll_into_view_if_needed()
    expect(page.locator("#ground")).to_be_in_viewport(ratio=1)
    # The roads are painted anew, also between whole zooms.
    page.goto(example.url + link(router, 0, CORVALE, "&map=9.5/45.1/-29.8"))
    page.emulate_media(color_scheme="dark")
    expect(drawn(page).locator("canvas.leaflet-tile-loaded").first).to_be_attached()

    paper = page.evaluate("getComputedStyle(document.body).backgroundColor")
    assert max(map(int, re.findall(r"\d+", paper))) < 64
    page.emulate_media(color_scheme="light")


def test_troubles_are_told_in_plain_words(visit, example, router):
    refusals = ["Busy", "Timeout"]

    def busy(route):
        if refusals:
            return route.fulfill(status=503, json={"code": refusals.pop(), "message": "jargon"})
        return route.continue_()

    page = visit(example, link(router, HIGHCOMBE, BRENFORD), routes={"**/map/profile": busy})
    expect(page.locator("#problem")).to_contain_text("The server is too busy just now.")
    page.click("text=Try again")
    answered(page)
    expect(page.locator("#problem")).to_be_hidden()
    page.goto(example.url + link(router, 17, BRENFORD, "&via=44,-30"))
    expect(page.locator("#problem p")).to_have_text(
        re.compile(r"^Via 1 is \d+ km from the nearest")
    )
    page.goto(example.url + "/#from=45.112,-29.334&to=45.3867,-29.6057&kwh=0")
    expect(page.locator("#impossible")).to_contain_text("No plan exists: the gap from the start")
    expect(page.locator("#gpx")).to_be_hidden()


def test_a_key_behind_a_proxy_with_a_background(visit):
    asked = []

    def proxy(route):
        """It also stands in for the background's server, so that no request leaves the browser."""
        asked.append(url := route.request.url)
        if url.startswith(BACKGROUND):
            image = "<svg xmlns='http://www.w3.org/2000/svg'/>"
            return route.fulfill(body=image, content_type="image/svg+xml")
        return route.continue_(url=url.replace("/ev/", "/"))

    tiles = {"tiles": BACKGROUND + "{z}/{x}/{y}.svg?{odd}", "tiles_credit": HOSTILE[0]}
    with serving(browsing.grid(6), api_key="s3cret", **tiles) as client:
        assert client.get("/map/setup").status_code == 401
        page = visit(client, "/ev/#from=0,0&to=0,0.004", routes={"**/*": proxy})
        page.get_by_role("textbox", name="API key").fill("wrong")
        page.keyboard.press("Enter")
        expect(page.locator("#lock")).to_contain_text("not accepted")
        page.keyboard.type("s3cret\n")
        assert answered(page)["length"] == pytest.approx(445, abs=1)
        assert "All three are the same route" in page.inner_text("#comparison")
        assert page.text_content("#credit") == HOSTILE[0]
        expect(page.locator(".background img.leaflet-tile-loaded").first).to_be_attached()
        assert all(url.startswith((client.url + "/ev/", BACKGROUND)) for url in asked)
        assert "s3cret" not in "".join([*asked, page.url])


def test_names_stay_text_and_trips_cross_the_date_line(visit):
    with serving(browsing.hostile_grid(west=179.9985)) as client:
        page = visit(client)
        expect(page.locator(".label.town")).to_have_text(browsing.HOSTILE_TOWN)
        field(page, "Start").fill("img src")
        page.get_by_role("option", name=browsing.HOSTILE_TOWN).first.click()
        page.click(".label.charger span")
        assert page.text_content(".popup b") == HOSTILE[2]
        page.click("text=Go here")
        assert answered(page)["length"] == pytest.approx(300, abs=1)
        page.click("text=Directions")
        expect(page.locator("#steps")).to_contain_text("<")
        assert page.locator(".route.chosen").bounding_box()["width"] < 200
        assert page.evaluate("[window.broken ?? 0, document.images.length]") == [0, 0]


@pytest.mark.parametrize(
    ("tiles", "source"),
    [
        (None, ""),
        ("https://{s}.tile.example.org/{z}/{x}/{y}.png", " data: https://*.tile.example.org"),
        ("http://[::1]:80/{z}/{x}/{y}", " data: http:"),
    ],
)
def test_the_policy_admits_only_the_server_and_the_background(tiles, source):
    policy = files._policy(tiles)
    assert f"img-src 'self'{source};" in policy
    rules = [rule.split() for rule in policy.split(";") if "img-src" not in rule]
    assert {word for rule in rules for word in rule[1:]} == {"'self'", "'none'"}


def test_the_page_is_no_part_of_the_api(example):
    assert example.get("/").headers["Content-Security-Policy"] == files._policy(None)
    assert not [path for path in example.get("/openapi.json").json()["paths"] if "map" in path]


def test_a_vast_range_is_outlined_by_its_junctions(example, monkeypatch):
    def extent():
        parts = example.post("/map/range", {"origin": 0}).json()["outline"]
        lon = [value / 1e6 for edge, *_ in parts for value in unpacked(edge["lon"])]
        return min(lon), max(lon)

    exact = extent()
    monkeypatch.setattr(trips, "_MOST_JUNCTIONS", 1000)
    assert exact != extent() == pytest.approx(exact, abs=0.02)


def test_no_request_breaks_the_server(example):
    statuses = {
        "/map/tiles/1/0/0": 200,
        "/map/tiles/15/-32768/32768": 200,
        "/map/tiles/0/0/0": 400,
        "/map/tiles/16/0/0": 400,
        f"/map/tiles/9/{10**30}/0": 400,
        "/map/place?lat=-90&lon=180": 200,
        "/map/place?lat=nan&lon=0": 400,
        "/map/place": 400,
        "/static/page.html": 404,
        "/static/..%2Ffiles.py": 404,
    }
    assert {path: example.get(path).status_code for path in statuses} == statuses
    trip = {"origin": 8, "destination": HIGHCOMBE}
    changes = [
        ({"destination": 8}, 200),
        ({"via": [8, "Eagle Pass"], "charge_kwh": 39}, 200),
        ({"vehicle": "car.toml"}, 400),
        ({"vehicle": {"capacity_kwh": 0}}, 400),
        ({"origin": "Atlantis"}, 400),
        ({"via": [0] * 500}, 413),
    ]
    for path in ("profile", "route", "plan", "route?gpx=true", "plan?gpx=true"):
        for change, status in changes:
            assert example.post(f"/map/{path}", trip | change).status_code == status, (path, change)
    empty = trip | {"charge_kwh": 0}
    assert example.post("/map/route", empty).json()["failure"]["reason"] == "insufficient_charge"
    assert example.post("/map/route?gpx=true", empty).json()["code"] == "NoRoute"
    stranded = {"origin": 8, "charge_kwh": 0, "vehicle": {"reserve_kwh": 1}}
    assert example.post("/map/range", stranded).json()["outline"] == []


def test_a_link_keeps_the_view_only_if_that_hides_a_part_of_the_trip(visit, example, router):
    page = visit(example, link(router, HIGHCOMBE, BRENFORD))
    answered(page)
    page.click("#copy")
    assert ("car=" in page.url, "map=" in page.url) == (True, False)
    page.click("#zoom-in")
    page.wait_for_url(re.compile("map="))
