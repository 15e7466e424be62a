"""What Prometheus can read of one process. No label holds a caller's text."""

from collections.abc import Callable, Iterable, Iterator

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from prometheus_client.core import CounterMetricFamily
from prometheus_client.registry import Collector
from structlog.typing import EventDict, WrappedLogger

from pickwave_service.domain.solution import TerminationReason
from pickwave_service.runtime.telemetry.log_sink import LogSink

CALL_SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 30, 120, 600)
SOLVE_SECONDS = (0.5, 1, 2, 5, 10, 20, 40, 80, 160, 320, 640, 1800, 3600)
GAPS = (0.0001, 0.001, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
CALL_CODES = (
    "OK",
    "CANCELLED",
    "INVALID_ARGUMENT",
    "DEADLINE_EXCEEDED",
    "NOT_FOUND",
    "ALREADY_EXISTS",
    "RESOURCE_EXHAUSTED",
    "FAILED_PRECONDITION",
    "INTERNAL",
    "UNAVAILABLE",
    "UNAUTHENTICATED",
    "PERMISSION_DENIED",
    "UNIMPLEMENTED",
)


class Metrics:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.open_calls = Gauge("pickwave_open_calls", "Calls being answered.", registry=registry)
        self._calls = Counter(
            "pickwave_calls", "Calls that ended.", ["method", "code"], registry=registry
        )
        self._call_seconds = Histogram(
            "pickwave_call_duration_seconds",
            "How long calls took.",
            ["method"],
            buckets=CALL_SECONDS,
            registry=registry,
        )
        self._solves = Counter(
            "pickwave_solves", "Solves that ended.", ["reason"], registry=registry
        )
        self._solve_seconds = Histogram(
            "pickwave_solve_duration_seconds",
            "How long solves took.",
            buckets=SOLVE_SECONDS,
            registry=registry,
        )
        self._gaps = Histogram(
            "pickwave_solve_gap_ratio", "Proven gaps at the end.", buckets=GAPS, registry=registry
        )
        self._starts = Counter(
            "pickwave_solver_starts", "Solver processes started.", registry=registry
        )
        # A series that first appears at 1 shows no increase, so an alert would miss that event.
        for reason in TerminationReason:
            self._solves.labels(reason.name)

    def expect_calls(self, methods: Iterable[str]) -> None:
        """Starts their series at 0."""
        for method in methods:
            self._call_seconds.labels(method)
            for code in CALL_CODES:
                self._calls.labels(method, code)

    def watch_log(self, sink: LogSink) -> None:
        self.registry.register(_DroppedLines(sink))

    def observe(self, _logger: WrappedLogger, _method: str, event: EventDict) -> EventDict:
        """A structlog processor. Metrics are counted from log events, so that the two agree."""
        match event:
            case {"event": "call ended", "method": method, "code": code, "elapsed_s": elapsed_s}:
                self._calls.labels(method, code).inc()
                self._call_seconds.labels(method).observe(elapsed_s)
            case {"event": "solve ended", "reason": reason, "elapsed_s": elapsed_s}:
                self._solves.labels(reason.removeprefix("TERMINATION_REASON_")).inc()
                self._solve_seconds.observe(elapsed_s)
                if event.get("gap") is not None:
                    self._gaps.observe(event["gap"])
            case {"event": "worker started"}:
                self._starts.inc()
        return event

    def watch_processes(
        self, count: Callable[[bool], int], largest_mb: Callable[[], float]
    ) -> None:
        """`count` gives the number of busy processes for True, and of idle ones for False."""
        processes = Gauge(
            "pickwave_solver_processes", "Live solver processes.", ["state"], registry=self.registry
        )
        processes.labels("busy").set_function(lambda: count(True))
        processes.labels("idle").set_function(lambda: count(False))
        Gauge(
            "pickwave_solver_memory_bytes",
            "Resident memory of the largest busy solver process.",
            registry=self.registry,
        ).set_function(lambda: 2**20 * largest_mb())


class _DroppedLines(Collector):
    def __init__(self, sink: LogSink) -> None:
        self._sink = sink

    def collect(self) -> Iterator[CounterMetricFamily]:
        text = "Log lines that standard error did not take."
        yield CounterMetricFamily("pickwave_log_lines_dropped", text, self._sink.dropped_lines)
