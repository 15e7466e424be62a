"""A server or a worker that has started, which ends by a drain or by an immediate stop."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import TYPE_CHECKING, NamedTuple, Self

from pickwave._config.settings import WorkerSettings
from pickwave_service.runtime.resources import Runtime
from pickwave_service.server.admission import Admission

if TYPE_CHECKING:
    from pickwave_service.jobs.manager import Jobs
    from pickwave_service.server.grpc_edge.server import GrpcServer
    from pickwave_service.server.handlers.planner import Planner
    from pickwave_service.server.http_edge.server import HttpServer

# Short, also because a signal that lands on another thread does not wake a waiting one.
POLL_S = 0.05
# How long stopped solves get to return their plans, and then the server to send them.
STOP_TIMEOUT_S = 6.0
CLOSE_GRACE_S = 1.0


class Serving(NamedTuple):
    """The parts that a server has and a worker lacks."""

    admission: Admission
    planner: "Planner"
    grpc: "GrpcServer"
    http: "HttpServer | None" = None

    def close(self, grace_s: float = 0) -> None:
        try:
            self.grpc.close(grace_s)
        finally:
            if self.http:
                self.http.close(grace_s)


class Running:
    """`launch` sets its attributes, and pushes on `parts` whatever must be closed at the end."""

    def __init__(self, settings: WorkerSettings, *, log: bool) -> None:
        self.parts = ExitStack()
        self.runtime = self.parts.enter_context(Runtime(settings, log=log))
        self.serving: Serving | None = None
        self.jobs: Jobs | None = None
        self.metrics_address: str | None = None
        self.has_started = False
        self._drain_timeout_s = settings.drain_timeout
        self._is_draining = False
        self._stopping = threading.Lock()
        self._is_stopped = False

    @property
    def address(self) -> str:
        """HOST:PORT, with the port that was chosen if 0 was asked for. A worker's is empty."""
        return self.serving.grpc.address if self.serving else ""

    @property
    def http_url(self) -> str:
        """Such as http://127.0.0.1:8080. Empty unless it serves HTTP."""
        return self.serving.http.url if self.serving and self.serving.http else ""

    @property
    def greeting(self) -> str:
        if self.http_url:
            return f"Listening on {self.address}\nServing HTTP at {self.http_url}"
        return f"Listening on {self.address}" if self.serving else "Waiting for jobs"

    @property
    def open_calls(self) -> int:
        return self.serving.admission.open_calls if self.serving else 0

    def is_healthy(self) -> bool:
        is_open = self.has_started and not self._is_draining
        return is_open and (self.jobs is None or self.jobs.is_healthy())

    def wait(self, until: Callable[[], bool] = lambda: False) -> None:
        """Blocks until `until` returns True, or until it has been stopped."""
        while not (self._is_stopped or until()):
            time.sleep(POLL_S)

    def drain(self, cut_short: Callable[[], bool] = lambda: False) -> None:
        """Takes no new work and lets the rest end. What is left after the drain timeout is
        stopped: a streamed solve gives its best plan, and a job goes back to the queue."""
        self.runtime.logger.info("draining", timeout_s=self._drain_timeout_s)
        self._is_draining = True
        if self.serving:
            self.serving.admission.is_draining = True
            self.serving.grpc.report_draining()
        due_at, timed_out = time.monotonic() + self._drain_timeout_s, threading.Event()
        with self, ThreadPoolExecutor(1, thread_name_prefix="drain") as executor:
            jobs = executor.submit(lambda: self.jobs.drain(timed_out) if self.jobs else None)

            def is_idle() -> bool:
                return jobs.done() and not self.open_calls

            self.wait(lambda: is_idle() or cut_short() or time.monotonic() >= due_at)
            timed_out.set()
            due_at = time.monotonic() + STOP_TIMEOUT_S
            while self.serving and not is_idle() and time.monotonic() < due_at:
                # Each time round, for a solve that was admitted but had not begun.
                self.serving.planner.stop_all()
                time.sleep(POLL_S)
            jobs.result()
            if self.serving:
                self.serving.close(CLOSE_GRACE_S)

    def stop(self) -> None:
        """Cancels every call and ends every solver process, at once."""
        with self._stopping:
            if self._is_stopped:
                return
            try:
                if self.serving:
                    self.serving.close()
            finally:
                self.parts.close()
                self._is_stopped = True
        if self.has_started:
            self.runtime.logger.info("stopped")
        self.runtime.flush_log()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.stop()
