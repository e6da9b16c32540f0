"""OSRM's services route, table and nearest, as its HTTP documentation describes them.

They are the busiest endpoints, so they are plain ASGI and pass no framework.
"""

from functools import lru_cache, partial

from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from eoprofile.routing.router import Router
from eoprofile.server.osrm import options, route, table
from eoprofile.server.osrm.options import Asked
from eoprofile.server.osrm.waypoints import CAPACITY_KWH, nearest
from eoprofile.server.replies import RefusalError, reply
from eoprofile.server.routers import Index, Wish
from eoprofile.server.service import Service

_SERVICES = {"route": route.route, "table": table.table, "nearest": nearest}


class Osrm:
    """An ASGI application. OSRM's clients know no charge, so here no battery limits a route."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._wish = lru_cache(maxsize=256)(self._new_wish)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["method"] not in ("GET", "HEAD"):
            raise RefusalError(405, "InvalidUrl", "OSRM's services take GET requests")
        asked = options.parse(scope["path"], scope["query_string"].decode("latin-1"))
        scope["endpoint_name"] = f"/{asked.service}/v1"
        for each in (asked.positions, asked.sources, asked.destinations):
            self._service.check_places(len(each), 400)
        wish = self._wish(asked.setting)
        if self._is_quick(asked, wish) and (router := self._service.routers.at_hand(wish)):
            response = _answer(asked, router)
        else:
            work = partial(_answer, asked)
            response = await self._service.ask(receive, wish, work, _index(asked))
        await response(scope, receive, send)

    def _is_quick(self, asked: Asked, wish: Wish) -> bool:
        """Whether the network's index of times answers, sooner than a thread could start."""
        day = wish.conditions
        has_usual_times = not (day.avoid or day.max_speed_kmh or day._speeds)
        return asked.is_plain and has_usual_times and self._service.network.has_turn_costs

    def _new_wish(self, setting: options.Setting) -> Wish:
        name, payload_kg, temperature_c, avoid = setting
        vehicle, day = self._service.vehicle(name), self._service.usual.conditions
        return Wish(
            vehicle.replace(
                capacity_kwh=CAPACITY_KWH,
                reserve_kwh=0,
                payload_kg=vehicle.payload_kg if payload_kg is None else payload_kg,
            ),
            day._changed(
                temperature_c=day.temperature_c if temperature_c is None else temperature_c,
                avoid=[*day.avoid, *avoid],
            ),
        )


def _index(asked: Asked) -> Index | None:
    if asked.service == "table":
        return Index(is_needed=True, fastest=asked.fastest)
    is_thrifty = asked.service == "route" and (asked.wants_alternative or not asked.fastest)
    return Index() if is_thrifty else None


def _answer(asked: Asked, router: Router) -> Response:
    return reply({"code": "Ok", **_SERVICES[asked.service](router._engine, asked)})
