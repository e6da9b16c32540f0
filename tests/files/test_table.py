"""The table reader, on files as spreadsheets save them."""

import bz2
import csv
import gzip
import io
import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eoprofile as eo
from eoprofile.files import text
from eoprofile.files.header import LATITUDE, LONGITUDE, Column
from eoprofile.files.table import Table

COLUMNS = {
    "lat": Column(LATITUDE, "y"),
    "lon": Column(LONGITUDE, "x"),
    "size": Column({"sizem": 1, "sizekm": 1000}, required=False),
}
CLEAN = "name,lat,lon,size_m\nMühle,42.507,-1.5,1234.5\nCafé,-33.9,18.421,7\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
ROWS = [("Mühle", 42.507, -1.5, 1234.5), ("Café", -33.9, 18.421, 7)]


@pytest.fixture
def opened(tmp_path):
    def opened(content, **options):
        path = tmp_path / "t.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Table(path, COLUMNS, wanted="lat and lon", **options)

    return opened


def values(table):
    found = []
    with table:
        for rows in table:
            lat = rows.numbers("lat", least=-90, most=90)
            lon = rows.numbers("lon", least=-180, most=180)
            size = rows.numbers("size", optional=True)
            rows.check()
            found += zip([row[0] for row in rows.cells], lat, lon, size, strict=True)
    return found


SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "utf-16 big-endian": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": GERMAN.encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "dos": CLEAN + "\x1a",
    "no last break": CLEAN.strip(),
    "sep": "sep=;\n" + GERMAN,
    "odd sep": "sep=~\n" + CLEAN.replace(",", "~"),
    "tabs and commas": GERMAN.replace(";", "\t"),
    "quoted commas": "\n".join(f'"{row}"'.replace(";", '","') for row in GERMAN.split()),
    "groups": GERMAN.replace("1234", "1.234"),
    "title": 'Sites, by lat;;;\n"As of May\n\n' + GERMAN,
    "empty rows": "\n" + CLEAN.replace("\nC", "\n\n,,,\n \t\nC") + ",,,,,\n\n",
    "trailing delimiters": CLEAN.replace("7\n", "7,,\n"),
    "spaces": CLEAN.replace(",", ", ").replace("\n", " \n"),
    "aliases": CLEAN.replace("lat,lon,size_m", 'Latitude (°),LNG,"Size\n[m]"'),
    "weak aliases": CLEAN.replace("lat,lon", "Y,X"),
    "typeset": CLEAN.replace("-", "−").replace("42.507", "42.507°"),
    "full width": CLEAN.replace("42.507", "４２．５０７"),
    "gzip": gzip.compress(GERMAN.encode("utf-16")),
    "bzip2": bz2.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_every_way_of_saving_gives_the_same_rows(opened, content):
    assert values(opened(content)) == ROWS


def test_a_unit_is_converted_and_the_better_name_wins(opened):
    assert values(opened("y,lat,lon,size km\n9,1,2,1.5\n")) == [("9", 1, 2, 1500)]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234", "2,5"], [1.234, 2.5]),
        (["1,234", "2.5"], [1234, 2.5]),
        (["1.234", "0,125"], [1234, 0.125]),
        (["1.234", "1.234.567"], [1234, 1234567]),
        (["1.234", "1234.567"], [1.234, 1234.567]),
        (["1 234,5", "1'234.5", "1\u202f234", "1,5E+03"], [1234.5, 1234.5, 1234, 1500]),
        (["", "NA", "#N/A", "nan", "5"], [math.nan] * 4 + [5]),
    ],
)
def test_the_column_tells_what_a_mark_means(opened, cells, expected):
    table = opened("lat;lon;size_m\n" + "".join(f"1;2;{cell}\n" for cell in cells))
    np.testing.assert_array_equal([row[3] for row in values(table)], expected)


