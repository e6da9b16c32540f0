"""The whole application, and the server that runs it."""

import gc
import re
import signal
import socket
import sys
from collections.abc import Callable
from typing import Any

import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send

from eoprofile._core import __version__
from eoprofile.basics import memory
from eoprofile.basics.errors import Error
from eoprofile.basics.types import Document
from eoprofile.server import api, site
from eoprofile.server.gate import Gate, refusal_for
from eoprofile.server.models import Problem
from eoprofile.server.osrm import Osrm, options
from eoprofile.server.replies import RefusalError, reply
from eoprofile.server.service import Service

_OSRM_PATH = re.compile(r"/(?!v1/|map/|static/)\w+/v\d+(/|$)")
_REFUSALS: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Problem, "description": "The request is wrong, too large, or lacks the key."},
    503: {"model": Problem, "description": "The queue is full, or the query took too long."},
}
# Pydantic names the branch of a union that it has tried, among the keys.
_BRANCH = re.compile(r"[A-Z]\w*|int|float|(constrained-)?str|.*\[.*")
_WORDS = {
    "extra_forbidden": "is not a known key",
    "missing": "is missing",
    "model_attributes_type": "must be an object",
    "json_invalid": "is not JSON",
}
# The event loop gets its turn this soon while a query runs Python.
_SWITCH_S = 0.0005


def application(service: Service) -> ASGIApp:
    """Everything that the server answers."""
    settings, osrm = service.settings, Osrm(service)
    # The usual pages for the description load their scripts from another host.
    app = FastAPI(
        title="eoprofile",
        version=__version__,
        summary="Energy-optimal routes for electric vehicles.",
        docs_url=None,
        redoc_url=None,
        responses=_REFUSALS,
        redirect_slashes=False,
        exception_handlers={
            RequestValidationError: _invalid,
            HTTPException: _unknown,
            **dict.fromkeys([RefusalError, Error, MemoryError], _refused),
        },
    )
    app.include_router(api.endpoints(service))
    app.include_router(site.endpoints(service), include_in_schema=False)

    @app.head("/health", include_in_schema=False)
    @app.get("/health")
    async def health() -> Response:
        """Answers once the server is ready."""
        return reply({"status": "ok", "version": __version__})

    @app.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
    async def metrics() -> Response:
        """For Prometheus."""
        return Response(generate_latest(service.metrics.registry), media_type=CONTENT_TYPE_LATEST)

    _describe(app.openapi(), needs_key=settings.api_key is not None)

    async def either(scope: Scope, receive: Receive, send: Send) -> None:
        await (osrm if _OSRM_PATH.match(scope["path"]) else app)(scope, receive, send)

    gate = Gate(either, settings, service.metrics)
    if not settings.origins:
        return gate
    allowed = ["Authorization", "X-API-Key"]
    return CORSMiddleware(
        gate, settings.origins, allow_methods=["GET", "POST"], allow_headers=allowed
    )


def run(service: Service, listener: socket.socket, ready: Callable[[], None]) -> None:
    """Serves until SIGINT or SIGTERM, and then finishes the open requests."""
    config = uvicorn.Config(
        application(service),
        lifespan="off",
        ws="none",
        log_level="warning",
        access_log=False,
        server_header=False,
        proxy_headers=False,
        timeout_graceful_shutdown=int(service.settings.timeout_s) + 10,
    )
    server = uvicorn.Server(config)
    memory.give_back()
    gc.freeze()
    sys.setswitchinterval(_SWITCH_S)
    # Uvicorn hands the signal on when it is done, and this is an orderly end.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: setattr(server, "should_exit", True))
    listener.listen(config.backlog)
    ready()
    try:
        server.run([listener])
    finally:
        service.close()


async def _refused(_request: Request, error: Exception) -> Response:
    return refusal_for(error).reply()


async def _invalid(_request: Request, error: RequestValidationError) -> Response:
    faults: dict[str, str] = {}
    # Of a union's branches, the one that the value fits best has the deepest fault.
    for each in sorted(error.errors(), key=lambda each: -len(each["loc"])):
        steps = [*map(str, each["loc"][1:])]
        unknown = [steps.pop()] if each["type"] == "extra_forbidden" else []
        keys = [key for key in steps if not _BRANCH.fullmatch(key)] + unknown
        where = ".".join(keys) if each["type"] != "json_invalid" else ""
        if not any(f"{known}.".startswith(where and f"{where}.") for known in faults):
            words = _WORDS.get(each["type"]) or re.sub(
                "^(Input|String|List) |^(Value error, )",
                lambda start: "is wrong: " if start[2] else "",
                each["msg"],
            )
            if steps[-1:] == ["Position"] and not unknown:
                words = 'must be {"lat": …, "lon": …}, a name or a node id'
            faults[where] = f"{where or 'the body'} {words}"
        if len(faults) == 5:
            break
    return RefusalError(400, "InvalidQuery", "; ".join(faults.values())).reply()


async def _unknown(request: Request, error: HTTPException) -> Response:
    if error.status_code == 400:
        return RefusalError(400, "InvalidQuery", "the body is not JSON").reply()
    words = f"{request.method} {request.scope['path'][:100]}: {error.detail}; see /openapi.json"
    response = RefusalError(error.status_code, "InvalidUrl", words).reply()
    response.headers.update(error.headers or {})
    return response


def _describe(description: Document, *, needs_key: bool) -> None:
    """Adds what the framework does not see to the OpenAPI description."""
    refusals = description["paths"]["/health"]["get"]["responses"]
    for name, grammar in options.GRAMMAR.items():
        path = {
            "profile": {"enum": ["driving", "eco"]},
            "coordinates": {"type": "string", "description": "lon,lat;lon,lat or polyline(...)"},
        }
        query = {
            key: {"type": "string", "pattern": f"^({value})$"} for key, value in grammar.items()
        }
        parameters = [
            {"name": key, "in": where, "required": where == "path", "schema": schema}
            for where, schemas in (("path", path), ("query", query))
            for key, schema in schemas.items()
        ]
        operation = {"summary": f"OSRM's {name} service", "operationId": f"osrm_{name}"}
        description["paths"][f"/{name}/v1/{{profile}}/{{coordinates}}"] = {
            "get": operation | {"parameters": parameters, "responses": refusals}
        }
    if needs_key:
        scheme = {"key": {"type": "apiKey", "in": "header", "name": "X-API-Key"}}
        description["components"]["securitySchemes"] = scheme
        description["security"] = [{"key": []}]
        description["paths"]["/health"]["get"]["security"] = []
