"""The HTTP server: uvicorn, with an event loop in a thread of its own."""

import asyncio
import socket
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import uvicorn
from starlette.routing import BaseRoute

from pickwave._config.settings import ServerSettings
from pickwave_service.runtime.resources import Runtime
from pickwave_service.server.access import Access
from pickwave_service.server.admission import Admission
from pickwave_service.server.handlers.rpc import Service
from pickwave_service.server.http_edge.application import Application
from pickwave_service.server.http_edge.connection import Connection
from pickwave_service.server.http_edge.document_routes import document_routes
from pickwave_service.server.http_edge.guards import SiteGuard
from pickwave_service.server.http_edge.openapi import openapi_route
from pickwave_service.server.http_edge.rpc_routes import rpc_routes
from pickwave_service.server.http_edge.seam import Edge
from pickwave_service.server.http_edge.tls import tls_context
from pickwave_service.server.listen_address import ListenAddress

if TYPE_CHECKING:
    from pickwave_service.server.handlers.jobs import JobHandlers

# For StopSolve while the most calls are open. Threads start on demand.
SPARE_THREADS = 64
# How long handlers get to notice that their connections were cut.
CUT_OFF_TIMEOUT_S = 3.0


class HttpServer:
    """Binds its port at once, and answers from `start` on."""

    def __init__(
        self,
        settings: ServerSettings,
        address: ListenAddress,
        access: Access,
        admission: Admission,
        runtime: Runtime,
    ) -> None:
        self._settings = settings
        self._access = access
        self._admission = admission
        self._runtime = runtime
        self._guard = SiteGuard(address, settings.http_hosts)
        self._tls = tls_context(settings, access)
        self._threads = ThreadPoolExecutor(settings.max_calls + SPARE_THREADS, "http-call")
        self._running: tuple[uvicorn.Server, threading.Thread] | None = None
        self._loop: asyncio.AbstractEventLoop | None = None
        self._socket = _listen(address)
        bound = replace(address, port=self._socket.getsockname()[1])
        self.url = f"{'https' if self._tls else 'http'}://{bound}"

    def start(
        self,
        services: Sequence[Service],
        jobs: "JobHandlers | None",
        page_routes: Callable[[Edge], Sequence[BaseRoute]],
    ) -> None:
        logger = self._runtime.logger
        edge = Edge(
            self._settings, self._access, self._admission, logger, self._threads, services, jobs
        )
        routes = [*rpc_routes(edge), *document_routes(edge), openapi_route(edge)]
        application = Application(edge, self._guard, [*routes, *page_routes(edge)])
        self._runtime.metrics.expect_calls(edge.names)
        config = uvicorn.Config(
            application,
            http=Connection,
            ws="none",
            lifespan="off",
            workers=1,
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
        )
        config.load()
        config.ssl = self._tls
        server = uvicorn.Server(config)
        thread = threading.Thread(
            target=lambda: asyncio.run(self._serve(server)), name="http", daemon=True
        )
        thread.start()
        self._running = server, thread

    def close(self, grace_s: float = 0) -> None:
        """Lets answers on their way be sent for `grace_s`, and then hangs up on every caller."""
        running, self._running = self._running, None
        if running is not None:
            server, thread = running
            server.should_exit = True
            thread.join(grace_s)
            if self._loop is not None:
                # The loop may have ended meanwhile.
                with suppress(RuntimeError):
                    self._loop.call_soon_threadsafe(_cut_off, server)
            thread.join(CUT_OFF_TIMEOUT_S)
            server.force_exit = True
            thread.join(CUT_OFF_TIMEOUT_S)
        self._socket.close()
        self._threads.shutdown(wait=False)

    async def _serve(self, server: uvicorn.Server) -> None:
        self._loop = asyncio.get_running_loop()
        await server.serve([self._socket])


def _cut_off(server: uvicorn.Server) -> None:
    for connection in list(server.server_state.connections):
        connection.transport.abort()


def _listen(address: ListenAddress) -> socket.socket:
    # IPv4 first: a name such as localhost may list an IPv6 address that the machine lacks.
    family, host = min(address.resolve())
    # As in gRPC, [::] takes IPv4 too.
    takes_both = host == "::" and socket.has_dualstack_ipv6()
    with address.explaining_failure():
        listener = socket.create_server(
            (host, address.port), family=family, dualstack_ipv6=takes_both
        )
    # Connections inherit it. Without it, a body waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
