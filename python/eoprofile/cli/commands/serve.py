"""`eoprofile serve`."""

import ipaddress
import re
import socket
from dataclasses import replace
from typing import Annotated

import typer

from eoprofile.basics import checks, memory
from eoprofile.basics.errors import InputError
from eoprofile.basics.progress import progress_bar
from eoprofile.basics.threads import thread_count
from eoprofile.cli import options, output
from eoprofile.server.settings import Settings

_ORIGIN = re.compile(r"\*|[a-z][a-z+.-]*://[^/\s*]+")
_TILES = re.compile(r"https?://[\w.:{}\[\]-]+/\S*")
_USUAL = Settings()


def serve(
    setup: options.Setup,
    *,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen; 0.0.0.0 is everywhere.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(metavar="N", help="0 takes any that is free.")] = 5000,
    api_key: Annotated[
        str | None,
        typer.Option(metavar="KEY", envvar="EOPROFILE_API_KEY", help="Requests must bring it."),
    ] = None,
    allow_origin: Annotated[
        list[str] | None,
        typer.Option(metavar="URL", help="A site whose pages may ask, or *. May be repeated."),
    ] = None,
    max_body: Annotated[
        int, typer.Option(metavar="BYTES", help="The limit for a request's body.")
    ] = _USUAL.max_body_bytes,
    max_places: Annotated[
        int, typer.Option(metavar="N", help="For a trip, and for each side of a matrix.")
    ] = _USUAL.max_places,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="The limit for a query, with its wait.")
    ] = _USUAL.timeout_s,
    queue: Annotated[
        int, typer.Option(metavar="N", help="How many queries may wait or run.")
    ] = _USUAL.queue,
    threads: Annotated[
        int | None, typer.Option(metavar="N", help="For queries; by default two a core, up to 8.")
    ] = None,
    cache: Annotated[
        float | None,
        typer.Option(
            metavar="MB", help="For routers; by default 2000, or a quarter of the memory."
        ),
    ] = None,
    tiles: Annotated[
        str | None,
        typer.Option(metavar="URL", help="A background for the map, with {z}, {x} and {y}."),
    ] = None,
    tiles_credit: Annotated[str, typer.Option(metavar="TEXT", help="Whom to credit for it.")] = "",
) -> None:
    """Serve a map, and an HTTP API that OSRM's clients can use too.

    The vehicle and the conditions are those of the requests that name none.
    """
    cache_mb = min(_USUAL.cache_bytes, memory.limit() / 4) / 1e6 if cache is None else cache
    settings = Settings(
        api_key=_key(api_key),
        origins=tuple(map(_origin, ",".join(allow_origin).split(",") if allow_origin else ())),
        max_body_bytes=checks.whole_number("--max-body", max_body, least=1),
        max_places=checks.whole_number("--max-places", max_places, least=2, most=10_000),
        timeout_s=checks.number("--timeout", timeout, above=0, most=1e6),
        queue=checks.whole_number("--queue", queue, least=1),
        threads=checks.whole_number(
            "--threads", 2 * thread_count() if threads is None else threads, least=1, most=1024
        ),
        cache_bytes=checks.number("--cache", cache_mb, least=0) * 1e6,
        tiles=tiles and _tiles(tiles),
        tiles_credit=tiles_credit,
    )
    memory.share_among_threads()
    try:
        from eoprofile.server import app, routers, service
    except ModuleNotFoundError as error:
        raise InputError(
            f'serve needs {error.name}; run pip install ".[server]" in a clone of eoprofile'
        ) from None
    wish = routers.Wish(setup.vehicle, setup.conditions)
    presets = replace(setup.car.fittings, capacity=None)
    with _bound(host, checks.whole_number("--port", port, least=0, most=65_535)) as listener:
        address, port = listener.getsockname()[:2]
        network = setup.network
        with progress_bar("Preparing the roads", None, show=True):
            ready = service.Service(network, wish, setup.max_snap, settings, presets.on)
        if api_key is None and not ipaddress.ip_address(address).is_loopback:
            output.tell("Warning: anyone who reaches this address can ask; see --api-key.")
        url = f"http://{f'[{address}]' if ':' in address else address}:{port}/"
        app.run(ready, listener, lambda: output.tell(f"Serving the map and the API at {url}"))


def _key(key: str | None) -> str | None:
    if key is not None and not re.fullmatch("[!-~]+", key):
        raise InputError("--api-key must be some ASCII letters, digits or signs, with no space")
    return key


def _origin(text: str) -> str:
    if not _ORIGIN.fullmatch(origin := text.strip().lower().removesuffix("/")):
        raise InputError(f"--allow-origin is {text[:60]!r}; write it as https://example.org, or *")
    return origin


def _tiles(url: str) -> str:
    if not (_TILES.fullmatch(url) and all(f"{{{axis}}}" in url for axis in "zxy")):
        raise InputError(
            f"--tiles is {url[:60]!r}; write it as https://example.org/{{z}}/{{x}}/{{y}}.png"
        )
    return url


def _bound(host: str, port: int) -> socket.socket:
    """A socket that is not yet listening, so that a taken port shows before any long work."""
    listener = None
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(
            host, port, type=socket.SOCK_STREAM
        )[0]
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except (OSError, UnicodeError) as error:
        if listener:
            listener.close()
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"cannot listen on {host[:60]!r}, port {port}: {reason}; try another --host or --port"
        ) from None
    return listener
