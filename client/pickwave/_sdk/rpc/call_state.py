"""What a client knows of one streaming call, apart from how it waits for responses."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Generic, TypeVar

from pickwave._errors import InfeasibleError, NoPlanError, PickwaveError
from pickwave._sdk.rpc.requests import validate_request
from pickwave.v1.planner_service_pb2 import SolveRequest, StopSolveRequest, ValidateRequest
from pickwave.v1.solution_pb2 import TERMINATION_REASON_INFEASIBLE, Solution
from pickwave.v1.trade_off_pb2 import ExploreTradeOffRequest, TradeOff
from pickwave.v1.what_if_pb2 import ExploreWhatIfRequest, WhatIf

Result = TypeVar("Result")


class CallState(ABC, Generic[Result]):
    rpc: ClassVar[str]
    answer_field: ClassVar[str]

    def __init__(
        self, request: SolveRequest | ExploreTradeOffRequest | ExploreWhatIfRequest
    ) -> None:
        self.request = request
        self.stop_wanted = self.closed = False
        self.error: PickwaveError | None = None
        self._solve_id, self._stop_sent = "", False
        self._answer: Result | None = None

    def record(self, response: Any) -> object | None:
        """Note a response, and return what the caller should see of it."""
        self._solve_id = self._solve_id or response.solve_id
        kind = response.WhichOneof("event")
        event = getattr(response, kind) if kind else None
        if kind != self.answer_field:
            return event
        self._answer = event
        return None

    def take_stop_request(self) -> StopSolveRequest | None:
        """The request to stop, once: after `stop()`, and when a response has given the id."""
        if not self.stop_wanted or not self._solve_id or self._stop_sent or self.is_over:
            return None
        self._stop_sent = True
        return StopSolveRequest(solve_id=self._solve_id)

    def validation(self) -> ValidateRequest:
        """The request that lists all of the problem's faults."""
        if isinstance(self.request, SolveRequest):
            return validate_request(self.request)
        return ValidateRequest(problem=self.request.problem, options=self.request.options)

    @property
    def is_over(self) -> bool:
        return self.closed or self._answer is not None or self.error is not None

    def result(self) -> Result:
        if self._answer is None:
            ending = "was closed" if self.closed else "ended"
            name = self.answer_field.replace("_", "-")
            raise self.error or PickwaveError(f"the stream {ending} before its {name} came")
        if (planless := self._planless_solution(self._answer)) is None:
            return self._answer
        if planless.termination.reason == TERMINATION_REASON_INFEASIBLE:
            raise InfeasibleError(planless)
        raise NoPlanError(planless)

    @abstractmethod
    def _planless_solution(self, answer: Result) -> Solution | None:
        """For an answer that holds nothing of use, the solution that says why."""


class SolveState(CallState[Solution]):
    rpc, answer_field = "Solve", "solution"

    def _planless_solution(self, answer: Solution) -> Solution | None:
        return None if answer.HasField("plan") else answer


class TradeOffState(CallState[TradeOff]):
    rpc, answer_field = "ExploreTradeOff", "trade_off"

    def _planless_solution(self, answer: TradeOff) -> Solution | None:
        return None if answer.solutions else _planless(answer)


class WhatIfState(CallState[WhatIf]):
    rpc, answer_field = "ExploreWhatIf", "what_if"

    def _planless_solution(self, answer: WhatIf) -> Solution | None:
        return None if answer.rows else _planless(answer)


def _planless(answer: TradeOff | WhatIf) -> Solution:
    return Solution(
        termination=answer.termination, warnings=answer.warnings, statistics=answer.statistics
    )
