"""The page's markup, styles and scripts, and Leaflet's. There is no build step but to join them."""

import re
from importlib import resources
from string import Template
from typing import Literal, TypeAlias

Edition: TypeAlias = Literal["saved", "served"]

# An edition's scripts share one scope, and the last one starts the page.
_SHARED = "packing dom wording course charts profile trip map/sheet map/roads map/labels map/map"
_SCRIPTS = {
    "saved": f"{_SHARED} saved/results saved/main",
    "served": f"{_SHARED} served/server served/link served/search served/places served/settings "
    "served/answers served/options served/planner served/main",
}
_STYLES = {"saved": "page map/map", "served": "page map/map served/planner"}
_LICENCE = (
    "/* Leaflet is under the BSD 2-Clause licence: "
    "https://github.com/Leaflet/Leaflet/blob/main/LICENSE */"
)


def markup(*, title: str, head: str, panel: str, scripts: str) -> str:
    """The page around these pieces of HTML."""
    return Template(asset("page.html")).substitute(
        title=title, head=head, panel=panel, scripts=scripts
    )


def style(edition: Edition) -> str:
    """Leaflet's, and then ours."""
    own = (asset(f"{name}.css") for name in _STYLES[edition].split())
    return "\n".join([_leaflet("leaflet.css"), *own])


def script(edition: Edition) -> str:
    """Ours, as one module."""
    return "\n".join(asset(f"{name}.js") for name in _SCRIPTS[edition].split())


def library() -> str:
    """Leaflet's script, with its own notice and without the link to its source map."""
    return f"{_LICENCE}\n{re.sub(r'//# sourceMappingURL=.*', '', _leaflet('leaflet.js'))}"


def asset(name: str) -> str:
    """One of our files."""
    return resources.files("eoprofile.outputs.page").joinpath(f"assets/{name}").read_text("utf-8")


def _leaflet(name: str) -> str:
    return resources.files("xstatic.pkg.leaflet").joinpath(f"data/{name}").read_text("utf-8")
