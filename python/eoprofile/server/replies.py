"""Answers and refusals as JSON."""

from collections.abc import Mapping

import orjson
from starlette.responses import Response

from eoprofile.basics.wording import printable

_HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "1"}}
# Nobody reads it, but the metrics tell it apart. The number is nginx's.
CLIENT_LEFT = 499


class RefusalError(Exception):
    """A request that gets no answer, but a status, a code for programs and a reason."""

    def __init__(self, status: int, code: str, message: str) -> None:
        super().__init__(message)
        self.status, self.code = status, code

    def reply(self) -> Response:
        """As the client gets it."""
        document = {"code": self.code, "message": printable(str(self))[:2000]}
        return reply(document, self.status, _HEADERS.get(self.status))


def reply(
    document: object, status: int = 200, headers: Mapping[str, str] | None = None
) -> Response:
    """A document, which may hold arrays. What is not finite becomes null."""
    content = orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY)
    return Response(content, status, headers, "application/json")
