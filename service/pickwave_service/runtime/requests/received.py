"""A request that a solver process is to run: a solve or a study."""

from dataclasses import dataclass

from pickwave.v1.planner_service_pb2 import SolveRequest
from pickwave.v1.trade_off_pb2 import ExploreTradeOffRequest
from pickwave.v1.what_if_pb2 import ExploreWhatIfRequest
from pickwave_service.domain.validation.violation import Verdict
from pickwave_service.runtime.frames import Frame, Kind, Task
from pickwave_service.runtime.requests.solve import check_solve
from pickwave_service.runtime.requests.studies import check_trade_off, check_what_if

StreamedRequest = SolveRequest | ExploreTradeOffRequest | ExploreWhatIfRequest

_KINDS = {
    SolveRequest: Kind.SOLVE,
    ExploreTradeOffRequest: Kind.TRADE_OFF,
    ExploreWhatIfRequest: Kind.WHAT_IF,
}


@dataclass(frozen=True, slots=True)
class Received:
    """A request, parsed and as sent, and the moment at which it came."""

    request: StreamedRequest
    payload: bytes
    at: float
    """On `time.monotonic()`."""
    epoch_ns: int

    def check(self) -> Verdict:
        request = self.request
        if isinstance(request, ExploreTradeOffRequest):
            return check_trade_off(request, self.epoch_ns)[0]
        if isinstance(request, ExploreWhatIfRequest):
            return check_what_if(request, self.epoch_ns)[0]
        return check_solve(request, self.epoch_ns).verdict

    def to_frame(self, started_at: float) -> Frame:
        return Task(self.payload, started_at, self.epoch_ns).to_frame(_KINDS[type(self.request)])
