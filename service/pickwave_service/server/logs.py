"""The server's logger, built whole so that a host program's logging is not used or changed."""

import logging
import sys
from typing import cast

import structlog
from structlog.typing import EventDict, FilteringBoundLogger, Processor, WrappedLogger

from pickwave_service.server.calls import CURRENT_CALL

Logger = FilteringBoundLogger

LEVELS = ("debug", "info", "warning", "error", "critical")
FIRST_KEYS = ("timestamp", "level", "event")


def make_logger(*, enabled: bool, level: str = "info", observe: Processor | None = None) -> Logger:
    """Writes one JSON object a line. `observe` sees every event, written or not."""
    written = LEVELS[LEVELS.index(level) :] if enabled else ()

    def keep(_logger: WrappedLogger, _method: str, event: EventDict) -> EventDict:
        if event["level"] not in written:
            raise structlog.DropEvent
        return event

    logger = structlog.wrap_logger(
        structlog.WriteLogger(sys.stderr),
        processors=[
            *([observe] if observe else []),
            structlog.processors.add_log_level,
            keep,
            structlog.processors.TimeStamper(fmt="iso", utc=True),
            structlog.processors.format_exc_info,
            _add_call,
            structlog.processors.JSONRenderer(),
        ],
        wrapper_class=structlog.make_filtering_bound_logger("debug"),
        context_class=dict,
    )
    return cast(Logger, logger.bind())


def route_library_logs(logger: Logger) -> None:
    """For a process that is ours alone: its libraries' warnings become JSON lines too."""
    handler = _Forward(logger)
    logging.root.addHandler(handler)
    logging.captureWarnings(True)
    # DBOS adds a plain-text handler unless it finds one.
    dbos = logging.getLogger("dbos")
    dbos.handlers, dbos.propagate = [handler], False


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


def _add_call(_logger: WrappedLogger, _method: str, event: EventDict) -> EventDict:
    if call := CURRENT_CALL.get(None):
        event = {"request_id": call.request_id, "caller": call.caller, **event}
    return {**dict.fromkeys(FIRST_KEYS), **event}
