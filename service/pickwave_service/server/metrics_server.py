"""The plain HTTP port for /metrics and /healthz, which a worker without gRPC can offer too."""

import socket
import socketserver
import threading
from collections.abc import Callable
from dataclasses import replace
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler

from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, generate_latest

from pickwave_service.server.listen_address import ListenAddress


class MetricsServer(socketserver.ThreadingTCPServer):
    allow_reuse_address = True
    daemon_threads = True

    def __init__(
        self, address: ListenAddress, registry: CollectorRegistry, is_healthy: Callable[[], bool]
    ) -> None:
        self.registry = registry
        self.is_healthy = is_healthy
        # IPv4 first: a name such as localhost may list an IPv6 address that the machine lacks.
        self.address_family, host = min(address.resolve())
        with address.explaining_failure():
            super().__init__((host, address.port), _RequestHandler)
        self.address = str(replace(address, port=self.socket.getsockname()[1]))
        threading.Thread(target=self.serve_forever, args=[0.1], name="metrics", daemon=True).start()

    def close(self) -> None:
        self.shutdown()
        self.server_close()

    def handle_error(self, request: socket.socket | tuple[bytes, socket.socket], _: object) -> None:
        """A scraper that hangs up is not worth a traceback among the JSON lines."""


class _RequestHandler(BaseHTTPRequestHandler):
    server: MetricsServer
    timeout = 10

    def do_GET(self) -> None:
        match self.path.partition("?")[0]:
            case "/metrics":
                self._answer(HTTPStatus.OK, generate_latest(self.server.registry))
            case "/healthz" if self.server.is_healthy():
                self._answer(HTTPStatus.OK, b"serving\n")
            case "/healthz":
                self._answer(HTTPStatus.SERVICE_UNAVAILABLE, b"not serving\n")
            case _:
                self._answer(HTTPStatus.NOT_FOUND, b"try /metrics or /healthz\n")

    def log_message(self, format: str, *args: object) -> None:
        """Scrapes and probes would flood the log."""

    def _answer(self, status: HTTPStatus, body: bytes) -> None:
        self.send_response(status)
        self.send_header("Content-Type", CONTENT_TYPE_PLAIN_0_0_4)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)
