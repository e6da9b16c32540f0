"""Charging stations from CSV and GeoJSON files."""

import csv
import gzip
import json
import pickle
import re
from pathlib import Path

import pytest

import eoprofile as eo

PLAIN = "lat,lon,power_kw,name\n42.5,1.52,7.4,Café\n-33.25,-70.5,,\n"
EXPECTED = [eo.Charger((42.5, 1.52), power_kw=7.4, name="Café"), eo.Charger((-33.25, -70.5))]
AFDC = """\
Fuel Type Code,Station Name,Status Code,Groups With Access Code,EV Level1 EVSE Num,\
EV Level2 EVSE Num,EV DC Fast Count,Latitude,Longitude
ELEC,slow,E,Public,2,,,41.1,-74
ELEC,middle,E,Public - Call ahead,1,2.0,0,41.2,-74
ELEC,fast,E,Public,,4,1,41.3,-74
ELEC,unknown,E,Public,,,,41.4,-74
CNG,gas,E,Public,,,,41.5,-74
ELEC,planned,P,Public,,2,,,
ELEC,broken,T,Public,,2,,41.6,-74
ELEC,broken too,,TEMPORARILY UNAVAILABLE (Public),,2,,41.6,-74
ELEC,depot,E,Private - Fleet customers only,,2,,41.7,-74
ELEC,town hall,E,Public - Government only,,2,,41.7,-74
"""
POINT = {"type": "Point", "coordinates": [1.52, 42.5]}


@pytest.fixture
def read(tmp_path):
    return reader(tmp_path)


def reader(tmp_path):
    def read(content, name="chargers.txt", **options):
        if not isinstance(content, str | bytes):
            content = json.dumps(content)
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return eo.read_chargers(tmp_path / name, **options)

    return read


def feature(properties=None, geometry=POINT):
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features, **members):
    return {"type": "FeatureCollection", "features": list(features), **members}


def shape(kind, coordinates):
    return feature(geometry={"type": kind, "coordinates": coordinates})


def named_crs(name):
    return {"type": "name", "properties": {"name": name}}


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        gzip.compress(PLAIN.encode(), mtime=0),
        "Our chargers\r\n\r\n" + PLAIN.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        PLAIN.replace("lat,lon,power_kw,name", "Latitude,LNG,Max Power (kW),Station Name"),
        PLAIN.replace("lat,lon,power_kw", "Y,X,power").replace("7.4", "7.4 kW"),
        PLAIN.replace("power_kw", "power_w").replace("7.4", '"7,400"'),
        PLAIN.replace("7.4", "7400W").replace(",,", ",n/a,"),
    ],
)
def test_a_table_however_it_is_saved(read, content):
    chargers = read(content)
    assert chargers == EXPECTED
    assert chargers.report == {"chargers_kept_without_power": 1}


def test_a_code_page_is_reported_or_asked_for(read):
    guessed = read(PLAIN.encode("cp1252"))
    assert guessed == EXPECTED
    assert guessed.report["texts_assumed_in_windows_1252"] == 1
    russian = PLAIN.replace("Café", "Заправка").encode("cp1251")
    with pytest.raises(eo.InputError, match=r"line 2: .*give its encoding"):
        read(russian)
    assert read(russian, encoding="cp1251")[0].name == "Заправка"


def test_the_result_is_a_list_that_shows_and_keeps_its_report(read):
    chargers = read(PLAIN)
    assert isinstance(chargers, list)
    assert repr(chargers) == "<Chargers: 2 kept, chargers_kept_without_power=1>"
    copy = pickle.loads(pickle.dumps(chargers))
    assert (copy, copy.report) == (chargers, chargers.report)
    assert read("lat,lon\n") == read(collection()) == []


def test_the_afdc_export_as_csv_and_as_geojson(read):
    rows = csv.DictReader(AFDC.splitlines())
    features = [feature({k.lower().replace(" ", "_"): v for k, v in r.items()}) for r in rows]
    for chargers in (read(AFDC), read(collection(*features))):
        powers = {charger.name: charger.power_kw for charger in chargers}
        assert powers == {"slow": 1.4, "middle": 6.2, "fast": 50, "unknown": None}
        assert chargers.report == {
            "chargers_dropped_not_electric": 1,
            "chargers_dropped_not_open": 3,
            "chargers_dropped_not_public": 2,
            "chargers_kept_without_power": 1,
            "powers_assumed_for_dc_fast": 1,
            "powers_assumed_for_level1": 1,
            "powers_assumed_for_level2": 1,
        }


