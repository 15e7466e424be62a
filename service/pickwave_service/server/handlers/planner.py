"""The RPCs of PlannerService."""

import threading
import time
import uuid
from collections.abc import Callable, Iterator
from typing import NoReturn, TypeVar

import grpc
from google.protobuf.message import DecodeError, Message
from google.rpc import code_pb2
from google.rpc.status_pb2 import Status
from grpc_status import rpc_status

from pickwave.v1 import planner_service_pb2 as service_pb2
from pickwave.v1 import trade_off_pb2, what_if_pb2
from pickwave.v1.progress_pb2 import Progress
from pickwave.v1.solution_pb2 import TerminationReason
from pickwave_service.runtime import refusals
from pickwave_service.runtime.codec.answer import Answer, Finding, ImprovedPlan
from pickwave_service.runtime.codec.encode_violations import encode_verdict
from pickwave_service.runtime.requests.initial_plan import check_initial_plan
from pickwave_service.runtime.requests.problem import check_request
from pickwave_service.runtime.requests.received import JobRequest, Received
from pickwave_service.runtime.supervision.evaluation import evaluate_on_worker
from pickwave_service.runtime.supervision.event_buffer import Ending
from pickwave_service.runtime.supervision.event_stream import stream_events
from pickwave_service.runtime.supervision.pool import WorkerPool
from pickwave_service.runtime.supervision.supervisor import Supervisor
from pickwave_service.runtime.telemetry.logs import Logger

Request = TypeVar("Request", bound=Message)


class Planner:
    """Handlers take and give bytes: a request goes on to its worker as it came, and one that
    cannot be parsed is refused as bad input, where gRPC would call it an internal error."""

    def __init__(self, pool: WorkerPool, logger: Logger, max_solves: int = 8) -> None:
        self._pool = pool
        self._max_solves = max_solves
        self._evaluations = 0
        self._logger = logger
        self._lock = threading.Lock()
        self._running: dict[str, Supervisor] = {}

    def handler(self) -> grpc.GenericRpcHandler:
        return grpc.method_handlers_generic_handler(
            service_pb2.DESCRIPTOR.services_by_name["PlannerService"].full_name,
            {
                "Solve": grpc.unary_stream_rpc_method_handler(self.solve),
                "StopSolve": grpc.unary_unary_rpc_method_handler(self.stop_solve),
                "Validate": grpc.unary_unary_rpc_method_handler(self.validate),
                "Evaluate": grpc.unary_unary_rpc_method_handler(self.evaluate),
                "ExploreTradeOff": grpc.unary_stream_rpc_method_handler(self.explore_trade_off),
                "ExploreWhatIf": grpc.unary_stream_rpc_method_handler(self.explore_what_if),
            },
        )

    def solve(self, payload: bytes, context: grpc.ServicerContext) -> Iterator[bytes]:
        kinds = service_pb2.SolveRequest, service_pb2.SolveResponse
        return self._stream(*kinds, Answer.as_response, payload, context)

    def explore_trade_off(self, payload: bytes, context: grpc.ServicerContext) -> Iterator[bytes]:
        kinds = trade_off_pb2.ExploreTradeOffRequest, trade_off_pb2.ExploreTradeOffResponse
        return self._stream(*kinds, Answer.as_trade_off_response, payload, context)

    def explore_what_if(self, payload: bytes, context: grpc.ServicerContext) -> Iterator[bytes]:
        kinds = what_if_pb2.ExploreWhatIfRequest, what_if_pb2.ExploreWhatIfResponse
        return self._stream(*kinds, Answer.as_what_if_response, payload, context)

    def stop_solve(self, payload: bytes, context: grpc.ServicerContext) -> bytes:
        solve_id = _parse(service_pb2.StopSolveRequest, payload, context).solve_id
        with self._lock:
            supervisor = self._running.get(solve_id)
        if supervisor is None:
            _refuse(context, refusals.unknown_solve())
        self._logger.info("stop requested", solve_id=solve_id)
        supervisor.stop()
        return service_pb2.StopSolveResponse().SerializeToString()

    def validate(self, payload: bytes, context: grpc.ServicerContext) -> bytes:
        request = _parse(service_pb2.ValidateRequest, payload, context)
        verdict, _ = check_request(request, time.time_ns())
        verdict, _ = check_initial_plan(request, verdict)
        self._logger.info(
            "problem checked",
            orders=len(request.problem.orders),
            violations=len(verdict.violations),
        )
        return encode_verdict(verdict).SerializeToString()

    def evaluate(self, payload: bytes, context: grpc.ServicerContext) -> bytes:
        orders = len(_parse(service_pb2.EvaluateRequest, payload, context).problem.orders)
        with self._lock:
            if self._is_full():
                _refuse(context, refusals.too_many_solves(self._max_solves))
            self._evaluations += 1
        try:
            ending = evaluate_on_worker(self._pool, payload, context.is_active, self._logger)
        finally:
            with self._lock:
                self._evaluations -= 1
        if isinstance(ending, Status):
            _refuse(context, ending)
        self._logger.info("plan evaluated", orders=orders)
        return ending

    def stop_all(self) -> None:
        """Ends every running solve with its best plan."""
        with self._lock:
            for supervisor in self._running.values():
                supervisor.stop()

    def _is_full(self) -> bool:
        """An evaluation takes a worker, as a solve does."""
        return 0 < self._max_solves <= len(self._running) + self._evaluations

    def _stream(
        self,
        request_kind: type[JobRequest],
        response_kind: Callable[..., Message],
        as_response: Callable[[Answer], bytes],
        payload: bytes,
        context: grpc.ServicerContext,
    ) -> Iterator[bytes]:
        at, epoch_ns = time.monotonic(), time.time_ns()
        request = _parse(request_kind, payload, context)
        solve_id = uuid.uuid4().hex
        supervisor = self._start(solve_id, Received(request, payload, at, epoch_ns), context)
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
                _refuse(context, event)

    def _start(
        self, solve_id: str, received: Received, context: grpc.ServicerContext
    ) -> Supervisor:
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
                _refuse(context, refusal)
            self._running[solve_id] = supervisor
        # gRPC calls back when the call ends in any way, a cancel and a deadline among them.
        context.add_callback(supervisor.abandon)
        if not context.is_active():
            supervisor.abandon()
        threading.Thread(
            target=self._supervise, args=(solve_id, supervisor, logger), name="solve", daemon=True
        ).start()
        return supervisor

    def _supervise(self, solve_id: str, supervisor: Supervisor, logger: Logger) -> None:
        ending = supervisor.run()
        # The place is freed first, so that a caller who has the answer can solve again at once.
        with self._lock:
            del self._running[solve_id]
        try:
            _log_ending(logger, ending)
        finally:
            supervisor.mailbox.put(ending)


def _parse(kind: type[Request], payload: bytes, context: grpc.ServicerContext) -> Request:
    try:
        return kind.FromString(payload)
    except DecodeError:
        _refuse(context, refusals.malformed_request(kind.__name__))


def _refuse(context: grpc.ServicerContext, status: Status) -> NoReturn:
    context.abort_with_status(rpc_status.to_status(status))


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
