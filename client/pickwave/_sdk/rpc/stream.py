"""A running solve or study, for blocking code."""

import weakref
from contextlib import suppress
from typing import Generic, Self, TypeVar, cast

import grpc

from pickwave._errors import InvalidInputError, PickwaveError
from pickwave._sdk.rpc.call_state import CallState, Result
from pickwave._sdk.rpc.status import omits_violations, typed_error
from pickwave.v1.planner_service_pb2_grpc import PlannerServiceStub
from pickwave.v1.solution_pb2 import Solution

Event = TypeVar("Event", covariant=True)


class CallStream(Generic[Event, Result]):
    def __init__(
        self,
        stub: PlannerServiceStub,
        address: str,
        state: CallState[Result],
        timeout: float | None,
    ) -> None:
        self._stub = stub
        self._address = address
        self._timeout = timeout
        self._state = state
        self._call = getattr(stub, state.rpc)(state.request, timeout=timeout)
        self._cancel = weakref.finalize(self, self._call.cancel)

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Event:
        while not self._state.is_over:
            try:
                event = self._state.record(next(self._call))
            except grpc.RpcError as failure:
                if self._state.closed:
                    break
                self._state.error = self._explain(failure)
                raise self._state.error from None
            self._send_stop_if_due()
            if event is not None:
                return cast(Event, event)
        raise StopIteration

    def stop(self) -> None:
        """Ask the solve to end now with its best plan, which `result()` then returns.

        It does not wait, and may be called at any time and from any thread.
        """
        self._state.stop_wanted = True
        self._send_stop_if_due()

    def result(self) -> Result:
        """Wait for the answer, passing over unread events. It raises as `Client.solve` does."""
        for _ in self:
            pass
        return self._state.result()

    def close(self) -> None:
        """Cancel the solve, if it still runs, and give up its plan."""
        self._state.closed = True
        self._cancel()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _send_stop_if_due(self) -> None:
        # Its answer does not matter: if it fails, the solve has ended or its stream fails too.
        # The future is kept because dropping it would cancel it.
        if request := self._state.take_stop_request():
            with suppress(ValueError):  # The client is closed.
                self._stopping = self._stub.StopSolve.future(request)

    def _explain(self, failure: grpc.RpcError) -> PickwaveError:
        if omits_violations(failure):
            with suppress(grpc.RpcError):
                report = self._stub.Validate(self._state.validation(), timeout=self._timeout)
                if report.violations:
                    return InvalidInputError(report.violations)
        return typed_error(failure, self._address)


class SolveStream(CallStream[Event, Solution]):
    """A running solve, made by `Client.stream`. Iterate over its progress, then take `result()`.

    Leaving its `with` block, or dropping it, cancels the solve.
    """
