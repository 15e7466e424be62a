"""The interceptor in front of every RPC but health: token, limits, drain and the log of calls."""

import re
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import grpc
from google.protobuf import descriptor_pool
from google.protobuf.message import DecodeError
from google.rpc.status_pb2 import Status

from pickwave._settings import ServerSettings
from pickwave_service.runtime import refusals
from pickwave_service.runtime.resources import Runtime
from pickwave_service.runtime.telemetry.call_context import CURRENT_CALL, Call
from pickwave_service.server.access import Access
from pickwave_service.server.limits import check_size, check_time_limit

HEALTH = "/grpc.health.v1.Health/"
# It frees a place, so neither a full server nor a draining one may turn it away.
ALWAYS_ADMITTED = "/pickwave.v1.PlannerService/StopSolve"
# Stands for any made-up path, which would otherwise add a series to the metrics.
UNKNOWN_METHOD = "unknown"
REQUEST_ID_HEADER = "x-request-id"
REQUEST_ID = re.compile(r"[A-Za-z0-9_.:/=+-]{1,128}")

Handler = Any
Scope = Callable[[Any, grpc.ServicerContext], Any]


class Gate(grpc.ServerInterceptor):
    def __init__(self, settings: ServerSettings, access: Access, runtime: Runtime) -> None:
        self.is_draining = False
        self.open_calls = 0
        self._settings = settings
        self._access = access
        self._logger = runtime.logger
        self._lock = threading.Lock()
        runtime.metrics.open_calls.set_function(lambda: self.open_calls)

    def intercept_service(self, continuation: Any, details: grpc.HandlerCallDetails) -> Handler:
        """Runs on gRPC's one polling thread, so all but the quickest work is left to `scope`."""
        handler = continuation(details)
        if details.method.startswith(HEALTH):
            return handler
        method = details.method if handler else UNKNOWN_METHOD
        headers = {key: str(value) for key, value in details.invocation_metadata}
        name, refusal = self._authenticate(headers.get("authorization"))
        refusal = refusal or self._lack_of_room(method)
        if refusal is None and handler is None:
            return None

        @contextmanager
        def scope(request: Any, context: grpc.ServicerContext) -> Iterator[None]:
            caller = name if self._access.tokens else self._access.certificate_name(context)
            with self._recorded(Call(_request_id(headers), caller), method, context):
                if refusal is not None:
                    refusals.refuse(context, refusal)
                with self._admitted(method, context):
                    self._check_limits(method, request, context)
                    yield

        # Taken as a stream, a refused request is answered without being read into memory.
        return _within(scope, handler if refusal is None else _UNREAD)

    def _authenticate(self, header: str | None) -> tuple[str, Status | None]:
        if not self._access.tokens:
            return "", None
        scheme, _, secret = (header or "").partition(" ")
        if scheme.lower() != "bearer":
            return "", refusals.missing_token()
        name = self._access.tokens.name_of(secret.strip())
        return (name, None) if name else ("", refusals.wrong_token())

    def _lack_of_room(self, method: str) -> Status | None:
        if method == ALWAYS_ADMITTED:
            return None
        if self.is_draining:
            return refusals.shutting_down()
        if self.open_calls >= self._settings.max_calls:
            return refusals.too_many_calls(self._settings.max_calls)
        return None

    @contextmanager
    def _admitted(self, method: str, context: grpc.ServicerContext) -> Iterator[None]:
        with self._lock:
            # Asked again: other calls may have come in while this one's request was read.
            if refusal := self._lack_of_room(method):
                refusals.refuse(context, refusal)
            self.open_calls += 1
        try:
            yield
        finally:
            with self._lock:
                self.open_calls -= 1

    def _check_limits(self, method: str, request: Any, context: grpc.ServicerContext) -> None:
        if not method.startswith("/pickwave."):
            return
        kind = descriptor_pool.Default().FindMethodByName(method[1:].replace("/", ".")).input_type
        try:
            violation = check_size(kind, request, self._settings) or check_time_limit(
                kind, request, self._settings
            )
        except DecodeError:
            refusals.refuse(context, refusals.malformed_request(kind.name))
        if violation:
            refusals.refuse(context, refusals.invalid_request([violation]))

    @contextmanager
    def _recorded(self, call: Call, method: str, context: Any) -> Iterator[None]:
        CURRENT_CALL.set(call)
        started_at, peer = time.monotonic(), context.peer()
        try:
            yield
        except Exception:
            # gRPC would send the caller the exception's text, and keep its traceback from the log.
            if context.code() is None and context.is_active():
                self._logger.exception("call failed", method=method)
                refusals.refuse(context, refusals.internal_error(call.request_id))
            raise
        finally:
            trailers = (*(context.trailing_metadata() or ()), (REQUEST_ID_HEADER, call.request_id))
            context.set_trailing_metadata(trailers)
            self._logger.info(
                "call ended",
                request_id=call.request_id,
                caller=call.caller,
                method=method,
                code=_code(context).name,
                elapsed_s=round(time.monotonic() - started_at, 4),
                peer=peer,
            )


_UNREAD: Handler = grpc.stream_stream_rpc_method_handler(lambda _requests, _context: iter(()))


def _within(scope: Scope, handler: Handler) -> Handler:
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


def _request_id(headers: dict[str, str]) -> str:
    given = headers.get(REQUEST_ID_HEADER, "")
    return given if REQUEST_ID.fullmatch(given) else uuid.uuid4().hex


def _code(context: Any) -> grpc.StatusCode:
    code: grpc.StatusCode | None = context.code()
    if code is not None or context.is_active():
        return code or grpc.StatusCode.OK
    is_late = context.time_remaining() <= 0
    return grpc.StatusCode.DEADLINE_EXCEEDED if is_late else grpc.StatusCode.CANCELLED
