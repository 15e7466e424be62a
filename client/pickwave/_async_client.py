"""The asyncio client."""

import asyncio
from typing import TYPE_CHECKING, Literal, Self, Unpack, overload

import grpc

from pickwave._async_stream import AsyncSolveStream
from pickwave._options import OptionKeywords
from pickwave._rpc.channel import channel_options, check_address
from pickwave._rpc.local_server import local_address
from pickwave._rpc.requests import solve_request, validate_request
from pickwave._rpc.status import typed_error
from pickwave.v1.options_pb2 import SolveOptions
from pickwave.v1.plan_pb2 import Plan
from pickwave.v1.planner_service_pb2 import ValidateResponse
from pickwave.v1.planner_service_pb2_grpc import PlannerServiceStub
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.progress_pb2 import Progress
from pickwave.v1.solution_pb2 import Solution

if TYPE_CHECKING:
    from pickwave.v1.planner_service_pb2_grpc import PlannerServiceAsyncStub


class AsyncClient:
    """`Client` for asyncio. It belongs to the event loop that first uses it."""

    def __init__(self, server: str | None = None) -> None:
        check_address(server)
        self._server = server
        self._channel: grpc.aio.Channel | None = None

    async def solve(
        self,
        problem: Problem,
        *,
        options: SolveOptions | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> Solution:
        """Plan a wave. See `Client.solve`. Cancelling the task cancels the solve."""
        async with self.stream(problem, options=options, timeout=timeout, **keywords) as stream:
            return await stream.result()

    @overload
    def stream(
        self,
        problem: Problem,
        *,
        include_improved_plans: Literal[False] = False,
        options: SolveOptions | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> AsyncSolveStream[Progress]: ...

    @overload
    def stream(
        self,
        problem: Problem,
        *,
        include_improved_plans: bool,
        options: SolveOptions | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> AsyncSolveStream[Progress | Plan]: ...

    def stream(
        self,
        problem: Problem,
        *,
        include_improved_plans: bool = False,
        options: SolveOptions | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> AsyncSolveStream[Progress | Plan]:
        """Make a solve that can be watched and stopped. See `Client.stream`."""
        request = solve_request(
            problem, options, keywords, include_improved_plans=include_improved_plans
        )
        return AsyncSolveStream(self._connect, request, timeout)

    async def validate(
        self,
        problem: Problem,
        *,
        options: SolveOptions | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> ValidateResponse:
        """Check a problem and options without solving. Faults are returned, not raised."""
        request = validate_request(solve_request(problem, options, keywords))
        stub, address = await self._connect()
        try:
            return await stub.Validate(request, timeout=timeout)
        except grpc.RpcError as failure:
            raise typed_error(failure, address) from None

    async def close(self) -> None:
        """Disconnect, cancelling this client's running solves."""
        if self._channel is not None:
            await self._channel.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self.close()

    async def _connect(self) -> tuple["PlannerServiceAsyncStub", str]:
        # Starting the local server imports the service, which would stall the event loop.
        address = self._server or await asyncio.to_thread(local_address)
        if self._channel is None:
            self._channel = grpc.aio.insecure_channel(address, channel_options(address))
        return PlannerServiceStub(self._channel), address


async def solve_async(
    problem: Problem,
    *,
    server: str | None = None,
    options: SolveOptions | None = None,
    timeout: float | None = None,
    **keywords: Unpack[OptionKeywords],
) -> Solution:
    """`solve` for asyncio."""
    async with AsyncClient(server) as client:
        return await client.solve(problem, options=options, timeout=timeout, **keywords)
