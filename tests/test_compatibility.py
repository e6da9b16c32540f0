"""The two promises: programs written against a release keep working, and its files keep opening.

`data/public-api.txt` lists what is public. Run this file to add new things to it. A line that is
there must never go, except that a signature may gain parameters with defaults.
"""

import dataclasses
import hashlib
import inspect
from pathlib import Path

import pytest
import typer

import eoprofile as eo
from eoprofile import cli

DATA = Path(__file__).with_name("data")
# Only eoprofile makes these, so their constructors are private.
RESULTS = {
    "Network",
    "Plan",
    "Prediction",
    "Profile",
    "Profiles",
    "Range",
    "Route",
    "Trace",
    "Tradeoff",
}
PROTOCOLS = {"__geo_interface__", "__getitem__", "__iter__", "__len__"}


def parameters(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = f"{position}:" if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else ""
        place = "**" if parameter.kind is parameter.VAR_KEYWORD else place
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"{name}({place}{parameter.name}{default})"


def members(name, kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("eoprofile")]
    bases = [base.__name__ for base in kind.__mro__[1:]]
    public = [*eo.__all__, "Exception", "ValueError", "list"]
    yield from (f"{name} is a {base}" for base in bases if base in public)
    names = {key for base in own for key in [*vars(base), *inspect.get_annotations(base)]}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    if name not in RESULTS and "__init__" in names:
        yield from parameters(name, kind)
    for key in sorted(key for key in names if key[0] != "_" or key in PROTOCOLS):
        yield f"{name}.{key}"
        if key[0] != "_" and callable(member := getattr(kind, key, None)):
            yield from (p for p in parameters(f"{name}.{key}", member) if "0:self" not in p)


def as_typed(default):
    """On a command line, neither a list of one nor a number in text differs from its value."""
    if isinstance(default, list | tuple) and len(default) == 1:
        (default,) = default
    return int(default) if isinstance(default, str) and default.isdigit() else default


def public_api():
    for name in eo.__all__:
        yield name
        if inspect.isclass(value := getattr(eo, name)):
            yield from members(name, value)
        elif callable(value):
            yield from parameters(name, value)
    for name, command in typer.main.get_command(cli._app).commands.items():
        for option in command.params:
            words = "required" if option.required else f"default {as_typed(option.default)!r}"
            yield from (f"eoprofile {name} {flag}: {words}" for flag in option.opts)


def test_the_public_api_is_the_recorded_one():
    recorded, found = set((DATA / "public-api.txt").read_text().splitlines()), set(public_api())
    assert recorded - found == set(), "this breaks programs"
    assert found - recorded == set(), "record what is new, or keep it private"


@pytest.mark.parametrize("again", [False, True])
def test_a_file_of_format_version_1_opens_whole(tmp_path, again):
    """A generated map, on which the left turn from West Road is forbidden.

                 14 <--- Höhenweg ---+
                  |                  |
    11 -- West -- 12 ---- East ---- 13 ~~ ferry ~~ 16
    """
    file = DATA / "version-1.eop"
    assert hashlib.sha256(file.read_bytes()).hexdigest().startswith("be331578e9f9bfa89bcb87d1")
    network = eo.Network.load(file)
    if again:
        network.save(tmp_path / "again.eop")
        network = eo.Network.load(tmp_path / "again.eop")
    assert repr(network) == "<Network 'Version 1 (generated)': 5 nodes, 11 arcs>"
    assert network.credit == "Generated; nothing here is real"
    assert network.report == {"ways_dropped_as_tracks": 1}
    assert network.node_ids.tolist() == [11, 12, 13, 14, 16]
    assert network.chargers == (
        eo.Charger((10.0001, -139.985), power_kw=50, name="Café"),
        eo.Charger((10.0101, -139.99)),
    )
    assert len(network._atlas.order) == 5

    car = eo.Vehicle(lambda length, rise, _: length / 1e4 + rise / 200, capacity_kwh=10)
    router = eo.Router(network, car)
    for algorithm in ("astar", "index"):
        route = router.route(11, 14, charge_kwh=5, algorithm=algorithm)
        assert [road.name for road in route.roads] == ["West Road", "East Road", "Höhenweg"]
        assert route.trace.elevation_m.tolist() == [20, 20, 20, 50, 70]
        assert (route.distance_m, route.energy_kwh) == pytest.approx((3820, 0.632), rel=1e-5)
    assert network._roads.way_id[route.arcs].tolist() == [1, 2, 4]
    ferry = router.route(13, 16, charge_kwh=5)
    assert (ferry.duration_s, ferry.energy_kwh) == (pytest.approx(1200), 0)


def test_a_file_of_format_version_2_opens_whole():
    """A generated map. West Road has lights at 2, from where the Pass and the Detour lead to 3.

    The Pass has a toll and a height limit, and closes in winter.
    """
    file = DATA / "version-2.eop"
    assert hashlib.sha256(file.read_bytes()).hexdigest().startswith("49cba084e47e67ba848e6be3")
    network = eo.Network.load(file)
    (charger,), (town,) = network.chargers, network._towns
    assert (charger.plugs, charger.operator) == ((("ccs2", 150), ("type2", None)), "Amp")
    assert (town.name, town.kind, town.population) == ("Lea", "village", 300)
    assert len(network._atlas.order) == 3

    car = eo.Vehicle(lambda length, *_: length / 1e4, capacity_kwh=10)

    def roads(car, **day):
        router = eo.Router(network, car, conditions=eo.Conditions(**day))
        route = router.route(1, 3, charge_kwh=5, algorithm="index")
        assert route.duration_s > route.distance_m / 50 * 3.6 + 10
        return [road.name for road in route.roads]

    assert roads(car) == ["West Road", "Pass"]
    detours = (
        roads(car, avoid=["tolls"]),
        roads(car, date="2027-01-15"),
        roads(car.replace(height_m=3)),
    )
    assert detours == (["West Road", "Detour"],) * 3


def test_a_file_of_format_version_3_opens_whole():
    """A generated and prepared map. Slip roads pass beside the Ring, and a low road leaves them."""
    file = DATA / "version-3.eop"
    assert hashlib.sha256(file.read_bytes()).hexdigest().startswith("1c96b7e6a4ac06891b0b6c01")
    network = eo.Network.load(file)
    assert [charger.name for charger in network.chargers] == ["Lea"]
    car = eo.Vehicle(eo.PhysicsModel(mass_kg=1500, drag_area_m2=0.6), capacity_kwh=10)

    def fastest(car, destination, **day):
        router = eo.Router(network, car, conditions=eo.Conditions(**day))
        return router.fastest(1, destination, charge_kwh=5)

    assert fastest(car, 4).nodes.tolist() == [1, 2, 3, 4]
    assert fastest(car, 4).distance_m == pytest.approx(2891, abs=1)
    assert fastest(car, 4, speeds={2: 0}).nodes.tolist() == [1, 2, 5, 3, 4]
    assert fastest(car, 6).roads[-1].name == "Low Road"
    with pytest.raises(eo.NoRouteError, match="a height limit"):
        fastest(car.replace(height_m=2.5), 6)


def test_a_vehicle_of_format_1_gives_the_numbers_of_its_release():
    car = eo.Vehicle.load(DATA / "vehicle-1.toml", payload_kg=100, auxiliary_kw=1)
    kwh = [0.12747841333333335, 0.47666162861111117, 0.001219522692307645]
    assert car.energy_kwh(1000, [0, 50, -50], [30, 90, 130]) == pytest.approx(kwh, rel=1e-12)
    assert (car.charging_curve[1], car.road_model) == ((0.5, 34.96), None)
    assert car.model == eo.Vehicle.preset("nissan-leaf").model


def test_a_vehicle_of_format_2_opens_whole(tmp_path):
    car = eo.Vehicle.load(DATA / "vehicle-2.toml")
    assert (car.heat_pump, car.road_model.regen_kw, car.road_model.base_kw) == (True, 45, 0.7)
    assert car.model == eo.Vehicle.load(DATA / "vehicle-1.toml").model
    assert (car.height_m, car.plugs, car.ac_limit_kw) == (1.53, ("chademo", "type2"), 6.6)
    car.save(tmp_path / "again.toml")
    assert eo.Vehicle.load(tmp_path / "again.toml") == car


if __name__ == "__main__":
    known = (DATA / "public-api.txt").read_text().splitlines()
    lines = dict.fromkeys([*known, *public_api()])
    (DATA / "public-api.txt").write_text("".join(f"{line}\n" for line in lines))
