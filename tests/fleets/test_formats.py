"""Workbooks and Parquet, in and out."""

import datetime
import sys
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import eoprofile as eo
from eoprofile.files import workbook
from eoprofile.fleets import results
from tests.fleets.test_cli_bulk import column, random_trips, read, write

NOTES = ["007", "=1+1", "1e5", "12345678901234567890", "http://a.example", "<r>&</r>", "Škoda"]


def save_book(name, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)
    return book


def save_ods(name, rows, repeats=None):
    """A cell is a number, a text or its own XML. `repeats` is by the position of a row."""
    spaces = " ".join(
        f'xmlns:{key}="urn:oasis:names:tc:opendocument:xmlns:{key}:1.0"'
        for key in ("office", "table", "text")
    )
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'
    body = ""
    for at, row in enumerate(rows):
        body += f'<table:table-row table:number-rows-repeated="{(repeats or {}).get(at, 1)}">'
        for cell in row:
            form = number if not isinstance(cell, str) else "{}" if cell[:1] == "<" else text
            body += form.format(cell)
        body += "</table:table-row>"
    with zipfile.ZipFile(name, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="a">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


def load(name):
    from_book = partial(pd.read_excel, engine="calamine")
    reader = {".csv": pd.read_csv, ".xlsx": from_book, ".parquet": pd.read_parquet}
    table = reader[Path(name).suffix](name)
    return table.assign(reason=table.reason.astype(object).where(table.reason.notna(), ""))


@pytest.mark.parametrize("target", ["csv", "xlsx", "parquet"])
@pytest.mark.parametrize("source", ["csv", "xlsx", "parquet"])
@pytest.mark.parametrize("command", ["batch", "matrix"])
def test_every_format_gives_the_same_results(run, command, source, target):
    write("in.csv", *random_trips(eo.example_network(), 24 if command == "batch" else 5))
    table = pd.read_csv("in.csv")
    if command == "matrix":
        table = table.rename(columns={"origin_lat": "lat", "origin_lon": "lon"})
    getattr(table, f"to_{source.replace('xlsx', 'excel')}")(f"in.{source}", index=False)
    table.to_csv("in.csv", index=False)
    assert run(command, "example", "in.csv", "-o", "plain.csv").status == 0
    result = run(command, "example", f"in.{source}", "-o", f"out.{target}")
    assert result.status == 0, result.err
    found, expected = load(f"out.{target}"), load("plain.csv")
    assert list(found.columns) == list(expected.columns)
    ours = list(results.COLUMNS)
    pd.testing.assert_frame_equal(found[ours], expected[ours], check_dtype=False, rtol=1e-12)
    assert np.allclose(found.iloc[:, :5].astype(float), expected.iloc[:, :5])


def test_text_stays_text_in_a_workbook(run):
    write("in.csv", "=note,from,to,payload_kg", *(f"{note},0,2,12.5" for note in NOTES))
    assert run("batch", "hill.eop", "in.csv", "-o", "out.xlsx").status == 0
    sheet = openpyxl.load_workbook("out.xlsx").active
    assert [(cell.value, cell.data_type) for cell in sheet["A"]] == [
        (note, "s") for note in ["=note", *NOTES]
    ]
    assert (sheet["D2"].value, sheet["E2"].data_type) == (12.5, "n")


def test_a_workbook_as_people_keep_it(run):
    day = datetime.datetime(2027, 1, 15, 8, 30)
    trips = [
        ["Trips of January"],
        [],
        ["from", "to", "SoC (%)", "when"],
        [0, 2, 0.8, day],
        [],
        [2, 0, 50],
    ]
    book = save_book("in.xlsx", Notes=[["from Ann"]], Old=trips[:4], January=trips, May=trips[:4])
    book["Old"].sheet_state = "hidden"
    book["January"]["C4"].number_format = "0%"
    book.save("in.xlsx")
    command = "batch", "hill.eop", "in.xlsx", "-o", "out.xlsx", "--capacity", 10
    assert "--sheet chooses 'May'" in run(*command).err
    done = load("out.xlsx")
    assert (list(done.start_kwh), done.when[0]) == ([8, 5], day)
    assert "%" in openpyxl.load_workbook("out.xlsx").active["C2"].number_format
    assert run(*command, "--sheet", "may", "--json").json["rows"] == 1
    assert run(*command, "--sheet", "June").refused("no sheet 'June'", "'January'")


def test_a_share_is_not_guessed_where_formats_are_unknown(run, monkeypatch):
    # As in .xls, which no library here writes.
    monkeypatch.setattr(workbook._OpenDocument, "hides_percent", True)
    save_ods("in.ods", [["from", "to", "soc_percent"], [0, 2, 80], [0, 2, 0.8]])
    assert run("batch", "hill.eop", "in.ods", "-o", "out.csv").status == 0
    assert column(read(), "status") == ["ok", "bad_input"]


def test_parquet_keeps_the_users_types(run):
    own = {
        "from": pa.array([0, None], pa.int8()),
        "to": [2, 2],
        "big": [2**62 + 1, 1],
        "when": pa.array([1, None], pa.timestamp("ns", "UTC")),
        "tags": [["a"], []],
        "blob": [b"\xff", None],
        "kind": pa.array(["x", "y"]).dictionary_encode(),
    }
    pq.write_table(pa.table(own), "in.parquet")
    for target in ("out.parquet", "out.xlsx", "out.csv"):
        assert run("batch", "hill.eop", "in.parquet", "-o", target).status == 0
    done = pq.read_table("out.parquet")
    assert done.select(list(own)).equals(pa.table(own))
    assert done["energy_kwh"].null_count == 1
    assert (
        openpyxl.load_workbook("out.xlsx").active["C2"].value == read()[0]["big"] == str(2**62 + 1)
    )


def test_decimal_commas_become_points_like_those_of_the_results(batch):
    header = "id;origin_lat;origin_lon;destination_lat;destination_lon;soc;cost;note"
    (row,) = batch(header, "1.2;0;0;0,0000;0,0800;45,5 %;1.234,50;a,b")
    assert list(row.values())[:8] == [
        "1.2",
        "0",
        "0",
        "0.0000",
        "0.0800",
        "45.5 %",
        "1234.50",
        "a,b",
    ]
    assert row["status"] == "ok"
    (row,) = batch(header, "1;0;0;0;0.08;45%;1,2;")
    assert row["cost"] == "1,2"


def test_limits_and_damage_are_refused_and_change_no_file(run, monkeypatch):
    save_book("in.xlsx", a=[["from", "to", "node"], *[[0, 2, 1]] * 40])
    pq.write_table(pa.table({"from": [0], "to": [2]}), "in.parquet")
    for name in ("in.xlsx", "in.parquet"):
        Path(f"cut-{name}").write_bytes(Path(name).read_bytes()[:-40])
        assert run("batch", "hill.eop", f"cut-{name}", "-o", "out.csv").refused(
            "cut off or damaged"
        )
    monkeypatch.setattr(workbook, "MOST_ROWS", 1000)
    assert run("matrix", "hill.eop", "in.xlsx", "-o", "out.xlsx").refused("a sheet holds 999 rows")
    monkeypatch.setattr(workbook, "MOST_BYTES", Path("in.xlsx").stat().st_size * 2)
    assert run("batch", "hill.eop", "in.xlsx", "-o", "out.csv").refused(
        "unpacks to", "CSV or Parquet"
    )
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert run("batch", "hill.eop", "in.parquet", "-o", "out.csv").refused('".[parquet]"')
    assert not list(Path().glob("*out*"))


def test_every_reader_of_tables_takes_them(run):
    nodes = [["id", "lat", "lon", "elevation"], [1, 0, 0, "1400.5 m"], [2, 0, 0.01, "4600ft"]]
    edges = [["from", "to", "speed"], [None, None, "mph"], [1, 2, 50]]
    save_book("roads.xlsx", edges=edges, nodes=nodes)
    assert run("build", "roads.xlsx", "--nodes", "roads.xlsx", "-o", "roads.eop").status == 0
    network = eo.Network.load("roads.eop")
    assert network.elevation_m.tolist() == pytest.approx([1400.5, 1402.08])
    route = eo.Router(network, eo.Vehicle.preset("mg4")).route(1, 2, charge_kwh=9)
    assert route.distance_m / route.duration_s * 3.6 == pytest.approx(80.4672)

    tables = {
        "chargers": pd.DataFrame({"lat": [1.5], "lon": [2.5], "power_kw": [22.125]}),
        "speeds": pd.DataFrame({"way_id": [7], "speed_kmh": [30]}),
        "log": pd.DataFrame({"time_s": [0, 1000], "speed_kmh": 60, "elevation_m": 0}),
    }
    for ending, method in (("xlsx", "to_excel"), ("parquet", "to_parquet")):
        for name, table in tables.items():
            getattr(table, method)(f"{name}.{ending}", index=False)
        assert eo.read_chargers(f"chargers.{ending}")[0].power_kw == 22.125
        assert eo.Conditions(speeds=f"speeds.{ending}")._speeds.kmh.tolist() == [30, 30]
        predictions = map(eo.Vehicle.preset("mg4").predict, (f"log.{ending}", tables["log"]))
        assert len({prediction.energy_kwh for prediction in predictions}) == 1

    save_book("twice.xlsx", old=nodes, new=nodes)
    with pytest.raises(eo.InputError, match="so does the sheet 'new'"):
        eo.read_chargers("twice.xlsx")
