"""The page with the map, which `write` saves as one file and `server.site` serves.

Python turns a result into a JSON document (`content`, `courses`), and the network into sheets of
the map (`basemap`; for a saved page, `ground`). The scripts in assets/ build the page from those
on Leaflet, and only ever insert their texts as text.
"""

import base64
import hashlib
import json
from html import escape

from eoprofile.basics.types import Document, PathLike
from eoprofile.files.atomic import check_writable, replacing
from eoprofile.outputs.features import Shown
from eoprofile.outputs.page import files
from eoprofile.outputs.page.content import document


def write(result: Shown, path: PathLike) -> None:
    """Writes the page of a profile, route, trade-off, plan or range, whole or not at all.

    A router without coordinates gives a page without a map.
    """
    check_writable(path)
    page = _html(document(result)).encode()
    with replacing(path) as file:
        file.write(page)


def _html(content: Document) -> str:
    """The whole page. Its policy admits its own style and scripts, and nothing else."""
    style, library, script = files.style("saved"), files.library(), files.script("saved")
    policy = (
        f"default-src 'none'; style-src {_digest(style)}; "
        f"script-src {_digest(library)} {_digest(script)}; base-uri 'none'; form-action 'none'"
    )
    # Without "<", no name can close the element that holds the document, or open a comment in it.
    data = json.dumps(content, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    return files.markup(
        title=escape(content["title"]),
        head=f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        f"<style>{style}</style>",
        panel="",
        scripts=f'<script id="document" type="application/json">{data}</script>\n'
        f'<script>{library}</script>\n<script type="module">{script}</script>',
    )


def _digest(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"
