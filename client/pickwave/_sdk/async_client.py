"""The asyncio client."""

import asyncio
from typing import TYPE_CHECKING, Literal, Self, Unpack, overload

import grpc

from pickwave._credentials import Credentials
from pickwave._errors import InvalidInputError
from pickwave._sdk.jobs.asynchronous import AsyncJobs
from pickwave._sdk.rpc.async_stream import AsyncSolveStream
from pickwave._sdk.rpc.call_state import SolveState
from pickwave._sdk.rpc.channel import Endpoint, check_address, find_endpoint
from pickwave._sdk.rpc.options import OptionKeywords
from pickwave._sdk.rpc.requests import evaluate_request, solve_request, validate_request
from pickwave._sdk.rpc.status import omits_violations, typed_error
from pickwave._sdk.studies.async_methods import AsyncStudyMethods
from pickwave.v1.options_pb2 import SolveOptions
from pickwave.v1.plan_pb2 import Plan
from pickwave.v1.planner_service_pb2 import EvaluateResponse, ValidateResponse
from pickwave.v1.planner_service_pb2_grpc import PlannerServiceStub
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.progress_pb2 import Progress
from pickwave.v1.solution_pb2 import Solution

if TYPE_CHECKING:
    from pickwave.v1.planner_service_pb2_grpc import PlannerServiceAsyncStub


class AsyncClient(AsyncStudyMethods):
    """`Client` for asyncio. It belongs to the event loop that first uses it."""

    def __init__(
        self, server: str | None = None, *, credentials: Credentials | None = None
    ) -> None:
        check_address(server)
        self._server = server
        self._credentials = credentials
        self._endpoint: Endpoint | None = None
        self._channel: grpc.aio.Channel | None = None
        self.jobs = AsyncJobs(self._open_channel, server)

    async def solve(
        self,
        problem: Problem,
        *,
        options: SolveOptions | None = None,
        initial_plan: Plan | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> Solution:
        """Plan a wave. See `Client.solve`. Cancelling the task cancels the solve."""
        async with self.stream(
            problem, options=options, initial_plan=initial_plan, timeout=timeout, **keywords
        ) as stream:
            return await stream.result()

    @overload
    def stream(
        self,
        problem: Problem,
        *,
        include_improved_plans: Literal[False] = False,
        options: SolveOptions | None = None,
        initial_plan: Plan | None = None,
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
        initial_plan: Plan | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> AsyncSolveStream[Progress | Plan]: ...

    def stream(
        self,
        problem: Problem,
        *,
        include_improved_plans: bool = False,
        options: SolveOptions | None = None,
        initial_plan: Plan | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> AsyncSolveStream[Progress | Plan]:
        """Make a solve that can be watched and stopped. See `Client.stream`."""
        request = solve_request(
            problem,
            options,
            keywords,
            include_improved_plans=include_improved_plans,
            initial_plan=initial_plan,
        )
        return AsyncSolveStream(self._connect, SolveState(request), timeout)

    async def validate(
        self,
        problem: Problem,
        *,
        options: SolveOptions | None = None,
        initial_plan: Plan | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> ValidateResponse:
        """Check a problem and options without solving. Faults are returned, not raised."""
        request = validate_request(
            solve_request(problem, options, keywords, initial_plan=initial_plan)
        )
        stub, address = await self._connect()
        try:
            return await stub.Validate(request, timeout=timeout)
        except grpc.RpcError as failure:
            raise typed_error(failure, address) from None

    async def evaluate(
        self,
        problem: Problem,
        plan: Plan,
        *,
        reschedule: bool = False,
        skip_invalid_orders: bool = False,
        timeout: float | None = None,
    ) -> EvaluateResponse:
        """Check and score any plan. See `Client.evaluate`."""
        request = evaluate_request(problem, plan, reschedule, skip_invalid_orders)
        stub, address = await self._connect()
        try:
            return await stub.Evaluate(request, timeout=timeout)
        except grpc.RpcError as failure:
            if omits_violations(failure):
                skip = request.skip_invalid_orders
                report = await self.validate(problem, skip_invalid_orders=skip, timeout=timeout)
                raise InvalidInputError(report.violations) from None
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
        if self._endpoint is None:
            self._endpoint = await asyncio.to_thread(find_endpoint, self._server, self._credentials)
        if self._channel is None:
            self._channel = self._endpoint.async_channel()
        return PlannerServiceStub(self._channel), self._endpoint.address

    async def _open_channel(self) -> grpc.aio.Channel:
        await self._connect()
        assert self._channel is not None
        return self._channel


async def solve_async(
    problem: Problem,
    *,
    server: str | None = None,
    credentials: Credentials | None = None,
    options: SolveOptions | None = None,
    initial_plan: Plan | None = None,
    timeout: float | None = None,
    **keywords: Unpack[OptionKeywords],
) -> Solution:
    """`solve` for asyncio."""
    async with AsyncClient(server, credentials=credentials) as client:
        return await client.solve(
            problem, options=options, initial_plan=initial_plan, timeout=timeout, **keywords
        )


async def evaluate_async(
    problem: Problem,
    plan: Plan,
    *,
    server: str | None = None,
    credentials: Credentials | None = None,
    reschedule: bool = False,
    skip_invalid_orders: bool = False,
    timeout: float | None = None,
) -> EvaluateResponse:
    """`evaluate` for asyncio."""
    async with AsyncClient(server, credentials=credentials) as client:
        return await client.evaluate(
            problem,
            plan,
            reschedule=reschedule,
            skip_invalid_orders=skip_invalid_orders,
            timeout=timeout,
        )