def test_assumed_powers_can_be_set_and_yield_to_a_given_one(read):
    chargers = read(AFDC, level1_kw=2, level2_kw=11, dc_fast_kw=150)
    assert [charger.power_kw for charger in chargers] == [2, 11, 150, None]
    mixed = read("lat,lon,kW,EV DC Fast Count\n1,2,350,4\n1,2,,4\n")
    assert [charger.power_kw for charger in mixed] == [350, 50]
    with pytest.raises(eo.InputError, match="level2_kw is 0"):
        read(AFDC, level2_kw=0)


def test_only_known_words_leave_a_station_out(read):
    rows = ["Operational,public", "Partly open,not known", "Planned,", ",Private", "n/a,customers"]
    chargers = read("lat,lon,status,access\n" + "".join(f"{i},0,{r}\n" for i, r in enumerate(rows)))
    assert [charger.place[0] for charger in chargers] == [0, 1, 4]
    fuels = read("lat,lon,fuel type\n0,0,Hydrogen\n1,0,Strom\n2,0,Petrol and electric\n3,0,LPG\n")
    assert [charger.place[0] for charger in fuels] == [1, 2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        ("lat,power\n1,2\n", "has no lon"),
        ("lat,lon\n1,2\n95,2\n1,\n", r"line 3: the lat is 95.*\(2 of 3 rows are broken"),
        ("lat,lon,name\n,,lost\n", "line 2: the lat is empty"),
        ("lat,lon,power\n1,2,fast\n", "line 2: the power must be a number, not 'fast'"),
        ("lat,lon,power\n1,2,0\n", "leave it out"),
        ("lat,lon,power\n1,2,-5\n", "above 0"),
        ("lat,lon,power\n1,2,inf\n", "at most 1500"),
        ("lat,lon,power\n1,2,22000\n", "power_w"),
        ("lat;lon;power\n1;2;1,200\n", "may mean 1.2 or 1200"),
        ("lat,lon,kw,power_kw\n1,2,3,4\n", "both stand for power"),
        ("lat,lon,name,status\n1,2,Hotel,Closed Lane,open\n", "line 2 has 5 cells"),
        ("lat,lon,EV Level2 EVSE Num\n1,2,some\n", "line 2: the count of level2 ports is 'some'"),
    ],
)
def test_a_bad_table(read, content, message):
    with pytest.raises(eo.InputError, match=rf"chargers\.txt.*{message}"):
        read(content)


@pytest.mark.parametrize("name", ["none.csv", "none.geojson", "."])
def test_no_file(tmp_path, name):
    with pytest.raises(eo.InputError, match=tmp_path.name):
        eo.read_chargers(tmp_path / name)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_geojson_however_it_is_saved(read, encoding, pack):
    content = collection(
        feature({"Power (kW)": 7.4, "NAME": "Café"}), shape("Point", [-70.5, -33.25, 520])
    )
    assert read(pack(json.dumps(content, ensure_ascii=False).encode(encoding))) == EXPECTED


@pytest.mark.parametrize(
    "content",
    [
        POINT,
        feature([]),
        [feature()],
        collection(feature(), crs=None),
        collection(feature(), crs=named_crs("urn:ogc:def:crs:OGC:1.3:CRS84")),
        collection(feature(), crs=named_crs("urn:ogc:def:crs:EPSG::4326")),
        collection(feature(), crs={"type": "EPSG", "properties": {"code": 4326}}),
    ],
)
def test_the_forms_of_one_point(read, content):
    assert read(content) == [eo.Charger((42.5, 1.52))]


@pytest.mark.parametrize(
    ("properties", "power_kw", "name"),
    [
        ({"power": "50 kW", "title": "A"}, 50, "A"),
        ({"power_kw": 1.125, "name": 7}, 1.125, "7"),
        ({"power_kw": None, "power": 22, "name": None}, 22, ""),
        ({"power_kw": float("nan"), "name": "\ud800"}, None, "?"),
        ({"socket:type2:output": "22 kW", "socket:chademo:output": "50kW;25kW"}, 50, ""),
        ({"tags": {"charging_station:output": "2 x 11 kW", "operator": "FEDA"}}, 11, "FEDA"),
        ({"amenity": "charging_station", "maxpower": "22000"}, 22, ""),
        ({"amenity": "charging_station", "power": 43}, 43, ""),
        ({"amenity": "charging_station", "socket:type2:output": "lots"}, None, ""),
        ({"socket:type2:output": "22 kW", "power_kw": 11}, 11, ""),
    ],
)
def test_properties(read, properties, power_kw, name):
    assert read(feature(properties)) == [eo.Charger((42.5, 1.52), power_kw=power_kw, name=name)]


