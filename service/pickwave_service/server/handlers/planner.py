"""The RPCs of PlannerService."""

import threading
import time
import uuid
from collections.abc import Callable, Iterator

from google.protobuf.message import Message
from google.rpc import code_pb2
from google.rpc.status_pb2 import Status

from pickwave.v1 import planner_service_pb2 as service_pb2
from pickwave.v1 import trade_off_pb2, what_if_pb2
from pickwave.v1.progress_pb2 import Progress
from pickwave.v1.solution_pb2 import TerminationReason
from pickwave_service.runtime import refusals
from pickwave_service.runtime.codec.answer import Answer, Finding, ImprovedPlan
from pickwave_service.runtime.codec.encode_violations import encode_verdict
from pickwave_service.runtime.refusals import RefusedError
from pickwave_service.runtime.requests.received import Received, StreamedRequest
from pickwave_service.runtime.requests.solve import check_solve
from pickwave_service.runtime.supervision.evaluation import evaluate_in_process
from pickwave_service.runtime.supervision.event_buffer import Ending
from pickwave_service.runtime.supervision.event_stream import stream_events
from pickwave_service.runtime.supervision.pool import SolverPool
from pickwave_service.runtime.supervision.supervisor import Supervisor
from pickwave_service.runtime.telemetry.logs import Logger
from pickwave_service.server.handlers.rpc import Caller, Service, parse


class Planner:
    """Runs solves, studies and evaluations while their callers wait, up to `max_solves` at once."""

    def __init__(self, pool: SolverPool, logger: Logger, max_solves: int) -> None:
        self._pool = pool
        self._max_solves = max_solves
        self._evaluations = 0
        self._logger = logger
        self._lock = threading.Lock()
        self._running: dict[str, Supervisor] = {}

    def service(self) -> Service:
        return Service(
            service_pb2.DESCRIPTOR.services_by_name["PlannerService"],
            {
                "Solve": self.solve,
                "StopSolve": self.stop_solve,
                "Validate": self.validate,
                "Evaluate": self.evaluate,
                "ExploreTradeOff": self.explore_trade_off,
                "ExploreWhatIf": self.explore_what_if,
            },
        )

    def solve(self, payload: bytes, caller: Caller) -> Iterator[bytes]:
        kinds = service_pb2.SolveRequest, service_pb2.SolveResponse
        return self._stream(*kinds, Answer.as_response, payload, caller)

    def explore_trade_off(self, payload: bytes, caller: Caller) -> Iterator[bytes]:
        kinds = trade_off_pb2.ExploreTradeOffRequest, trade_off_pb2.ExploreTradeOffResponse
        return self._stream(*kinds, Answer.as_trade_off_response, payload, caller)

    def explore_what_if(self, payload: bytes, caller: Caller) -> Iterator[bytes]:
        kinds = what_if_pb2.ExploreWhatIfRequest, what_if_pb2.ExploreWhatIfResponse
        return self._stream(*kinds, Answer.as_what_if_response, payload, caller)

    def stop_solve(self, payload: bytes, caller: Caller) -> bytes:
        solve_id = parse(service_pb2.StopSolveRequest, payload).solve_id
        with self._lock:
            supervisor = self._running.get(solve_id)
        if supervisor is None:
            raise RefusedError(refusals.unknown_solve())
        self._logger.info("stop requested", solve_id=solve_id)
        supervisor.stop()
        return service_pb2.StopSolveResponse().SerializeToString()

    def validate(self, payload: bytes, caller: Caller) -> bytes:
        request = parse(service_pb2.ValidateRequest, payload)
        verdict = check_solve(request, time.time_ns()).verdict
        self._logger.info(
            "problem checked",
            orders=len(request.problem.orders),
            violations=len(verdict.violations),
        )
        return encode_verdict(verdict).SerializeToString()

    def evaluate(self, payload: bytes, caller: Caller) -> bytes:
        orders = len(parse(service_pb2.EvaluateRequest, payload).problem.orders)
        with self._lock:
            if self._is_full():
                raise RefusedError(refusals.too_many_solves(self._max_solves))
            self._evaluations += 1
        try:
            ending = evaluate_in_process(self._pool, payload, caller.is_active, self._logger)
        finally:
            with self._lock:
                self._evaluations -= 1
        if isinstance(ending, Status):
            raise RefusedError(ending)
        self._logger.info("plan evaluated", orders=orders)
        return ending

    def stop_all(self) -> None:
        """Ends every running solve with its best plan."""
        with self._lock:
            for supervisor in self._running.values():
                supervisor.stop()

    def _is_full(self) -> bool:
        """An evaluation takes a solver process, as a solve does."""
        return 0 < self._max_solves <= len(self._running) + self._evaluations

    def _stream(
        self,
        request_kind: type[StreamedRequest],
        response_kind: Callable[..., Message],
        as_response: Callable[[Answer], bytes],
        payload: bytes,
        caller: Caller,
    ) -> Iterator[bytes]:
        at, epoch_ns = time.monotonic(), time.time_ns()
        request = parse(request_kind, payload)
        solve_id = uuid.uuid4().hex
        supervisor = self._start(solve_id, Received(request, payload, at, epoch_ns), caller)
        # Serialised messages of one type, joined, read as one message with the fields of both.
        header = response_kind(solve_id=solve_id).SerializeToString()
        for event in stream_events(supervisor):
            if isinstance(event, Progress):
                yield header + response_kind(progress=event).SerializeToString()
            elif isinstance(event, Finding):
                yield header + event.response
            elif isinstance(event, ImprovedPlan):
                yield header + event.as_response()
            elif isinstance(event, Answer):
                yield header + as_response(event)
            else:
                raise RefusedError(event)

    def _start(self, solve_id: str, received: Received, caller: Caller) -> Supervisor:
        logger = self._logger.bind(solve_id=solve_id)
        logger.info(
            "solve received",
            orders=len(received.request.problem.orders),
            bytes=len(received.payload),
        )
        supervisor = Supervisor(received, self._pool, logger)
        with self._lock:
            if self._is_full():
                refusal = refusals.too_many_solves(self._max_solves)
                _log_ending(logger, refusal)
                raise RefusedError(refusal)
            self._running[solve_id] = supervisor
        caller.add_callback(supervisor.abandon)
        if not caller.is_active():
            supervisor.abandon()
        threading.Thread(
            target=self._supervise, args=(solve_id, supervisor, logger), name="solve", daemon=True
        ).start()
        return supervisor

    def _supervise(self, solve_id: str, supervisor: Supervisor, logger: Logger) -> None:
        ending = supervisor.run()
        # It stops counting first, so that a caller who has the answer can solve again at once.
        with self._lock:
            del self._running[solve_id]
        try:
            _log_ending(logger, ending)
        finally:
            supervisor.events.put(ending)


def _log_ending(logger: Logger, ending: Ending) -> None:
    if isinstance(ending, Answer):
        summary = ending.summary
        logger.info(
            "solve ended",
            reason=TerminationReason.Name(summary.termination.reason),
            elapsed_s=summary.statistics.elapsed.ToMilliseconds() / 1000,
            plan_bytes=len(ending.plan),
            gap=summary.objective.gap if summary.objective.HasField("gap") else None,
        )
    else:
        logger.info("solve refused", code=code_pb2.Code.Name(ending.code), cause=ending.message)
