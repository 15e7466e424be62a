"""Decides whether a failed call is made again, apart from how the client waits meanwhile."""

import math
import random
import time

import grpc

from pickwave._errors import DeadlineExceededError, PickwaveError, invalid_input
from pickwave._sdk.rpc.status import typed_error

# A server that has never answered is more likely mistyped than restarting.
FIRST_CONTACT_S = 5.0
RECONNECT_S = 300.0
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.1, 2.0
# A server that is stopped at once cancels its calls.
_LOST = (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.CANCELLED)


class ReconnectingClient:
    """The reconnection state that `Jobs` and `AsyncJobs` share."""

    def __init__(self, server: str | None) -> None:
        self.reconnect_timeout: float | None = None
        """Seconds for which a server that is away is tried again. None: 300, or 5 before its
        first answer."""
        self._server = server
        self._has_connected = False

    def _retry_policy(self, timeout: float | None) -> "RetryPolicy":
        if self._server is None:
            fault = "jobs need a running server: give its HOST:PORT"
            raise invalid_input("MISSING_VALUE", fault, field="server")
        return RetryPolicy(self, self._server, timeout)


class RetryPolicy:
    """The deadline and the backoff of one call of the SDK, however many RPCs it takes."""

    def __init__(self, client: ReconnectingClient, address: str, timeout: float | None) -> None:
        self.has_retried = False
        self._client = client
        self._address = address
        self._ends_at = math.inf if timeout is None else time.monotonic() + timeout
        self._lost_at: float | None = None
        self._pause_s = _FIRST_PAUSE_S

    def timeout(self) -> float | None:
        """The seconds that are left for the next RPC, or None for no limit."""
        return None if self._ends_at == math.inf else self._ends_at - time.monotonic()

    def note_response(self) -> None:
        """Record that the server is reachable, which restarts the reconnect timeout."""
        self._client._has_connected, self._lost_at = True, None

    def reset_backoff(self) -> None:
        self._pause_s = _FIRST_PAUSE_S

    def pause_after(self, failure: grpc.RpcError, *, retry_if_busy: bool = False) -> float:
        """The seconds until the next try. Raises the typed error if there is to be none."""
        now, code = time.monotonic(), failure.code()
        if code in _LOST:
            self._lost_at = self._lost_at or now
            if now - self._lost_at >= self._reconnect_s() or now >= self._ends_at:
                raise self._error(failure) from None
        elif not (retry_if_busy and code == grpc.StatusCode.RESOURCE_EXHAUSTED):
            raise self._error(failure) from None
        self.has_retried = True
        # Jitter, so that clients that lost a server together do not all retry together.
        pause_s = self._pause_s * random.uniform(0.5, 1)
        self._pause_s = min(2 * self._pause_s, _LONGEST_PAUSE_S)
        return max(0, min(pause_s, self._ends_at - now))

    def _reconnect_s(self) -> float:
        if self._client.reconnect_timeout is not None:
            return self._client.reconnect_timeout
        return RECONNECT_S if self._client._has_connected else FIRST_CONTACT_S

    def _error(self, failure: grpc.RpcError) -> PickwaveError:
        if failure.code() == grpc.StatusCode.UNIMPLEMENTED:
            return PickwaveError(f"the server at {self._address} keeps no jobs")
        if failure.code() == grpc.StatusCode.DEADLINE_EXCEEDED:
            return DeadlineExceededError("the timeout passed; a job that was accepted goes on")
        return typed_error(failure, self._address)


def closed_error() -> PickwaveError:
    return PickwaveError("the client is closed")