def test_geometries_and_what_is_left_out(read):
    square = [[[0, 0], [2, 0], [2, 4], [0, 4], [0, 0]]]
    chargers = read(
        collection(
            shape("MultiPoint", [[1, 2], [3, 4]]),
            shape("Polygon", square),
            shape("MultiPolygon", [[[[179, 0], [-177, 0], [-177, 2], [179, 2], [179, 0]]]]),
            shape("Point", []),
            feature(geometry=None),
            feature({"amenity": "charging_station", "bicycle": "yes"}),
            feature({"amenity": "charging_station", "access": "private"}),
        )
    )
    assert [charger.place for charger in chargers] == [(2, 1), (4, 3), (2, 1), (1, -179)]
    assert chargers.report == {
        "chargers_dropped_closed_to_cars": 1,
        "chargers_dropped_not_public": 1,
        "chargers_dropped_without_position": 2,
        "chargers_kept_without_power": 4,
        "positions_assumed_in_middle_of_area": 2,
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "not valid JSON"),
        (json.dumps(collection(feature()))[:-9], "not valid JSON.*line 1"),
        pytest.param("[" * 100_000, "not valid JSON", id="deep"),
        ('{"name": "Café"}'.encode("cp1252"), "save the file as UTF-8"),
        ({"stations": []}, "not GeoJSON"),
        ([{"name": "lost"}], "record 1: .*no geometry"),
        ([{"lat": 95, "lon": 2}], "record 1: the lat is 95"),
        ({"status_code": 2001, "status_message": "Bad token", "data": []}, "'Bad token'"),
        (collection(feature(), crs=named_crs("EPSG:3857")), "crs is 'EPSG:3857'.*ogr2ogr"),
        (feature(geometry=POINT | {"crs": named_crs("EPSG:24326")}), "crs is"),
        (collection(shape("LineString", [[0, 0], [1, 1]])), "feature 1: .*LineString"),
        (feature(geometry="Point"), "must be a GeoJSON Point"),
        (shape("Point", [37.7, -122.4]), r"latitude is -122.4.*\[longitude, latitude\]"),
        (shape("Point", [583960, 4507523]), "in degrees"),
        (shape("Point", [1]), r"position \[1\]"),
        (shape("Point", [None, None]), "must be a number"),
        (shape("Polygon", [1, 2]), "where a list belongs"),
        (shape("Polygon", [[]]), "where a list belongs"),
        (feature("fast"), "must be an object"),
        (feature({"power": True}), "power must be a number"),
        (feature({"power": [22, 50]}), "power must be a number"),
    ],
)
def test_bad_geojson(read, content, message):
    with pytest.raises(eo.InputError, match=rf"chargers\.geojson.*{message}"):
        read(content, "chargers.geojson")


def test_the_examples_in_the_manual(read):
    manual = (Path(__file__).parents[2] / "docs/chargers.md").read_text(encoding="utf-8")
    table, geojson = re.findall(r"```(?:csv|json)\n(.*?)```", manual, re.DOTALL)
    assert read(table)[:1] == read(geojson) != []


def test_new_york(data):
    path = data / "new-york/chargers-afdc.csv"
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    chargers = eo.read_chargers(path)
    for charger, row in zip(chargers, rows, strict=True):
        assert charger.place == (float(row["Latitude"]), float(row["Longitude"]))
        assert charger.name == row["Station Name"].strip()
        assert charger.operator == row["EV Network"]
        assert ("chademo" in dict(charger.plugs)) == ("CHADEMO" in row["EV Connector Types"])
        assert (charger.power_kw == 50) == bool(row["EV DC Fast Count"])
    assert sum(n for key, n in chargers.report.items() if "powers_assumed" in key) == len(rows)


@pytest.mark.parametrize(
    ("cell", "kinds"),
    [
        *((cell, "") for cell in ("DC Fast", "Level 2", "Rapid charger")),
        ("2x CCS2 1x CHAdeMO", "ccs2 chademo"),
        ("CHAdeMO CCS Type 2", "ccs2 chademo"),
        ("CCS (2) CHAdeMO (1)", "ccs1 ccs2 chademo"),
        ("CCS or CHAdeMO", "ccs1 ccs2 chademo"),
        ("Type 2 (2x) & CCS2 (1x)", "ccs2 type2"),
    ],
)
def test_a_cell_with_several_plugs_or_with_none(read, cell, kinds):
    (charger,) = read(f"lat,lon,plugs,status\n1,2,{cell},\n3,4,{cell},Faulted\n")
    assert [kind for kind, _ in charger.plugs] == kinds.split()
