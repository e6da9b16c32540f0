"""What spreadsheets hold beside plain cells: merges, formulas, strays and repeats."""

import datetime

import openpyxl
import pandas as pd
import pytest

from eoprofile.files import workbook
from tests.fleets.test_cli_bulk import column, numbers, read, write
from tests.fleets.test_formats import save_book, save_ods


def routed(run, name, *options):
    result = run("batch", "hill.eop", name, "-o", "out.csv", "--capacity", 10, *options)
    assert result.status == 0, result.err
    return read()


def cell(text, **attributes):
    named = " ".join(
        f'{key.replace("_", ":", 1).replace("_", "-")}="{value}"'
        for key, value in attributes.items()
    )
    return f"<table:table-cell {named}><text:p>{text}</text:p></table:table-cell>"


def test_a_merged_cell_counts_in_each_of_its_rows(run):
    rows = [["tour", "from", "to", "payload"], [None, None, None, "t"], ["A", 0, 2, 0.5]]
    book = save_book("in.xlsx", a=[*rows, [None, 2, 0], [None, 0, 2]])
    for cells in ("A1:A2", "A3:A4", "D3:D4"):
        book["a"].merge_cells(cells)
    book.save("in.xlsx")
    tour = cell("A", table_number_rows_spanned=2)
    covered = "<table:covered-table-cell/>"
    save_ods("in.ods", [["tour", "from", "to"], [tour, 0, 2], [covered, 2, 0], ["", 0, 2]])
    assert numbers(routed(run, "in.xlsx"), "used_payload_kg").tolist() == [500, 500, 0]
    for name in ("in.xlsx", "in.ods"):
        assert column(routed(run, name), "tour") == ["A", "A", ""]


def test_a_formula_without_a_value_is_no_empty_cell(run):
    save_book("in.xlsx", a=[["from", "to", "payload_kg"], [0, 2, "=2*300"]])
    assert run("batch", "hill.eop", "in.xlsx", "-o", "out.csv").refused("row 2", "no saved value")
    save_book("in.xlsx", a=[["from", "to", "cost"], [0, 2, "=2*300"]])
    assert column(routed(run, "in.xlsx"), "status") == ["ok"]


def test_the_types_of_an_open_document(run):
    share = cell("80%", office_value_type="percentage", office_value=0.8)
    error = cell("#DIV/0!", office_value_type="string", office_string_value="")
    day = cell("4 Jan", office_value_type="date", office_date_value="2027-01-04")
    words = cell('a<text:s text:c="2"/><text:span>b</text:span>c')
    save_ods("in.ods", [["from", "to", "soc", "note"], [0, 2, share, day], [0, 2, error, words]])
    rows = routed(run, "in.ods")
    assert (column(rows, "status"), rows[0]["start_kwh"]) == (["ok", "bad_input"], "8.000000")
    assert column(rows, "note") == ["2027-01-04", "a  bc"]


def test_stray_cells_are_no_part_of_the_table(run, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 1000)
    book = save_book("in.xlsx", a=[["from", "to"], [0, 2, None, "note"]])
    book["a"]["XFD2"] = "x"
    book["a"]["A900"].number_format = "0%"
    book.save("in.xlsx")
    vehicles = "--vehicle", "mg4", "--vehicle", "kia-ev6"
    assert run("batch", "hill.eop", "in.xlsx", "-o", "out.xlsx", *vehicles).status == 0
    sheet = openpyxl.load_workbook("out.xlsx").active
    assert (sheet["D2"].value, sheet["E1"].value, sheet.max_row) == ("note", "min_charge_kwh", 3)


def test_too_many_columns_for_a_sheet(run):
    write("in.csv", "from,to" + ",x" * 16_380, "0,2")
    assert run("batch", "hill.eop", "in.csv", "-o", "out.xlsx").refused("16,384 columns")


def test_repeats_count_toward_the_limit_unless_they_are_empty(run):
    gap = cell("", table_number_columns_repeated=16_000)
    save_ods("in.ods", [["from", "to"], [0, 2], [], [gap, "x"]], repeats={2: 1_000_000})
    assert len(routed(run, "in.ods")) == 1
    save_ods("in.ods", [["from", "to"], [0, 2]], repeats={1: 10**9})
    assert run("batch", "hill.eop", "in.ods", "-o", "out.csv").refused("unpacks to")


@pytest.mark.parametrize("name", ["in.xlsx", "in.ods", "in.parquet"])
def test_a_duration_keeps_its_unit(run, name):
    header, trip = ["tour", "from", "to", "charge", "charger_kw", "dwell_min"], [1, 0, 0, "1kWh", 4]
    span = datetime.timedelta(minutes=45)
    save_book("in.xlsx", a=[header, [*trip, datetime.time(0, 45)], [*trip, span]])
    time = cell("", office_value_type="time", office_time_value="PT00H45M00S")
    save_ods("in.ods", [header, [*trip, time]], repeats={1: 2})
    frame = pd.DataFrame([[*trip, span]] * 2, columns=header)
    frame.astype({"dwell_min": "timedelta64[s]"}).to_parquet("in.parquet")
    assert numbers(routed(run, name, "--reserve", 0), "start_kwh").tolist() == [1, 4]
