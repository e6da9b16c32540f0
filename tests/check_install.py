"""Installs eoprofile into clean environments outside the checkout, and uses each as a user would.

usage: check_install.py [wheel] [sdist] [git]      (by default, all three)

The build is of Andorra if EOPROFILE_DATA is set, and else of a tiny map.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TINY_MAP = """<osm version="0.6">
<node id="1" lat="42.5425" lon="1.7330"/><node id="2" lat="42.4640" lon="1.4910"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/></way>
</osm>"""


def run(*command, cwd):
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def package(kind, folder):
    """What to give pip."""
    if kind == "git":
        return f"git+{ROOT.as_uri()}"
    step = ["build", "--release", "--locked"] if kind == "wheel" else ["sdist"]
    run(sys.executable, "-m", "maturin", *step, "--out", folder / "dist", cwd=ROOT)
    (built,) = (folder / "dist").iterdir()
    assert kind == "sdist" or "-abi3-" in built.name
    return built


def check(kind, folder):
    run(sys.executable, "-m", "venv", "env", cwd=folder)
    run(folder / "env/bin/pip", "install", "--quiet", package(kind, folder), cwd=folder)
    eoprofile = folder / "env/bin/eoprofile"
    assert "Eagle Pass" in run(eoprofile, "demo", "--html", "a.html", "--plot", "a.png", cwd=folder)
    assert "Leaflet" in (folder / "a.html").read_text()
    assert (folder / "a.png").read_bytes().startswith(b"\x89PNG")

    (folder / "tiny.osm").write_text(TINY_MAP)
    inputs = ["tiny.osm", "--elevation", "flat"]
    if data := os.environ.get("EOPROFILE_DATA"):
        andorra = Path(data).resolve() / "andorra"
        inputs = [andorra / "andorra.osm.pbf", "--elevation", andorra]
    run(eoprofile, "build", *inputs, "--index", "-o", "a.eop", cwd=folder)
    trip = ["--from", "42.5425,1.7330", "--to", "42.4640,1.4910", "--algorithm", "index"]
    assert json.loads(run(eoprofile, "profile", "a.eop", *trip, "--json", cwd=folder))["feasible"]


if __name__ == "__main__":
    for kind in sys.argv[1:] or ["wheel", "sdist", "git"]:
        with tempfile.TemporaryDirectory() as folder:
            check(kind, Path(folder))
        print(f"{kind}: installs and runs")
