"""What a client knows of one solve, apart from how it waits for responses."""

from dataclasses import dataclass

from pickwave._errors import InfeasibleError, NoPlanError, PickwaveError
from pickwave.v1.plan_pb2 import Plan
from pickwave.v1.planner_service_pb2 import SolveResponse, StopSolveRequest
from pickwave.v1.progress_pb2 import Progress
from pickwave.v1.solution_pb2 import TERMINATION_REASON_INFEASIBLE, Solution


@dataclass
class SolveState:
    solve_id: str = ""
    stop_wanted: bool = False
    stop_sent: bool = False
    closed: bool = False
    solution: Solution | None = None
    error: PickwaveError | None = None

    def record(self, response: SolveResponse) -> Progress | Plan | None:
        """Note a response, and return what the caller should see of it."""
        self.solve_id = self.solve_id or response.solve_id
        match response.WhichOneof("event"):
            case "progress":
                return response.progress
            case "improved_plan":
                return response.improved_plan
            case "solution":
                self.solution = response.solution
        return None

    def take_stop_request(self) -> StopSolveRequest | None:
        """A stop that was asked for falls due once the first response has named the solve."""
        if not self.stop_wanted or not self.solve_id or self.stop_sent or self.is_over:
            return None
        self.stop_sent = True
        return StopSolveRequest(solve_id=self.solve_id)

    @property
    def is_over(self) -> bool:
        return self.closed or self.solution is not None or self.error is not None

    def result(self) -> Solution:
        if self.solution is None:
            ending = "was closed" if self.closed else "ended"
            raise self.error or PickwaveError(f"the stream {ending} before its solution came")
        if self.solution.HasField("plan"):
            return self.solution
        if self.solution.termination.reason == TERMINATION_REASON_INFEASIBLE:
            raise InfeasibleError(self.solution)
        raise NoPlanError(self.solution)
