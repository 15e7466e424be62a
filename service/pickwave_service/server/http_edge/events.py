"""Sends a handler's stream as server-sent events."""

import asyncio
from collections.abc import Generator

from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from pickwave_service.server.http_edge import statuses
from pickwave_service.server.http_edge.seam import HttpCall

MEDIA_TYPE = "text/event-stream"
# The headers wait this long for the first event, so that a refusal can still have its HTTP status.
FIRST_EVENT_S = 2.0
# Proxies close a connection that is silent for a minute or so, as that of a queued job would be.
KEEP_ALIVE_S = 15.0


def event(json_line: str, *, event_id: str = "", kind: str = "") -> bytes:
    fields = (("event", kind), ("id", event_id), ("data", json_line.rstrip("\n")))
    return "".join([*(f"{name}: {value}\n" for name, value in fields if value), "\n"]).encode()


class EventStream(Response):
    """Takes the next event only once the last is sent, so that a slow reader queues nothing."""

    media_type = MEDIA_TYPE

    def __init__(self, call: HttpCall, events: Generator[bytes, None, None]) -> None:
        self.status_code = 200
        # Otherwise nginx holds events back until its buffer is full.
        self.init_headers({"x-accel-buffering": "no"})
        self._call = call
        self._events = events
        self._has_begun = False

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            while (piece := await self._next(send)) and self._call.caller.is_active():
                await self._send(send, piece)
        except Exception as error:
            refusal = self._call.refusal_for(error)
            if self._has_begun:
                last = event(statuses.status_json(refusal.status), kind="error")
                await self._send(send, last, more=False)
            raise refusal from None
        if not self._call.caller.is_active():
            await self._call.run(self._events.close)
            raise statuses.hung_up()
        await self._send(send, b"", more=False)

    async def _next(self, send: Send) -> bytes:
        """Empty at the end."""
        taking = asyncio.ensure_future(self._call.run(lambda: next(self._events, b"")))
        while True:
            await asyncio.wait([taking], timeout=KEEP_ALIVE_S if self._has_begun else FIRST_EVENT_S)
            if taking.done():
                return taking.result()
            await self._send(send, b": waiting\n\n")

    async def _send(self, send: Send, piece: bytes, *, more: bool = True) -> None:
        if not self._has_begun:
            self._has_begun = True
            await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
        await send({"type": "http.response.body", "body": piece, "more_body": more})
