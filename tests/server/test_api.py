"""The endpoints under /v1."""

import json
import tomllib
from contextlib import closing

import jsonschema_rs
import numpy as np
import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

import eoprofile as eo
from eoprofile.cli.options import Fittings
from eoprofile.server.routers import Wish
from eoprofile.server.service import Service
from eoprofile.server.settings import Settings
from tests.cli.test_cli import runner
from tests.server.serving import LEAF, serving

TRIP = {"origin": 7, "destination": 1}
ENDS = "--from", 7, "--to", 1


def check_described(client, path, answer):
    """The answer fits the OpenAPI description, and has no key beyond it."""
    description = client.get("/openapi.json").json()
    for schema in description["components"]["schemas"].values():
        schema["additionalProperties"] = False
    (operation,) = description["paths"][path].values()
    schema = operation["responses"]["200"]["content"]["application/json"]["schema"]
    assert schema
    jsonschema_rs.validate(schema | {"components": description["components"]}, answer)


@pytest.mark.parametrize("path", ["/v1/places", "/v1/vehicles"])
def test_the_lists_are_as_described(example, path):
    check_described(example, path, example.get(f"{path}?q=a").json())


def test_the_operators_options_apply_to_every_preset():
    fittings = Fittings(payload=400, reserve="10%")
    usual = Wish(fittings.on("nissan-leaf"), eo.Conditions())
    with closing(Service(eo.example_network(), usual, 1000, Settings(), fittings.on)) as service:
        car = service.vehicle("kia-ev6")
        assert (car.payload_kg, car.reserve_kwh) == pytest.approx((400, car.capacity_kwh / 10))
        with pytest.raises(eo.InputError, match="there is no preset"):
            service.vehicle("car.toml")


@pytest.mark.parametrize(
    ("name", "body", "options"),
    [
        ("profile", TRIP | {"via": [2]}, [*ENDS, "--via", 2]),
        ("route", TRIP | {"charge_kwh": 8}, [*ENDS, "--charge", "8kWh"]),
        ("route", TRIP | {"charge_kwh": 1}, [*ENDS, "--charge", "1kWh"]),
        ("route", TRIP | {"fastest": True}, [*ENDS, "--charge", "100%", "--fastest"]),
        ("route", TRIP | {"max_delay": 0.1}, [*ENDS, "--charge", "100%", "--max-delay", 0.1]),
        ("route", TRIP | {"tolerance": 0.1}, [*ENDS, "--charge", "100%", "--tradeoff"]),
        ("plan", TRIP | {"charge_percent": 6}, [*ENDS, "--charge", "6%"]),
        (
            "plan",
            {"origin": 1, "destination": 17, "charge_kwh": 0, "min_power_kw": 999},
            ["--from", 1, "--to", 17, "--charge", "0%", "--min-power", 999],
        ),
        ("range", {"origin": 7, "charge_kwh": 2}, ["--from", 7, "--charge", "2kWh"]),
    ],
)
def test_answers_are_the_command_lines(example, capsys, monkeypatch, tmp_path, name, body, options):
    car = {"vehicle": {"name": "kia-ev6", "payload_kg": 300}, "conditions": {"temperature_c": -10}}
    served = example.ask(name, **body, **car)
    check_described(example, f"/v1/{name}", served)
    setting = "--vehicle", "kia-ev6", "--payload", 300, "--temperature", -10
    file = tmp_path / "out.geojson"
    run = runner(capsys, monkeypatch)
    printed = json.loads(run(name, "example", *options, *setting, "--json", "--geojson", file).out)
    printed["geometry"] = json.loads(file.read_text()) if file.exists() else None
    assert served | {"stats": None} == printed | {"stats": None}
    assert (served["geometry"] is None) == (served.get("feasible") is False)


def test_a_matrix(example):
    network = eo.example_network()
    position = {"lat": network.lat[4], "lon": network.lon[4]}
    served = example.ask(
        "matrix", origins=[7, position], destinations=[1, 17, 7], charge_kwh=6, fastest=True
    )
    many = eo.Router(network, LEAF).matrix([7, 4], [1, 17, 7], fastest=True)
    for name in ("energy_kwh", "distance_m", "duration_s"):
        found = np.nan_to_num(np.array(served[name], float), nan=np.inf)
        assert found == pytest.approx(getattr(many, name)(6), abs=1e-3)
    assert (served["energy_kwh"][1][1], served["status"][1][1]) == (None, "insufficient_charge")
    assert served["status"][0][2] == "ok"
    check_described(example, "/v1/matrix", served)
    assert example.ask("matrix", origins=[])["shape"] == [0, 0]


def test_a_position_may_be_text_as_on_the_command_line(example):
    network = eo.example_network()
    lat, lon = network.lat[7], network.lon[7]
    served = example.ask("route", origin=f"{lat}, {lon}", destination=1)
    assert served["origin"] == {"lat": lat, "lon": lon}
    assert example.ask("route", origin="7", destination=1)["origin"] == 7


