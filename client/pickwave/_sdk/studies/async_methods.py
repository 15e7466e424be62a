"""The study calls of `AsyncClient`."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING, Unpack

from pickwave._sdk.rpc.async_stream import AsyncCallStream
from pickwave._sdk.rpc.call_state import TradeOffState, WhatIfState
from pickwave._sdk.rpc.options import OptionKeywords
from pickwave._sdk.studies.requests import trade_off_request, what_if_request
from pickwave.v1.options_pb2 import SolveOptions
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.progress_pb2 import Progress
from pickwave.v1.trade_off_pb2 import TradeOff, TradeOffPoint
from pickwave.v1.what_if_pb2 import Variation, WhatIf, WhatIfRow

if TYPE_CHECKING:
    from pickwave.v1.planner_service_pb2_grpc import PlannerServiceAsyncStub


class AsyncTradeOffStream(AsyncCallStream[Progress | TradeOffPoint, TradeOff]):
    """`TradeOffStream` for asyncio. It works like an `AsyncSolveStream`."""


class AsyncWhatIfStream(AsyncCallStream[Progress | WhatIfRow, WhatIf]):
    """`WhatIfStream` for asyncio. It works like an `AsyncSolveStream`."""


class AsyncStudyMethods(ABC):
    async def trade_off(
        self,
        problem: Problem,
        *,
        point_count: int | None = None,
        time_weights: Iterable[float] = (),
        options: SolveOptions | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> TradeOff:
        """Find what speed costs. See `Client.trade_off`."""
        request = trade_off_request(problem, point_count, time_weights, options, keywords)
        async with AsyncTradeOffStream(self._connect, TradeOffState(request), timeout) as stream:
            return await stream.result()

    def stream_trade_off(
        self,
        problem: Problem,
        *,
        point_count: int | None = None,
        time_weights: Iterable[float] = (),
        options: SolveOptions | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> AsyncTradeOffStream:
        """Make a trade-off that can be watched and stopped. See `Client.stream_trade_off`."""
        request = trade_off_request(problem, point_count, time_weights, options, keywords)
        return AsyncTradeOffStream(self._connect, TradeOffState(request), timeout)

    async def what_if(
        self,
        problem: Problem,
        variations: Variation | Iterable[Variation] = (),
        *,
        include_solutions: bool = False,
        options: SolveOptions | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> WhatIf:
        """Find what other resources would buy. See `Client.what_if`."""
        request = what_if_request(problem, variations, include_solutions, options, keywords)
        async with AsyncWhatIfStream(self._connect, WhatIfState(request), timeout) as stream:
            return await stream.result()

    def stream_what_if(
        self,
        problem: Problem,
        variations: Variation | Iterable[Variation] = (),
        *,
        include_solutions: bool = False,
        options: SolveOptions | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> AsyncWhatIfStream:
        """Make a what-if that can be watched and stopped. See `Client.stream_what_if`."""
        request = what_if_request(problem, variations, include_solutions, options, keywords)
        return AsyncWhatIfStream(self._connect, WhatIfState(request), timeout)

    @abstractmethod
    async def _connect(self) -> tuple["PlannerServiceAsyncStub", str]: ...
