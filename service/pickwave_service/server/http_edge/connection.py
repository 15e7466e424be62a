"""Uvicorn's connection, with the caller's certificate and an end to every wait for a caller."""

import asyncio
import socket
from contextlib import suppress
from typing import Any

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from uvicorn.protocols.http.h11_impl import H11Protocol

HEADERS_TIMEOUT_S = 20.0
# Closing on a caller who still sends would make its system drop our answer unread.
LINGER_S = 2.0
# These free the call of a machine that is gone, or that reads nothing. Not every system has all.
_TCP_OPTIONS = {"TCP_KEEPIDLE": 60, "TCP_KEEPINTVL": 20, "TCP_USER_TIMEOUT": 120_000}


class Connection(H11Protocol):
    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        self.app_state = self.app_state | {"certificate": transport.get_extra_info("peercert")}
        self._application: ASGIApp = self.app
        self.app = self._answer
        self._requests = 0
        self._await_headers()
        with suppress(OSError):
            connection = transport.get_extra_info("socket")
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            for name, value in _TCP_OPTIONS.items():
                if hasattr(socket, name):
                    connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)

    def connection_lost(self, exc: Exception | None) -> None:
        self._deadline.cancel()
        super().connection_lost(exc)

    def _await_headers(self) -> None:
        """Uvicorn's own timer runs only between requests, and the first byte stops it."""
        self._deadline = self.loop.call_later(HEADERS_TIMEOUT_S, self.transport.close)

    async def _answer(self, scope: Scope, receive: Receive, send: Send) -> None:
        self._requests += 1
        self._deadline.cancel()
        try:
            exchange = _Exchange(Headers(scope=scope), receive, send)
            await self._application(scope, exchange.receive, exchange.send)
        finally:
            self._requests -= 1
            if not self._requests and not self.transport.is_closing():
                self._await_headers()


class _Exchange:
    """Ends a connection whose body was left unread. Uvicorn would discard it for ever."""

    def __init__(self, headers: Headers, receive: Receive, send: Send) -> None:
        self._has_more = "transfer-encoding" in headers or int(headers.get("content-length", 0)) > 0
        self._receive = receive
        self._send = send

    async def receive(self) -> Message:
        message = await self._receive()
        self._has_more = message.get("more_body", False)
        return message

    async def send(self, message: Message) -> None:
        if self._has_more and message["type"] == "http.response.start":
            MutableHeaders(scope=message)["connection"] = "close"
        elif self._has_more and not message.get("more_body"):
            await self._send({**message, "more_body": True})
            with suppress(TimeoutError):
                async with asyncio.timeout(LINGER_S):
                    while self._has_more:
                        await self.receive()
            message = {"type": "http.response.body"}
        await self._send(message)