def test_a_request_may_carry_a_vehicles_figures(example, tmp_path):
    specs = {"capacity_kwh": 50, "mass_kg": 1700, "wltp_kwh_per_100km": 16, "name": "mine"}
    LEAF.replace(payload_kg=90).save(tmp_path / "car.toml")
    table = tomllib.loads((tmp_path / "car.toml").read_text())
    for figures, vehicle in (
        (specs, eo.Vehicle.from_specs(**specs)),
        (table, LEAF.replace(payload_kg=90)),
        ({"payload_kg": 500}, LEAF.replace(payload_kg=500)),
        ("mg4", eo.Vehicle.preset("mg4")),
    ):
        expected = eo.Router(eo.example_network(), vehicle).profile(7, 1).min_charge_kwh
        assert example.ask("profile", **TRIP, vehicle=figures)["min_charge_kwh"] == expected


def test_the_servers_own_vehicle_and_day_are_the_defaults():
    with serving(
        eo.example_network(), LEAF.replace(name="ours"), eo.Conditions(wet=True)
    ) as client:
        served = client.ask("route", **TRIP, vehicle="ours", conditions={"temperature_c": 3})
        listed = client.get("/v1/vehicles").json()
    assert (served["conditions"]["wet"], served["conditions"]["temperature_c"]) == (True, 3)
    assert (listed["default"], len(listed["vehicles"])) == ("ours", len(eo.Vehicle.presets()) + 1)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"origin": {"lat": 95, "lon": 0}}, "origin.lat should be less than or equal to 90"),
        ({"origin": {"lat": 0, "lon": 0}}, "from the nearest road"),
        ({"origin": [1.5, 42.5]}, 'origin must be {"lat"'),
        ({"destination": 10**30}, "the network does not have"),
        ({"charge_kwh": 99}, "above the battery's capacity"),
        ({"charge_kwh": 9, "charge_percent": 9}, "not both"),
        ({"charge": 9}, "charge is not a known key"),
        ({"Fastest": True}, "Fastest is not a known key"),
        ({"vehicle": {"Name": "mg4"}}, "vehicle.Name is not a known key"),
        ({"charge_kwh": -1, "charge": 9}, "; charge is not a known key"),
        ({"origin": "95,0"}, "is not on Earth"),
        ({"vehicle": "leaf"}, "there is no preset"),
        ({"vehicle": {"payload": 5}}, "vehicle.payload is not a known key"),
        ({"vehicle": {"wltp_kwh_per_100km": 15}}, "needs capacity_kwh and mass_kg"),
        ({"conditions": {"date": "soon"}}, "write it as 2027-01-15"),
        ({"conditions": {"speeds": {"1": 0}}}, "way ids"),
        ({"\ud800": 1}, "the body"),
    ],
)
def test_bad_requests_are_told_why(example, changes, words):
    reply = example.post("/v1/route", TRIP | changes)
    assert (reply.status_code, words in reply.json()["message"]) == (400, True), reply.text


def test_no_request_names_a_file(example, tmp_path):
    LEAF.save(car := tmp_path / "car.toml")
    (speeds := tmp_path / "speeds.csv").write_text("way_id,speed_kmh\n1,50\n")
    for changes in (
        {"vehicle": str(car)},
        {"vehicle": {"name": str(car.with_suffix(""))}},
        {"vehicle": "../presets/mg4"},
        {"conditions": {"speeds": str(speeds)}},
        {"chargers": str(speeds)},
    ):
        reply = example.post("/v1/plan", TRIP | changes)
        assert reply.status_code == 400
        assert "way ids" not in reply.text


@pytest.mark.parametrize("content", [b"", b"{", b"[]", b"\xff", b"[" * 50_000, b'{"origin": NaN}'])
def test_bodies_that_are_no_queries(example, content):
    reply = example.request("POST", "/v1/route", data=content)
    assert (reply.status_code, reply.json()["code"]) == (400, "InvalidQuery")


def test_json_counts_whatever_it_is_called(example):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    assert example.request("POST", "/v1/route", data=json.dumps(TRIP), headers=form).json()[
        "feasible"
    ]
    assert (example.get("/v1/route").status_code, example.get("/v2").status_code) == (405, 404)


@pytest.mark.filterwarnings("ignore")
def test_generated_requests_never_get_a_500(example):
    """Half of the trips get places that exist, so that the rest of them is put to use."""
    schema = schemathesis.openapi.from_dict(example.get("/openapi.json").json())
    network, statuses = eo.example_network(), set()
    here = ";".join(f"{network.lon[at]},{network.lat[at]}" for at in (7, 1))
    for operation in (each.ok() for each in schema.get_all_operations()):
        modes = map(operation.as_strategy, schemathesis.GenerationMode) if operation.body else ()

        @settings(max_examples=25, suppress_health_check=list(HealthCheck), phases=[Phase.generate])
        @given(st.one_of(*modes, operation.as_strategy()), st.booleans())
        def check(case, exists):
            if exists and isinstance(case.body, dict):
                places = TRIP | {"via": [], "origins": [7, 1], "destinations": None}
                case.body |= {key: places[key] for key in places.keys() & case.body.keys()}
            elif exists and "coordinates" in (case.path_parameters or ()):
                case.path_parameters["coordinates"] = here
            reply = case.call(base_url=example.url)
            statuses.add(reply.status_code)
            assert reply.status_code < 500, reply.text

        check()
    assert statuses >= {200, 400}
