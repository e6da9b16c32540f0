"""The endpoints whose answers are the command line's documents."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import cache
from typing import Annotated, Any

import numpy as np
from fastapi import APIRouter, Query, Request, Response

from eoprofile.basics.errors import NoRouteError
from eoprofile.basics.types import Document, Place
from eoprofile.outputs import geojson
from eoprofile.outputs.features import Shown
from eoprofile.outputs.terminal import vehicles as listing
from eoprofile.routing import failures
from eoprofile.routing.results.plan import Plan
from eoprofile.routing.router import Router
from eoprofile.routing.supply import Supply, Wishes
from eoprofile.server import answers, models
from eoprofile.server.models import MatrixQuery, PlanQuery, RangeQuery, RouteQuery, Trip
from eoprofile.server.replies import reply
from eoprofile.server.service import Service

# The command line's buffer, as a share of the battery.
BUFFER = 0.1
# A search that needs more, at about 60 bytes each, is refused.
_MOST_LABELS = 2_000_000


def endpoints(service: Service) -> APIRouter:
    """Those under /v1."""
    api, network = APIRouter(prefix="/v1"), service.network

    async def answer(
        request: Request, query: models.Query, count: int, work: Callable[[Router], Document]
    ) -> Response:
        service.check_places(count)
        wish, index = query.wish(service), query.index()
        return await service.ask(request.receive, wish, lambda router: reply(work(router)), index)

    @api.post("/profile", response_model=answers.Profile)
    async def profile(request: Request, query: Trip) -> Response:
        """The best route for every starting charge."""

        def work(router: Router) -> Document:
            start, *via, end = query.places(network)
            found = router.profile(start, end, via=via or None)
            return _document(found, query.geometry and found.feasible)

        return await answer(request, query, len(query.via) + 2, work)

    @api.post("/route", response_model=answers.Routed)
    async def route(request: Request, query: RouteQuery) -> Response:
        """The thriftiest or the fastest route for one charge, or those in between."""

        def work(router: Router) -> Document:
            places, charge_kwh = query.places(network), query.charge(router.capacity_kwh)
            try:
                return _document(routed(router, places, query), query.geometry)
            except NoRouteError as failure:
                rest = failures.no_route(charge_kwh, query.tolerance)
                return failures.document(router, places, failure, rest) | {"geometry": None}

        return await answer(request, query, len(query.via) + 2, work)

    @api.post("/plan", response_model=answers.Planned)
    async def plan(request: Request, query: PlanQuery) -> Response:
        """Where to stop and how much to charge, for the shortest total time."""

        def work(router: Router) -> Document:
            found = planned(router, query.places(network), query)
            return _document(found, query.geometry) if isinstance(found, Plan) else found

        return await answer(request, query, len(query.via) + 2, work)

    @api.post("/range", response_model=answers.Range)
    async def reachable(request: Request, query: RangeQuery) -> Response:
        """Every node that a charge reaches."""

        def work(router: Router) -> Document:
            origin = models.place("origin", query.origin, network)
            charge_kwh = query.charge(router.capacity_kwh)
            found = router.reachable(origin, charge_kwh=charge_kwh, round_trip=query.round_trip)
            return _document(found, query.geometry)

        return await answer(request, query, 1, work)

    @api.post("/matrix", response_model=answers.Matrix)
    async def matrix(request: Request, query: MatrixQuery) -> Response:
        """Energy, distance and time from each origin to each destination; null where impossible."""
        ends = query.origins if query.destinations is None else query.destinations

        def work(router: Router) -> Document:
            starts, goals = (
                [models.place(f"{name}[{at}]", each, network) for at, each in enumerate(own)]
                for name, own in (("origins", query.origins), ("destinations", ends))
            )
            many = router.matrix(starts, goals, fastest=query.fastest, threads=1)
            charge_kwh = query.charge(router.capacity_kwh)
            kwh, has_road = many.energy_kwh(charge_kwh), many._has_road.reshape(many.shape)
            status = np.select(
                [np.isfinite(kwh), has_road], ["ok", "insufficient_charge"], "no_road"
            )
            return many.to_dict() | {
                "charge_kwh": charge_kwh,
                "status": status.tolist(),
                "energy_kwh": kwh,
                "distance_m": many.distance_m(charge_kwh).round(3),
                "duration_s": many.duration_s(charge_kwh).round(3),
            }

        return await answer(request, query, max(len(query.origins), len(ends)), work)

    @api.get("/places", response_model=answers.Places)
    async def places(
        request: Request,
        q: Annotated[str, Query(max_length=200)],
        limit: Annotated[int, Query(ge=1, le=100)] = 10,
    ) -> Response:
        """Towns, roads and chargers by name, best first."""
        found = await service.run(request.receive, lambda: network.find(q, limit=limit))
        return reply({"places": [*map(asdict, found)], "credit": network.credit})

    @cache
    def catalogue() -> Document:
        return listing.document(service.vehicles()) | {"default": service.usual.vehicle.name}

    @api.get("/vehicles", response_model=answers.Vehicles)
    async def vehicles(request: Request) -> Response:
        """The vehicles that a request may name, and the one that it gets by default."""
        return reply(await service.run(request.receive, catalogue))

    return api


def planned(router: Router, places: Sequence[Place], query: PlanQuery) -> Plan | Document:
    """The plan, or else the document that says why there is none."""
    start, *via, end = places
    chargers = router.network.chargers if router.network else ()
    if query.chargers is not None:
        chargers = tuple(each.charger() for each in query.chargers)
    buffer_kwh = BUFFER * router.capacity_kwh if query.buffer_kwh is None else query.buffer_kwh
    charges = query.charge(router.capacity_kwh), query.arrival_kwh, buffer_kwh
    wishes = query.unknown_power_kw, query.min_power_kw, query.operators
    try:
        return router.plan(
            start,
            end,
            via=via,
            chargers=chargers,
            charge_kwh=charges[0],
            arrival_kwh=query.arrival_kwh,
            buffer_kwh=buffer_kwh,
            stop_overhead_s=query.stop_overhead_s,
            unknown_power_kw=query.unknown_power_kw,
            min_power_kw=query.min_power_kw,
            operators=query.operators,
        )
    except NoRouteError as failure:
        rest = failures.no_plan(*charges, Supply(chargers, Wishes.checked(router.vehicle, *wishes)))
        return failures.document(router, places, failure, rest) | {"geometry": None}


def routed(router: Router, places: Sequence[Place], query: RouteQuery) -> Shown:
    """The kind of route that a query asks for."""
    start, *via, end = places
    trip: dict[str, Any] = {"charge_kwh": query.charge(router.capacity_kwh), "via": via}
    if query.fastest:
        return router.fastest(start, end, max_labels=_MOST_LABELS, **trip)
    if query.tolerance is not None:
        return router.tradeoff(
            start, end, tolerance=query.tolerance, max_labels=_MOST_LABELS, **trip
        )
    return router.route(start, end, max_delay=query.max_delay, **trip)


def _document(result: Shown, with_geometry: bool) -> Document:
    return result.to_dict() | {"geometry": geojson.collection(result) if with_geometry else None}
