"""The gRPC server: Pickwave's services behind the gate, with standard health and reflection."""

import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import grpc
from google.protobuf import descriptor_pool
from grpc_health.v1 import health, health_pb2_grpc
from grpc_health.v1.health_pb2 import HealthCheckResponse
from grpc_reflection.v1alpha import reflection, reflection_pb2

from pickwave._settings import ServerSettings
from pickwave_service.runtime.resources import Runtime
from pickwave_service.server.access import Access
from pickwave_service.server.grpc_edge.interceptor import UNKNOWN_METHOD, Gate
from pickwave_service.server.handlers.planner import Planner
from pickwave_service.server.lifecycle import Jobs
from pickwave_service.server.listen_address import ListenAddress

PLANNER_SERVICE = "pickwave.v1.PlannerService"
JOB_SERVICE = "pickwave.v1.JobService"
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


class Front:
    """Binds its port at once, and answers from `start` on."""

    def __init__(
        self, settings: ServerSettings, address: ListenAddress, access: Access, runtime: Runtime
    ) -> None:
        self._gate = Gate(settings, access, runtime)
        self._planner = Planner(runtime.pool, runtime.logger, settings.max_solves)
        self._metrics = runtime.metrics
        self._health = health.HealthServicer()
        self._stopped = threading.Event()
        largest_request = ("grpc.max_receive_message_length", settings.max_message_mb * 2**20)
        self._server = grpc.server(
            ThreadPoolExecutor(settings.max_calls + SPARE_THREADS, thread_name_prefix="rpc"),
            interceptors=[self._gate],
            options=(*CHANNEL_OPTIONS, largest_request),
        )
        try:
            if access.tls is None:
                port = self._server.add_insecure_port(str(address))
            else:
                port = self._server.add_secure_port(str(address), access.tls)
        except RuntimeError as error:
            doubt = "" if access.tls is None else ", or could not use --tls-cert and --tls-key"
            raise OSError(f"Cannot listen on {address}: gRPC could not bind it{doubt}.") from error
        self.address = str(replace(address, port=port))

    @property
    def open_calls(self) -> int:
        return self._gate.open_calls

    def start(self, jobs: Jobs | None) -> None:
        handlers = {PLANNER_SERVICE: self._planner.handler()}
        if jobs is not None:
            handlers[JOB_SERVICE] = jobs.handler()
        for name in handlers:
            self._health.set(name, HealthCheckResponse.SERVING)
            methods = descriptor_pool.Default().FindServiceByName(name).methods
            self._metrics.expect_calls(f"/{name}/{method.name}" for method in methods)
        self._metrics.expect_calls([UNKNOWN_METHOD])
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        listed = [*handlers, health.SERVICE_NAME, reflection.SERVICE_NAME]
        self._server.add_generic_rpc_handlers([*handlers.values(), *_reflection(listed)])
        self._server.start()
        if jobs is not None:
            threading.Thread(target=self._follow, args=[jobs], name="health", daemon=True).start()

    def refuse_new_calls(self) -> None:
        self._gate.is_draining = True
        self._health.enter_graceful_shutdown()

    def stop_solves(self) -> None:
        self._planner.stop_all()

    def close(self, grace_s: float = 0) -> None:
        self._stopped.set()
        self._server.stop(grace_s).wait()

    def _follow(self, jobs: Jobs) -> None:
        was_healthy = True
        while not self._stopped.wait(HEALTH_CHECK_S):
            if (is_healthy := jobs.is_healthy()) != was_healthy:
                was_healthy = is_healthy
                states = HealthCheckResponse
                self._health.set(JOB_SERVICE, states.SERVING if is_healthy else states.NOT_SERVING)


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
