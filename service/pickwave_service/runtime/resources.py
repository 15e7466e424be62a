"""What the parts of a server or a worker share: logger, metrics and solver processes."""

from typing import Self

from pickwave._config.settings import WorkerSettings
from pickwave_service.runtime.supervision.pool import SolverPool
from pickwave_service.runtime.telemetry.log_sink import standard_error_sink
from pickwave_service.runtime.telemetry.logs import make_logger
from pickwave_service.runtime.telemetry.metrics import Metrics


class Runtime:
    def __init__(self, settings: WorkerSettings, *, log: bool) -> None:
        self.metrics = Metrics()
        self.logger = make_logger(
            enabled=log, level=settings.log_level, observe=self.metrics.observe
        )
        self.pool = SolverPool(
            self.logger, show_stderr=log, max_memory_mb=settings.max_solve_memory_mb
        )
        self.metrics.watch_processes(
            lambda busy: len(self.pool.processes(busy=busy)),
            lambda: max((each.memory_mb() for each in self.pool.processes(busy=True)), default=0),
        )
        self._sink = standard_error_sink() if log else None
        if self._sink:
            self.metrics.watch_log(self._sink)

    def flush_log(self) -> None:
        if self._sink:
            self._sink.flush()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.pool.close()
