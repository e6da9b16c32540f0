"""What every request passes: the key, the limit on its body, the metrics, and the last resort."""

import asyncio
import hmac
import logging
import time
from urllib.parse import parse_qsl

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from eoprofile.basics.errors import Error
from eoprofile.server.metrics import Metrics
from eoprofile.server.replies import CLIENT_LEFT, RefusalError
from eoprofile.server.settings import Settings

KEY_PARAMETERS = ("key", "api_key")
# These tell nothing about the network. The map asks its user for the key.
_OPEN, _OPEN_FOLDER = ("/", "/health", "/openapi.json"), "/static/"
_BODY_S = 10.0


class Gate:
    """An ASGI application around another, which may raise a `RefusalError` or any `Error`."""

    def __init__(self, app: ASGIApp, settings: Settings, metrics: Metrics) -> None:
        self._app, self._settings, self._metrics = app, settings, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started, status = time.perf_counter(), 0

        async def noting(message: Message) -> None:
            nonlocal status
            status = message.get("status", status)
            await send(message)

        try:
            self._check_key(scope)
            if scope["method"] == "POST":
                receive = await self._with_body(scope, receive)
            await self._app(scope, receive, noting)
        except Exception as error:
            if status:
                raise
            await refusal_for(error).reply()(scope, receive, noting)
        finally:
            # Never the path itself, of which a client can make up any number.
            endpoint = scope.get("endpoint_name") or getattr(scope.get("route"), "path", "other")
            self._metrics.requests.labels(endpoint, status).inc()
            self._metrics.seconds.labels(endpoint).observe(time.perf_counter() - started)

    def _check_key(self, scope: Scope) -> None:
        key, path = self._settings.api_key, scope["path"]
        if key is None or path in _OPEN or path.startswith(_OPEN_FOLDER):
            return
        headers, query = Headers(scope=scope), parse_qsl(scope["query_string"].decode("latin-1"))
        scheme, _, token = headers.get("authorization", "").partition(" ")
        given = [headers.get("x-api-key", ""), token.strip() * (scheme.lower() == "bearer")]
        # A key has no spaces, so each was a plus that the client did not escape.
        given += [value.replace(" ", "+") for name, value in query if name in KEY_PARAMETERS]
        if not any(hmac.compare_digest(each.encode(), key.encode()) for each in given):
            raise RefusalError(
                401,
                "Unauthorized",
                "this server needs its API key, in the header 'Authorization: Bearer KEY' or "
                "'X-API-Key: KEY', or as ?key=KEY",
            )

    async def _with_body(self, scope: Scope, receive: Receive) -> Receive:
        """Reads the whole body, and returns a `receive` that starts with it."""
        most, body = self._settings.max_body_bytes, bytearray()
        too_big = RefusalError(413, "TooBig", f"the body is larger than {most:,} bytes")
        stated = Headers(scope=scope).get("content-length", "")
        if stated.isdigit() and (len(stated) > 18 or int(stated) > most):
            raise too_big
        try:
            async with asyncio.timeout(_BODY_S):
                message: Message = {"more_body": True}
                while message.get("more_body"):
                    if (message := await receive())["type"] == "http.disconnect":
                        raise RefusalError(CLIENT_LEFT, "Cancelled", "the client has left")
                    body += message.get("body", b"")
                    if len(body) > most:
                        raise too_big
        except TimeoutError:
            raise RefusalError(408, "Timeout", f"the body took over {_BODY_S:g} s") from None
        # Every body is JSON, whatever `curl -d` calls it.
        others = [pair for pair in scope["headers"] if pair[0] != b"content-type"]
        scope["headers"] = [*others, (b"content-type", b"application/json")]
        waiting: list[Message] = [{"type": "http.request", "body": bytes(body)}]

        async def again() -> Message:
            return waiting.pop() if waiting else await receive()

        return again


def refusal_for(error: Exception) -> RefusalError:
    """What a client is told of an exception."""
    if isinstance(error, RefusalError):
        return error
    if isinstance(error, Error):
        return RefusalError(400, "InvalidValue", str(error))
    if isinstance(error, MemoryError):
        return RefusalError(503, "Busy", "the server lacks the memory for this request")
    logging.getLogger("eoprofile").error("A request has failed.", exc_info=error)
    return RefusalError(500, "InternalError", "this is a bug in eoprofile; its log has the details")
