"""Wraps every gRPC call but health in admission, limits and its line in the log."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import grpc
from google.protobuf import descriptor_pool
from grpc_status import rpc_status

from pickwave._config.settings import ServerSettings
from pickwave_service.runtime import refusals
from pickwave_service.runtime.refusals import RefusedError
from pickwave_service.runtime.telemetry.call_context import CURRENT_CALL, Call
from pickwave_service.runtime.telemetry.logs import Logger
from pickwave_service.server.access import Access
from pickwave_service.server.admission import (
    REQUEST_ID_HEADER,
    UNKNOWN_METHOD,
    Admission,
    log_call,
    request_id,
)
from pickwave_service.server.limits import enforce_limits

HEALTH = "/grpc.health.v1.Health/"

Handler = Any
Scope = Callable[[Any, grpc.ServicerContext], Any]


class Interceptor(grpc.ServerInterceptor):
    def __init__(
        self, settings: ServerSettings, access: Access, admission: Admission, logger: Logger
    ) -> None:
        self._settings = settings
        self._access = access
        self._admission = admission
        self._logger = logger

    def intercept_service(self, continuation: Any, details: grpc.HandlerCallDetails) -> Handler:
        """Runs on gRPC's one polling thread, so all but the quickest work is left to `scope`."""
        handler = continuation(details)
        if details.method.startswith(HEALTH):
            return handler
        method = details.method if handler else UNKNOWN_METHOD
        headers = {key: str(value) for key, value in details.invocation_metadata}
        name, refusal = self._admission.screen(method, headers.get("authorization"))
        if refusal is None and handler is None:
            return None

        @contextmanager
        def scope(request: Any, context: grpc.ServicerContext) -> Iterator[None]:
            caller = name if self._access.tokens else self._access.certificate_name(context)
            call = Call(request_id(headers.get(REQUEST_ID_HEADER)), caller)
            with self._recorded(call, method, context):
                if refusal is not None:
                    raise RefusedError(refusal)
                with self._admission.admit(method):
                    if method.startswith("/pickwave."):
                        rpc = descriptor_pool.Default().FindMethodByName(
                            method[1:].replace("/", ".")
                        )
                        enforce_limits(rpc.input_type, request, self._settings)
                    yield

        # A streaming handler runs before the request is read, so a refused one is never read.
        return _within(scope, handler if refusal is None else _UNREAD)

    @contextmanager
    def _recorded(self, call: Call, method: str, context: Any) -> Iterator[None]:
        """Logs the call, and turns an exception into its status."""
        CURRENT_CALL.set(call)
        started_at, peer = time.monotonic(), context.peer()
        try:
            yield
        except RefusedError as refusal:
            context.abort_with_status(rpc_status.to_status(refusal.status))
        except Exception:
            # gRPC would send the caller the exception's text, and keep its traceback from the log.
            if context.code() is None and context.is_active():
                self._logger.exception("call failed", method=method)
                context.abort_with_status(
                    rpc_status.to_status(refusals.internal_error(call.request_id))
                )
            raise
        finally:
            trailers = (*(context.trailing_metadata() or ()), (REQUEST_ID_HEADER, call.request_id))
            context.set_trailing_metadata(trailers)
            log_call(self._logger, call, method, _code(context).name, started_at, peer, "grpc")


_UNREAD: Handler = grpc.stream_stream_rpc_method_handler(lambda _requests, _context: iter(()))


def _within(scope: Scope, handler: Handler) -> Handler:
    """`handler`, with its whole call inside the context manager that `scope` makes."""
    kind = "_".join(
        "stream" if is_stream else "unary"
        for is_stream in (handler.request_streaming, handler.response_streaming)
    )
    behaviour = getattr(handler, kind)

    def answer(request: Any, context: grpc.ServicerContext) -> Any:
        with scope(request, context):
            return behaviour(request, context)

    def stream(request: Any, context: grpc.ServicerContext) -> Iterator[Any]:
        with scope(request, context):
            yield from behaviour(request, context)

    return handler._replace(**{kind: stream if handler.response_streaming else answer})


def _code(context: Any) -> grpc.StatusCode:
    code: grpc.StatusCode | None = context.code()
    if code is not None or context.is_active():
        return code or grpc.StatusCode.OK
    is_late = context.time_remaining() <= 0
    return grpc.StatusCode.DEADLINE_EXCEEDED if is_late else grpc.StatusCode.CANCELLED