@pytest.mark.parametrize(
    ("content", "size"),
    [
        ("lat;lon;size_m\n1,5;2;1.234\n", 1234),
        ("lat;lon;size_m\n1.5;2;1.234\n", 1.234),
        ('lat,lon,size_m\n1.5,2,"1,234"\n', 1234),
        ("lat,lon,size_m\n1,2,1.234\n", 1.234),
    ],
)
def test_or_else_the_table_tells(opened, content, size):
    assert values(opened(content))[0][3] == size


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "needs a header that names lat and lon; it is empty"),
        ("Sites\nname,lat,east\n", "line 2 is 'name,lat,east', which has no lon"),
        ("lat,Latitude,lon\n", "line 1: 'lat' and 'Latitude' both stand for lat"),
        (
            "lat;lon;size_m\n1;2;1.234\n",
            "line 2: the size is '1.234', which may mean 1.234 or 1234",
        ),
        ('lat,lon,size_m\n1,2,"1,234"\n', "line 2: the size is '1,234', which may mean"),
        ("lat\tlon\tsize_m\n1\t2\t1,234\n", "line 2: the size is '1,234', which may mean"),
        ("lat;lon;size_m\n1;2;1.5\n1;2;1,5\n1;2;1,234\n", "line 4: the size is '1,234'"),
        (CLEAN.replace("-1.5", "-1,5"), "line 2 has 5 cells, but the header has 4; put quotes"),
        ("lat,lon,\n1,2,5,\n", "line 2 has 4 cells"),
        (CLEAN.replace(",18.421,7", ""), "line 3 has 2 cells"),
        (CLEAN.removesuffix("21,7\n"), "line 3 has 3 cells.*cut off"),
        (CLEAN.replace("Mühle", '"Mühle'), "line 2 opens a quote"),
        (CLEAN.replace("-33.9", ""), "line 3: the lat is empty"),
        (CLEAN.replace("-33.9", "-93.9"), "line 3: the lat is -93.9; it must be"),
        (CLEAN.replace("-33.9", "3_3"), "line 3: the lat must be a number, not '3_3'"),
        (CLEAN.replace(",7", ",1e999"), "line 3: the size is inf"),
        (CLEAN.replace("Café", "x" * 200_000), "line 3 has a cell of over"),
        (CLEAN.encode() + b"Caf\xe9,1,2\n", "line 4: this is not UTF-8"),
        (CLEAN.encode("utf-16")[:-1], "not UTF-16"),
        (b"lat,lon\n\0\0\0", "line 2: this is not text"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cut off"),
    ],
    ids=lambda value: repr(value[:25]),
)
def test_an_error_names_file_line_and_cause(opened, content, message):
    with pytest.raises(eo.InputError, match=rf"t\.csv.*{message}"):
        values(opened(content))


def test_apples_workbook_and_an_endless_line_are_refused(tmp_path, opened):
    with pytest.raises(eo.InputError, match="export it to Excel or CSV"):
        Table(tmp_path / "t.numbers", COLUMNS, wanted="")
    with pytest.raises(eo.InputError, match="line 2: this line never ends"):
        opened("lat,lon\n" + "1," * 3_000_000)


def test_a_named_encoding(opened):
    content = CLEAN.replace("Mühle", "Мост").replace("é", "e").encode("cp1251")
    assert values(opened(content, encoding="windows-1251"))[0][0] == "Мост"
    for name in ("klingon", "hex", 1251):
        with pytest.raises(eo.InputError, match="encoding is"):
            opened(content, encoding=name)


def test_failed_rows_are_marked_and_the_rest_go_on(opened):
    content = 'note,lat,lon\n"a\nb",1,2\n\nx,north,2\n"open,3,4\n=1+1,5,6\ny,7,8,9\n"q" r,9,9\n'
    with opened(content) as table:
        chunks = [(rows, rows.numbers("lat")) for rows in table]
    assert table.header.names == ["note", "lat", "lon"]
    lines = [line for rows, _ in chunks for line in rows.lines]
    notes = [row[0] for rows, _ in chunks for row in rows.cells]
    faults = {rows.lines[at]: why for rows, _ in chunks for at, why in rows.faults.items()}
    assert lines == [2, 5, 6, 7, 8, 9]
    assert notes == ["a\nb", "x", "open,3,4", "=1+1", "y", "q r"]
    assert faults.keys() == {5, 6, 8}
    assert faults[5] == "the lat must be a number, not 'north'"
    lat = np.concatenate([lat for _, lat in chunks])
    np.testing.assert_array_equal(lat, [1, np.nan, np.nan, 5, 7, 9])


@given(
    st.lists(st.text('aé€,;"\n\t', max_size=9), max_size=150),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-16", "cp1252"]),
    st.integers(16, 200),
)
def test_any_text_survives_wherever_the_blocks_end(
    tmp_path_factory, notes, delimiter, encoding, block_bytes
):
    rows = [[note, str(at), "0"] for at, note in enumerate(notes * 3)]
    content = io.StringIO()
    csv.writer(content, delimiter=delimiter).writerows([["note", "lat", "lon"], *rows])
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes(content.getvalue().encode(encoding))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "_BLOCK_BYTES", block_bytes)
        chunks = list(Table(path, COLUMNS, wanted=""))
    assert [row for chunk in chunks for row in chunk.cells] == rows
    assert not any(chunk.faults for chunk in chunks)
    starts = np.cumsum([2] + [row[0].count("\n") + 1 for row in rows])[:-1]
    assert [line for chunk in chunks for line in chunk.lines] == starts.tolist()


def test_a_code_page_that_shows_only_late(opened):
    table = opened(("name,lat,lon\n" + "a,1,2\n" * 100_000 + "Café,1,2\n").encode("cp1252"))
    assert not table.file.guessed
    assert values(table)[-1][0] == "Café"
    assert table.file.guessed


def test_memory_does_not_grow_with_the_file(tmp_path):
    def peak(count):
        path = tmp_path / "long.csv"
        path.write_text("lat,lon,note\n" + f"42.5,1.5,{'x' * 200}\n" * count)
        tracemalloc.start()
        assert sum(len(rows.numbers("lat")) for rows in Table(path, COLUMNS, wanted="")) == count
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(100_000) < 1.2 * peak(20_000)
