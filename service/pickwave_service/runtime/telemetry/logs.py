"""The server's logger, which neither uses nor changes a host program's logging configuration."""

import logging
import os
import sys
import threading
from typing import cast

import structlog
from structlog.typing import EventDict, FilteringBoundLogger, Processor, WrappedLogger

from pickwave_service.runtime.telemetry.call_context import CURRENT_CALL
from pickwave_service.runtime.telemetry.log_sink import standard_error_sink

Logger = FilteringBoundLogger

LEVELS = ("debug", "info", "warning", "error", "critical")
FIRST_KEYS = ("timestamp", "level", "event")


def make_logger(*, enabled: bool, level: str = "info", observe: Processor | None = None) -> Logger:
    """Writes one JSON object a line, and never waits or fails for it.

    `observe` sees every event, written or not.
    """
    written = LEVELS[LEVELS.index(level) :] if enabled else ()

    def keep(_logger: WrappedLogger, _method: str, event: EventDict) -> EventDict:
        if event["level"] not in written:
            raise structlog.DropEvent
        return event

    logger = structlog.wrap_logger(
        _SinkLogger() if enabled else structlog.ReturnLogger(),
        processors=[
            *([observe] if observe else []),
            structlog.processors.add_log_level,
            keep,
            *_rendering(),
        ],
        wrapper_class=structlog.make_filtering_bound_logger("debug"),
        context_class=dict,
    )
    return cast(Logger, logger.bind())


def route_library_logs(logger: Logger) -> None:
    """Turns libraries' warnings into JSON lines too. Not for use inside a host program."""
    handler = _Forward(logger)
    logging.root.addHandler(handler)
    logging.captureWarnings(True)
    # Python's own hooks write to sys.stderr, where they could wait for ever.
    threading.excepthook = lambda failure: logger.error("thread failed", exc_info=failure.exc_value)
    sys.unraisablehook = lambda failure: logger.warning("error ignored", exc_info=failure.exc_value)
    # DBOS adds a plain-text handler unless it finds one.
    dbos = logging.getLogger("dbos")
    dbos.handlers, dbos.propagate = [handler], False


def log_to_parent() -> None:
    """For a solver process, whose parent always reads its standard error and logs each line."""
    structlog.configure(
        processors=[structlog.processors.add_log_level, *_rendering()],
        wrapper_class=structlog.make_filtering_bound_logger("error"),
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
    )


def occupy_standard_streams() -> None:
    """Opens the null device for any that is closed.

    The next file to be opened would take its number, and receive whatever a library prints.
    """
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)


class _SinkLogger:
    def __init__(self) -> None:
        self._sink = standard_error_sink()

    def msg(self, line: str) -> None:
        self._sink.write(line.encode())

    debug = info = warning = error = critical = exception = msg


class _Forward(logging.Handler):
    def __init__(self, logger: Logger) -> None:
        super().__init__(logging.WARNING)
        self._logger = logger

    def emit(self, record: logging.LogRecord) -> None:
        write = self._logger.warning if record.levelno < logging.ERROR else self._logger.error
        write(
            "library message",
            library=record.name,
            message=record.getMessage(),
            exc_info=record.exc_info,
        )


def _rendering() -> list[Processor]:
    return [
        structlog.processors.TimeStamper(fmt="iso", utc=True),
        structlog.processors.format_exc_info,
        _add_call,
        structlog.processors.JSONRenderer(),
    ]


def _add_call(_logger: WrappedLogger, _method: str, event: EventDict) -> EventDict:
    if call := CURRENT_CALL.get(None):
        event = {"request_id": call.request_id, "caller": call.caller, **event}
    return {**dict.fromkeys(FIRST_KEYS), **event}
