"""Chromium, and what the tests of the saved page and of the served one share."""

import math
import shutil
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import eoprofile as eo
from eoprofile.network.kinds import Town
from eoprofile.network.roads import pack_texts

HOSTILE = [
    "</script><script>window.broken = 1</script>",
    "<!-- <script>",
    "<img src=x onerror='window.broken = 1'>",
    'a\u2028b\u2029c &amp; "$data" ${script} \\u003c',
]
HOSTILE_TOWN = "<img src=x>"
DESKTOP = {"viewport": {"width": 1000, "height": 640}}
PHONE = {"viewport": {"width": 340, "height": 700}}
_FRAMES = "async () => { for (const _ of [1, 2]) await new Promise(requestAnimationFrame); }"
# How many pixels of each layer of roads are painted.
_PAINTED = """() => [...document.querySelectorAll(".leaflet-layer")].map((layer) =>
    [...layer.querySelectorAll("canvas")].reduce((sum, canvas) => {
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return new Uint32Array(data.buffer).reduce((count, pixel) => count + (pixel > 0), sum);
    }, 0))"""


@contextmanager
def chromium():
    """It has no WebGL."""
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("put Chromium on PATH to test the page in a browser")
    with sync_playwright() as playwright:
        arguments = ["--disable-background-networking", "--disable-gpu", "--disable-3d-apis"]
        browser = playwright.chromium.launch(executable_path=path, args=arguments)
        yield browser
        browser.close()


def watched(browser, faults, **options):
    """A page without animations, whose errors go to `faults`."""
    page = browser.new_page(reduced_motion="reduce", **options)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda note: note.type == "error" and faults.append(note.text))
    return page


def drawn(page):
    page.evaluate(_FRAMES)
    return page


def painted(page):
    return drawn(page).evaluate(_PAINTED)


def figures(page):
    """The page's figures by id, unrounded; None for those shown as a dash."""
    pairs = page.eval_on_selector_all("data", "all => all.map((each) => [each.id, each.value])")
    return {key: float(value) if value else None for key, value in pairs}


def shows(shown, result):
    """Whether such figures are those of a route or a plan."""
    own = {"energy": result.energy_kwh, "arrival": result.arrival_kwh}
    own |= {"length": result.distance_m, "time": result.duration_s}
    own["lowest"] = min(leg.trace.charge_kwh.min() for leg in result.legs)
    return {key: value for key, value in own.items() if math.isfinite(value)} == {
        key: shown[key] for key in own if key in shown
    }


def cells(page, table):
    script = "rows => rows.map((row) => [...row.cells].map((cell) => cell.innerText))"
    return page.eval_on_selector_all(f"#{table} tbody tr", script)


def slid(page, charges_kwh):
    """The figures and the verdict in the very instant after each move of the slider."""
    return page.eval_on_selector(
        "#slider",
        """(slider, values) => values.map((value) => {
            slider.value = value;
            slider.dispatchEvent(new Event("input"));
            const pairs = [...document.querySelectorAll("data")].map(
                (each) => [each.id, each.value ? Number(each.value) : null]);
            return [Object.fromEntries(pairs), document.querySelector("#verdict").textContent];
        })""",
        charges_kwh,
    )


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def grid(side, *, west=0.0):
    """Two-way streets 100 m apart, at the equator. Node `row * side + column` is a crossing."""
    nodes = np.arange(side * side).reshape(side, side)
    one = np.append(nodes[:, :-1], nodes[:-1])
    other = np.append(nodes[:, 1:], nodes[1:])
    lat, lon = np.array(np.divmod(nodes.ravel(), side)) * math.degrees(100 / 6_371_000)
    return eo.Network.from_arrays(
        np.append(one, other),
        np.append(other, one),
        lon=(lon + west + 180) % 360 - 180,
        lat=lat,
        elevation_m=np.zeros(side * side),
    )


def hostile_grid(*, west=0.0):
    """Six streets each way, in which every name is markup."""
    roads = grid(6, west=west)._roads
    name_end, name_text = pack_texts(HOSTILE)
    name = (roads.tail % len(HOSTILE)).astype(np.uint32)
    lat, lon = roads.lat.tolist(), roads.lon.tolist()
    return eo.Network(
        replace(roads, name=name, name_end=name_end, name_text=name_text),
        name=HOSTILE[0],
        credit=HOSTILE[2],
        towns=[Town(HOSTILE_TOWN, "town", lat[33], lon[33], 0)],
        chargers=[eo.Charger((lat[30], lon[30]), name=HOSTILE[2], operator=HOSTILE[0])],
    )
