"""The study calls of `Client`."""

from collections.abc import Iterable
from typing import Unpack

from pickwave._sdk.rpc.call_state import TradeOffState, WhatIfState
from pickwave._sdk.rpc.options import OptionKeywords
from pickwave._sdk.rpc.stream import CallStream
from pickwave._sdk.studies.requests import trade_off_request, what_if_request
from pickwave.v1.options_pb2 import SolveOptions
from pickwave.v1.planner_service_pb2_grpc import PlannerServiceStub
from pickwave.v1.problem_pb2 import Problem
from pickwave.v1.progress_pb2 import Progress
from pickwave.v1.trade_off_pb2 import TradeOff, TradeOffPoint
from pickwave.v1.what_if_pb2 import Variation, WhatIf, WhatIfRow


class TradeOffStream(CallStream[Progress | TradeOffPoint, TradeOff]):
    """A running trade-off, made by `Client.stream_trade_off`. It works like a `SolveStream`."""


class WhatIfStream(CallStream[Progress | WhatIfRow, WhatIf]):
    """A running what-if, made by `Client.stream_what_if`. It works like a `SolveStream`."""


class StudyMethods:
    _stub: PlannerServiceStub
    _address: str

    def trade_off(
        self,
        problem: Problem,
        *,
        point_count: int | None = None,
        time_weights: Iterable[float] = (),
        options: SolveOptions | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> TradeOff:
        """Find what speed costs: the best plan for each of a range of weights.

        The other arguments, and the errors, are those of `solve`. Limits are for the whole sweep.

        Args:
            point_count: How many evenly spaced time weights from 1 to 0 to try. None is 11.
            time_weights: In place of that, the weights from 0 to 1 themselves.
        """
        request = trade_off_request(problem, point_count, time_weights, options, keywords)
        with TradeOffStream(self._stub, self._address, TradeOffState(request), timeout) as stream:
            return stream.result()

    def stream_trade_off(
        self,
        problem: Problem,
        *,
        point_count: int | None = None,
        time_weights: Iterable[float] = (),
        options: SolveOptions | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> TradeOffStream:
        """Start a `trade_off` that yields `Progress` and each `TradeOffPoint`, and can stop."""
        request = trade_off_request(problem, point_count, time_weights, options, keywords)
        return TradeOffStream(self._stub, self._address, TradeOffState(request), timeout)

    def what_if(
        self,
        problem: Problem,
        variations: Variation | Iterable[Variation] = (),
        *,
        include_solutions: bool = False,
        options: SolveOptions | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> WhatIf:
        """Find the fastest and the cheapest plan with other resources, or without a rule.

        With due times or shift ends, each row also has an on-time plan: see `what_if_answers`.
        The other arguments are those of `solve`. The time limit is for the whole study. A variant
        that has no plan is a row that says why, not an error.

        Args:
            variations: Made by `vary`. With none, one more of each resource is tried in turn, or
                with shift ends the fewest pickers that make every cut-off, and overtime.
            include_solutions: Return each result's solution too.
        """
        request = what_if_request(problem, variations, include_solutions, options, keywords)
        with WhatIfStream(self._stub, self._address, WhatIfState(request), timeout) as stream:
            return stream.result()

    def stream_what_if(
        self,
        problem: Problem,
        variations: Variation | Iterable[Variation] = (),
        *,
        include_solutions: bool = False,
        options: SolveOptions | None = None,
        timeout: float | None = None,
        **keywords: Unpack[OptionKeywords],
    ) -> WhatIfStream:
        """Start a `what_if` that yields `Progress` and each `WhatIfRow`, and can stop."""
        request = what_if_request(problem, variations, include_solutions, options, keywords)
        return WhatIfStream(self._stub, self._address, WhatIfState(request), timeout)
