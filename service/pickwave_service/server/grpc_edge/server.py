"""The gRPC server: Pickwave's services, with standard health and reflection."""

import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2_grpc
from grpc_health.v1.health_pb2 import HealthCheckResponse
from grpc_reflection.v1alpha import reflection, reflection_pb2

from pickwave._config.settings import ServerSettings
from pickwave_service.runtime.resources import Runtime
from pickwave_service.server.access import Access
from pickwave_service.server.admission import UNKNOWN_METHOD, Admission
from pickwave_service.server.grpc_edge.interceptor import Interceptor
from pickwave_service.server.handlers.rpc import Service
from pickwave_service.server.listen_address import ListenAddress

# Python's library knows only the older name. The messages of the two are the same.
REFLECTION_SERVICES = ("grpc.reflection.v1.ServerReflection", reflection.SERVICE_NAME)
# For health, refusals and StopSolve while the most calls are open. Threads start on demand.
SPARE_THREADS = 64
HEALTH_CHECK_S = 0.5
CHANNEL_OPTIONS = (
    ("grpc.max_send_message_length", -1),
    # Otherwise a second server on the same port would silently take half of the calls.
    ("grpc.so_reuseport", 0),
    # Pings free the calls of a client whose machine is gone, and clients may send their own.
    ("grpc.keepalive_time_ms", 120_000),
    ("grpc.keepalive_permit_without_calls", 1),
    ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
)


class GrpcServer:
    """Binds its port at once, and answers from `start` on."""

    def __init__(
        self,
        settings: ServerSettings,
        address: ListenAddress,
        access: Access,
        admission: Admission,
        runtime: Runtime,
    ) -> None:
        self._metrics = runtime.metrics
        self._health = health.HealthServicer()
        self._stopped = threading.Event()
        largest_request = ("grpc.max_receive_message_length", settings.max_message_mb * 2**20)
        self._server = grpc.server(
            ThreadPoolExecutor(settings.max_calls + SPARE_THREADS, thread_name_prefix="rpc"),
            interceptors=[Interceptor(settings, access, admission, runtime.logger)],
            options=(*CHANNEL_OPTIONS, largest_request),
        )
        try:
            if access.tls is None:
                port = self._server.add_insecure_port(str(address))
            else:
                port = self._server.add_secure_port(str(address), access.tls)
        except RuntimeError as error:
            also = "" if access.tls is None else ", or could not use --tls-cert and --tls-key"
            raise OSError(f"Cannot listen on {address}: gRPC could not bind it{also}.") from error
        self.address = str(replace(address, port=port))

    def start(self, services: Sequence[Service]) -> None:
        names = [service.descriptor.full_name for service in services]
        for name, service in zip(names, services, strict=True):
            self._health.set(name, HealthCheckResponse.SERVING)
            self._metrics.expect_calls(f"/{name}/{method}" for method in service.handlers)
        self._metrics.expect_calls([UNKNOWN_METHOD])
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        described = _reflection([*names, health.SERVICE_NAME, reflection.SERVICE_NAME])
        self._server.add_generic_rpc_handlers([*map(_grpc_handler, services), *described])
        self._server.start()
        threading.Thread(
            target=self._poll_health, args=[services], name="health", daemon=True
        ).start()

    def report_draining(self) -> None:
        self._health.enter_graceful_shutdown()

    def close(self, grace_s: float = 0) -> None:
        self._stopped.set()
        self._server.stop(grace_s).wait()

    def _poll_health(self, services: Sequence[Service]) -> None:
        unhealthy: set[str] = set()
        while not self._stopped.wait(HEALTH_CHECK_S):
            before = unhealthy
            unhealthy = {each.descriptor.full_name for each in services if not each.is_healthy()}
            for name in unhealthy - before:
                self._health.set(name, HealthCheckResponse.NOT_SERVING)
            for name in before - unhealthy:
                self._health.set(name, HealthCheckResponse.SERVING)


def _grpc_handler(service: Service) -> grpc.GenericRpcHandler:
    methods: dict[str, Any] = {}
    for method in service.descriptor.methods:
        wrap: Any = grpc.unary_unary_rpc_method_handler
        if method.server_streaming:
            wrap = grpc.unary_stream_rpc_method_handler
        methods[method.name] = wrap(service.handlers[method.name])
    return grpc.method_handlers_generic_handler(service.descriptor.full_name, methods)


def _reflection(services: list[str]) -> list[grpc.GenericRpcHandler]:
    describe = grpc.stream_stream_rpc_method_handler(
        reflection.ReflectionServicer(services).ServerReflectionInfo,
        reflection_pb2.ServerReflectionRequest.FromString,
        reflection_pb2.ServerReflectionResponse.SerializeToString,
    )
    return [
        grpc.method_handlers_generic_handler(name, {"ServerReflectionInfo": describe})
        for name in REFLECTION_SERVICES
    ]
