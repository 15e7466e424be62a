"""Decides which calls are answered, whatever their protocol: tokens, open calls and the drain."""

import re
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager

from google.rpc.status_pb2 import Status

from pickwave_service.runtime import refusals
from pickwave_service.runtime.refusals import RefusedError
from pickwave_service.runtime.telemetry.call_context import Call
from pickwave_service.runtime.telemetry.logs import Logger
from pickwave_service.server.tokens import Tokens

REQUEST_ID_HEADER = "x-request-id"
# Stands for any made-up path, which would otherwise add a series to the metrics.
UNKNOWN_METHOD = "unknown"
# It ends a call, so neither a full server nor a draining one may refuse it.
_ALWAYS_ADMITTED = "/pickwave.v1.PlannerService/StopSolve"
_REQUEST_ID = re.compile(r"[A-Za-z0-9_.:/=+-]{1,128}")


class Admission:
    """A `method` is a path such as /pickwave.v1.PlannerService/Solve."""

    def __init__(self, tokens: Tokens, max_calls: int) -> None:
        self.is_draining = False
        self.open_calls = 0
        self._tokens = tokens
        self._max_calls = max_calls
        self._lock = threading.Lock()

    def screen(self, method: str, authorization: str | None) -> tuple[str, Status | None]:
        """The token's name and any refusal, from the headers alone, before the request is read."""
        name = ""
        if self._tokens:
            scheme, _, secret = (authorization or "").partition(" ")
            if scheme.lower() != "bearer":
                return "", refusals.missing_token()
            if not (name := self._tokens.name_of(secret.strip()) or ""):
                return "", refusals.wrong_token()
        return name, self._refusal_for_load(method)

    @contextmanager
    def admit(self, method: str) -> Iterator[None]:
        """Counts the call as open, or raises RefusedError."""
        with self._lock:
            # Checked again: other calls may have come in while this one's request was read.
            if refusal := self._refusal_for_load(method):
                raise RefusedError(refusal)
            self.open_calls += 1
        try:
            yield
        finally:
            with self._lock:
                self.open_calls -= 1

    def _refusal_for_load(self, method: str) -> Status | None:
        if method == _ALWAYS_ADMITTED:
            return None
        if self.is_draining:
            return refusals.shutting_down()
        if self.open_calls >= self._max_calls:
            return refusals.too_many_calls(self._max_calls)
        return None


def request_id(header: str | None) -> str:
    """The caller's own, if it is safe to log, or else a random one."""
    return header if header and _REQUEST_ID.fullmatch(header) else uuid.uuid4().hex


def log_call(
    logger: Logger, call: Call, method: str, code: str, started_at: float, peer: str, protocol: str
) -> None:
    """The metrics count calls from this line."""
    logger.info(
        "call ended",
        request_id=call.request_id,
        caller=call.caller,
        method=method,
        code=code,
        elapsed_s=round(time.monotonic() - started_at, 4),
        peer=peer,
        protocol=protocol,
    )
