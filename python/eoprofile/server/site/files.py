"""The page and its files. They tell nothing about the network, so they need no key."""

import re
import zlib

from fastapi import APIRouter, Response

from eoprofile.outputs.page import files
from eoprofile.server.replies import RefusalError
from eoprofile.server.settings import Settings

_NO_SNIFFING = {"X-Content-Type-Options": "nosniff"}


def endpoints(settings: Settings) -> APIRouter:
    """The page at /, and its files under /static."""
    site = APIRouter()
    static = {
        "leaflet.js": (files.library(), "text/javascript"),
        "page.js": (files.script("served"), "text/javascript"),
        "page.css": (files.style("served"), "text/css"),
        "icon.svg": (files.asset("served/icon.svg"), "image/svg+xml"),
    }
    # Each address changes with its file, so a browser may keep that for good.
    url = {
        name: f"static/{name}?v={zlib.crc32(text.encode())}" for name, (text, _) in static.items()
    }
    markup = files.markup(
        title="eoprofile",
        head=f'<link rel="icon" href="{url["icon.svg"]}">\n'
        f'<link rel="stylesheet" href="{url["page.css"]}">',
        panel=files.asset("served/planner.html"),
        scripts=f'<script src="{url["leaflet.js"]}"></script>\n'
        f'<script type="module" src="{url["page.js"]}"></script>',
    )
    headers = _NO_SNIFFING | {
        "Content-Security-Policy": _policy(settings.tiles),
        "Referrer-Policy": "strict-origin",
        "Cache-Control": "no-cache",
    }

    @site.api_route("/", methods=["GET", "HEAD"])
    async def page() -> Response:
        return Response(markup, headers=headers, media_type="text/html")

    @site.get("/static/{name}")
    async def file(name: str) -> Response:
        if name not in static:
            raise RefusalError(404, "InvalidUrl", f"the page has no file {name[:100]!r}")
        text, kind = static[name]
        kept = {"Cache-Control": "max-age=31536000, immutable"}
        return Response(text, headers=_NO_SNIFFING | kept, media_type=kind)

    return site


def _policy(tiles: str | None) -> str:
    """The browser may ask this server, and the background's for images."""
    # Leaflet cancels an image by giving it an empty one as data.
    images = f"'self' data: {_source(tiles)}" if tiles else "'self'"
    return (
        f"default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
        f"img-src {images}; base-uri 'none'; form-action 'none'"
    )


def _source(tiles: str) -> str:
    """The hosts of a template such as https://{s}.example.org/..., as narrowly as a policy can."""
    scheme, _, host, *_ = tiles.split("/")
    host = re.sub(r".*\}[^.]*\.", "*.", host)
    return f"{scheme}//{host}" if re.fullmatch(r"(\*\.)?[A-Za-z0-9.-]+(:[0-9]+)?", host) else scheme
