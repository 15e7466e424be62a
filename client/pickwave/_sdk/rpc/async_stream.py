"""A running solve or study, for asyncio."""

import asyncio
import weakref
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Generic, Self, cast

import grpc
from google.protobuf.message import Message
from grpc.aio import UnaryStreamCall, UsageError

from pickwave._errors import InvalidInputError, PickwaveError
from pickwave._sdk.rpc.call_state import CallState, Result
from pickwave._sdk.rpc.status import omits_violations, typed_error
from pickwave._sdk.rpc.stream import Event
from pickwave.v1.solution_pb2 import Solution

if TYPE_CHECKING:
    from pickwave.v1.planner_service_pb2_grpc import PlannerServiceAsyncStub

Connect = Callable[[], Awaitable[tuple["PlannerServiceAsyncStub", str]]]


class AsyncCallStream(Generic[Event, Result]):
    def __init__(self, connect: Connect, state: CallState[Result], timeout: float | None) -> None:
        self._connect = connect
        self._timeout = timeout
        self._state = state
        self._call: UnaryStreamCall[Message, Message] | None = None

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Event:
        while not self._state.is_over:
            response = await self._receive()
            if response is None:
                break
            event = self._state.record(response)
            self._send_stop_if_due()
            if event is not None:
                return cast(Event, event)
        raise StopAsyncIteration

    def stop(self) -> None:
        """Ask the solve to end now with its best plan, which `result()` then returns.

        It does not wait, and may be called at any time from the event loop's thread.
        """
        self._state.stop_wanted = True
        self._send_stop_if_due()

    async def result(self) -> Result:
        """Wait for the answer, passing over unread events. It raises as `Client.solve` does."""
        async for _ in self:
            pass
        return self._state.result()

    def close(self) -> None:
        """Cancel the solve, if it still runs, and give up its plan."""
        self._state.closed = True
        if self._call is not None:
            self._call.cancel()

    async def __aenter__(self) -> Self:
        await self._start()
        return self

    async def __aexit__(self, *exception: object) -> None:
        self.close()

    async def _start(self) -> "UnaryStreamCall[Message, Message]":
        if self._call is None:
            self._stub, self._address = await self._connect()
            rpc = getattr(self._stub, self._state.rpc)
            self._call = rpc(self._state.request, timeout=self._timeout)
            weakref.finalize(self, _cancel_dropped, asyncio.get_running_loop(), self._call.cancel)
        return self._call

    async def _receive(self) -> Message | None:
        call = await self._start()
        try:
            response = await call.read()
        except grpc.RpcError as failure:
            self._state.error = await self._explain(failure)
            raise self._state.error from None
        except asyncio.CancelledError:
            self.close()
            # gRPC also raises this when another task closed the stream or its client.
            if (task := asyncio.current_task()) and task.cancelling():
                raise
            return None
        return response if isinstance(response, Message) else None

    def _send_stop_if_due(self) -> None:
        # Its answer does not matter: if it fails, the solve has ended or its stream fails too.
        if request := self._state.take_stop_request():
            with suppress(UsageError):  # The client is closed.
                self._stopping = self._stub.StopSolve(request)

    async def _explain(self, failure: grpc.RpcError) -> PickwaveError:
        if omits_violations(failure):
            with suppress(grpc.RpcError):
                request = self._state.validation()
                report = await self._stub.Validate(request, timeout=self._timeout)
                if report.violations:
                    return InvalidInputError(report.violations)
        return typed_error(failure, self._address)


class AsyncSolveStream(AsyncCallStream[Event, Solution]):
    """`SolveStream` for asyncio, made by `AsyncClient.stream`.

    The solve starts when its `async with` block is entered, or else when it is first read.
    Leaving that block, dropping the stream or cancelling the task that reads it cancels the solve.
    """


def _cancel_dropped(loop: asyncio.AbstractEventLoop, cancel: Callable[[], bool]) -> None:
    # The garbage collector may run on any thread, and after the loop has closed.
    with suppress(RuntimeError):
        loop.call_soon_threadsafe(cancel)
