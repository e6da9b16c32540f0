"""What the page asks about trips. The bodies are the API's; the answers are a saved page's."""

from collections.abc import Callable
from typing import TYPE_CHECKING, TypeAlias, cast

import numpy as np
from fastapi import APIRouter, Request, Response

from eoprofile.basics.errors import NoRouteError
from eoprofile.basics.types import Document
from eoprofile.outputs import gpx as gpx_file
from eoprofile.outputs.features import Trip
from eoprofile.outputs.page import content
from eoprofile.routing import failures
from eoprofile.routing.results.range import Range
from eoprofile.routing.router import Router
from eoprofile.server import api, models
from eoprofile.server.replies import RefusalError, reply
from eoprofile.server.service import Service

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

# A result, or the document that says why there is none.
_Found: TypeAlias = Trip | Document
# A range with more junctions is outlined by so many of them, and not by its roads.
_MOST_JUNCTIONS = 200_000


def endpoints(service: Service) -> APIRouter:
    """Those under /map that need a router. With ?gpx=true, a route or plan comes as that file."""
    site, network = APIRouter(prefix="/map"), service.network

    async def answer(
        request: Request, query: models.Trip, find: Callable[[Router], _Found], gpx: bool = False
    ) -> Response:
        service.check_places(len(query.via) + 2)
        write = _as_gpx if gpx else _as_json
        wish, index = query.wish(service), query.index()
        return await service.ask(request.receive, wish, lambda router: write(find(router)), index)

    @site.post("/profile")
    async def profile(request: Request, query: models.Trip) -> Response:
        def find(router: Router) -> _Found:
            start, *via, end = query.places(network)
            return router.profile(start, end, via=via or None)._shown

        return await answer(request, query, find)

    @site.post("/route")
    async def route(request: Request, query: models.RouteQuery, gpx: bool = False) -> Response:
        def find(router: Router) -> _Found:
            places = query.places(network)
            try:
                return cast(Trip, api.routed(router, places, query))
            except NoRouteError as failure:
                return failures.document(router, places, failure, {})

        return await answer(request, query, find, gpx)

    @site.post("/plan")
    async def plan(request: Request, query: models.PlanQuery, gpx: bool = False) -> Response:
        def find(router: Router) -> _Found:
            return api.planned(router, query.places(network), query)

        return await answer(request, query, find, gpx)

    @site.post("/range")
    async def reachable(request: Request, query: models.RangeQuery) -> Response:
        def work(router: Router) -> Response:
            origin = models.place("origin", query.origin, network)
            charge_kwh = query.charge(router.capacity_kwh)
            found = router.reachable(origin, charge_kwh=charge_kwh, round_trip=query.round_trip)
            return reply({"outline": content.rings(_outline(found)), "warnings": found.warnings})

        return await service.ask(request.receive, query.wish(service), work)

    return site


def _as_json(found: _Found) -> Response:
    if isinstance(found, dict):
        return reply({key: found[key] for key in ("failure", "warnings")})
    return reply(content.answer(found))


def _as_gpx(found: _Found) -> Response:
    if isinstance(found, dict):
        raise RefusalError(400, "NoRoute", found["failure"]["message"])
    return Response(gpx_file.content(found), media_type="application/gpx+xml")


def _outline(reach: Range) -> "BaseGeometry":
    from eoprofile.routing.results.outline import outline

    if len(reach) <= _MOST_JUNCTIONS:
        return reach.outline
    step = len(reach) // _MOST_JUNCTIONS
    return outline(*(np.stack([axis[::step]] * 2) for axis in (reach.lon, reach.lat)))
