"""The ASGI application: what holds for every request, whichever route it is for."""

from collections.abc import Sequence
from typing import NoReturn

from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware.gzip import GZipMiddleware
from starlette.routing import BaseRoute, Match, Route, Router
from starlette.types import Message, Receive, Scope, Send

from pickwave_service.server.admission import REQUEST_ID_HEADER, UNKNOWN_METHOD, request_id
from pickwave_service.server.http_edge import guards, statuses
from pickwave_service.server.http_edge.seam import Admitted, Edge, HttpCall

# A plan's JSON shrinks to about a tenth at the quickest level already.
GZIP_LEVEL = 1


class Application:
    def __init__(self, edge: Edge, guard: guards.SiteGuard, routes: Sequence[BaseRoute]) -> None:
        self._guard = guard
        self._routes = routes
        self._router = Router(routes, redirect_slashes=False)
        self._unrouted = Admitted(edge, UNKNOWN_METHOD, self._refuse)
        self._packing = GZipMiddleware(self._dispatch, compresslevel=GZIP_LEVEL)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers, state = Headers(scope=scope), scope["state"]
        state["request_id"] = request_id(headers.get(REQUEST_ID_HEADER))
        state["refusal"] = self._guard.refusal(scope["method"], headers)
        # Still escaped: an id may hold a slash.
        scope["path"] = scope["raw_path"].decode("latin-1")

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                given = MutableHeaders(scope=message)
                for name, value in (
                    guards.HEADERS | {REQUEST_ID_HEADER: state["request_id"]}
                ).items():
                    given.setdefault(name, value)
            await send(message)

        await self._packing(scope, receive, send_with_headers)

    async def _dispatch(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_routed = any(route.matches(scope)[0] is Match.FULL for route in self._routes)
        is_welcome = is_routed and not scope["state"]["refusal"]
        await (self._router if is_welcome else self._unrouted)(scope, receive, send)

    async def _refuse(self, call: HttpCall) -> NoReturn:
        allowed = {
            method
            for route in self._routes
            if isinstance(route, Route) and route.matches(call.request.scope)[0] is Match.PARTIAL
            for method in route.methods or ()
        }
        raise statuses.wrong_method(allowed) if allowed else statuses.unknown_route()
