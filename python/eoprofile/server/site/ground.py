"""What the page asks about the network: how to begin, tiles, and what lies at a click."""

import threading
from functools import cache, lru_cache
from typing import Annotated

import numpy as np
from fastapi import APIRouter, Path, Query, Request, Response

from eoprofile.basics import geo, wording
from eoprofile.basics.types import Document
from eoprofile.network.network import Network
from eoprofile.network.places import DEFAULT_MAX_SNAP_M
from eoprofile.outputs.page.basemap import Basemap
from eoprofile.outputs.page.basemap.world import FIRST_ZOOM, LAST_ZOOM
from eoprofile.outputs.page.courses import mwh
from eoprofile.server import api
from eoprofile.server.replies import reply
from eoprofile.server.service import Service
from eoprofile.vehicles import Vehicle

# Most have under 100 kB. Those of a country without classes may have ten times that.
_KEPT_TILES = 128
# How far a place may lie from the town after which it is named.
_IN_TOWN_M = 8_000.0
# Across the date line, tiles count on beyond the world's edges.
_Tile = Annotated[int, Path(ge=-(1 << LAST_ZOOM), le=1 << LAST_ZOOM)]


def endpoints(service: Service) -> APIRouter:
    """Those under /map that need no router."""
    site, network, making = APIRouter(prefix="/map"), service.network, threading.Lock()
    made = cache(lambda: Basemap(network._roads, network._towns, network.chargers))

    def basemap() -> Basemap:
        """It is made for the first visitor, so a server of the API alone never pays for it."""
        with making:
            return made()

    @cache
    def beginning() -> Document:
        return _setup(service, basemap())

    @lru_cache(_KEPT_TILES)
    def sheet(zoom: int, x: int, y: int) -> bytes:
        return bytes(reply(basemap().tile(zoom, x, y)).body)

    @site.get("/setup")
    async def setup(request: Request) -> Response:
        return reply(await service.run(request.receive, beginning))

    @site.get("/tiles/{zoom}/{x}/{y}")
    async def tile(
        request: Request,
        zoom: Annotated[int, Path(ge=FIRST_ZOOM, le=LAST_ZOOM)],
        x: _Tile,
        y: _Tile,
    ) -> Response:
        content = await service.run(request.receive, lambda: sheet(zoom, x, y))
        return Response(content, media_type="application/json")

    @site.get("/place")
    async def place(
        request: Request,
        lat: Annotated[float, Query(ge=-90, le=90)],
        lon: Annotated[float, Query(ge=-180, le=180)],
    ) -> Response:
        return reply(
            await service.run(request.receive, lambda: _place(network, basemap(), lat, lon))
        )

    return site


def _setup(service: Service, basemap: Basemap) -> Document:
    network, settings, usual = service.network, service.settings, service.usual.vehicle
    day = service.usual.conditions._document()
    chosen = {key: day.pop(key) for key in ("temperature_c", "wet", "avoid")}
    return {
        "name": wording.printable(network.name),
        "credit": wording.printable(network.credit),
        "map": basemap.legend(),
        "corners": basemap.corners(),
        "tiles": settings.tiles,
        "tilesCredit": wording.printable(settings.tiles_credit),
        "hasNames": bool(network._towns or len(network._roads.name_text)),
        "maxPlaces": settings.max_places,
        "cars": [*map(_car, service.vehicles())],
        "usual": {"car": usual.name, "buffer": 100 * api.BUFFER, **chosen},
        # The conditions that the server was started with, and that the page cannot change.
        "otherwise": wording.conditions(day | {"speeds": day["speeds"] and "measured roads"}),
    }


def _car(vehicle: Vehicle) -> Document:
    return {
        "name": vehicle.name,
        "description": vehicle.description,
        "capacity": mwh(vehicle.capacity_kwh),
        "payloadKg": vehicle.payload_kg,
    }


def _place(network: Network, basemap: Basemap, lat: float, lon: float) -> Document:
    """The nearest point on a road, however far, and what to call it."""
    atlas = network._atlas
    location = atlas.snapper().locate(lat, lon, DEFAULT_MAX_SNAP_M, False)
    (lon, lat), away_m, arc = location.spots(atlas.core)[0]
    names = [] if arc is None else atlas.roads.arc_names(np.array([arc]))
    town = basemap.town_near(lon, lat)
    if town and geo.distance_m(lon, lat, town["lon"], town["lat"]) < _IN_TOWN_M:
        names.append(town["name"] if any(names) else f"Near {town['name']}")
    return {"lat": lat, "lon": lon, "movedM": away_m, "name": ", ".join(filter(None, names))}
