"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import socket
import zipfile
from pathlib import Path

import numpy as np
import osmnx
import pytest

from eoprofile.cli import main
from tests.readers.test_osmnx import use_file_for_places

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

# Tiny stand-ins for the user's files that the examples name. Readers go by content, not by name.
MAP = """<osm version="0.6">
<node id="1" lat="42.5425" lon="1.7330"/><node id="2" lat="42.4640" lon="1.4910"/>
<node id="3" lat="42.5425" lon="1.7330"><tag k="place" v="town"/><tag k="name" v="Ordino"/></node>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/></way>
</osm>"""
FILES = {
    "andorra.osm.pbf": MAP,
    "portland.osm.pbf": MAP,
    "nodes.csv": "id,lat,lon,elevation_m\na,42.5,1.5,900\nb,42.6,1.5,950\n",
    "edges.csv": "from,to\na,b\n",
    "stations.csv": "lat,lon,power_kw\n42.5,1.5,50\n",
    "log.csv": "time_s,speed_kmh,power_kw\n0,60,8\n1000,60,8\n",
    "NY.gr.gz": "p sp 2 1\na 1 2 120000\n",
    "NY.co.gz": "p aux sp co 2\nv 1 1500000 42500000\nv 2 1500000 42600000\n",
}


@pytest.fixture
def users_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # The tiles below cover every road. If one were fetched, this port of our own would refuse.
    closed = socket.socket()
    closed.bind(("127.0.0.1", 0))
    monkeypatch.setenv("EOPROFILE_ELEVATION_URL", f"http://127.0.0.1:{closed.getsockname()[1]}")
    monkeypatch.setenv("EOPROFILE_CACHE", str(tmp_path / "cache"))
    for name, text in FILES.items():
        Path(name).write_text(text)
    tile = np.full((1201, 1201), 900, ">i2").tobytes()
    for folder in ("srtm", "lidar"):
        Path(folder).mkdir()
        Path(folder, "N42E001.hgt").write_bytes(tile)
    with zipfile.ZipFile("N42E001.hgt.zip", "w") as archive:
        archive.writestr("N42E001.hgt", tile)
    yield
    closed.close()


def blocks(page, language):
    text = page.read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples_run(page, users_folder, capsys, monkeypatch):
    use_file_for_places(monkeypatch, "andorra.osm.pbf")
    for text in blocks(page, "toml")[:1]:
        Path("van.toml").write_text(text, encoding="utf-8")
    exec(compile("\n".join(blocks(page, "python")), page.name, "exec"), {"osmnx": osmnx})
    if page.name == "README.md":
        assert capsys.readouterr().out == blocks(page, "text")[0]


def test_commands_run(users_folder):
    """All that build a network or use Andorra or the example, unless they need further files."""
    lines = [line.strip() for page in PAGES for line in page.read_text("utf-8").splitlines()]
    kinds = (
        r"eoprofile (build (andorra|NY|edges)|(info|profile|route|range|plan) (example|andorra))"
    )
    commands = [shlex.split(line, comments=True)[1:] for line in lines if re.match(kinds, line)]
    assert len(commands) >= 10
    for command in sorted(commands, key=lambda words: words[0] != "build"):
        assert main(command) == 0, command


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text("utf-8")
